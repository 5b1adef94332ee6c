//! Metallic-roughness materials, which follow section 3.9 of the glTF 2.0 specification.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::image::Image;
use crate::material_property::{MaterialProperty, TextureSlot};

/// What a texture shows beyond the edges of its image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    /// The image repeats.
    Repeat,
    /// The image repeats, mirrored each time.
    Mirror,
    /// The edge pixels stretch outward.
    Clamp,
}

/// An image, and how it is sampled.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    /// The pixels.
    pub image: Arc<Image>,
    /// The index of the shape's UV set that places the image.
    pub uv_set: usize,
    /// The wrap modes along u and along v.
    pub wrap: [Wrap; 2],
    /// Whether pixels are interpolated.
    pub smooth: bool,
    /// Whether a distant view may read halved copies of the image.
    pub mipmaps: bool,
}

/// What the base colour's alpha means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlphaMode {
    /// Alpha is ignored.
    Opaque,
    /// The surface has holes where alpha is below one half.
    Mask,
    /// The surface is blended with what lies behind it.
    Blend,
}

/// A surface's levels in the Blinn-Phong model that it was made for.
///
/// Metallic-roughness terms cannot give these back, and the preview needs them. A level that
/// varies over the surface is its mean, except where noted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClassicShading {
    /// What the surface's colour was multiplied by, in linear light, to give the base colour.
    /// It is 1 if the base colour's texture carries the level.
    pub base_level: f32,
    /// The share of the light that the surface scatters, or 1 if a texture carries it.
    pub diffuse: f32,
    /// The share of its colour that the surface shows without any light, or 1 if a texture carries it.
    pub luminosity: f32,
    /// The strength of the highlight.
    pub specular: f32,
    /// The exponent of the highlight.
    pub specular_exponent: f32,
    /// The share of its surroundings that the surface mirrors.
    pub reflection: f32,
    /// The share of what lies behind that shows in place of the surface.
    pub transparency: f32,
    /// The share of what lies behind that shows in addition to the surface.
    pub additive: f32,
    /// Whether the base colour's texture holds only a level, and its factor the whole colour.
    pub base_map_is_level: bool,
    /// The same for the emission.
    pub emissive_map_is_level: bool,
}

/// The inside of a surface that refracts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Volume {
    /// How far light travels through it, in the mesh's own space.
    pub thickness: f32,
    /// What white light becomes after `attenuation_distance`.
    pub attenuation_color: [f32; 3],
    /// A positive length in the world.
    pub attenuation_distance: f32,
}

/// A material. Each texture multiplies its factor. Factors lie within 0..1, except where noted.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// The surface's name in the source.
    pub name: String,
    /// The base colour, with alpha.
    pub base_color: [f32; 4],
    /// The base colour in sRGB, with alpha.
    pub base_color_texture: Option<Texture>,
    /// What alpha means.
    pub alpha_mode: AlphaMode,
    /// How metallic the surface is: 1 is a metal.
    pub metallic: f32,
    /// How rough the surface is: 0 is a mirror.
    pub roughness: f32,
    /// Holds roughness in green and metalness in blue.
    pub metallic_roughness_texture: Option<Texture>,
    /// The emitted colour, which may exceed 1.
    pub emissive: [f32; 3],
    /// The emitted colour in sRGB.
    pub emissive_texture: Option<Texture>,
    /// Holds normals in tangent space, with green pointing up.
    pub normal_texture: Option<Texture>,
    /// Scales the normal texture's x and y. It may be any number.
    pub normal_scale: f32,
    /// The strength of a non-metal's reflection.
    pub specular: f32,
    /// Holds that strength in alpha, and again as grey.
    pub specular_texture: Option<Texture>,
    /// Tints that reflection where it is seen face-on. It may exceed 1.
    pub specular_color: [f32; 3],
    /// The index of refraction, which is at least 1.
    pub ior: f32,
    /// How much light passes through, refracted.
    pub transmission: f32,
    /// Holds that share in red, and what remains of 1 in alpha.
    pub transmission_texture: Option<Texture>,
    /// Without a volume, light passes through unbent.
    pub volume: Option<Volume>,
    /// How much of the scattered light comes out on the far side.
    pub diffuse_transmission: f32,
    /// The colour of a soft, bright rim.
    pub sheen: [f32; 3],
    /// The strength of a clear top layer.
    pub clearcoat: f32,
    /// The roughness of that layer.
    pub clearcoat_roughness: f32,
    /// Holds that layer's strength in red and its roughness in green.
    pub clearcoat_texture: Option<Texture>,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether the base colour is shown without shading.
    pub unlit: bool,
    /// The levels of a surface that was not made as a physically based one.
    pub classic: Option<ClassicShading>,
    /// The file name of the image that the surface mirrored in place of its surroundings.
    pub reflection_map: Option<String>,
    /// The properties that tracks drive. glTF must spell these out, even at their defaults.
    pub animated: BTreeSet<MaterialProperty>,
}

