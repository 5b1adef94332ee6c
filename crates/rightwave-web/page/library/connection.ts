// One worker, as the page sees it.

import moduleUrl from "../generated/rightwave_web_bg.wasm?url";
import type { Crash, Reply, Request } from "../worker/protocol";

let compiled: Promise<WebAssembly.Module> | undefined;

/** Returns the converter, which is fetched and compiled once for all workers. */
export function converterModule(): Promise<WebAssembly.Module> {
  compiled ??= compile().catch((error: unknown) => {
    compiled = undefined;
    throw error;
  });
  return compiled;
}

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(moduleUrl);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Compiling from a stream would need the server to know WebAssembly's media type.
  return WebAssembly.compile(await response.arrayBuffer());
}

/** A worker that takes one request at a time. After a crash, it answers each with that crash. */
export class Connection {
  private readonly worker = new Worker(new URL("../worker/worker.ts", import.meta.url), {
    type: "module",
  });
  private resolve?: (reply: Reply) => void;
  private crash?: Crash;

  constructor() {
    this.worker.addEventListener("message", ({ data }: MessageEvent<Reply>) => {
      if (data.kind === "crashed") this.end(data.crash);
      else this.resolve?.(data);
    });
    this.worker.addEventListener("error", (event) => {
      this.end({ kind: "fault", detail: event.message || "the worker could not be loaded" });
    });
    this.worker.addEventListener("messageerror", () => {
      this.end({ kind: "memory", detail: "the worker's answer could not be received" });
    });
  }

  get hasEnded(): boolean {
    return this.crash !== undefined;
  }

  ask(request: Request): Promise<Reply> {
    if (this.crash) return Promise.resolve({ kind: "crashed", crash: this.crash });

    return new Promise((resolve) => {
      this.resolve = resolve;
      this.worker.postMessage(request);
    });
  }

  /** Ends the worker, which is the only way to get its memory back. */
  end(crash: Crash = { kind: "skipped", detail: "" }): void {
    this.crash ??= crash;
    this.worker.terminate();
    this.resolve?.({ kind: "crashed", crash: this.crash });
  }
}
