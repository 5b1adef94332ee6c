//! Metallic-roughness materials.

use std::sync::Arc;

use crate::Image;

/// What lies outside an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    /// The image again.
    Repeat,
    /// The image again, mirrored.
    Mirror,
    /// Its edge pixels.
    Clamp,
}

/// An image, and how it is sampled.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture {
    /// The pixels.
    pub image: Arc<Image>,
    /// A position in the shape's UV sets.
    pub uv_set: usize,
    /// Across, and up.
    pub wrap: [Wrap; 2],
    /// Whether pixels are interpolated.
    pub smooth: bool,
}

/// What the base colour's alpha means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlphaMode {
    /// Nothing.
    Opaque,
    /// Holes where it is below one half.
    Mask,
    /// Coverage.
    Blend,
}

/// A material. Each texture multiplies its factor; factors lie within 0..1 unless they say otherwise.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// Exactly as in the source.
    pub name: String,
    /// With alpha.
    pub base_color: [f32; 4],
    /// sRGB with alpha.
    pub base_color_texture: Option<Texture>,
    /// What alpha means.
    pub alpha_mode: AlphaMode,
    /// 1 is a metal.
    pub metallic: f32,
    /// 0 is a mirror.
    pub roughness: f32,
    /// Roughness in green, metallic in blue.
    pub metallic_roughness_texture: Option<Texture>,
    /// May exceed 1.
    pub emissive: [f32; 3],
    /// sRGB.
    pub emissive_texture: Option<Texture>,
    /// In tangent space, with green up.
    pub normal_texture: Option<Texture>,
    /// Scales the normal texture's x and y; any number.
    pub normal_scale: f32,
    /// The strength of a non-metal's reflection.
    pub specular: f32,
    /// The strength is in alpha, and again as grey.
    pub specular_texture: Option<Texture>,
    /// Tints that reflection.
    pub specular_color: [f32; 3],
    /// At least 1.
    pub ior: f32,
    /// How much light passes through, refracted.
    pub transmission: f32,
    /// The strength of a clear top layer.
    pub clearcoat: f32,
    /// The roughness of that layer.
    pub clearcoat_roughness: f32,
    /// Strength in red, roughness in green.
    pub clearcoat_texture: Option<Texture>,
    /// Whether back faces are drawn.
    pub double_sided: bool,
    /// Whether the base colour is shown without shading.
    pub unlit: bool,
}

impl Material {
    /// A white, rough, opaque material.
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
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_texture: None,
            double_sided: false,
            unlit: false,
        }
    }

    /// Every texture it has.
    pub fn textures(&self) -> impl Iterator<Item = &Texture> {
        let slots = [
            &self.base_color_texture,
            &self.metallic_roughness_texture,
            &self.emissive_texture,
            &self.normal_texture,
            &self.specular_texture,
            &self.clearcoat_texture,
        ];
        slots.into_iter().flatten()
    }
}
