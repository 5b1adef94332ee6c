// The shader code that lights a scene by LightWave's formula, which docs/lighting.md gives.
// Directions and positions are in the camera's space. Unless a name says otherwise, colours are in
// the scene's light space: the values in which LightWave added light up.

import type { WebGLProgramParametersWithUniforms } from "three";

/** Any WebGL 2 device has room for this many lights beside a material's own uniforms. */
export const MAX_LIGHTS = 32;

/** The numbers that stand for each falloff in the shader. */
export const FALLOFFS = { none: 0, linear: 1, inverse: 2, inverseSquare: 3 };

const SURROUNDINGS = /* glsl */ `
  uniform bool lwIsOn;
  uniform bool lwAddsDisplayValues;
  uniform vec3 lwUp, lwZenith, lwSky, lwGround, lwNadir;
  uniform float lwSkySqueeze, lwGroundSqueeze;
  uniform bool lwHasImage;
  uniform sampler2D lwImage;
  // The tangents of half the field of view, across and up.
  uniform vec2 lwLens;
  varying vec3 lwPosition;

  vec3 lwEncode(vec3 linear) {
    return lwAddsDisplayValues ? sRGBTransferOETF(vec4(max(linear, 0.0), 1.0)).rgb : linear;
  }

  vec3 lwDecode(vec3 color) {
    return lwAddsDisplayValues ? sRGBTransferEOTF(vec4(max(color, 0.0), 1.0)).rgb : color;
  }

  vec3 lwBackdrop(vec3 ray) {
    float elevation = dot(normalize(ray), lwUp);
    float nearness = max(1.0 - abs(elevation), 1e-6);
    return elevation >= 0.0
      ? mix(lwEncode(lwZenith), lwEncode(lwSky), pow(nearness, lwSkySqueeze))
      : mix(lwEncode(lwNadir), lwEncode(lwGround), pow(nearness, lwGroundSqueeze));
  }

  // What fills the frame along a ray: the image if there is one, or else the backdrop.
  vec3 lwBackground(vec3 ray) {
    if (!lwHasImage) return lwBackdrop(ray);
    vec2 place = ray.xy / -ray.z / lwLens;
    return lwEncode(texture2D(lwImage, vec2(0.5, -0.5) * place + 0.5).rgb);
  }
`;

export const BACKDROP_VERTEX = /* glsl */ `
  uniform vec2 lwLens;
  varying vec3 lwPosition;

  void main() {
    lwPosition = vec3(position.xy * lwLens, -1.0);
    gl_Position = vec4(position.xy, 0.0, 1.0);
  }
`;

export const BACKDROP_FRAGMENT = /* glsl */ `
  ${SURROUNDINGS}

  void main() {
    gl_FragColor = linearToOutputTexel(vec4(lwDecode(lwBackground(lwPosition)), 1.0));
  }
`;

const SURFACE_DECLARATIONS = /* glsl */ `
  ${SURROUNDINGS}

  struct LwLight {
    // The colour times the intensity.
    vec3 color;
    // A point if w is 1. For a distant light w is 0, and this is the direction toward it.
    vec4 place;
    // The direction opposite to the one that it shines in.
    vec3 back;
    // The cosines of a spot light's outer and inner angles.
    vec2 cone;
    // The kind of falloff, its range, and whether the light scatters and makes highlights.
    vec4 traits;
  };
  uniform LwLight lwLights[${MAX_LIGHTS}];
  uniform int lwLightCount;
  uniform vec3 lwAmbient;

  struct LwFog {
    vec2 distances;
    vec2 amounts;
    float exponent;
    vec3 color;
    bool showsBackground;
  };
  uniform LwFog lwFog;
  uniform float lwFogImmunity;
  uniform float lwAdditive;

  float lwFalloff(int kind, float range, float away) {
    if (kind == ${FALLOFFS.none}) return 1.0;
    if (kind == ${FALLOFFS.linear}) return max(1.0 - away / range, 0.0);
    float ratio = min(range / away, 1e6);
    return kind == ${FALLOFFS.inverse} ? ratio : ratio * ratio;
  }
`;

/** Highlights stay glTF's, since a material holds no other. */
const LIGHTING = /* glsl */ `
  if (lwIsOn) {
    vec3 scattered = lwEncode(lwAmbient);
    vec3 linearShine = vec3(0.0);

    for (int index = 0; index < lwLightCount; index++) {
      LwLight lamp = lwLights[index];
      vec3 offset = lamp.place.xyz - lwPosition * lamp.place.w;
      vec3 toward = normalize(offset);
      float facing = dot(normal, toward);
      if (facing <= 0.0) continue;

      vec3 ray = lamp.color
        * smoothstep(lamp.cone.x, lamp.cone.y, dot(toward, lamp.back))
        * lwFalloff(int(lamp.traits.x), lamp.traits.y, length(offset));
      scattered += ray * facing * lamp.traits.z;
      linearShine += lwDecode(ray) * facing * lamp.traits.w
        * PI * BRDF_GGX(toward, geometryViewDir, normal, material);
    }

    vec3 mirrored = lwDecode(lwBackdrop(reflect(-geometryViewDir, normal)));
    vec3 own = lwEncode(material.diffuseContribution) * max(scattered, 0.0);
    reflectedLight.directDiffuse =
      lwDecode(own + lwEncode(totalEmissiveRadiance)) - totalEmissiveRadiance;
    reflectedLight.directSpecular = linearShine + mirrored * diffuseColor.rgb * metalnessFactor;
  }
`;

/** Fog takes light from an additive surface, and adds none. */
const FOG = /* glsl */ `
  if (lwIsOn && lwFog.amounts != vec2(0.0)) {
    float depth = max(lwFog.distances.y - lwFog.distances.x, 1e-9);
    float part = clamp((length(lwPosition) - lwFog.distances.x) / depth, 0.0, 1.0);
    float curve = 1.0 - pow(max(1.0 - part, 1e-9), lwFog.exponent);

    vec3 haze = lwFog.showsBackground ? lwBackground(lwPosition) : lwEncode(lwFog.color);
    vec3 clear = lwEncode(min(outgoingLight, 1.0));
    float amount = mix(lwFog.amounts.x, lwFog.amounts.y, curve) * (1.0 - lwFogImmunity);
    outgoingLight = lwDecode(mix(clear, haze * (1.0 - lwAdditive), amount));
  }
`;

/** The colour has been multiplied by alpha, so a lower alpha only lets more of the rest through. */
const ADDITIVE = "gl_FragColor.a = min(gl_FragColor.a, 1.0 - lwAdditive);";

/** Adds the scene's light and fog to one of three.js's own shaders. An unlit one gets only fog. */
export function extendShader(shader: WebGLProgramParametersWithUniforms): void {
  shader.vertexShader = shader.vertexShader
    .replace("void main() {", "varying vec3 lwPosition;\n$&")
    .replace("#include <fog_vertex>", "$&\nlwPosition = mvPosition.xyz;");

  shader.fragmentShader = shader.fragmentShader
    .replace("void main() {", `${SURFACE_DECLARATIONS}\n$&`)
    .replace("#include <lights_fragment_end>", `$&\n${LIGHTING}`)
    .replace("#include <opaque_fragment>", `${FOG}\n$&`)
    .replace("#include <premultiplied_alpha_fragment>", `$&\n${ADDITIVE}`);
}
