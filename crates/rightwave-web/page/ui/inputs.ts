// The ways in: dropping, the file dialogs, and the options.

import { type Intake, fromDialog, fromDrop } from "../library/intake";
import type { Options } from "../worker/protocol";
import { byId } from "./dom";

export function listenForFiles(onFiles: (intake: Promise<Intake>) => void): void {
  for (const id of ["file-dialog", "folder-dialog"]) {
    const dialog = byId(id, HTMLInputElement);
    for (const button of document.querySelectorAll(`[data-opens="${id}"]`)) {
      button.addEventListener("click", () => dialog.click());
    }
    dialog.addEventListener("change", () => {
      onFiles(Promise.resolve(fromDialog(dialog.files ?? [])));
      // Otherwise, choosing the same file again would be no change.
      dialog.value = "";
    });
  }

  const veil = byId("drop-veil", HTMLElement);
  const hasFiles = (event: DragEvent): boolean =>
    event.dataTransfer?.types.includes("Files") ?? false;

  const accept = (event: DragEvent): void => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil.hidden = false;
  };
  addEventListener("dragenter", accept);
  addEventListener("dragover", accept);
  // The veil covers the window, so a drag that leaves it has left the page.
  veil.addEventListener("dragleave", () => (veil.hidden = true));
  veil.addEventListener("pointermove", () => (veil.hidden = true));
  addEventListener("drop", (event) => {
    veil.hidden = true;
    if (!event.dataTransfer || !hasFiles(event)) return;
    event.preventDefault();
    onFiles(fromDrop(event.dataTransfer));
  });
}

export function listenForOptions(onOptions: (options: Options) => void): void {
  byId("options", HTMLElement).addEventListener("change", () => {
    const baking = byId("baking", HTMLSelectElement).value;
    onOptions({
      bake: baking !== "off",
      textureSize: Number(baking) || null,
      encoding: byId("encoding", HTMLSelectElement).value || null,
      hiddenLayers: byId("hidden-layers", HTMLInputElement).checked,
      colorKeys: byId("color-keys", HTMLInputElement).checked,
      clips: byId("join-clips", HTMLInputElement).checked,
      linearColors: byId("linear-colors", HTMLInputElement).checked,
    });
  });
}
