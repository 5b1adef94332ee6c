// What glTF cannot say and its `extras` can: a scene's backdrop, ambient light, fog and true lights,
// and additive surfaces.

import {
  type IUniform,
  type Material,
  MathUtils,
  Mesh,
  type PerspectiveCamera,
  PlaneGeometry,
  SRGBColorSpace,
  ShaderMaterial,
  Vector2,
  Vector3,
} from "three";

import type { Environment, Fog, Gradient, Triple } from "./document";
import { SceneLights } from "./lights";
import type { Model } from "./model";
import { BACKDROP_FRAGMENT, BACKDROP_VERTEX, extendShader } from "./shaders";

const BLACK: Triple = [0, 0, 0];
const NO_FOG: Fog = { minDistance: 0, maxDistance: 1, minAmount: 0, maxAmount: 0, exponent: 1 };

export class SceneLook {
  /** This fills the frame before anything else is drawn. */
  readonly backdrop: Mesh<PlaneGeometry, ShaderMaterial>;

  private readonly lights: SceneLights;
  private readonly up: Triple;
  /** These uniforms follow the camera. */
  private readonly view = {
    lwIsOn: { value: false },
    lwUp: { value: new Vector3() },
    lwLens: { value: new Vector2() },
  };

  constructor(model: Model) {
    const gradient = gradientOf(model.environment);
    this.up = gradient.up;
    this.lights = new SceneLights(model);
    if (model.backdropImage) model.backdropImage.colorSpace = SRGBColorSpace;

    const uniforms = { ...fixedUniforms(model, gradient), ...this.view };
    for (const material of [...model.targets.materials.values()].flat()) {
      extendMaterial(material, { ...uniforms, ...this.lights.uniforms });
    }

    const paint = new ShaderMaterial({
      uniforms,
      vertexShader: BACKDROP_VERTEX,
      fragmentShader: BACKDROP_FRAGMENT,
      depthTest: false,
      depthWrite: false,
    });
    this.backdrop = new Mesh(new PlaneGeometry(2, 2), paint);
    this.backdrop.frustumCulled = false;
    this.backdrop.renderOrder = -1;
  }

  /** Readies a frame. If the look is off, only additive surfaces differ from three.js's own. */
  prepare(isOn: boolean, camera: PerspectiveCamera): void {
    this.backdrop.visible = isOn;
    this.view.lwIsOn.value = isOn;
    if (!isOn) return;

    const rise = Math.tan(MathUtils.degToRad(camera.fov / 2));
    this.view.lwLens.value.set(rise * camera.aspect, rise);
    this.view.lwUp.value.set(...this.up).transformDirection(camera.matrixWorldInverse);
    this.lights.update(camera);
  }

  dispose(): void {
    this.backdrop.removeFromParent();
    this.backdrop.geometry.dispose();
    this.backdrop.material.dispose();
  }
}

/** A solid backdrop is a gradient of one colour. */
function gradientOf(environment: Environment | undefined): Gradient {
  const color = environment?.backdrop.color ?? BLACK;
  const colors = { zenithColor: color, skyColor: color, groundColor: color, nadirColor: color };
  return (
    environment?.backdrop.gradient ?? { ...colors, up: [0, 1, 0], skySqueeze: 1, groundSqueeze: 1 }
  );
}

function fixedUniforms(
  { environment, backdropImage }: Model,
  gradient: Gradient,
): Record<string, IUniform> {
  const fog = environment?.fog ?? NO_FOG;
  const values = {
    lwAddsDisplayValues: environment?.lightSpace === "display",
    lwAmbient: environment?.ambientLight ?? BLACK,
    lwZenith: gradient.zenithColor,
    lwSky: gradient.skyColor,
    lwGround: gradient.groundColor,
    lwNadir: gradient.nadirColor,
    lwSkySqueeze: gradient.skySqueeze,
    lwGroundSqueeze: gradient.groundSqueeze,
    lwHasImage: Boolean(backdropImage),
    lwImage: backdropImage ?? null,
    lwFog: {
      distances: [fog.minDistance, fog.maxDistance],
      amounts: [fog.minAmount, fog.maxAmount],
      exponent: fog.exponent,
      color: fog.color ?? BLACK,
      showsBackground: !fog.color,
    },
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]));
}

function extendMaterial(material: Material, uniforms: Record<string, IUniform>): void {
  const additive = MathUtils.clamp(Number(material.userData.additive ?? 0), 0, 1);
  if (additive > 0) {
    material.transparent = true;
    material.premultipliedAlpha = true;
    material.depthWrite = false;
  }

  material.onBeforeCompile = (shader): void => {
    Object.assign(shader.uniforms, uniforms, {
      lwAdditive: { value: additive },
      lwFogImmunity: { value: Number(material.userData.fogImmunity ?? 0) },
    });
    extendShader(shader);
  };
}
