// Even lighting for a lone object, or for a scene whose own lights show too little.

import {
  type Camera,
  Color,
  DataTexture,
  DirectionalLight,
  EquirectangularReflectionMapping,
  type Texture,
  Vector3,
} from "three";

export const STUDIO_BACKGROUND = new Color(0x343b48);

/** The key light stands above the viewer's left shoulder. */
const KEY_DIRECTION = new Vector3(-0.35, 0.55, 0.75);
const KEY_LUX = 2.2;

/** three.js needs a panorama of at least this size to light with it. */
const PANORAMA = { width: 64, height: 32 };
const FLOOR_LEVEL = 0.12;
const CEILING_LEVEL = 0.6;

export class Studio {
  readonly key = new DirectionalLight(0xffffff, KEY_LUX);
  /** This fills the shadows, and gives metal something to reflect. */
  readonly surroundings = greyPanorama();

  follow(camera: Camera): void {
    this.key.position.copy(KEY_DIRECTION).transformDirection(camera.matrixWorld);
  }
}

function greyPanorama(): Texture {
  const { width, height } = PANORAMA;
  const pixels = new Uint8Array(width * height * 4);
  for (let row = 0; row < height; row++) {
    const level = FLOOR_LEVEL + ((CEILING_LEVEL - FLOOR_LEVEL) * row) / (height - 1);
    pixels.fill(Math.round(level * 255), row * width * 4, (row + 1) * width * 4);
  }

  const texture = new DataTexture(pixels, width, height);
  texture.mapping = EquirectangularReflectionMapping;
  texture.needsUpdate = true;
  return texture;
}
