// Converts a fixed set of files with fixed settings. A panic or a failed allocation ends a worker,
// so this starts another and charges the loss to the one file that was in hand.

import type {
  Conversion,
  Crash,
  Diagnostic,
  FileReport,
  Files,
  Plan,
  Settings,
} from "../worker/protocol";
import { Connection, converterModule } from "./connection";

/** Takes one call at a time. Once it is closed, its calls reject. */
export class Converter {
  private readonly files: Map<string, Blob>;
  /** The files that crashed a worker while it planned, and which are left out since. */
  private readonly refused: FileReport[] = [];
  private readonly closing = new AbortController();
  private connection?: Connection;
  private inputs: string[] = [];
  private isFresh = true;

  constructor(
    files: Files,
    private readonly settings: Settings,
  ) {
    this.files = new Map(files);
  }

  get isClosed(): boolean {
    return this.closing.signal.aborted;
  }

  /** Starts a worker, and finds the inputs. */
  async plan(): Promise<Plan> {
    const module = await converterModule();

    for (;;) {
      this.closing.signal.throwIfAborted();
      this.connection?.end();
      this.connection = new Connection();
      this.isFresh = true;

      const { files, settings } = this;
      const reply = await this.connection.ask({ kind: "plan", module, files, settings });
      this.closing.signal.throwIfAborted();
      if (reply.kind === "planned") {
        this.inputs = reply.plan.inputs;
        reply.plan.report.files.push(...this.refused);
        return reply.plan;
      }
      if (reply.kind === "crashed") this.refuse(reply.crash);
    }
  }

  async convert(input: string): Promise<Conversion> {
    if (!this.connection || this.connection.hasEnded) await this.plan();
    const wasFresh = this.isFresh;
    this.isFresh = false;

    const position = this.inputs.indexOf(input);
    const reply = await this.connection?.ask({ kind: "convert", position });
    this.closing.signal.throwIfAborted();
    if (reply?.kind === "converted") return reply.conversion;
    if (reply?.kind !== "crashed") throw new Error("the worker gave no answer");

    // What earlier files left in the worker's caches must not count against this one.
    if (reply.crash.kind === "memory" && !wasFresh) return this.convert(input);
    return { report: failure(input, reply.crash), outputs: [] };
  }

  /** Gives up the file that is being converted. */
  skip(): void {
    if (!this.isFresh) this.connection?.end();
  }

  close(): void {
    this.closing.abort();
    this.connection?.end();
  }

  private refuse(crash: Crash): void {
    if (crash.lastFile === undefined || !this.files.delete(crash.lastFile)) {
      throw new Error(crash.detail);
    }
    this.refused.push(failure(`./${crash.lastFile}`, crash));
  }
}

function failure(input: string, crash: Crash): FileReport {
  const causes: Record<Crash["kind"], Pick<Diagnostic, "code" | "message">> = {
    memory: { code: "limit-exceeded", message: "it needs more memory than the browser gives" },
    fault: { code: "internal-error", message: `Rightwave failed on this file (${crash.detail})` },
    skipped: { code: "cancelled", message: "its conversion was stopped" },
  };
  const diagnostic: Diagnostic = { ...causes[crash.kind], severity: "error", count: 1, places: [] };
  return { input, status: "failed", outputs: [], dependencies: [], diagnostics: [diagnostic] };
}
