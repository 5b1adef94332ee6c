// The summary under the list: how far the work is, and which files were passed over.

import { type Condition, conditionOf, shownPath } from "../library/asset";
import type { Library } from "../library/library";
import type { Skipped } from "../worker/protocol";
import { byId, element } from "./dom";
import { counted, printable } from "./text";

const SHOWN_SKIPPED = 200;

export function showProgress({ assets, activity }: Library): void {
  const count = (condition: Condition): number =>
    assets.filter((asset) => conditionOf(asset) === condition).length;
  const done = assets.length - count("waiting");

  const bar = byId("progress", HTMLProgressElement);
  bar.hidden = activity === "idle";
  if (activity === "converting") bar.value = done / assets.length;
  else bar.removeAttribute("value");
  byId("skip", HTMLElement).hidden = activity !== "converting";

  const totals = [`${(done - count("failed")).toLocaleString("en")} converted`];
  if (count("warnings") > 0) totals.push(`${count("warnings")} with warnings`);
  if (count("failed") > 0) totals.push(`${count("failed")} failed`);

  const summary = byId("summary", HTMLElement);
  // A screen reader then waits for the totals, and does not read out every step.
  summary.ariaBusy = String(activity !== "idle");
  summary.textContent = {
    planning: "Looking through the files…",
    converting: `Converting ${done + 1} of ${assets.length}…`,
    idle: totals.join(", "),
  }[activity];
}

export function showSkipped(skipped: readonly Skipped[]): void {
  byId("skipped", HTMLElement).hidden = skipped.length === 0;
  byId("skipped-count", HTMLElement).textContent = `${counted(skipped.length, "file")} passed over`;

  const lines = skipped.map(({ path, reason }) => printable(`${shownPath(path)}: ${reason}`));
  if (lines.length > SHOWN_SKIPPED) lines.splice(SHOWN_SKIPPED, Infinity, "and more");
  byId("skipped-list", HTMLElement).replaceChildren(
    ...lines.map((line) => element("li", "", line)),
  );
}
