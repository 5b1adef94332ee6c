//! The highlights and reflections of a classic surface.
//!
//! LightWave adds reflection to the rest, untinted unless colour highlights are on. A glTF metal
//! tints what it mirrors by its base colour, so it serves only where that is right. Any other
//! mirror is a non-metal whose `specularColorFactor` is raised above 1.

use glam::Vec3;
use rightwave_model::color::to_linear;
use rightwave_model::{Code, TextureSlot};
use rightwave_parse::object::Channel;

use super::channels::Channels;
use super::draft::{Draft, linear_mean};
use super::fresnel::Grazing;
use crate::surface::node_kinds::Shading;
use crate::surface::recipe::{self, Recipe};
use crate::texture::Stack;

/// The roughness of a mirror that has no blur.
const MIRROR_ROUGHNESS: f32 = 0.05;
/// A glossiness whose roughness is 1, which leaves the material's own factor as it is.
const NEUTRAL_GLOSSINESS: f32 = f32::MIN;
/// Diffuse light that is less than this share of the reflection does not show beside it.
const FAINTEST_SCATTER: f32 = 0.05;

/// The image that a surface mirrors in place of its surroundings.
pub struct ReflectionMap {
    /// Its file's name; `None` if the surface has no such image.
    name: Option<String>,
    /// Its mean in linear light, or white.
    pub color: Vec3,
}

impl ReflectionMap {
    pub fn load(channels: &Channels, grazing: &Grazing) -> Self {
        let (flat, loader) = (channels.flat, channels.loader);
        let mirrors = || {
            flat.shading == Shading::Principled
                || channels.is_on(Channel::Reflection)
                || grazing.mirrors()
        };

        let clip = loader
            .clip(&flat.surface.reflection_image)
            .filter(|_| mirrors());
        let picture = clip.and_then(|clip| {
            loader
                .images
                .load(&clip.source, loader.file.path, &loader.reporter)
        });
        Self {
            name: picture
                .as_ref()
                .map(|picture| picture.key.file_name.to_string_lossy().into()),
            color: picture.map_or(Vec3::ONE, |picture| picture.mean_over_sphere()),
        }
    }

    pub fn is_present(&self) -> bool {
        self.name.is_some()
    }

    pub fn remark_on(&self, draft: &mut Draft) {
        draft.material.reflection_map = self.name.clone();
        if self.is_present() {
            let message = "glTF has no reflection map for one surface; the map's mean colour tints \
                           the reflection of the viewer's environment";
            draft.remark(Code::ShadingApproximated, message);
        }
    }
}

/// How a surface's reflection is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mirror {
    /// As a non-metal's. This is also the kind of a surface that mirrors nothing.
    Dielectric,
    /// As a metal of the surface's colour, mixed with its diffuse part.
    TintedMetal,
    /// As a colourless metal, since the surface scatters next to nothing.
    PlainMetal,
}

impl Mirror {
    /// The kind for a surface that is neither glass nor additive.
    pub fn of(channels: &Channels) -> Self {
        if !channels.is_on(Channel::Reflection) {
            return Self::Dielectric;
        }
        if channels.peak(Channel::ColorHighlights).x >= 0.5 {
            return Self::TintedMetal;
        }

        let brightest =
            |channel: Channel, light: fn(f32) -> f32| match channels.is_textured(channel) {
                true => 1.0,
                false => light(channels.peak(channel).max_element().max(0.0)),
            };
        let scattered =
            brightest(Channel::Color, to_linear) * brightest(Channel::Diffuse, |level| level);

        // A colour map would tint the metal.
        let is_plain = scattered <= FAINTEST_SCATTER * channels.peak(Channel::Reflection).x
            && channels.vertex_color().is_none();
        if is_plain {
            Self::PlainMetal
        } else {
            Self::Dielectric
        }
    }
}

/// How a non-metal shares its light. glTF takes what it mirrors from what it scatters or lets
/// through, whereas LightWave takes nothing, and can give out more light than it gets.
pub struct Balance {
    /// The light that it gives out, if that is more than all; else 1. Both parts are divided by this.
    pub excess: f32,
    /// What the base colour is multiplied by, to make up for the light that is mirrored.
    pub gain: f32,
}

impl Balance {
    /// `rest` is the greatest share of the light that the surface scatters or lets through.
    pub fn new(draft: &Draft, map: &ReflectionMap, rest: f32) -> Self {
        let mirrored = draft.channel(Channel::Reflection).level() * map.color.max_element();
        let excess = (mirrored + rest).max(1.0);
        Self {
            excess,
            gain: (excess - mirrored).max(1e-3).recip(),
        }
    }
}

/// Sets the roughness, the metallic factor and the specular terms. A non-metal's reflection is
/// multiplied by `color`.
pub fn draft(draft: &mut Draft, mirror: Mirror, grazing: &Grazing, color: Vec3) {
    roughness_and_metal(draft, mirror, grazing);

    let channels = draft.channels;
    let specular = draft.channel(Channel::Specular);
    let edges = [
        grazing.level(Channel::Reflection),
        grazing.level(Channel::Specular),
        Some(grazing.edge_opacity(channels)).filter(|_| draft.material.transmission > 0.0),
    ];
    let edge = edges.into_iter().flatten().fold(0.0, f32::max);

    if mirror != Mirror::Dielectric && !channels.is_on(Channel::Specular) {
        highlight(draft, Stack::uniform(1.0), 1.0);
    } else if mirror == Mirror::Dielectric && (channels.is_on(Channel::Reflection) || edge > 0.0) {
        reflect_as_non_metal(draft, edge, grazing.is_physical, color);
    } else {
        highlight(draft, specular, 1.0);
    }
}

