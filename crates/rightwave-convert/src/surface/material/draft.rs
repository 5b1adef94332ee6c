//! A material whose textures are yet to be baked, and the steps that every kind of surface shares.

use glam::{Vec3, Vec4};
use rightwave_model::color::to_linear;
use rightwave_model::{AlphaMode, Code, Material, TextureSlot};
use rightwave_parse::object::Channel;
use rightwave_parse::texture::Blend;

use super::channels::Channels;
use crate::cache::digest;
use crate::surface::recipe::Recipe;
use crate::texture::{Stack, StackLayer};

// How much each input of a base colour matters. A hole in the wrong place shows more than a colour
// in the wrong place.
const COLOR_IMPORTANCE: f32 = 1.0;
const AMOUNT_IMPORTANCE: f32 = 0.3;
const TRANSPARENCY_IMPORTANCE: f32 = 1.5;
const CLIP_IMPORTANCE: f32 = 3.0;

/// How much a bump matters beside a normal map.
const BUMP_IMPORTANCE: f32 = 0.3;

/// No colour or level counts for more than this, so that their product is finite.
pub(super) const BRIGHTEST: f32 = 1e6;

/// A texture that a material needs.
pub struct TextureJob {
    pub slot: TextureSlot,
    pub recipe: Recipe,
    /// The recipe's inputs, each with how much it matters. At least one is textured.
    pub stacks: Vec<(Stack, f32)>,
}

impl TextureJob {
    /// Every layer that goes into the texture.
    pub fn layers(&self) -> Vec<&StackLayer> {
        let stacks = self.stacks.iter();
        stacks.flat_map(|(stack, _)| stack.all_layers()).collect()
    }

    /// Jobs with the same key make the same texture.
    pub fn key(&self) -> u128 {
        let stacks: Vec<&Stack> = self.stacks.iter().map(|(stack, _)| stack).collect();
        digest(&(self.recipe, stacks))
    }
}

/// What a draft leaves out or approximates.
pub struct Remark {
    pub code: Code,
    pub message: String,
}

/// The inputs of a base colour.
pub struct BaseInputs {
    pub color: Stack,
    /// How much of the colour shows.
    pub amount: Stack,
    pub transparency: Stack,
}

