// What the WebAssembly asks of the worker. `src/host.rs` is the other side.

import type { Crash, Files } from "./protocol";

/** Workers have this, but TypeScript's library for pages does not. */
declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

/** A file is read in pieces of this size, so that it is never held twice. */
const PIECE_BYTES = 16 << 20;

let files: Files = new Map();
let lastFile: string | undefined;
let panicMessage: string | undefined;

export function serveFiles(given: Files): void {
  files = given;
}

export function fileLength(path: string): number | undefined {
  lastFile = path;
  return files.get(path)?.size;
}

export function readInto(path: string, bytes: Uint8Array): string | undefined {
  const file = files.get(path);
  if (!file) return "there is no such file";

  try {
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      const piece = file.slice(start, Math.min(start + PIECE_BYTES, bytes.length));
      bytes.set(new Uint8Array(new FileReaderSync().readAsArrayBuffer(piece)), start);
    }
    return undefined;
  } catch {
    return "the browser cannot read it; if it has changed or moved, add it again";
  }
}

export function notePanic(message: string): void {
  panicMessage = message;
}

/** Tells from what a call threw why the WebAssembly stopped. */
export function crashOf(error: unknown): Crash {
  const detail = panicMessage ?? String(error);

  // A plain error is one that the converter returned, as it does for options that do not fit.
  if (error instanceof Error && error.constructor === Error) {
    return { kind: "fault", detail: error.message };
  }

  // When an allocation fails, Rust reaches an `unreachable` instruction without a panic.
  const isBareAbort = error instanceof WebAssembly.RuntimeError && /unreachable/i.test(detail);
  const isMemory =
    (panicMessage === undefined && isBareAbort) ||
    /capacity overflow|allocation failed|out of memory/i.test(detail);
  return { kind: isMemory ? "memory" : "fault", detail, lastFile };
}
