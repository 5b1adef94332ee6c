// What the page and its workers say to each other. Reports have the fields of `--report`, which
// docs/command-line.md describes.

export type Format = "glb" | "gltf" | "obj" | "png";
export type Severity = "error" | "warning" | "note";

export interface Diagnostic {
  code: string;
  severity: Severity;
  count: number;
  message: string;
  places: string[];
}

export interface Statistics {
  triangles: number;
  materials: number;
  images: number;
  cameras: number;
  lights: number;
  joints: number;
  morphs: number;
}

export interface FileReport {
  input: string;
  status: "converted" | "failed";
  outputs: string[];
  dependencies: string[];
  diagnostics: Diagnostic[];
  statistics?: Statistics;
}

export interface Skipped {
  path: string;
  reason: string;
}

export interface Report {
  schema: number;
  files: FileReport[];
  skipped: Skipped[];
}

/** The choices that the user has made. */
export interface Options {
  encoding: string | null;
  hiddenLayers: boolean;
  linearColors: boolean;
  colorKeys: boolean;
  /** Whether all the scenes become one model, with a clip for each. */
  clips: boolean;
  bake: boolean;
  /** The longest side of a baked image. Without it, the layers decide. */
  textureSize: number | null;
}

/** The `Settings` of `src/settings.rs`. */
export interface Settings extends Options {
  format: Format;
  thumbnails: boolean;
}

/** Files by their paths, which have `/` between their names. */
export type Files = ReadonlyMap<string, Blob>;

export interface Plan {
  inputs: string[];
  /** What was skipped or unreadable in finding the inputs. */
  report: Report;
}

export interface Output {
  path: string;
  blob: Blob;
}

export interface Conversion {
  report: FileReport;
  /** The main output comes first. There are none if the input failed. */
  outputs: Output[];
  thumbnail?: Blob;
}

/** Why a worker can do no more. */
export interface Crash {
  kind: "memory" | "fault" | "skipped";
  detail: string;
  /** The file that it read last, unless no file is to blame. */
  lastFile?: string;
}

export type Request =
  | { kind: "plan"; module: WebAssembly.Module; files: Files; settings: Settings }
  | { kind: "convert"; position: number };

export type Reply =
  | { kind: "planned"; plan: Plan }
  | { kind: "converted"; conversion: Conversion }
  | { kind: "crashed"; crash: Crash };
