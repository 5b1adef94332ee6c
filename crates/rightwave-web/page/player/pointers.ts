// Plays fades, zooms, changing lights and moving textures. They are written with
// KHR_animation_pointer, which three.js's loader passes over. The extension is specified at
// <https://github.com/KhronosGroup/glTF/tree/main/extensions/2.0/Khronos/KHR_animation_pointer>.

import {
  type BufferAttribute,
  Color,
  DiscreteInterpolant,
  type Light,
  LinearInterpolant,
  type Material,
  MathUtils,
  Matrix3,
  MeshStandardMaterial,
  type PerspectiveCamera,
  Texture,
} from "three";
import type { GLTFParser } from "three/addons/loaders/GLTFLoader.js";

import type { Animation } from "./document";

/** What the loader made of the document's lists, by index. It may make several things of one. */
export interface Targets {
  materials: Map<number, Material[]>;
  cameras: Map<number, PerspectiveCamera[]>;
  lights: Map<number, Light[]>;
}

export interface PointerTrack {
  duration: number;
  apply(seconds: number): void;
}

type Setter = (value: ArrayLike<number>) => void;

/** three.js's names for the numbers and colours of a material, by the last name of their pointer. */
const MATERIAL_PROPERTIES: Record<string, string> = {
  metallicFactor: "metalness",
  roughnessFactor: "roughness",
  emissiveFactor: "emissive",
  emissiveStrength: "emissiveIntensity",
  specularFactor: "specularIntensity",
  specularColorFactor: "specularColor",
  transmissionFactor: "transmission",
  clearcoatFactor: "clearcoat",
  clearcoatRoughnessFactor: "clearcoatRoughness",
  ior: "ior",
};

/** three.js's names for the maps that each of glTF's textures becomes. */
const TEXTURE_SLOTS: Record<string, string[]> = {
  baseColorTexture: ["map"],
  metallicRoughnessTexture: ["metalnessMap", "roughnessMap"],
  emissiveTexture: ["emissiveMap"],
  normalTexture: ["normalMap"],
  specularTexture: ["specularIntensityMap"],
  specularColorTexture: ["specularColorMap"],
  transmissionTexture: ["transmissionMap"],
  clearcoatTexture: ["clearcoatMap"],
};

export async function pointerTracks(
  parser: GLTFParser,
  animation: Animation,
  targets: Targets,
): Promise<PointerTrack[]> {
  const numbersOf = async (accessor: number): Promise<Float32Array> => {
    const attribute = (await parser.getDependency("accessor", accessor)) as BufferAttribute;
    return attribute.array as Float32Array;
  };

  const tracks: PointerTrack[] = [];
  for (const channel of animation.channels) {
    const pointer = channel.target.extensions?.KHR_animation_pointer?.pointer;
    const sampler = animation.samplers[channel.sampler];
    if (!pointer || !sampler) continue;

    const times = await numbersOf(sampler.input);
    const values = await numbersOf(sampler.output);
    // Rightwave writes no cubic keys.
    const Kind = sampler.interpolation === "STEP" ? DiscreteInterpolant : LinearInterpolant;
    const curve = new Kind(times, values, values.length / times.length);

    const setters = settersOf(pointer, targets);
    tracks.push({
      duration: times.at(-1) ?? 0,
      apply(seconds) {
        const value = curve.evaluate(seconds);
        for (const set of setters) set(value);
      },
    });
  }
  return tracks;
}

function settersOf(pointer: string, { materials, cameras, lights }: Targets): Setter[] {
  const [, list, number, path = ""] =
    /\/(materials|cameras|lights)\/(\d+)\/(.*)/.exec(pointer) ?? [];
  const index = Number(number);

  switch (list) {
    case "materials":
      return (materials.get(index) ?? []).flatMap((material) => materialSetters(material, path));
    case "cameras":
      return (cameras.get(index) ?? []).flatMap((camera) => cameraSetters(camera, path));
    case "lights":
      return (lights.get(index) ?? []).flatMap((light) => propertySetters(light, path));
    default:
      return [];
  }
}

function materialSetters(material: Material, path: string): Setter[] {
  const [, texture, part] = /(\w+)\/extensions\/KHR_texture_transform\/(\w+)$/.exec(path) ?? [];
  if (texture && part) {
    return (TEXTURE_SLOTS[texture] ?? []).flatMap((slot) => textureSetters(material, slot, part));
  }

  if (path === "normalTexture/scale") return bumpSetters(material);

  const name = path.slice(path.lastIndexOf("/") + 1);
  if (name === "baseColorFactor") {
    const fade: Setter = (value) => (material.opacity = value[3] ?? 1);
    return [...propertySetters(material, "color"), fade];
  }
  return propertySetters(material, MATERIAL_PROPERTIES[name] ?? "");
}

function textureSetters(material: Material, slot: string, part: string): Setter[] {
  const shared: unknown = Reflect.get(material, slot);
  if (!(shared instanceof Texture)) return [];

  // Other materials may show the same texture standing still. A clone shares its pixels.
  const texture = (shared.userData.owner === material.uuid ? shared : shared.clone()) as Texture;
  texture.userData.owner = material.uuid;
  Reflect.set(material, slot, texture);

  const set: Setter = (value) => {
    if (part === "rotation") texture.rotation = value[0] ?? 0;
    else (part === "offset" ? texture.offset : texture.repeat).fromArray(value);
    composeTransform(texture);
  };
  return [set];
}

/** glTF scales UVs before it turns them, and three.js by itself would do so after. */
function composeTransform(texture: Texture): void {
  const { offset, rotation, repeat } = texture;
  const turn = new Matrix3().makeRotation(-rotation);
  const scale = new Matrix3().makeScale(repeat.x, repeat.y);

  texture.matrixAutoUpdate = false;
  texture.matrix.makeTranslation(offset).multiply(turn).multiply(scale);
}

function bumpSetters(material: Material): Setter[] {
  if (!(material instanceof MeshStandardMaterial)) return [];

  // The loader negates y for a mesh that has no tangents.
  const { normalScale } = material;
  const sign = Object.is(normalScale.x, normalScale.y) ? 1 : -1;
  return [(value) => normalScale.set(1, sign).multiplyScalar(value[0] ?? 1)];
}

function cameraSetters(camera: PerspectiveCamera, path: string): Setter[] {
  if (path !== "perspective/yfov") return [];
  return [(value) => (camera.fov = MathUtils.radToDeg(value[0] ?? 1))];
}

/** Returns a setter for a number or a colour, if the target has one of that name. */
function propertySetters(target: object, name: string): Setter[] {
  const present: unknown = Reflect.get(target, name);
  if (present instanceof Color) return [(value) => present.fromArray(value)];
  if (typeof present === "number") return [(value) => Reflect.set(target, name, value[0])];
  return [];
}
