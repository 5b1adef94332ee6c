// Inputs for the tests, and what the command makes of them.

import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import { COMMAND } from "./paths";

export type Tree = Record<string, Uint8Array | string>;

export function writeTree(folder: string, tree: Tree) {
  for (const [name, bytes] of Object.entries(tree)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), bytes);
  }
  return folder;
}

export function readTree(folder: string): Record<string, Buffer> {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile());
  const paths = files.map((entry) => path.join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((file) => [path.relative(folder, file), readFileSync(file)]));
}

/** Returns the files that the command writes for `input`, without its incremental state. */
export function commandOutputs(input: string, output: string, ...flags: string[]) {
  const run = spawnSync(COMMAND, ["convert", input, "-o", `${output}/`, ...flags]);
  if (run.status !== 0) throw new Error(`the command failed: ${String(run.error ?? run.stderr)}`);

  const files = Object.entries(readTree(output));
  return Object.fromEntries(files.filter(([name]) => !name.startsWith(".rightwave")));
}
