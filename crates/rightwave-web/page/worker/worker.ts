// The worker: it plans once, and then converts one input for each request.

import instantiate, { Converter } from "../generated/rightwave_web";
import { crashOf, serveFiles } from "./host";
import type { Conversion, FileReport, Reply, Report, Request } from "./protocol";

let converter: Converter | undefined;

async function answer(request: Request): Promise<Reply> {
  if (request.kind === "convert") {
    return { kind: "converted", conversion: convert(request.position) };
  }

  await instantiate({ module_or_path: request.module });
  serveFiles(request.files);
  converter = new Converter([...request.files.keys()], JSON.stringify(request.settings));

  const report = JSON.parse(converter.report()) as Report;
  return { kind: "planned", plan: { inputs: converter.inputs(), report } };
}

function convert(position: number): Conversion {
  if (!converter) throw new Error("nothing has been planned");

  const converted = converter.convert(position);
  const report = JSON.parse(converted.report()) as FileReport;
  const outputs = report.outputs.map((path, index) => ({
    path,
    blob: blobOf(converted.takeOutput(index), "application/octet-stream"),
  }));
  const thumbnail = converted.takeThumbnail();
  converted.free();

  return { report, outputs, thumbnail: thumbnail && blobOf(thumbnail, "image/png") };
}

/** The browser may move a blob to disk, so results do not pile up in the page's memory. */
function blobOf(bytes: Uint8Array, type: string): Blob {
  return new Blob([bytes as Uint8Array<ArrayBuffer>], { type });
}

addEventListener("message", (event: MessageEvent<Request>) => {
  void answer(event.data)
    .catch((error: unknown): Reply => ({ kind: "crashed", crash: crashOf(error) }))
    .then((reply) => postMessage(reply));
});
