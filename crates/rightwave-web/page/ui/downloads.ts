// The download buttons and their choice of format.

import { type Asset, conditionOf } from "../library/asset";
import { type Download, Export } from "../library/export";
import type { Library } from "../library/library";
import type { Format } from "../worker/protocol";
import { byId, element } from "./dom";
import { hideNotice, showNotice } from "./notice";
import { causeOf, counted } from "./text";

/** A browser reads a download's address after the click, at a time that it does not tell. */
const ADDRESS_LIFE_MS = 60_000;

const FORMAT_HINTS: Record<Format, string> = {
  glb: "One file with everything, for Blender, game engines and the web.",
  gltf: "The same as GLB, with its images as files beside it.",
  obj: "Shapes and surfaces at the first frame. It has no motion, cameras, lights or bones.",
  png: "A picture of the first frame.",
};

export class Downloads {
  private readonly format = byId("format", HTMLSelectElement);
  private readonly oneButton = byId("download-one", HTMLButtonElement);
  private readonly allButton = byId("download-all", HTMLButtonElement);
  private chosen?: Asset;
  private running?: Export;

  constructor(private readonly library: Library) {
    this.format.addEventListener("change", () => this.update(this.chosen));

    this.oneButton.addEventListener("click", () => {
      const asset = this.chosen;
      if (asset) void this.run((job) => job.one(asset));
    });
    this.allButton.addEventListener("click", () => {
      const { assets } = library;
      void this.run((job) =>
        job.all(assets, (done) => announce(job, `Packing ${done + 1} of ${assets.length}…`)),
      );
    });
  }

  update(chosen: Asset | undefined): void {
    this.chosen = chosen;
    const { assets, activity } = this.library;
    const isUsable = (asset: Asset): boolean => conditionOf(asset) !== "failed";

    // OBJ and PNG have no animation, and so no clips.
    for (const option of this.format.options) {
      option.disabled = this.library.options.clips && ["obj", "png"].includes(option.value);
    }
    if (this.format.selectedOptions[0]?.disabled) this.format.value = "glb";

    this.oneButton.disabled = activity === "planning" || !chosen || !isUsable(chosen);
    this.allButton.disabled = activity === "planning" || !assets.some(isUsable);
    byId("format-hint", HTMLElement).textContent = FORMAT_HINTS[this.format.value as Format];
  }

  cancel(): void {
    this.running?.close();
  }

  private async run(make: (job: Export) => Promise<Download>): Promise<void> {
    this.cancel();
    const job = new Export(this.library, this.format.value as Format);
    this.running = job;
    announce(job, "Preparing the download…");

    try {
      const download = await make(job);
      if (!job.isCancelled) save(download);
    } catch (error) {
      if (!job.isCancelled) showNotice(`The download could not be made: ${causeOf(error)}.`);
    } finally {
      job.close();
    }
  }
}

function announce(job: Export, text: string): void {
  if (!job.isCancelled) showNotice(text, { label: "Cancel", run: () => job.close() });
}

function save({ name, blob, failures }: Download): void {
  const href = URL.createObjectURL(blob);
  Object.assign(element("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), ADDRESS_LIFE_MS);

  if (failures.length === 0) return hideNotice();
  showNotice(
    `The zip lacks ${counted(failures.length, "file")} that failed. Its report.json says why.`,
  );
}
