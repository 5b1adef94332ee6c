// A GLB, loaded into three.js and ready to be posed at any time of any clip.

import {
  type AnimationClip,
  AnimationMixer,
  Box3,
  type BufferGeometry,
  type Group,
  Light,
  LoopOnce,
  type Material,
  type Object3D,
  PerspectiveCamera,
  SkinnedMesh,
  Sphere,
  Texture,
  Vector3,
} from "three";
import { type GLTF, GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

import type { Document, Environment } from "./document";
import { Frames } from "./frames";
import { type PointerTrack, type Targets, pointerTracks } from "./pointers";

const NODE_PREFIX = "rightwave-node-";

export interface Clip {
  name: string;
  frames: Frames;
  nodeTracks: AnimationClip;
  pointerTracks: PointerTrack[];
}

export interface SceneCamera {
  name: string;
  camera: PerspectiveCamera;
}

/** A mesh, a set of lines or a set of points. The loader gives each one material. */
type Drawable = Object3D & { geometry: BufferGeometry; material: Material };

export class Model {
  readonly root: Group;
  readonly clips: Clip[] = [];
  /** The scene's current camera comes first. */
  readonly cameras: SceneCamera[] = [];
  readonly targets: Targets = { materials: new Map(), cameras: new Map(), lights: new Map() };
  readonly drawables: Drawable[] = [];
  /** A lone object has none. */
  readonly environment?: Environment;
  backdropImage?: Texture;

  private readonly mixer: AnimationMixer;
  private clip?: Clip;

  static async load(glb: Blob): Promise<Model> {
    const loader = new GLTFLoader().register((parser) => ({
      name: "rightwave",
      beforeRoot() {
        markForLookup(parser.json as Document);
        return null;
      },
    }));
    const gltf = await loader.parseAsync(await glb.arrayBuffer(), "");

    const model = new Model(gltf.scene, gltf.parser.json as Document);
    await model.readNodes(gltf);
    await model.readClips(gltf);

    const image = model.environment?.backdrop.texture?.index;
    if (image !== undefined) {
      model.backdropImage = (await gltf.parser.getDependency("texture", image)) as Texture;
    }
    return model;
  }

  private constructor(
    root: Group,
    readonly document: Document,
  ) {
    this.root = root;
    const extras = document.scenes?.[0]?.extras;
    this.environment = extras?.backdrop && extras;
    this.mixer = new AnimationMixer(root);

    root.traverse((object) => {
      if ("material" in object) this.drawables.push(withOwnFog(object as Drawable));
      // Bones and morphs carry a mesh beyond the bounds that three.js would cull it by.
      object.frustumCulled = false;
    });
    for (const material of new Set(this.drawables.map(({ material }) => material))) {
      append(this.targets.materials, Number(material.userData.index), material);
    }
  }

  /** Poses the model at a time of a clip. */
  pose(clip: Clip | undefined, seconds: number): void {
    if (clip !== this.clip) this.mixer.stopAllAction();
    this.clip = clip;

    if (clip) {
      const action = this.mixer.clipAction(clip.nodeTracks).setLoop(LoopOnce, 1).play();
      action.paused = true;
      action.time = seconds;
      this.mixer.update(0);
      for (const track of clip.pointerTracks) track.apply(seconds);
    }
    this.root.updateMatrixWorld(true);

    // A sequence has a mesh for each image, and points would show even at a scale of 0.
    for (const drawable of this.drawables) drawable.layers.mask = isCollapsed(drawable) ? 0 : 1;
  }

  /** Returns a sphere around the model in its present pose. */
  bounds(): Sphere {
    const sphere = new Box3().setFromObject(this.root, true).getBoundingSphere(new Sphere());
    const isUsable = sphere.radius > 0 && Number.isFinite(sphere.radius);
    return isUsable ? sphere : new Sphere(sphere.radius === 0 ? sphere.center : new Vector3(), 1);
  }

  /** Frees what the model holds on the graphics card, which no garbage collector does. */
  dispose(): void {
    this.backdropImage?.dispose();
    for (const drawable of this.drawables) {
      drawable.geometry.dispose();
      drawable.material.dispose();
      for (const value of Object.values(drawable.material)) {
        if (!(value instanceof Texture)) continue;
        value.dispose();
        if (value.image instanceof ImageBitmap) value.image.close();
      }
    }
  }

  private async readNodes({ parser }: GLTF): Promise<void> {
    const cameras: (SceneCamera & { index: number })[] = [];

    for (const [position, node] of (this.document.nodes ?? []).entries()) {
      const lightIndex = node.extensions?.KHR_lights_punctual?.light;
      if (node.camera === undefined && lightIndex === undefined) continue;

      // A node that carries several things becomes a group of them.
      const object = (await parser.getDependency("node", position)) as Object3D;
      const parts = [object, ...object.children];

      const light = parts.find((part) => part instanceof Light);
      if (light && lightIndex !== undefined) append(this.targets.lights, lightIndex, light);

      const camera = parts.find((part) => part instanceof PerspectiveCamera);
      if (camera && node.camera !== undefined) {
        append(this.targets.cameras, node.camera, camera);
        const name = this.document.cameras?.[node.camera]?.name ?? "Camera";
        cameras.push({ index: node.camera, name, camera });
      }
    }
    this.cameras.push(...cameras.sort((a, b) => a.index - b.index));
  }

  private async readClips({ parser, animations }: GLTF): Promise<void> {
    for (const [index, nodeTracks] of animations.entries()) {
      const animation = this.document.animations?.[index];
      const tracks = animation ? await pointerTracks(parser, animation, this.targets) : [];

      const duration = tracks.reduce(
        (end, one) => Math.max(end, one.duration),
        nodeTracks.duration,
      );
      // Joined scenes keep only the first one's range, so their frames go unnumbered.
      const render = this.environment?.render;
      const frames =
        render && animations.length === 1
          ? Frames.ofRange(render)
          : new Frames(duration, render?.frameRate);
      this.clips.push({ name: nodeTracks.name, frames, nodeTracks, pointerTracks: tracks });
    }
  }
}

/**
 * three.js binds tracks by the names of nodes, which in LightWave may repeat or hold anything. And
 * it copies a material as it sees fit, but each copy keeps the `extras`.
 */
function markForLookup(document: Document): void {
  document.nodes?.forEach((node, index) => (node.name = `${NODE_PREFIX}${index}`));
  document.materials?.forEach((material, index) => {
    material.extras = { ...material.extras, index };
  });
}

/** Gives a part that fog spares a material of its own, since the shader sees only materials. */
function withOwnFog(drawable: Drawable): Drawable {
  // A mesh of several materials becomes a group, which stands for the node.
  const node = drawable.name.startsWith(NODE_PREFIX) ? drawable : drawable.parent;
  const fogImmunity: unknown = node?.userData.fogImmunity;
  if (fogImmunity) {
    drawable.material = drawable.material.clone();
    drawable.material.userData.fogImmunity = fogImmunity;
  }
  return drawable;
}

/** glTF hides a mesh by scaling it to nothing, and a skin by doing so to its joints. */
function isCollapsed(drawable: Drawable): boolean {
  const carriers = drawable instanceof SkinnedMesh ? drawable.skeleton.bones : [drawable];
  return carriers.every(({ matrixWorld }) => matrixWorld.getMaxScaleOnAxis() === 0);
}

function append<T>(lists: Map<number, T[]>, index: number, item: T): void {
  lists.set(index, [...(lists.get(index) ?? []), item]);
}
