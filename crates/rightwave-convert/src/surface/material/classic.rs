//! Classic surfaces, the Standard node, and Modo's materials.

use std::slice;

use glam::{Vec3, Vec3A, Vec4};
use rightwave_model::color::{to_display, to_linear};
use rightwave_model::{AlphaMode, ClassicShading, Code, TextureSlot};
use rightwave_parse::object::Channel;

use super::channels::Channels;
use super::draft::{BRIGHTEST, BaseInputs, Draft, take_factor};
use super::fresnel::Grazing;
use super::glass::{self, Body};
use super::reflection::{self, Balance, Mirror, ReflectionMap};
use crate::surface::node_kinds::Shading;
use crate::surface::recipe::{self, Recipe};
use crate::texture::Stack;

/// The share of its diffuse level that a surface keeps when it is shown without lighting.
const UNLIT_DIFFUSE: f32 = 0.5;

/// The colour map of a luminous surface. glTF multiplies only the base colour by such a map.
#[derive(Clone, Copy)]
pub struct VertexGlow {
    /// In linear light.
    mean: Vec3,
    varies: bool,
}

impl VertexGlow {
    pub fn new(channels: &Channels) -> Option<Self> {
        let used = channels.vertex_color()?;
        if channels.flat.shading != Shading::Classic || !channels.is_on(Channel::Luminosity) {
            return None;
        }

        let colors = channels.loader.part.vertex_colors(used);
        let each = || colors.iter().map(|color| Vec3::from_slice(color));
        let mean = (each().map(Vec3::as_dvec3).sum::<glam::DVec3>() / colors.len().max(1) as f64)
            .as_vec3();
        Some(Self {
            mean,
            varies: each().any(|color| !color.abs_diff_eq(mean, 1e-3)),
        })
    }
}

pub fn draft(
    draft: &mut Draft,
    grazing: &Grazing,
    map: &ReflectionMap,
    body: &Body,
    vertex_glow: Option<VertexGlow>,
) {
    let channels = draft.channels;
    draft.material.double_sided = channels.flat.surface.double_sided.unwrap_or(false);

    let mut mirror = Mirror::Dielectric;
    let mut mirrored_color = map.color;
    let mut levels = levels(draft);
    if channels.is_on(Channel::Additive) {
        additive(draft, grazing, &mut levels);
    } else if glass::is_needed(draft, grazing) {
        glass::draft(draft, draft.channel(Channel::Diffuse), body);
        emission(draft, vertex_glow);

        // The clear part gives off nothing, and the base colour holds the diffuse level.
        let opacity = 1.0 - levels.transparency;
        draft.material.emissive = draft.material.emissive.map(|part| part * opacity);
        (levels.base_level, levels.diffuse) = (1.0, 1.0);
        mirrored_color /= Balance::new(draft, map, levels.transparency).excess;
    } else if let Some(amount) = unlit_amount(draft, grazing, vertex_glow) {
        draft.material.unlit = true;
        (levels.base_level, levels.diffuse) = (factor(&amount), 0.0);
        levels.luminosity = levels.base_level;
        levels.base_map_is_level = amount.is_textured() && !draft.color().is_textured();
        blended_base(draft, draft.color(), amount, grazing);
    } else {
        mirror = Mirror::of(channels);
        mirrored_color /= lit_base(draft, mirror, grazing, map, &mut levels).excess;
        emission(draft, vertex_glow);
    }

    if !draft.material.unlit {
        reflection::draft(draft, mirror, grazing, mirrored_color);
        draft.material.sheen = grazing.rim(draft).into();
    }

    // Without its map a chrome surface would be drawn black, so it is drawn as the metal that it became.
    let is_drawn_as_metal = mirror != Mirror::Dielectric && map.is_present();
    let is_classic = channels.flat.shading == Shading::Classic && !is_drawn_as_metal;
    draft.material.classic = is_classic.then_some(levels);
}

/// The level that goes into a factor, which is 1 if a texture carries it.
fn factor(amount: &Stack) -> f32 {
    if amount.is_textured() {
        1.0
    } else {
        amount.mean().x.clamp(0.0, BRIGHTEST)
    }
}