fn roughness_and_metal(draft: &mut Draft, mirror: Mirror, grazing: &Grazing) {
    let channels = draft.channels;
    let has_gloss = channels.is_on(Channel::Specular) && channels.flat.shading == Shading::Classic;
    let mut gloss = if has_gloss {
        draft.channel(Channel::Glossiness)
    } else {
        Stack::uniform(0.0)
    };
    let reflection = draft.channel(Channel::Reflection);
    let diffuse = draft.channel(Channel::Diffuse).level();

    let is_smooth = channels.is_on(Channel::Reflection)
        || grazing.mirrors()
        || draft.material.transmission > 0.0;
    let blurred = |draft: &mut Draft| {
        let blur = draft
            .constant(Channel::ReflectionBlur)
            .max(channels.flat.node_values.refraction_blur);
        blur.clamp(MIRROR_ROUGHNESS, 1.0)
    };
    let of_highlight = recipe::roughness(gloss.mean().x);
    let roughness = if channels.flat.shading == Shading::Modo {
        draft.channel(Channel::Roughness).level()
    } else if has_gloss && is_smooth {
        if channels.is_on(Channel::Reflection) && channels.is_on(Channel::ReflectionBlur) {
            let message = "glTF has one roughness for highlights and reflections, so the reflection \
                           blur is mixed with the glossiness";
            draft.remark(Code::ShadingApproximated, message);
        }
        let both = reflection.level() + draft.channel(Channel::Specular).level();
        of_highlight + (blurred(draft) - of_highlight) * reflection.level() / both.max(1e-6)
    } else if has_gloss {
        of_highlight
    } else if is_smooth {
        blurred(draft)
    } else {
        1.0
    };

    let metal = match mirror {
        Mirror::Dielectric => Stack::uniform(0.0),
        Mirror::PlainMetal => Stack::uniform(1.0),
        Mirror::TintedMetal => reflection,
    };
    let diffuse = if mirror == Mirror::TintedMetal {
        diffuse
    } else {
        0.0
    };
    let metallic = recipe::metallic(metal.level(), diffuse);

    // A glossiness that does not vary stays in the factor, and its channel of the texture is white.
    let gloss_varies = gloss.is_textured();
    if !gloss_varies {
        gloss = Stack::uniform(NEUTRAL_GLOSSINESS);
    }
    let stacks = vec![(gloss, 0.5), (metal, 1.0)];
    let is_textured = draft.texture(
        TextureSlot::MetallicRoughness,
        Recipe::Classic { diffuse },
        stacks,
    );

    draft.material.metallic = if is_textured { 1.0 } else { metallic };
    let factor = if gloss_varies {
        roughness / of_highlight.max(1e-6)
    } else {
        roughness
    };
    draft.material.roughness = factor.clamp(0.0, 1.0);
}

/// White, going to the surface's colour with its colour highlights.
fn tint(draft: &mut Draft) -> Vec3 {
    let share = draft.constant(Channel::ColorHighlights).clamp(0.0, 1.0);
    if share == 0.0 {
        return Vec3::ONE;
    }
    Vec3::ONE
        .lerp(linear_mean(&draft.color()), share)
        .clamp(Vec3::ZERO, Vec3::ONE)
}

/// Sets a non-metal's usual reflection, at `strength` times `factor`.
pub fn highlight(draft: &mut Draft, strength: Stack, factor: f32) {
    let level = (strength.level() * factor).min(1.0);
    let is_textured = draft.texture(
        TextureSlot::Specular,
        Recipe::Strength(factor),
        vec![(strength, 1.0)],
    );

    draft.material.specular = if is_textured { 1.0 } else { level };
    draft.material.specular_color = tint(draft).into();
}

/// In glTF a non-metal mirrors `specularFactor` at its outline, and face-on that times
/// `specularColorFactor` times what its index of refraction gives.
fn reflect_as_non_metal(draft: &mut Draft, edge: f32, is_physical: bool, mirrored_color: Vec3) {
    let ior = draft.material.ior;
    let usual = ((ior - 1.0) / (ior + 1.0)).powi(2);
    let tint = tint(draft);
    let specular = draft.channel(Channel::Specular);
    let reflection = if is_physical {
        Stack::uniform(usual)
    } else {
        draft.channel(Channel::Reflection)
    };

    let (mirrored, highlight) = (reflection.level(), specular.level());
    let facing = mirrored_color * mirrored + usual * highlight;
    let strength = (mirrored + usual * highlight).min(1.0);

    // A texture holds the strength, as a share of the greatest that it can have.
    let greatest = if reflection.is_textured() {
        1.0
    } else {
        (mirrored + usual).min(1.0)
    };
    let reflection = if reflection.is_textured() {
        reflection
    } else {
        Stack::uniform(mirrored / greatest)
    };
    let stacks = vec![(specular, 0.3), (reflection, 1.0)];

    let (factor, color) = if draft.texture(
        TextureSlot::Specular,
        Recipe::Strength(usual / greatest),
        stacks,
    ) {
        let hue = if strength > 0.0 {
            facing / strength
        } else {
            mirrored_color
        };
        (1.0, hue * greatest)
    } else {
        let factor = strength.max(highlight).max(edge);
        (factor, facing.min(Vec3::ONE) / factor.max(1e-6))
    };
    draft.material.specular = factor;
    draft.material.specular_color = (color * tint / usual).into();
}
