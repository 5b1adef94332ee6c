// Makes downloads: one file as it is, and several as a zip.

import { downloadZip } from "client-zip";

import type { Conversion, FileReport, Format, Output, Report } from "../worker/protocol";
import { type Asset, conditionOf, nameOf } from "./asset";
import { Converter } from "./converter";
import type { Library } from "./library";

export interface Download {
  name: string;
  blob: Blob;
  /** The assets that are missing from it. */
  failures: FileReport[];
}

/** One download in the making, from the files and options that the library had at its start. */
export class Export {
  private readonly converter: Converter;
  private readonly findings?: Report;
  /** The results that the library has already, which include its failures. */
  private readonly ready = new Map<Asset, Conversion>();

  constructor(
    library: Library,
    private readonly format: Format,
  ) {
    const settings = { ...library.options, format, thumbnails: false };
    this.converter = new Converter(library.files, settings);
    this.findings = library.findings;

    const unreadable = new Set(library.findings?.files.map(({ input }) => input));
    for (const asset of library.assets) {
      const fits = format === "glb" || unreadable.has(asset.input);
      if (fits && asset.conversion && conditionOf(asset) !== "waiting") {
        this.ready.set(asset, asset.conversion);
      }
    }
  }

  get isCancelled(): boolean {
    return this.converter.isClosed;
  }

  /** Ends the work, if any is left, and frees the worker. */
  close(): void {
    this.converter.close();
  }

  /** Rejects with the cause if the asset cannot be had in this format. */
  async one(asset: Asset): Promise<Download> {
    const { report, outputs } = await this.convert(asset);
    const [main] = outputs;
    if (!main) throw new Error(report.diagnostics[0]?.message);

    const name = nameOf(main.path);
    if (outputs.length === 1) return { name, blob: main.blob, failures: [] };

    const beside = outputs.map(({ path, blob }) => ({ path: nameOf(path), blob }));
    return {
      name: name.replace(/\.\w+$/, `-${this.format}.zip`),
      blob: await zip(beside),
      failures: [],
    };
  }

  /** The zip mirrors the folders of the inputs, and has a report of every loss. */
  async all(assets: readonly Asset[], onProgress: (done: number) => void): Promise<Download> {
    // Images are named by their content, so assets in one folder share them.
    const outputs = new Map<string, Output>();
    const reports: FileReport[] = [];
    for (const asset of assets) {
      onProgress(reports.length);
      const conversion = await this.convert(asset);
      for (const output of conversion.outputs) outputs.set(output.path, output);
      reports.push(conversion.report);
    }

    const report = JSON.stringify({ ...this.findings, files: reports }, null, 2);
    const blob = await zip([
      ...outputs.values(),
      { path: "report.json", blob: new Blob([report]) },
    ]);
    const failures = reports.filter(({ status }) => status === "failed");
    return { name: `rightwave-${this.format}.zip`, blob, failures };
  }

  private async convert(asset: Asset): Promise<Conversion> {
    return this.ready.get(asset) ?? this.converter.convert(asset.input);
  }
}

function zip(outputs: Output[]): Promise<Blob> {
  return downloadZip(outputs.map(({ path, blob }) => ({ name: path, input: blob }))).blob();
}