fn levels(draft: &mut Draft) -> ClassicShading {
    let specular = draft
        .channel(Channel::Specular)
        .mean()
        .x
        .clamp(0.0, BRIGHTEST);
    let glossiness = if specular > 0.0 {
        draft.channel(Channel::Glossiness).mean().x.clamp(0.0, 2.0)
    } else {
        0.0
    };
    let diffuse = factor(&draft.channel(Channel::Diffuse));

    ClassicShading {
        base_level: diffuse,
        diffuse,
        luminosity: factor(&draft.channel(Channel::Luminosity)),
        specular,
        specular_exponent: libm::exp2f(10.0 * glossiness + 2.0),
        reflection: draft.channel(Channel::Reflection).level(),
        transparency: draft.channel(Channel::Transparency).level(),
        additive: draft.constant(Channel::Additive).clamp(0.0, 1.0),
        base_map_is_level: false,
        emissive_map_is_level: draft.channel(Channel::Luminosity).is_textured()
            && !draft.color().is_textured(),
    }
}

/// How much of its colour a surface shows, if it is best shown without lighting.
fn unlit_amount(
    draft: &mut Draft,
    grazing: &Grazing,
    vertex_glow: Option<VertexGlow>,
) -> Option<Stack> {
    let channels = draft.channels;
    if channels.flat.shading == Shading::Modo || !channels.is_on(Channel::Luminosity) {
        return None;
    }
    let luminosity = draft.channel(Channel::Luminosity);
    let peak = channels.peak(Channel::Luminosity).x;

    let lit_by = [Channel::Diffuse, Channel::Specular, Channel::Reflection];
    let takes_light =
        lit_by.into_iter().any(|channel| channels.is_on(channel)) || grazing.mirrors();
    if !takes_light && peak <= 1.0 {
        return Some(luminosity);
    }

    if vertex_glow?.varies && peak >= channels.peak(Channel::Diffuse).x {
        let message =
            "glTF's emission takes no vertex colours, so a surface that glows in them is unlit";
        draft.remark(Code::ShadingApproximated, message);
        return Some(luminosity.plus(UNLIT_DIFFUSE * draft.channel(Channel::Diffuse).level()));
    }
    None
}

fn blended_base(draft: &mut Draft, color: Stack, amount: Stack, grazing: &Grazing) {
    let channels = draft.channels;
    let blends = channels.is_on(Channel::Transparency) || grazing.has_clear_edges(channels);
    let transparency = grazing.mean_transparency(draft.channel(Channel::Transparency));
    draft.base(
        BaseInputs {
            color,
            amount,
            transparency,
        },
        blends,
    );
}

/// Sets the base colour of a surface that takes light, and returns how it shares that light.
fn lit_base(
    draft: &mut Draft,
    mirror: Mirror,
    grazing: &Grazing,
    map: &ReflectionMap,
    levels: &mut ClassicShading,
) -> Balance {
    let (color, diffuse) = (draft.color(), draft.channel(Channel::Diffuse));
    let reflection = draft.channel(Channel::Reflection);

    let brightest = if color.is_textured() {
        1.0
    } else {
        to_linear(color.mean().max_element().clamp(0.0, 1.0))
    };
    let scattered = brightest * factor(&diffuse);
    if scattered > 1.001 || (diffuse.is_textured() && diffuse.mean().x > 1.001) {
        let message = "glTF's base colour ends at white, so diffuse over 100% is cut short";
        draft.remark(Code::ShadingApproximated, message);
    }
    let balance = Balance::new(draft, map, scattered.min(1.0));

    let metallic = recipe::metallic(reflection.level(), diffuse.level());
    let metal_tint = Vec3::ONE.lerp(map.color, metallic);
    let (color, amount, tint) = match mirror {
        Mirror::Dielectric => (color, diffuse, Vec3::splat(balance.gain)),
        Mirror::PlainMetal => (Stack::uniform(1.0), reflection, map.color),
        Mirror::TintedMetal if diffuse.is_textured() => {
            (color, diffuse.plus(reflection.level()), metal_tint)
        }
        Mirror::TintedMetal => (color, reflection.plus(diffuse.mean().x), metal_tint),
    };

    levels.base_level = factor(&amount);
    levels.base_map_is_level = amount.is_textured() && !color.is_textured();
    match mirror {
        Mirror::Dielectric => levels.base_level *= balance.gain,
        Mirror::PlainMetal => levels.diffuse = 0.0,
        Mirror::TintedMetal => {}
    }

    blended_base(draft, color, amount, grazing);
    let base_color = Vec4::from(draft.material.base_color) * tint.extend(1.0);
    draft.material.base_color = base_color.clamp(Vec4::ZERO, Vec4::ONE).into();
    balance
}

