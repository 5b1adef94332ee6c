// The panel that says what the chosen asset holds, and what it lost.

import { type Asset, conditionOf, folderOf, nameOf } from "../library/asset";
import type { Conversion, Diagnostic } from "../worker/protocol";
import { byId, element } from "./dom";
import { fileSize, printable } from "./text";
import { plainMessage, wordingOf } from "./wording";

const SHOWN_PLACES = 4;
const SEVERITY_NAMES = { error: "Error", warning: "Warning", note: "Note" };

export function showDetails(asset: Asset | undefined): void {
  byId("details", HTMLElement).hidden = !asset;
  if (!asset) return;

  byId("asset-name", HTMLElement).textContent = printable(nameOf(asset.input));
  byId("asset-folder", HTMLElement).textContent = printable(folderOf(asset.input));
  byId("verdict", HTMLElement).textContent = verdict(asset);

  const { conversion } = asset;
  byId("statistics", HTMLElement).replaceChildren(...(conversion ? figures(conversion) : []));

  const byCode = Map.groupBy(conversion?.report.diagnostics ?? [], ({ code }) => code);
  byId("diagnostics", HTMLElement).replaceChildren(...[...byCode.values()].flatMap(card));
}

function verdict(asset: Asset): string {
  switch (conditionOf(asset)) {
    case "waiting":
      return "Converting…";
    case "failed":
      return "This file could not be converted.";
    case "warnings":
      return "Converted, with losses that may show.";
    case "converted":
      return asset.conversion?.report.diagnostics.length
        ? "Converted, with small differences."
        : "Converted, with nothing lost.";
  }
}

function figures({ report: { statistics }, outputs: [glb] }: Conversion): HTMLElement[] {
  if (!statistics || !glb) return [];

  const counts = {
    Triangles: statistics.triangles,
    Materials: statistics.materials,
    Images: statistics.images,
    Cameras: statistics.cameras,
    Lights: statistics.lights,
    Bones: statistics.joints,
    Morphs: statistics.morphs,
  };
  const figure = (name: string, value: string): HTMLElement =>
    element("div", "", element("dt", "", name), element("dd", "", value));

  const present = Object.entries(counts).filter(([, count]) => count > 0);
  return [
    ...present.map(([name, count]) => figure(name, count.toLocaleString("en"))),
    figure("As GLB", fileSize(glb.blob.size)),
  ];
}

/** Makes one card for all the diagnostics of a code. A note starts folded. */
function card(diagnostics: Diagnostic[]): HTMLElement[] {
  const [first] = diagnostics;
  if (!first) return [];
  const { title, advice } = wordingOf(first.code);

  const severity = element("span", "severity", SEVERITY_NAMES[first.severity]);
  const made = element("details", `diagnostic ${first.severity}`);
  made.open = first.severity !== "note";
  made.append(element("summary", "", element("span", "title", title), severity));
  if (advice) made.append(element("p", "advice", advice));
  made.append(element("ul", "", ...diagnostics.map(item)), element("code", "", first.code));
  return [made];
}

function item(diagnostic: Diagnostic): HTMLElement {
  const { places, count } = diagnostic;
  const notes = places.slice(0, SHOWN_PLACES);
  if (places.length > SHOWN_PLACES) notes.push("and more");
  if (count > 1) notes.push(`${count.toLocaleString("en")} times`);

  const where = element("span", "places", printable(notes.join(", ")));
  return element("li", "", printable(plainMessage(diagnostic)), where);
}
