//! The channels of one surface, each loaded when it is first asked for.

use std::cell::{OnceCell, RefCell};

use glam::Vec3;
use rightwave_model::Code;
use rightwave_model::color::{to_display, to_linear};
use rightwave_parse::object::{Channel, MapKind};
use rightwave_parse::texture::{Adjustments, Animated, Blend, Pattern, TextureLayer};

use crate::motion::AnimatedVector;
use crate::options::ColorSpace;
use crate::surface::flatten::FlatSurface;
use crate::surface::node_kinds::Shading;
use crate::texcoord::VertexColor;
use crate::texture::{Loader, MappedImage, Paint, Reading, Stack, StackLayer};

/// The frames at which an animated value is searched for its peak.
const PEAK_PROBES: usize = 4096;
/// A classic surface is asked for no more channels than this.
const USUAL_CHANNELS: usize = 16;

/// A channel as it is at the first frame.
struct Loaded {
    channel: Channel,
    stack: Stack,
    /// What moves the value under its layers.
    motion: Option<Box<AnimatedVector>>,
    /// The greatest mean that it has at any frame.
    peak: Vec3,
}

pub struct Channels<'a> {
    pub flat: &'a FlatSurface,
    pub loader: &'a Loader<'a>,
    /// Whether animated values will be played, rather than fixed at the first frame.
    plays: bool,
    /// They are few and asked for often, so a search is faster than a hash.
    loaded: RefCell<Vec<Loaded>>,
    clip: OnceCell<Stack>,
    vertex_color: OnceCell<Option<VertexColor>>,
}

impl<'a> Channels<'a> {
    pub fn new(flat: &'a FlatSurface, loader: &'a Loader<'a>, plays: bool) -> Self {
        Self {
            flat,
            loader,
            plays,
            loaded: RefCell::new(Vec::with_capacity(USUAL_CHANNELS)),
            clip: OnceCell::new(),
            vertex_color: OnceCell::new(),
        }
    }

    /// Whether stored colours are display values.
    fn is_display(&self) -> bool {
        self.flat.shading != Shading::Modo && self.loader.settings.color_space == ColorSpace::Srgb
    }

    /// A stored colour in linear light, within 0..1.
    pub fn light(&self, stored: [f32; 3]) -> Vec3 {
        let color = Vec3::from(stored).clamp(Vec3::ZERO, Vec3::ONE);
        if self.is_display() {
            color.map(to_linear).min(Vec3::ONE)
        } else {
            color
        }
    }

    /// A channel at a time, in scene seconds.
    pub fn at(&self, channel: Channel, time: f64) -> Stack {
        self.read(channel, |loaded| {
            let mut stack = loaded.stack.clone();
            if let Some(motion) = &loaded.motion {
                stack.base = self.base(channel, motion.at(time).as_vec3());
            }
            stack
        })
    }

    /// The greatest mean that a channel has at any frame. The kind of material is chosen by this,
    /// so that one kind serves the whole animation.
    pub fn peak(&self, channel: Channel) -> Vec3 {
        self.read(channel, |loaded| loaded.peak)
    }

    pub fn is_textured(&self, channel: Channel) -> bool {
        self.read(channel, |loaded| loaded.stack.is_textured())
    }

    pub fn is_animated(&self, channel: Channel) -> bool {
        self.read(channel, |loaded| loaded.motion.is_some())
    }

    /// Whether a channel is above 0 anywhere, at any frame.
    pub fn is_on(&self, channel: Channel) -> bool {
        self.is_textured(channel) || self.peak(channel).max_element() > 0.0
    }

    /// Whether any channel that has been asked for is animated.
    pub fn any_is_animated(&self) -> bool {
        let loaded = self.loaded.borrow();
        loaded.iter().any(|loaded| loaded.motion.is_some())
    }

    fn read<T>(&self, channel: Channel, read: impl FnOnce(&Loaded) -> T) -> T {
        let mut loaded = self.loaded.borrow_mut();
        let known = loaded.iter().position(|loaded| loaded.channel == channel);
        let position = known.unwrap_or_else(|| {
            loaded.push(self.load(channel));
            loaded.len() - 1
        });
        read(&loaded[position])
    }

    fn load(&self, channel: Channel) -> Loaded {
        let input = self.flat.surface.inputs.get(&channel);
        let stored = input.and_then(|input| input.value);
        let motion = stored.and_then(|stored| self.motion(channel, stored));

        let value = match (&motion, stored) {
            (Some(motion), _) => motion.at(self.loader.timeline.start()).as_vec3(),
            (None, Some(stored)) if channel.is_color() => self.loader.vector(stored),
            (None, Some(stored)) => Vec3::splat(self.loader.scalar(stored.map(|value| value[0]))),
            (None, None) => default_value(channel),
        };
        let layers = input.map_or(&[][..], |input| &input.layers);
        let stack = self.stack(channel, self.base(channel, value), layers, self.loader);

        // A bump channel's value scales its layers; any other lies under them.
        let is_covered =
            channel != Channel::Bump && stack.layers.first().is_some_and(StackLayer::is_opaque);
        let motion = motion.filter(|_| !is_covered).map(Box::new);

        let mut peak = stack.mean();
        if let Some(motion) = &motion {
            let mut probe = stack.clone();
            for time in self.loader.timeline.spread(PEAK_PROBES) {
                probe.base = self.base(channel, motion.at(time).as_vec3());
                peak = peak.max(probe.mean());
            }
        }
        Loaded {
            channel,
            stack,
            motion,
            peak,
        }
    }

