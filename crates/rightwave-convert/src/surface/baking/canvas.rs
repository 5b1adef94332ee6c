//! Chooses the one mapping and size on which images are composited.

use glam::{DVec2, Vec2};
use rightwave_parse::texture::{Blend, Wrap};

use crate::atlas::Room;
use crate::texcoord::{Coordinates, Mapping};
use crate::texture::{Loader, MappedImage, Paint, Stack, StackLayer};

/// The longest side of a texture that is spread over its whole surface, unless an image in it is larger.
const SPREAD_SIDE: f64 = 2048.0;
/// A canvas with a border is at least this large, so that the border takes little of the image.
const BORDERED_SIDE: f64 = 256.0;

/// A texture on the mapping of its leading image.
#[derive(Clone, Debug)]
pub struct Canvas {
    pub mapping: Mapping,
    /// `Reset` asks for a border of what lies outside the images.
    pub wrap: [Wrap; 2],
    pub size: [u32; 2],
    /// The image that shows most.
    pub lead: MappedImage,
    /// Whether it spans the whole surface rather than one repeat of the lead.
    pub is_spread: bool,
}

impl Canvas {
    /// A canvas for `lead` and the images of `stacks` that can lie with it. It is spread over the
    /// surface if they need that, and if it then keeps `least_detail` of each.
    pub fn new(lead: &MappedImage, stacks: &[Stack], least_detail: f64, loader: &Loader) -> Self {
        let is_like_lead =
            |image: &&MappedImage| image.mapping == lead.mapping && image.wrap == lead.wrap;
        let images = stacks.iter().flat_map(Stack::images);
        let related: Vec<_> = images
            .filter(|image| image.mapping.coordinates == lead.mapping.coordinates)
            .collect();

        let has_border = lead.wrap.contains(&Wrap::Reset);
        // A canvas that is spread over the surface holds no more of an image than the first frame shows.
        if ((has_border && lead.slide.is_none()) || !related.iter().all(is_like_lead))
            && let Some(spread) = Self::spread(lead, &related, least_detail, loader)
        {
            return spread;
        }

        let least = DVec2::splat(if has_border { BORDERED_SIDE } else { 1.0 });
        let sizes = related
            .into_iter()
            .filter(is_like_lead)
            .map(MappedImage::pixel_size);
        Self {
            mapping: lead.mapping.clone(),
            wrap: lead.wrap,
            size: sizes.fold(least, DVec2::max).as_uvec2().into(),
            lead: lead.clone(),
            is_spread: false,
        }
    }

    fn spread(
        lead: &MappedImage,
        images: &[&MappedImage],
        least_detail: f64,
        loader: &Loader,
    ) -> Option<Self> {
        let coordinates = lead.mapping.coordinates.clone();
        if !matches!(
            coordinates,
            Coordinates::Map(_) | Coordinates::Planar { .. }
        ) {
            return None;
        }

        let [low, high] = loader.extents.of(loader.tag, &coordinates);
        let extent = (high - low).max(DVec2::splat(1e-6));
        let needed = images
            .iter()
            .map(|image| image.pixel_size() * extent * image.mapping.scale.abs())
            .fold(DVec2::ONE, DVec2::max);
        let allowed = images
            .iter()
            .map(|image| image.pixel_size())
            .fold(DVec2::splat(SPREAD_SIDE), DVec2::max);

        // Tiny images are enlarged, or their edges would land between the canvas's pixels.
        let size = (needed * (BORDERED_SIDE / needed.max_element()).ceil()).min(allowed);
        (needed * least_detail).cmple(allowed).all().then(|| Self {
            mapping: Mapping {
                coordinates,
                scale: extent.recip(),
                offset: -low / extent,
            },
            wrap: [Wrap::Edge; 2],
            size: size.ceil().max(DVec2::ONE).as_uvec2().into(),
            lead: lead.clone(),
            is_spread: true,
        })
    }

    pub fn pixels(&self) -> f32 {
        self.size[0] as f32 * self.size[1] as f32
    }

    /// Whether `layer` can be painted on this canvas.
    pub fn holds(&self, layer: &StackLayer) -> bool {
        let Paint::Image(image) = &layer.paint else {
            return !layer.varies();
        };
        layer.falloff.is_none()
            && match self.is_spread {
                true => image.mapping.coordinates == self.mapping.coordinates,
                false => image.mapping == self.mapping && image.wrap == self.wrap,
            }
    }

    /// Makes it fit `room`, and returns the share of its detail that is left.
    pub fn shrink(&mut self, room: Room) -> f32 {
        let whole = Vec2::from(self.size.map(|side| side as f32));
        let capped = whole.min(Vec2::splat(room.side as f32));
        let size = capped * (room.texels / capped.element_product()).sqrt().min(1.0);
        self.size = size.max(Vec2::ONE).as_uvec2().into();
        (size / whole).min_element()
    }

    /// `mapping`, as it leads on from this canvas's UVs.
    pub fn relative(&self, mapping: &Mapping) -> Mapping {
        let mut relative = Mapping::of_map(Default::default());
        if *mapping != self.mapping {
            relative.scale = mapping.scale / self.mapping.scale;
            relative.offset = mapping.offset - self.mapping.offset * relative.scale;
        }
        relative
    }
}

/// The share of the surface that a layer's image reaches; 1 for any other paint.
pub fn coverage(layer: &StackLayer, loader: &Loader) -> f32 {
    let Some(image) = layer
        .image()
        .filter(|image| image.wrap.contains(&Wrap::Reset))
    else {
        return 1.0;
    };

    let [low, high] = loader.uv_bounds(&image.mapping);
    let inside = (high.min(DVec2::ONE) - low.max(DVec2::ZERO)).max(DVec2::ZERO)
        / (high - low).max(DVec2::splat(1e-9));
    (0..2)
        .filter(|&axis| image.wrap[axis] == Wrap::Reset)
        .map(|axis| inside[axis] as f32)
        .product()
}

/// The image layer that shows most in `stacks`, which matter as much as their `importances` say.
pub fn most_showing<'a>(
    stacks: &'a [Stack],
    importances: &[f32],
    loader: &Loader,
) -> Option<&'a StackLayer> {
    let mut best: Option<(f32, &StackLayer)> = None;
    for (stack, &importance) in stacks.iter().zip(importances) {
        let mut uncovered = importance;
        for layer in stack.layers.iter().rev() {
            let strength = layer.opacity.abs().min(1.0) * layer.mean().w * coverage(layer, loader);
            let covers = layer.blend == Blend::Normal;

            // A layer that only tints or masks shows less than the one it acts on.
            let showing = uncovered * strength * if covers { 1.0 } else { 0.5 };
            if layer.image().is_some() && best.is_none_or(|(most, _)| showing > most) {
                best = Some((showing, layer));
            }
            if covers {
                uncovered *= 1.0 - strength;
            }
        }
    }
    best.map(|(_, layer)| layer)
}
