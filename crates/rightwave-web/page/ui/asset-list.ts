// The list of assets: a listbox that keeps the focus itself and points at its chosen row, as
// <https://www.w3.org/WAI/ARIA/apg/patterns/listbox/> describes.

import { type Asset, conditionOf, countOf, folderOf, nameOf, shownPath } from "../library/asset";
import { byId, element } from "./dom";
import { counted, printable } from "./text";

const PAGE_ROWS = 8;

interface Row {
  element: HTMLElement;
  picture: HTMLElement;
  state: HTMLElement;
  thumbnail?: { blob: Blob; url: string };
}

export class AssetList {
  private readonly list = byId("assets", HTMLElement);
  private readonly search = byId("search", HTMLInputElement);
  private readonly filter = byId("filter", HTMLSelectElement);
  private rows = new Map<Asset, Row>();
  private chosen?: Asset;
  private rowsMade = 0;

  constructor(private readonly onChoose: (asset: Asset) => void) {
    this.list.addEventListener("keydown", (event) => this.move(event));
    for (const control of [this.search, this.filter]) {
      control.addEventListener("input", () => this.show([...this.rows.keys()]));
    }
  }

  show(assets: readonly Asset[]): void {
    const old = this.rows;
    this.rows = new Map(assets.map((asset) => [asset, old.get(asset) ?? this.makeRow(asset)]));
    for (const [asset, row] of old) {
      if (!this.rows.has(asset)) setThumbnail(row, undefined);
    }

    const rows = document.createDocumentFragment();
    for (const [asset, row] of this.rows) {
      this.update(asset);
      rows.append(row.element);
    }
    this.list.replaceChildren(rows);
  }

  update(asset: Asset): void {
    const row = this.rows.get(asset);
    if (!row) return;

    row.element.dataset.condition = conditionOf(asset);
    row.element.hidden = !this.matches(asset);
    row.state.textContent = stateOf(asset);
    setThumbnail(row, asset.conversion?.thumbnail);
  }

  choose(asset: Asset | undefined): void {
    if (this.chosen) this.rows.get(this.chosen)?.element.setAttribute("aria-selected", "false");
    this.chosen = asset;

    const row = asset && this.rows.get(asset)?.element;
    row?.setAttribute("aria-selected", "true");
    row?.scrollIntoView({ block: "nearest" });
    this.list.setAttribute("aria-activedescendant", row?.id ?? "");
  }

  /** Shows every asset again. */
  resetFilters(): void {
    this.search.value = "";
    this.filter.value = "all";
  }

  focus(): void {
    this.list.focus({ preventScroll: true });
  }

  private makeRow(asset: Asset): Row {
    const picture = element("span", "thumbnail");
    const state = element("span", "state");
    const name = element("span", "name", printable(nameOf(asset.input)));
    const folder = element("span", "folder", printable(folderOf(asset.input)));

    const row = element("li", "", picture, element("span", "label", name, folder, state));
    row.id = `asset-${this.rowsMade++}`;
    row.title = printable(shownPath(asset.input));
    row.setAttribute("role", "option");
    row.setAttribute("aria-selected", "false");
    row.addEventListener("click", () => this.onChoose(asset));
    return { element: row, picture, state };
  }

  private matches(asset: Asset): boolean {
    const wanted = this.filter.value;
    if (wanted !== "all" && wanted !== conditionOf(asset)) return false;
    return asset.input.toLowerCase().includes(this.search.value.trim().toLowerCase());
  }

  private move(event: KeyboardEvent): void {
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: PAGE_ROWS,
      PageUp: -PAGE_ROWS,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();

    const shown = [...this.rows.keys()].filter((asset) => this.matches(asset));
    const from = this.chosen ? shown.indexOf(this.chosen) : -1;
    const target = shown[Math.max(0, Math.min(shown.length - 1, from + step))];
    if (target) this.onChoose(target);
  }
}

function stateOf(asset: Asset): string {
  switch (conditionOf(asset)) {
    case "waiting":
      return "Waiting";
    case "failed":
      return "Failed";
    case "warnings":
      return counted(countOf(asset, "warning"), "warning");
    case "converted":
      return "Converted";
  }
}

function setThumbnail(row: Row, blob: Blob | undefined): void {
  if (row.thumbnail?.blob === blob) return;

  if (row.thumbnail) URL.revokeObjectURL(row.thumbnail.url);
  row.thumbnail = blob && { blob, url: URL.createObjectURL(blob) };
  row.picture.replaceChildren();
  if (!row.thumbnail) return;

  const image = element("img", "");
  row.picture.append(Object.assign(image, { alt: "", loading: "lazy", src: row.thumbnail.url }));
}