impl Material {
    /// Creates a white, rough, opaque material.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            base_color: [1.0; 4],
            base_color_texture: None,
            alpha_mode: AlphaMode::Opaque,
            metallic: 0.0,
            roughness: 1.0,
            metallic_roughness_texture: None,
            emissive: [0.0; 3],
            emissive_texture: None,
            normal_texture: None,
            normal_scale: 1.0,
            specular: 1.0,
            specular_texture: None,
            specular_color: [1.0; 3],
            ior: 1.5,
            transmission: 0.0,
            transmission_texture: None,
            volume: None,
            diffuse_transmission: 0.0,
            sheen: [0.0; 3],
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_texture: None,
            double_sided: false,
            unlit: false,
            classic: None,
            reflection_map: None,
            animated: BTreeSet::new(),
        }
    }

    /// Returns every texture that the material has.
    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        let slots = [
            &self.base_color_texture,
            &self.metallic_roughness_texture,
            &self.emissive_texture,
            &self.normal_texture,
            &self.specular_texture,
            &self.transmission_texture,
            &self.clearcoat_texture,
        ];
        slots.into_iter().flatten()
    }

    /// Returns the texture in a slot.
    pub fn texture(&self, slot: TextureSlot) -> &Option<Texture> {
        match slot {
            TextureSlot::BaseColor => &self.base_color_texture,
            TextureSlot::MetallicRoughness => &self.metallic_roughness_texture,
            TextureSlot::Emissive => &self.emissive_texture,
            TextureSlot::Normal => &self.normal_texture,
            TextureSlot::Specular => &self.specular_texture,
            TextureSlot::Transmission => &self.transmission_texture,
            TextureSlot::Clearcoat => &self.clearcoat_texture,
        }
    }

    /// Returns a slot, to be filled.
    pub fn texture_mut(&mut self, slot: TextureSlot) -> &mut Option<Texture> {
        match slot {
            TextureSlot::BaseColor => &mut self.base_color_texture,
            TextureSlot::MetallicRoughness => &mut self.metallic_roughness_texture,
            TextureSlot::Emissive => &mut self.emissive_texture,
            TextureSlot::Normal => &mut self.normal_texture,
            TextureSlot::Specular => &mut self.specular_texture,
            TextureSlot::Transmission => &mut self.transmission_texture,
            TextureSlot::Clearcoat => &mut self.clearcoat_texture,
        }
    }

    /// Returns the numbers that a property has while no track drives it.
    pub fn value(&self, property: MaterialProperty) -> Vec<f32> {
        match property {
            MaterialProperty::Metallic => vec![self.metallic],
            MaterialProperty::Roughness => vec![self.roughness],
            MaterialProperty::EmissiveColor => self.emissive_color().into(),
            MaterialProperty::EmissiveStrength => vec![self.emissive_strength()],
            MaterialProperty::NormalScale => vec![self.normal_scale],
            MaterialProperty::Specular => vec![self.specular],
            MaterialProperty::SpecularColor => self.specular_color.into(),
            MaterialProperty::Ior => vec![self.ior],
            MaterialProperty::Transmission => vec![self.transmission],
            MaterialProperty::Clearcoat => vec![self.clearcoat],
            MaterialProperty::ClearcoatRoughness => vec![self.clearcoat_roughness],
            MaterialProperty::TextureOffset(_) => vec![0.0; 2],
            MaterialProperty::TextureRotation(_) => vec![0.0],
            MaterialProperty::TextureScale(_) => vec![1.0; 2],
        }
    }

    /// Returns the brightest part of the emitted colour, or 1 if that is less.
    pub fn emissive_strength(&self) -> f32 {
        self.emissive.into_iter().fold(1.0, f32::max)
    }

    /// Returns the emitted colour divided by its strength, which keeps it within 0..1.
    pub fn emissive_color(&self) -> [f32; 3] {
        self.emissive.map(|part| part / self.emissive_strength())
    }

    /// Returns the specular colour, scaled down to lie within 0..1.
    pub fn specular_tint(&self) -> [f32; 3] {
        let brightest = self.specular_color.into_iter().fold(1.0, f32::max);
        self.specular_color.map(|part| part / brightest)
    }
}
