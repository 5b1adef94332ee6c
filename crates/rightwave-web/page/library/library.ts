// The user's files, the assets among them, and the queue that converts those to GLB.

import type { Files, Options, Plan, Report } from "../worker/protocol";
import { type Asset, conditionOf } from "./asset";
import { Converter } from "./converter";

export interface LibraryListener {
  /** The set of assets is new, or all of them are to be converted again. */
  listChanged(): void;
  assetChanged(asset: Asset): void;
  /** The converter could not be run, or refused the options. */
  failed(error: unknown): void;
}

export class Library {
  files: Files = new Map();
  options: Options = {
    encoding: null,
    hiddenLayers: false,
    linearColors: false,
    colorKeys: false,
    clips: false,
    bake: true,
    textureSize: null,
  };
  assets: Asset[] = [];
  /** What was skipped or unreadable in finding the assets. */
  findings?: Report;
  /** This asset goes first, because the user is looking at it. */
  favourite?: Asset;
  activity: "idle" | "planning" | "converting" = "idle";

  private converter?: Converter;

  constructor(private readonly listener: LibraryListener) {}

  /** Adds files, in place of any at the same paths. */
  add(files: Files): void {
    this.files = new Map([...this.files, ...files]);
    this.restart();
  }

  setOptions(options: Options): void {
    this.options = options;
    if (this.files.size > 0) this.restart();
  }

  clear(): void {
    this.converter?.close();
    this.files = new Map();
    this.assets = [];
    this.findings = undefined;
    this.activity = "idle";
    this.listener.listChanged();
  }

  skip(): void {
    this.converter?.skip();
  }

  /** A new file can change what any dead path leads to, so everything is converted again. */
  private restart(): void {
    this.converter?.close();
    const settings = { ...this.options, format: "glb", thumbnails: true } as const;
    const converter = new Converter(this.files, settings);
    this.converter = converter;

    this.activity = "planning";
    for (const asset of this.assets) asset.isCurrent = false;
    this.listener.listChanged();

    void this.convertAll(converter)
      .catch((error: unknown) => {
        if (converter.isClosed) return;
        this.activity = "idle";
        this.listener.failed(error);
      })
      .finally(() => converter.close());
  }

  private async convertAll(converter: Converter): Promise<void> {
    this.adopt(await converter.plan());
    const waiting = this.assets.filter((asset) => conditionOf(asset) === "waiting");
    const queue = new Set(waiting.sort((a, b) => urgency(b) - urgency(a)));
    this.activity = queue.size > 0 ? "converting" : "idle";
    this.listener.listChanged();

    for (let asset = this.next(queue); asset; asset = this.next(queue)) {
      asset.conversion = await converter.convert(asset.input);
      asset.isCurrent = true;

      queue.delete(asset);
      if (queue.size === 0) this.activity = "idle";
      this.listener.assetChanged(asset);
    }
  }

  private next(queue: ReadonlySet<Asset>): Asset | undefined {
    if (this.favourite && queue.has(this.favourite)) return this.favourite;
    return queue.values().next().value;
  }

  /** Takes a plan's inputs as the assets, keeping those that were there before. */
  private adopt({ inputs, report }: Plan): void {
    const known = new Map(this.assets.map((asset) => [asset.input, asset]));
    const assetAt = (input: string): Asset => known.get(input) ?? { input, isCurrent: false };

    const unreadable = report.files.map((file) => {
      const conversion = { report: file, outputs: [] };
      return Object.assign(assetAt(file.input), { conversion, isCurrent: true });
    });
    this.assets = [...new Set([...inputs.map(assetAt), ...unreadable])];
    this.findings = report;
  }
}

/** Results that lacked a file are the likeliest to change, and new assets have none to show. */
function urgency({ conversion }: Asset): number {
  if (!conversion) return 1;
  return conversion.report.diagnostics.some(({ code }) => code.endsWith("-not-found")) ? 2 : 0;
}
