// Joins the library of assets to the parts of the page.

import type { Asset } from "./library/asset";
import { converterModule } from "./library/connection";
import { type Intake, SAMPLE_SCENE, fromSamples } from "./library/intake";
import { Library } from "./library/library";
import { AssetList } from "./ui/asset-list";
import { showDetails } from "./ui/details";
import { byId } from "./ui/dom";
import { Downloads } from "./ui/downloads";
import { listenForFiles, listenForOptions } from "./ui/inputs";
import { hideNotice, showNotice } from "./ui/notice";
import { showProgress, showSkipped } from "./ui/progress";
import { Stage } from "./ui/stage";
import { causeOf, counted } from "./ui/text";

const library = new Library({ listChanged, assetChanged, failed });
const list = new AssetList(choose);
const downloads = new Downloads(library);
const stage = new Stage();

function choose(asset: Asset | undefined): void {
  library.favourite = asset;
  list.choose(asset);
  showChosen();
}

function showChosen(): void {
  const asset = library.favourite;
  showDetails(asset);
  downloads.update(asset);

  if (asset) stage.show(asset);
  else if (library.activity === "planning") stage.showMessage("Looking through the files…");
  else stage.showMessage("No LightWave object or scene is among these files. Add some more.");
}

function listChanged(): void {
  const { assets, favourite, files, findings } = library;
  const welcome = byId("welcome", HTMLElement);
  const isOpening = !welcome.hidden && files.size > 0;
  welcome.hidden = files.size > 0;
  byId("workspace", HTMLElement).hidden = files.size === 0;
  byId("toolbar", HTMLElement).hidden = files.size === 0;

  list.show(assets);
  showProgress(library);
  showSkipped(findings?.skipped ?? []);
  choose(favourite && assets.includes(favourite) ? favourite : firstToShow(assets));
  // The button that had the focus is gone now.
  if (isOpening) list.focus();
}

/** A scene shows more of a project than any one of its objects. */
function firstToShow(assets: readonly Asset[]): Asset | undefined {
  return (
    assets.find(({ input }) => input === SAMPLE_SCENE) ??
    assets.find(({ input }) => /\.lws$/i.test(input)) ??
    assets[0]
  );
}

function assetChanged(asset: Asset): void {
  list.update(asset);
  showProgress(library);
  if (asset === library.favourite) showChosen();
  else downloads.update(library.favourite);
}

function failed(error: unknown): void {
  showProgress(library);
  stage.showMessage("Nothing could be converted.");
  showNotice(`Nothing could be converted: ${causeOf(error)}.`, {
    label: "Try again",
    run: () => library.add(new Map()),
  });
}

async function add(intake: Promise<Intake>): Promise<void> {
  try {
    const { files, unreadable } = await intake;
    if (files.size > 0) library.add(files);

    if (unreadable.length > 0) {
      const names = unreadable.slice(0, 3).join(", ");
      showNotice(`The browser could not open ${counted(unreadable.length, "item")}: ${names}`);
    } else if (files.size === 0) {
      showNotice("There are no files in that.");
    }
  } catch (error) {
    showNotice(`The files could not be fetched: ${causeOf(error)}.`);
  }
}

listenForFiles((intake) => void add(intake));
listenForOptions((options) => library.setOptions(options));
byId("sample", HTMLElement).addEventListener("click", () => void add(fromSamples()));
byId("skip", HTMLElement).addEventListener("click", () => library.skip());
byId("start-over", HTMLElement).addEventListener("click", () => {
  downloads.cancel();
  hideNotice();
  list.resetFilters();
  library.clear();
  byId("first-button", HTMLElement).focus();
});

// This has the converter ready by the time files arrive. If it fails, it is tried again then.
converterModule().catch(() => undefined);