/// A surface as it is at one time.
pub struct Draft<'a> {
    pub(super) channels: &'a Channels<'a>,
    /// In scene seconds.
    time: f64,
    /// It has no textures yet.
    pub material: Material,
    pub jobs: Vec<TextureJob>,
    pub remarks: Vec<Remark>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(channels: &'a Channels<'a>, time: f64) -> Self {
        Self {
            channels,
            time,
            material: Material::new(""),
            jobs: Vec::new(),
            remarks: Vec::new(),
        }
    }

    pub(super) fn remark(&mut self, code: Code, message: impl Into<String>) {
        let message = message.into();
        self.remarks.push(Remark { code, message });
    }

    pub(super) fn channel(&self, channel: Channel) -> Stack {
        self.channels.at(channel, self.time)
    }

    /// The surface's colour, which is white where a colour map takes its place.
    pub(super) fn color(&self) -> Stack {
        let color = self.channel(Channel::Color);
        match self.channels.vertex_color() {
            Some(_) if !color.is_textured() => Stack::uniform(1.0),
            _ => color,
        }
    }

    /// The average of a channel for which the material has no texture.
    pub(super) fn constant(&mut self, channel: Channel) -> f32 {
        let stack = self.channel(channel);
        if stack.is_textured() {
            let name = channel.name();
            let message =
                format!("{name} takes no texture in glTF; its layers stand as their average");
            self.remark(Code::TextureLayerDropped, message);
        }
        stack.mean().x
    }

    /// Asks for the texture that `recipe` makes of the stacks, and tells whether there will be one.
    pub(super) fn texture(
        &mut self,
        slot: TextureSlot,
        recipe: Recipe,
        stacks: Vec<(Stack, f32)>,
    ) -> bool {
        let is_textured = stacks.iter().any(|(stack, _)| stack.is_textured());
        if is_textured {
            self.jobs.push(TextureJob {
                slot,
                recipe,
                stacks,
            });
        }
        is_textured
    }

    /// The same for a recipe that takes colour, amount, transparency and clipping.
    pub(super) fn color_texture(
        &mut self,
        slot: TextureSlot,
        recipe: Recipe,
        inputs: BaseInputs,
        clip: Stack,
    ) -> bool {
        let stacks = vec![
            (inputs.color, COLOR_IMPORTANCE),
            (inputs.amount, AMOUNT_IMPORTANCE),
            (inputs.transparency, TRANSPARENCY_IMPORTANCE),
            (clip, CLIP_IMPORTANCE),
        ];
        self.texture(slot, recipe, stacks)
    }

    /// Asks for the texture of colour times amount, and returns its factor. What is the same
    /// everywhere goes into the factor, so that an image can pass through untouched.
    fn tinted(&mut self, slot: TextureSlot, inputs: BaseInputs, clip: Stack) -> Vec4 {
        let BaseInputs {
            mut color,
            mut amount,
            mut transparency,
        } = inputs;
        let tint = take_factor(&mut color, 1.0);
        let level = take_factor(&mut amount, 1.0).x;
        let clear = take_factor(&mut transparency, 0.0).x;

        let cuts = transparency.is_textured() || clip.is_textured();
        let inputs = BaseInputs {
            color,
            amount,
            transparency,
        };
        self.color_texture(slot, Recipe::Tinted { cuts }, inputs, clip);

        let light = tint
            .max(Vec3::ZERO)
            .map(to_linear)
            .min(Vec3::splat(BRIGHTEST));
        (light * level.clamp(0.0, BRIGHTEST)).extend(1.0 - clear.clamp(0.0, 1.0))
    }

    /// The clip map, ready for a base colour that is blended or not.
    pub(super) fn clip(&self, blends: bool) -> Stack {
        let clip = self.channels.clip();

        // A viewer cuts a mask at one half itself, but would blend by the map's greys.
        if clip.is_textured() && (blends || self.channels.loader.placement.fades) {
            sharpened(clip)
        } else {
            clip
        }
    }

    /// Sets the base colour. If `blends`, what lies behind shows through its transparency.
    pub(super) fn base(&mut self, inputs: BaseInputs, blends: bool) {
        let clip = self.clip(blends);
        self.material.alpha_mode = alpha_mode(blends, &clip);

        let factor = self.tinted(TextureSlot::BaseColor, inputs, clip);
        self.material.base_color = factor.min(Vec4::ONE).into();
    }

    pub(super) fn emission(&mut self, color: Stack, amount: Stack) {
        let inputs = BaseInputs {
            color,
            amount,
            transparency: Stack::uniform(0.0),
        };
        let factor = self.tinted(TextureSlot::Emissive, inputs, Stack::uniform(0.0));
        self.material.emissive = factor.truncate().into();
    }

    /// Sets the normal texture, from a normal map, the bump channel or both.
    pub(super) fn relief(&mut self) {
        let (normal, mut bump) = (self.channel(Channel::Normal), self.channel(Channel::Bump));
        let strength = std::mem::replace(&mut bump.base, Vec3::ZERO).x;
        let has_bump =
            bump.is_textured() && (strength != 0.0 || self.channels.is_animated(Channel::Bump));
        let (loader, flips) = (self.channels.loader, self.channels.flat.normal_flips);

        if normal.is_textured() {
            self.material.normal_scale = loader.scalar(self.channels.normal_strength());
            if has_bump && !loader.settings.bake {
                let message = "the bump map gives way to the normal map, since baking is off";
                self.remark(Code::TextureLayerDropped, message);
            }
            if !has_bump || !loader.settings.bake {
                self.texture(
                    TextureSlot::Normal,
                    Recipe::Normal(flips),
                    vec![(normal, 1.0)],
                );
                return;
            }
        } else if !has_bump {
            return;
        }

        let strength = (strength * bump.take_bump_strength()).clamp(-100.0, 100.0);
        if normal.is_textured() {
            let strengths = [
                std::mem::replace(&mut self.material.normal_scale, 1.0),
                strength,
            ];
            let stacks = vec![(normal, 1.0), (bump, BUMP_IMPORTANCE)];
            self.texture(
                TextureSlot::Normal,
                Recipe::BumpedNormal { flips, strengths },
                stacks,
            );
        } else {
            self.material.normal_scale = strength;
            self.texture(TextureSlot::Normal, Recipe::Bump, vec![(bump, 1.0)]);
        }

        let message = "a bump map became a normal map; LightWave's height scale is not published";
        self.remark(Code::TextureApproximated, message);
    }
}

pub(super) fn alpha_mode(blends: bool, clip: &Stack) -> AlphaMode {
    if blends {
        AlphaMode::Blend
    } else if clip.is_textured() {
        AlphaMode::Mask
    } else {
        AlphaMode::Opaque
    }
}

/// Returns the value of a stack that has no texture, and leaves `neutral` in its place. A textured
/// stack stays as it is, and gives `neutral`.
pub(super) fn take_factor(stack: &mut Stack, neutral: f32) -> Vec3 {
    if stack.is_textured() {
        Vec3::splat(neutral)
    } else {
        std::mem::replace(stack, Stack::uniform(neutral)).mean()
    }
}

/// A stack's mean colour in linear light, within 0..1.
pub(super) fn linear_mean(color: &Stack) -> Vec3 {
    color.mean().clamp(Vec3::ZERO, Vec3::ONE).map(to_linear)
}

/// The stack with its values stretched about one half, so far that each is at most 0 or at least 1.
fn sharpened(stack: Stack) -> Stack {
    let mut stack = stack.plus(-0.5);
    let stretch = StackLayer::uniform(Vec3::splat(1e4), Blend::Multiply, 1.0);
    stack.layers.push(stretch);
    stack.plus(1.0)
}