    fn motion(&self, channel: Channel, stored: Animated<[f32; 3]>) -> Option<AnimatedVector> {
        if !self.plays || stored.envelope == 0 {
            return None;
        }

        let envelopes = &self.loader.file.object.envelopes;
        let motion = if channel.is_color() {
            AnimatedVector::new(stored, envelopes)
        } else {
            AnimatedVector::of_scalar(stored.map(|value| value[0]), envelopes)
        };
        (!motion.is_constant()).then_some(motion)
    }

    /// A stored value as the base of a stack. Layers mix as display values, which is what their
    /// images hold.
    fn base(&self, channel: Channel, value: Vec3) -> Vec3 {
        let is_light = matches!(channel, Channel::Color | Channel::LuminousColor);
        if is_light && !self.is_display() {
            value.map(to_display)
        } else {
            value
        }
    }

    /// `layers` over `base`, as `channel` reads them.
    pub fn stack(
        &self,
        channel: Channel,
        base: Vec3,
        layers: &[TextureLayer],
        loader: &Loader,
    ) -> Stack {
        let reading = match channel {
            _ if self.flat.read_alpha.contains(&channel) => Reading::Alpha,
            _ if channel.is_color() => Reading::Color,
            _ => Reading::Luma,
        };
        let stack = match channel {
            Channel::Bump => loader.heights(base, layers, reading, loader.file.path),
            _ => loader.stack(base, layers, reading, loader.file.path),
        };

        if self.flat.inverted.contains(&channel) {
            stack.inverted()
        } else {
            stack
        }
    }

    /// Is one half or more where the scene's clip map or a colour key cuts a hole.
    pub fn clip(&self) -> Stack {
        let load = || {
            let (layers, scene) = (self.loader.placement.clip_map, self.loader.scene_path);
            let mut clip = self.loader.stack(Vec3::ZERO, layers, Reading::Luma, scene);
            if !clip.is_textured() {
                clip = Stack::uniform(0.0);
            }

            self.read(Channel::Color, |color| {
                clip.layers
                    .extend(color.stack.images().filter_map(keyed_holes));
            });
            clip
        };
        self.clip.get_or_init(load).clone()
    }

    /// The strength that is set on the top image of the normal channel.
    pub fn normal_strength(&self) -> Animated<f32> {
        let input = self.flat.surface.inputs.get(&Channel::Normal);
        let layers = input.into_iter().flat_map(|input| &input.layers);
        let mut strengths = layers.filter_map(|layer| match &layer.pattern {
            Pattern::Image(map) if layer.enabled => Some(map.amplitude),
            _ => None,
        });
        strengths.next_back().unwrap_or(1.0.into())
    }

    /// How the surface uses a colour map. The map takes the colour's place, or tints an image.
    pub fn vertex_color(&self) -> Option<&VertexColor> {
        self.vertex_color
            .get_or_init(|| self.load_vertex_color())
            .as_ref()
    }

    fn load_vertex_color(&self) -> Option<VertexColor> {
        let used = self.flat.surface.vertex_color.as_ref()?;
        let intensity = self.loader.scalar(Animated {
            value: used.intensity,
            envelope: used.envelope,
        });
        if intensity == 0.0 {
            return None;
        }

        let layers = &self.loader.file.object.layers;
        let mut maps = layers.iter().flat_map(|layer| &layer.maps);
        if !maps.any(|map| map.kind == MapKind::Color && map.name == used.map) {
            if !used.map.is_none() {
                let name = self.loader.reporter.text(&used.map);
                let message = format!("the colour map \"{name}\" does not exist");
                self.loader.report(Code::VertexMapMissing, message);
            }
            return None;
        }

        let color = self.at(Channel::Color, self.loader.timeline.start());
        if self.is_animated(Channel::Color) && !color.is_textured() {
            let message = "an animated colour under a colour map is fixed at the first frame";
            self.loader.report(Code::SurfaceFrozen, message);
        }
        Some(VertexColor {
            map: used.map.clone(),
            intensity,
            base: if color.is_textured() {
                Vec3::ONE
            } else {
                color.mean()
            },
            is_display: self.is_display(),
        })
    }
}

/// The value of a channel about which the file is silent.
fn default_value(channel: Channel) -> Vec3 {
    match channel {
        Channel::Color => Vec3::splat(200.0 / 255.0),
        Channel::Normal => Vec3::new(0.5, 0.5, 1.0),
        Channel::Glossiness | Channel::Roughness => Vec3::splat(0.4),
        Channel::Diffuse | Channel::RefractionIndex | Channel::Bump | Channel::LuminousColor => {
            Vec3::ONE
        }
        _ => Vec3::ZERO,
    }
}

/// A layer that adds 1 where the colour key of `image` is, if it has one.
fn keyed_holes(image: &MappedImage) -> Option<StackLayer> {
    if !image.picture.is_keyed {
        return None;
    }

    let holes = MappedImage {
        alpha_picture: None,
        reading: Reading::Alpha,
        invert: true,
        adjustments: Adjustments::default(),
        ..image.clone()
    };
    Some(StackLayer {
        paint: Paint::Image(Box::new(holes)),
        ..StackLayer::uniform(Vec3::ONE, Blend::Add, 1.0)
    })
}
