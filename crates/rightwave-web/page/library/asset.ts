// One object or scene in the list.

import type { Conversion, Severity } from "../worker/protocol";

export interface Asset {
  /** The path that the converter knows it by. */
  readonly input: string;
  /** The latest result, as GLB. It stays on show until a newer one arrives. */
  conversion?: Conversion;
  /** Whether that result was made from the present files and options. */
  isCurrent: boolean;
}

export type Condition = "waiting" | "failed" | "warnings" | "converted";

export function conditionOf(asset: Asset): Condition {
  if (!asset.isCurrent || !asset.conversion) return "waiting";
  if (asset.conversion.report.status === "failed") return "failed";
  return countOf(asset, "warning") > 0 ? "warnings" : "converted";
}

export function countOf(asset: Asset, severity: Severity): number {
  const diagnostics = asset.conversion?.report.diagnostics ?? [];
  return diagnostics.filter((diagnostic) => diagnostic.severity === severity).length;
}

/** The converter walks the folder `.`, so its paths start with that. */
export function shownPath(path: string): string {
  return path.replace(/^\.\//, "");
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export function folderOf(path: string): string {
  return shownPath(path).split("/").slice(0, -1).join("/");
}
