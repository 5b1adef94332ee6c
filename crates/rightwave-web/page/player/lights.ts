// A scene's lights as LightWave had them, for the shader's `LwLight`.

import {
  Color,
  DirectionalLight,
  type Light,
  Matrix4,
  type PerspectiveCamera,
  SpotLight,
  Vector2,
  Vector3,
  Vector4,
} from "three";

import type { ClassicLight } from "./document";
import type { Model } from "./model";
import { FALLOFFS, MAX_LIGHTS } from "./shaders";

/** Every cosine lies above these, so a light with this cone shines all around. */
const NO_CONE = [-3, -2] as const;
/** The shader's curve is undefined for an edge of no width. */
const NARROWEST_EDGE = 1e-5;

interface Source {
  /** three.js's light is moved and animated as usual, but lights nothing. */
  light: Light;
  classic: ClassicLight;
}

class Slot {
  readonly color = new Color();
  readonly place = new Vector4();
  readonly back = new Vector3();
  readonly cone = new Vector2();
  readonly traits = new Vector4();
}

export class SceneLights {
  readonly uniforms = {
    lwLights: { value: Array.from({ length: MAX_LIGHTS }, () => new Slot()) },
    lwLightCount: { value: 0 },
  };
  private readonly sources: Source[] = [];
  private readonly addsDisplayValues: boolean;

  constructor({ document, targets, environment }: Model) {
    this.addsDisplayValues = environment?.lightSpace === "display";

    for (const [index, lights] of targets.lights) {
      const classic = document.extensions?.KHR_lights_punctual?.lights[index]?.extras;
      for (const light of lights) {
        // Making the light invisible would hide its children too.
        light.layers.disableAll();
        if (!classic || classic.fill) continue;

        light.intensity = classic.intensity * classic.unit;
        this.sources.push({ light, classic });
      }
    }
  }

  /** Hands the shader the lights that are strongest in the present pose. */
  update(camera: PerspectiveCamera): void {
    const strength = (source: Source): number => Math.abs(intensityOf(source));
    const lit = this.sources.filter((source) => strength(source) > 0);
    lit.sort((a, b) => strength(b) - strength(a));

    this.uniforms.lwLightCount.value = Math.min(lit.length, MAX_LIGHTS);
    for (const [index, slot] of this.uniforms.lwLights.value.entries()) {
      const source = lit[index];
      if (source) this.fill(slot, source, camera);
    }
  }

  private fill(slot: Slot, source: Source, camera: PerspectiveCamera): void {
    const { light, classic } = source;

    slot.color.copy(light.color);
    if (this.addsDisplayValues) slot.color.convertLinearToSRGB();
    slot.color.multiplyScalar(intensityOf(source));

    const placement = new Matrix4().multiplyMatrices(camera.matrixWorldInverse, light.matrixWorld);
    slot.back.setFromMatrixColumn(placement, 2).normalize();
    if (light instanceof DirectionalLight) slot.place.set(slot.back.x, slot.back.y, slot.back.z, 0);
    else slot.place.setFromMatrixPosition(placement);

    slot.cone.set(...NO_CONE);
    if (light instanceof SpotLight) {
      const outer = Math.cos(light.angle);
      const inner = Math.cos(light.angle * (1 - light.penumbra));
      slot.cone.set(outer, Math.max(inner, outer + NARROWEST_EDGE));
    }

    const { falloff, range = 1, noDiffuse, noSpecular } = classic;
    slot.traits.set(FALLOFFS[falloff], range, noDiffuse ? 0 : 1, noSpecular ? 0 : 1);
  }
}

/** Returns LightWave's intensity, where 1 is 100%. */
function intensityOf({ light, classic }: Source): number {
  return classic.unit > 0 ? light.intensity / classic.unit : classic.intensity;
}
