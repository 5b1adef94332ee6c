import path from "node:path";

export const ROOT = path.resolve(import.meta.dirname, "../../../..");
export const SAMPLES = path.join(ROOT, "samples");

const TARGET = path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
/** `cargo xtask web` builds this. */
export const SITE = path.join(TARGET, "dist/web");
/** `cargo build` builds this. */
export const COMMAND = path.join(TARGET, "debug/rightwave");