fn emission(draft: &mut Draft, vertex_glow: Option<VertexGlow>) {
    if !draft.channels.is_on(Channel::Luminosity) {
        return;
    }
    let color = match draft.channels.flat.shading {
        Shading::Modo => draft.channel(Channel::LuminousColor),
        _ => draft.color(),
    };
    draft.emission(color, draft.channel(Channel::Luminosity));

    if let Some(glow) = vertex_glow {
        draft.material.emissive = (Vec3::from(draft.material.emissive) * glow.mean).into();
        if glow.varies {
            let message = "glTF's emission takes no vertex colours, so the glow has their mean";
            draft.remark(Code::ShadingApproximated, message);
        }
    }
}

/// A surface that is added to what lies behind it. Its colour times its alpha is the added light.
fn additive(draft: &mut Draft, grazing: &Grazing, levels: &mut ClassicShading) {
    let channels = draft.channels;
    let message = "glTF cannot add a surface to what lies behind it; it is blended by its \
                   brightness, and marked as additive in its extras";
    draft.remark(Code::ShadingApproximated, message);

    let (diffuse, luminosity) = (
        draft.channel(Channel::Diffuse),
        draft.channel(Channel::Luminosity),
    );
    let is_unlit = channels.is_on(Channel::Luminosity)
        && channels.peak(Channel::Luminosity).x.min(1.0)
            >= channels.peak(Channel::Diffuse).x.min(1.0);
    let mut amount = if is_unlit {
        luminosity.plus(UNLIT_DIFFUSE * diffuse.level())
    } else {
        diffuse.plus(luminosity.level())
    };
    let mut transparency = grazing.mean_transparency(draft.channel(Channel::Transparency));

    // What is animated goes into the alpha factor, since a texture cannot follow it.
    let mut strength = 1.0;
    if levels.additive >= 1.0 {
        if channels.is_animated(Channel::Luminosity) || channels.is_animated(Channel::Diffuse) {
            strength *= to_display(take_factor(&mut amount, 1.0).x.clamp(0.0, 1.0));
        }
        if channels.is_animated(Channel::Transparency) {
            strength *= 1.0 - take_factor(&mut transparency, 0.0).x.clamp(0.0, 1.0);
        }
    }

    levels.base_level = factor(&amount).min(1.0);
    let (color, recipe) = (
        draft.color(),
        Recipe::Glow {
            additive: levels.additive,
        },
    );
    let means = [color.mean(), amount.mean(), transparency.mean(), Vec3::ZERO].map(Vec3A::from);
    let mut mean = Vec4::ZERO;
    recipe.mix(
        means.each_ref().map(slice::from_ref),
        slice::from_mut(&mut mean),
    );

    let inputs = BaseInputs {
        color,
        amount,
        transparency,
    };
    let base = match draft.color_texture(TextureSlot::BaseColor, recipe, inputs, channels.clip()) {
        true => Vec4::ONE,
        false => mean.truncate().map(to_linear).extend(mean.w),
    };
    draft.material.base_color = base
        .with_w(base.w * strength)
        .clamp(Vec4::ZERO, Vec4::ONE)
        .into();
    draft.material.alpha_mode = AlphaMode::Blend;
    draft.material.unlit = is_unlit;
}
