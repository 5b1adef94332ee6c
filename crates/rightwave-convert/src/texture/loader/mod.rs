//! Loads the stored layers of a surface into stacks, as they are at the exported frame.

mod patterns;

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec2, Vec3};
use rightwave_model::Code;
use rightwave_parse::envelope::Envelopes;
use rightwave_parse::object::{Input, Surface};
use rightwave_parse::texture::{
    Adjustments, Animated, Axis, Blend, Clip, ClipRef, ClipSource, ImageMap, Pattern, Procedural,
    Projection, TextureLayer, Wrap,
};

use super::paint::{MappedImage, Reading, Slide};
use super::part::Part;
use super::placement::ObjectPlacement;
use super::stack::{Paint, Stack, StackLayer};
use crate::image::Images;
use crate::layout::ObjectFile;
use crate::limits;
use crate::mesh::EdgeCuts;
use crate::motion::{Curve, Timeline};
use crate::options::Settings;
use crate::project::needs;
use crate::reporter::Reporter;
use crate::texcoord::{Extents, Mapping, Projector};

/// What a channel makes of its layers.
#[derive(Clone, Copy)]
struct Role<'a> {
    reading: Reading,
    /// Whether they are heights, which add up rather than cover one another.
    is_height: bool,
    /// The file that names their images.
    referrer: &'a Path,
}

/// Loads the layers of one surface.
pub struct Loader<'a> {
    pub file: &'a ObjectFile<'a>,
    /// Those of the scene's own layers, whose indices no object has.
    pub scene_envelopes: &'a Envelopes,
    pub extents: &'a Extents<'a>,
    pub tag: u32,
    pub part: &'a Part<'a>,
    /// The edges that have been cut in the shape's mesh.
    pub edge_cuts: &'a RefCell<EdgeCuts>,
    /// That of the shape's layer.
    pub pivot: Vec3,
    /// The surface's bump channel, which a gradient may follow.
    pub bump_layers: &'a [TextureLayer],
    pub settings: &'a Settings,
    pub placement: ObjectPlacement<'a>,
    /// The file that names the images of the clip map.
    pub scene_path: &'a Path,
    pub images: &'a Images<'a>,
    pub timeline: Timeline,
    pub reporter: Reporter,
}

