// The player's place on the page, with its controls.

import { type Asset, conditionOf } from "../library/asset";
import { Model } from "../player/model";
import { Player } from "../player/player";
import { byId } from "./dom";
import { causeOf, printable } from "./text";

const FREE_VIEW = "free";

export class Stage {
  private readonly canvas = byId("canvas", HTMLCanvasElement);
  private readonly message = byId("stage-message", HTMLElement);
  private readonly controls = byId("controls", HTMLElement);
  private readonly playButton = byId("play", HTMLButtonElement);
  private readonly timeline = byId("timeline", HTMLInputElement);
  private readonly clip = byId("clip", HTMLSelectElement);
  private readonly view = byId("view", HTMLSelectElement);
  private readonly lighting = byId("lighting", HTMLSelectElement);

  /** It is made for the first model, so that a browser without WebGL can still convert. */
  private player?: Player;
  /** The GLB that is shown, or is being loaded. */
  private wanted?: Blob;
  private shownAsset?: Asset;

  constructor() {
    this.listen(this.playButton, "click", togglePlay);
    this.listen(byId("fit", HTMLElement), "click", (player) => player.fit());
    this.listen(this.timeline, "input", (player) => {
      player.isPlaying = false;
      player.seconds = player.clip?.frames.secondsAt(this.timeline.valueAsNumber) ?? 0;
    });
    this.listen(this.clip, "change", (player) => {
      player.clip = player.model?.clips[this.clip.selectedIndex];
      player.seconds = 0;
    });
    this.listen(this.view, "change", (player) => {
      player.sceneCamera = player.model?.cameras[Number(this.view.value)];
    });
    this.listen(this.lighting, "change", (player) => {
      player.usesSceneLook = this.lighting.value === "scene";
    });

    this.canvas.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key === " ") this.change(togglePlay);
      else if (event.key.toLowerCase() === "f") this.change((player) => player.fit());
      else return;
      event.preventDefault();
    });
  }

  show(asset: Asset): void {
    const glb = asset.conversion?.outputs[0]?.blob;
    if (!glb) {
      const hasFailed = conditionOf(asset) === "failed";
      this.showMessage(hasFailed ? "This file could not be converted." : "Converting…");
    } else if (glb !== this.wanted) {
      if (asset !== this.shownAsset) this.showMessage("Loading…");
      void this.load(asset, glb);
    }
  }

  showMessage(text: string): void {
    this.wanted = undefined;
    this.shownAsset = undefined;
    this.player?.setModel(undefined);

    this.message.textContent = text;
    this.message.hidden = false;
    this.controls.inert = true;
    this.canvas.inert = true;
  }

  private async load(asset: Asset, glb: Blob): Promise<void> {
    this.wanted = glb;
    try {
      const model = await Model.load(glb);
      if (this.wanted !== glb) return model.dispose();

      this.player ??= new Player(this.canvas, () => this.drawn());
      this.player.setModel(model);
      this.player.isPlaying =
        this.player.duration > 0 && !matchMedia("(prefers-reduced-motion: reduce)").matches;
      this.shownAsset = asset;
      this.offerChoices(model);
    } catch (error) {
      if (this.wanted !== glb) return;
      const cause = printable(causeOf(error));
      this.showMessage(`This browser cannot show it, but you can still download it. (${cause})`);
    }
  }

  private offerChoices({ clips, cameras }: Model): void {
    this.clip.replaceChildren(...clips.map(({ name }) => new Option(printable(name))));
    byId("clip-choice", HTMLElement).hidden = clips.length < 2;

    const views = cameras.map(({ name }, index) => new Option(printable(name), String(index)));
    this.view.replaceChildren(...views, new Option("Free orbit", FREE_VIEW));
    this.view.disabled = cameras.length === 0;
  }

  private drawn(): void {
    this.message.hidden = true;
    this.controls.inert = false;
    this.canvas.inert = false;
    this.reflect();
  }

  /** Makes the controls say what the player is doing. */
  private reflect(): void {
    if (!this.player) return;
    const { model, sceneCamera } = this.player;
    this.reflectTime(this.player);

    select(this.view, sceneCamera ? String(model?.cameras.indexOf(sceneCamera)) : FREE_VIEW);
    select(this.lighting, this.player.usesSceneLook ? "scene" : "studio");
    this.lighting.disabled = !this.player.hasSceneLook;
  }

  private reflectTime({ clip, seconds, duration, isPlaying }: Player): void {
    const number = clip?.frames.numberAt(seconds);
    const frame = number === undefined ? "" : `Frame ${number}`;
    const time = duration > 0 ? `${seconds.toFixed(1)} / ${duration.toFixed(1)} s` : "No motion";

    byId("transport", HTMLElement).inert = duration === 0;
    byId("frame", HTMLElement).textContent = frame;
    byId("time", HTMLElement).textContent = time;
    this.playButton.ariaLabel = isPlaying ? "Pause" : "Play";
    this.timeline.max = String(clip?.frames.steps ?? 1);
    this.timeline.valueAsNumber = clip?.frames.stepAt(seconds) ?? 0;
    this.timeline.ariaValueText = frame || time;
  }

  private listen(control: HTMLElement, event: string, act: (player: Player) => void): void {
    control.addEventListener(event, () => this.change(act));
  }

  private change(act: (player: Player) => void): void {
    if (!this.player) return;
    act(this.player);
    this.player.redraw();
    this.reflect();
  }
}

function togglePlay(player: Player): void {
  player.isPlaying = !player.isPlaying && player.duration > 0;
}

/** Setting a value anew in every frame would disturb a menu that is open. */
function select(menu: HTMLSelectElement, value: string): void {
  if (menu.value !== value) menu.value = value;
}
