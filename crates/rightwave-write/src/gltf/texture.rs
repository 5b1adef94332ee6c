//! Textures (glTF 2.0, section 3.8). Each image, sampler and texture is stored once.

use std::collections::HashMap;
use std::sync::Arc;

use rightwave_model::{Image, Texture, Wrap};

use super::json;

// glTF numbers its filters and wrap modes as OpenGL does.
const NEAREST: u32 = 9728;
const LINEAR: u32 = 9729;
const LINEAR_MIPMAP_LINEAR: u32 = 9987;
const REPEAT: u32 = 10497;
const CLAMP_TO_EDGE: u32 = 33071;
const MIRRORED_REPEAT: u32 = 33648;

/// The textures that the materials have referred to so far.
#[derive(Default)]
pub struct Textures<'a> {
    pub images: Vec<&'a Arc<Image>>,
    pub samplers: Vec<json::Sampler>,
    pub textures: Vec<json::Texture>,
    image_indices: HashMap<u64, usize>,
    /// The index of the texture for each image and sampler.
    texture_indices: HashMap<[usize; 2], usize>,
}

impl<'a> Textures<'a> {
    /// Returns a reference to the texture in a material's slot, which is added if it is new.
    pub fn refer(&mut self, slot: &'a Option<Texture>) -> Option<json::TextureRef> {
        let texture = slot.as_ref()?;
        let sampler = self.sampler(texture.wrap, texture.smooth, texture.mipmaps);
        Some(json::TextureRef {
            tex_coord: texture.uv_set,
            ..self.texture(&texture.image, sampler)
        })
    }

    /// Returns a reference to a texture that shows `image` once, and belongs to no mesh.
    pub fn refer_to_picture(&mut self, image: &'a Arc<Image>) -> json::TextureRef {
        let sampler = self.sampler([Wrap::Clamp; 2], true, true);
        self.texture(image, sampler)
    }

    fn texture(&mut self, image: &'a Arc<Image>, sampler: usize) -> json::TextureRef {
        let source = self.image(image);

        let entry = self.texture_indices.entry([source, sampler]);
        let index = *entry.or_insert_with(|| {
            self.textures.push(json::Texture { source, sampler });
            self.textures.len() - 1
        });

        json::TextureRef {
            index,
            ..json::TextureRef::default()
        }
    }

    fn image(&mut self, image: &'a Arc<Image>) -> usize {
        *self.image_indices.entry(image.hash).or_insert_with(|| {
            self.images.push(image);
            self.images.len() - 1
        })
    }

    fn sampler(&mut self, wrap: [Wrap; 2], smooth: bool, mipmaps: bool) -> usize {
        let [wrap_s, wrap_t] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => REPEAT,
            Wrap::Mirror => MIRRORED_REPEAT,
            Wrap::Clamp => CLAMP_TO_EDGE,
        });
        let wanted = json::Sampler {
            mag_filter: if smooth { LINEAR } else { NEAREST },
            min_filter: if mipmaps {
                LINEAR_MIPMAP_LINEAR
            } else {
                LINEAR
            },
            wrap_s,
            wrap_t,
        };

        let known = self.samplers.iter().position(|known| *known == wanted);
        known.unwrap_or_else(|| {
            self.samplers.push(wanted);
            self.samplers.len() - 1
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_image_under_two_wrap_modes_is_two_textures() {
        let slots = [Wrap::Repeat, Wrap::Clamp, Wrap::Repeat].map(|wrap| {
            Some(Texture {
                image: Arc::new(Image::encode("grey".into(), [1, 1], 1, &[128], None)),
                uv_set: 0,
                wrap: [wrap; 2],
                smooth: true,
                mipmaps: true,
            })
        });

        let mut textures = Textures::default();
        let indices = slots
            .each_ref()
            .map(|slot| textures.refer(slot).unwrap().index);

        assert_eq!(indices, [0, 1, 0]);
        assert_eq!([textures.images.len(), textures.samplers.len()], [1, 2]);
    }
}
