// The parts of a glTF document that the player reads for itself, beside three.js's loader.
// docs/lighting.md specifies the `extras` of scenes and lights.

/** A colour in linear RGB, or a direction. */
export type Triple = [number, number, number];

export interface Channel {
  sampler: number;
  target: { extensions?: { KHR_animation_pointer?: { pointer: string } } };
}

export interface Animation {
  name?: string;
  channels: Channel[];
  samplers: { input: number; output: number; interpolation?: string }[];
}

export interface Node {
  name?: string;
  camera?: number;
  extensions?: { KHR_lights_punctual?: { light: number } };
}

export interface Gradient {
  up: Triple;
  zenithColor: Triple;
  skyColor: Triple;
  groundColor: Triple;
  nadirColor: Triple;
  skySqueeze: number;
  groundSqueeze: number;
}

export interface Fog {
  minDistance: number;
  maxDistance: number;
  minAmount: number;
  maxAmount: number;
  exponent: number;
  /** Without a colour, things fade into the backdrop. */
  color?: Triple;
}

export interface Render {
  frameRate: number;
  /** This frame is at time 0. */
  firstFrame: number;
  lastFrame: number;
}

export interface Environment {
  lightSpace: "display" | "linear";
  ambientLight: Triple;
  backdrop: { color?: Triple; gradient?: Gradient; texture?: { index: number } };
  fog?: Fog;
  render?: Render;
}

export interface ClassicLight {
  fill?: undefined;
  intensity: number;
  unit: number;
  falloff: "none" | "linear" | "inverse" | "inverseSquare";
  range?: number;
  noDiffuse?: boolean;
  noSpecular?: boolean;
}

export interface Document {
  scenes?: { extras?: Environment }[];
  extensions?: { KHR_lights_punctual?: { lights: { extras: ClassicLight | { fill: true } }[] } };
  nodes?: Node[];
  cameras?: { name?: string }[];
  materials?: { extras?: Record<string, unknown> }[];
  animations?: Animation[];
}