impl Loader<'_> {
    pub fn report(&self, code: Code, message: impl Into<String>) {
        self.reporter.report(code, message);
    }

    /// The same loader, reporting to `reporter`.
    pub fn reporting_to(&self, reporter: Reporter) -> Self {
        Self { reporter, ..*self }
    }

    /// The same loader for a still of one time, in scene seconds.
    pub fn still_at(&self, time: f64) -> Self {
        let frame = time * self.timeline.frame_rate;
        Self {
            timeline: Timeline {
                first_frame: frame,
                last_frame: frame,
                is_still: true,
                ..self.timeline
            },
            reporter: self.reporter.clone(),
            ..*self
        }
    }

    /// Decodes side by side the top image of each channel, which no other layer can hide.
    pub fn preload(&self, surface: &Surface) {
        let top_images: Vec<_> = surface
            .inputs
            .values()
            .filter_map(|input| self.top_image(input))
            .collect();
        self.images.preload(&top_images, self.file.path);
    }

    fn top_image<'b>(&'b self, input: &'b Input) -> Option<&'b ClipSource> {
        let layer = input
            .layers
            .iter()
            .rfind(|layer| layer.enabled && layer.opacity.value != 0.0)?;
        let Pattern::Image(map) = &layer.pattern else {
            return None;
        };
        Some(&needs::clip(&map.clip, &self.file.object.clips)?.source)
    }

    /// A stored number as it is at the exported frame.
    fn number(&self, value: f32, envelope: u32) -> f32 {
        let Some(envelope) = self
            .file
            .object
            .envelopes
            .get(&envelope)
            .or_else(|| self.scene_envelopes.get(&envelope))
            .filter(|_| envelope != 0)
        else {
            return value;
        };
        let curve = Curve::new(envelope, value.into());
        if !curve.is_constant() && !self.timeline.is_still {
            self.report(
                Code::SurfaceFrozen,
                "an animated surface value is fixed as it is at the first frame",
            );
        }
        curve.at(self.timeline.start()).clamp(-1e15, 1e15) as f32
    }

    pub fn scalar(&self, stored: Animated<f32>) -> f32 {
        self.number(stored.value, stored.envelope)
    }

    pub fn vector(&self, stored: Animated<[f32; 3]>) -> Vec3 {
        let envelope = |axis: usize| {
            if stored.envelope == 0 {
                0
            } else {
                stored.envelope + axis as u32
            }
        };
        Vec3::from([0, 1, 2].map(|axis| self.number(stored.value[axis], envelope(axis))))
    }

    /// `layers` over `base`. Images are named by the file `referrer`; those that nothing shows of are not loaded.
    pub fn stack(
        &self,
        base: Vec3,
        layers: &[TextureLayer],
        reading: Reading,
        referrer: &Path,
    ) -> Stack {
        self.load(
            base,
            layers,
            Role {
                reading,
                is_height: false,
                referrer,
            },
        )
    }

    /// The same for a bump channel, whose layers add up, each by its amplitude.
    pub fn heights(
        &self,
        base: Vec3,
        layers: &[TextureLayer],
        reading: Reading,
        referrer: &Path,
    ) -> Stack {
        let mut stack = self.load(
            base,
            layers,
            Role {
                reading,
                is_height: true,
                referrer,
            },
        );

        // There is nothing under the lowest layer for it to multiply.
        if let Some(lowest) = stack
            .layers
            .first_mut()
            .filter(|layer| layer.blend == Blend::Multiply)
        {
            lowest.blend = Blend::Add;
        }
        stack
    }

    fn load(&self, base: Vec3, layers: &[TextureLayer], role: Role) -> Stack {
        let mut loaded: Vec<StackLayer> = Vec::new();
        let (mut is_masked, mut varying) = (false, 0);
        for stored in layers.iter().rev().filter(|layer| layer.enabled) {
            let Some(mut layer) = self.layer(stored, role) else {
                // A mask whose layer is gone must not fall on the next one down.
                if std::mem::take(&mut is_masked) {
                    loaded.pop();
                }
                continue;
            };

            varying += usize::from(layer.varies());
            if layer.varies() && varying > limits::BAKED_LAYERS_BUDGET {
                let most = limits::BAKED_LAYERS_BUDGET;
                let message =
                    format!("a layer under the top {most} of a channel stands as its average");
                self.report(Code::TextureCoarsened, message);
                layer.average(1.0);
            }

            let hides_the_rest = layer.is_opaque() && !is_masked;
            is_masked = layer.blend == Blend::Alpha;
            loaded.push(layer);
            if hides_the_rest {
                break;
            }
        }

        // Files are full of patterns that paint the value which is there already.
        while loaded.last().is_some_and(|lowest| lowest.leaves(base)) {
            loaded.pop();
        }
        loaded.reverse();
        Stack {
            base,
            layers: loaded,
        }
    }

    /// `None` if the layer paints nothing.
    fn layer(&self, stored: &TextureLayer, role: Role) -> Option<StackLayer> {
        let opacity = self.scalar(stored.opacity);
        if opacity == 0.0 {
            return None;
        }
        match stored.blend {
            Blend::Displacement => {
                let message = "a layer that warps the ones below it is left out";
                self.report(Code::TextureLayerDropped, message);
                return None;
            }
            Blend::Other(code) => {
                let message = format!("blend mode {code} is taken as normal");
                self.report(Code::TextureApproximated, message);
            }
            _ => {}
        }

        let (paint, is_placed) = match &stored.pattern {
            Pattern::Image(map) => {
                let paint = self.image(stored, map, role.reading, role.referrer)?;
                (paint, map.projection != Projection::Uv)
            }
            Pattern::Procedural { .. } => (self.pattern(stored, role)?, true),
            Pattern::Gradient { .. } => (self.pattern(stored, role)?, false),
        };
        let mut layer = StackLayer {
            paint,
            blend: stored.blend,
            opacity,
            falloff: is_placed.then(|| self.falloff(stored)).flatten(),
        };

        if role.is_height {
            self.turn_to_height(&mut layer, &stored.pattern);
        }
        Some(layer)
    }

    /// Makes a layer add its height. Masks, factors and gradients still act on the sum below them.
    fn turn_to_height(&self, layer: &mut StackLayer, pattern: &Pattern) {
        let amplitude = match pattern {
            _ if matches!(layer.blend, Blend::Alpha | Blend::Multiply) => return,
            Pattern::Gradient { .. } => return,
            Pattern::Image(map) => self.scalar(map.amplitude),
            Pattern::Procedural {
                function,
                amplitude,
                ..
            } => {
                self.scalar(*amplitude)
                    * match function {
                        Procedural::Crust(ledge) | Procedural::Veins(ledge) => ledge.bump_strength,
                        Procedural::BumpArray { bump_strength, .. } => *bump_strength,
                        _ => 1.0,
                    }
            }
        };
        layer.opacity *= amplitude;

        // With the value in the opacity, patterns that differ only in strength share a normal map.
        if let Paint::Procedural(procedural) = &mut layer.paint {
            layer.opacity *= std::mem::replace(&mut procedural.value, Vec3::ONE).x;
        }
        if layer.blend != Blend::Subtract {
            layer.blend = Blend::Add;
        }
    }

    /// A clip, with the source of the one that it is an instance of.
    pub fn clip(&self, reference: &ClipRef) -> Option<Clip> {
        let clips = &self.file.object.clips;
        if *reference == ClipRef::None {
            return None;
        }
        let clip = needs::clip(reference, clips).map(|clip| Clip {
            source: needs::original_source(clip, clips).clone(),
            ..clip.clone()
        });

        let is_dangling = clip
            .as_ref()
            .is_none_or(|clip| matches!(clip.source, ClipSource::Instance(_)));
        if is_dangling && *reference != ClipRef::Index(0) {
            self.report(
                Code::IndexOutOfRange,
                "a texture layer names a clip that the file does not have; it is left out",
            );
        }
        clip
    }

    fn image(
        &self,
        layer: &TextureLayer,
        map: &ImageMap,
        reading: Reading,
        referrer: &Path,
    ) -> Option<Paint> {
        let clip = self.clip(&map.clip)?;
        let picture = self.images.load(&clip.source, referrer, &self.reporter)?;
        let alpha_picture = self
            .clip(&map.alpha_clip)
            .and_then(|clip| self.images.load(&clip.source, referrer, &self.reporter));
        if clip.adjustments != Adjustments::default() {
            self.report(
                Code::TextureApproximated,
                "an image's colour corrections are applied by the usual formulas",
            );
        }
        for filter in &clip.filters {
            let message = format!(
                "the image filter {} is a LightWave plug-in, and is left out",
                self.reporter.text(filter)
            );
            self.report(Code::ShadingDropped, message);
        }
        let slide = self.slide(layer, map);
        let mapping = match &slide {
            Some(slide) => slide.mapping(self.timeline.start()),
            None => self.mapping(layer, map),
        };
        let is_mapped = mapping.is_some();
        let mapping = mapping.unwrap_or_else(|| Mapping::of_map(map.uv_map.clone()));
        let mut wrap = map.wrap;
        if mapping.coordinates.wraps_around() {
            wrap[0] = Wrap::Repeat;
        }
        // An image that its surface never leaves needs no border.
        let [low, high] = if wrap.contains(&Wrap::Reset) {
            self.uv_bounds(&mapping)
        } else {
            Default::default()
        };
        for axis in 0..2 {
            let stays_inside = slide.is_none() && low[axis] > -0.002 && high[axis] < 1.002;
            if wrap[axis] == Wrap::Reset && stays_inside {
                wrap[axis] = Wrap::Edge;
            }
        }
        let (invert, adjustments) = (layer.invert != clip.negative, clip.adjustments);
        let image = MappedImage {
            picture,
            alpha_picture,
            mapping,
            slide,
            wrap,
            smooth: map.smooth,
            reading,
            invert,
            adjustments,
        };
        Some(if is_mapped {
            Paint::Image(Box::new(image))
        } else {
            Paint::Uniform(image.mean())
        })
    }

    /// How a projected image moves over the timeline, if it does.
    fn slide(&self, layer: &TextureLayer, map: &ImageMap) -> Option<Arc<Slide>> {
        let envelopes = &self.file.object.envelopes;
        let mut slide = Slide::new(&layer.placement, map, envelopes, self.timeline)?;
        slide.space = self.space(layer);
        Some(Arc::new(slide))
    }

    /// A box round the surface's UVs under `mapping`.
    pub fn uv_bounds(&self, mapping: &Mapping) -> [DVec2; 2] {
        if self.part.is_points_only {
            return [DVec2::MIN, DVec2::MAX];
        }
        mapping.uv_bounds(self.extents.of(self.tag, &mapping.coordinates))
    }

    fn mapping(&self, layer: &TextureLayer, map: &ImageMap) -> Option<Mapping> {
        let tiles = DVec2::from(map.tiles.map(f64::from));
        if map.projection == Projection::Uv {
            if self.extents.of_map(&map.uv_map).is_none() {
                let name = self.reporter.text(&map.uv_map);
                self.report(
                    Code::VertexMapMissing,
                    format!(
                        "the UV map \"{name}\" does not exist; its image stands as its average"
                    ),
                );
                return None;
            }
            return Some(Mapping::of_map(map.uv_map.clone()).tiled(tiles));
        }
        let projector = Projector {
            wrap_amount: map
                .wrap_amount
                .map(|amount| f64::from(self.scalar(amount)))
                .into(),
            ..self.projector(layer, map.axis)
        };
        let mapping = Mapping::of_projection(map.projection, &projector);
        if mapping.is_none() {
            self.report(
                Code::TextureLayerDropped,
                "a front projection depends on the camera; its image stands as its average",
            );
        }
        mapping.map(|mapping| mapping.tiled(tiles))
    }

    /// Where a layer sits at the exported frame.
    fn projector(&self, layer: &TextureLayer, axis: Axis) -> Projector {
        let placement = &layer.placement;
        if placement.velocity != [0.0; 3] && !self.timeline.is_still {
            let message = "a moving texture is fixed as it is at the first frame";
            self.report(Code::SurfaceFrozen, message);
        }

        let drift = Vec3::from(placement.velocity).as_dvec3() * self.timeline.first_frame;
        Projector {
            axis,
            space: self.space(layer),
            center: self.vector(placement.center).as_dvec3() + drift,
            size: self.vector(placement.size).as_dvec3(),
            rotation: self.vector(placement.rotation).as_dvec3(),
            wrap_amount: DVec2::ONE,
        }
    }

    fn space(&self, layer: &TextureLayer) -> DAffine3 {
        let placement = &layer.placement;
        let mut space = if placement.world {
            self.placement.world
        } else {
            DAffine3::IDENTITY
        };
        if !placement.reference.is_none() {
            let name = self.reporter.text(&placement.reference);
            match (self.placement.item_world)(&name)
                .map(|carrier| carrier.inverse() * self.placement.world)
                .filter(DAffine3::is_finite)
            {
                Some(relative) => space = relative,
                None => self.report(
                    Code::TextureApproximated,
                    format!("the reference item \"{name}\" is not there, and is ignored"),
                ),
            }
        }
        if (placement.world || !placement.reference.is_none()) && self.timeline.is_animated() {
            self.report(
                Code::TextureApproximated,
                "a texture placed by the world or by another item is fixed to its object",
            );
        }
        space
    }
}
