//! The choices that shape a conversion.

use encoding_rs::Encoding;

use crate::cancel::Cancel;

/// Which layers of a lone object to convert.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layers {
    /// Those that are not hidden.
    #[default]
    Visible,
    /// Hidden ones too.
    All,
    /// These, numbered from 1 as Modeler shows them.
    Numbers(Vec<u32>),
}

/// Which frames of a scene to animate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum FrameRange {
    /// The timeline, or the render range if the scene has none.
    #[default]
    Preview,
    /// The render range.
    Render,
    /// From the first of these frames to the second.
    Frames(f64, f64),
}

/// How far to subdivide cages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subdivide {
    /// As the scene's render level asks, within a budget of triangles.
    #[default]
    Auto,
    /// Every edge is cut in two this many times; 0 keeps the cage.
    Rounds(u32),
}

/// The axis that points up in the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpAxis {
    /// As in LightWave and glTF.
    #[default]
    Y,
    /// As in Blender and most CAD programs.
    Z,
}

/// The axis that LightWave's +Z becomes, before the up axis is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Forward {
    /// The scene is only mirrored into a right-handed space.
    #[default]
    NegativeZ,
    /// The scene is also turned half a turn, as game engines expect a character to face.
    PositiveZ,
}

/// A morph of a lone object, and how far to apply it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MorphWeight {
    /// The name of its vertex map.
    pub name: String,
    /// 0 leaves the object as it is, and 1 is the whole morph.
    pub weight: f64,
}

impl MorphWeight {
    /// The morph with this name, at this weight.
    pub fn new(name: impl Into<String>, weight: f64) -> Self {
        Self {
            name: name.into(),
            weight,
        }
    }
}

/// What the colours of surfaces and lights mean. The files do not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Display values, as in all LightWave work without colour management.
    #[default]
    Srgb,
    /// Linear light.
    Linear,
}

/// How to convert.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The layers of a lone object.
    pub layers: Layers,
    /// The frames to animate.
    pub range: FrameRange,
    /// A still of this frame.
    pub frame: Option<f64>,
    /// A still even without `frame`: of the range's first frame.
    pub still: bool,
    /// How far to subdivide cages.
    pub subdivide: Subdivide,
    /// Joints per vertex; 0 keeps all.
    pub max_influences: usize,
    /// Multiplies every length; positive.
    pub scale: f64,
    /// The output's up axis.
    pub up: UpAxis,
    /// The axis that the output faces along.
    pub forward: Forward,
    /// In radians. It takes the place of every surface's own.
    pub smoothing_angle: Option<f32>,
    /// The pose of a lone object.
    pub morphs: Vec<MorphWeight>,
    /// The code page of names that are not UTF-8.
    pub encoding: Option<&'static Encoding>,
    /// What stored colours mean.
    pub color_space: ColorSpace,
    /// Whether procedurals, gradients, falloffs and mixed mappings are baked, or stand as averages.
    pub bake: bool,
    /// The longest side of a baked image, in pixels.
    pub texture_size: Option<u32>,
    /// Whether all the textures of a material must lie on one UV set, as in OBJ.
    pub one_uv_set: bool,
    /// Whether an image named `Annn_...` has palette entry nnn cut out.
    pub color_keys: bool,
    /// Stops the conversion early.
    pub cancel: Cancel,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            layers: Layers::default(),
            range: FrameRange::default(),
            frame: None,
            still: false,
            subdivide: Subdivide::default(),
            max_influences: 4,
            scale: 1.0,
            up: UpAxis::default(),
            forward: Forward::default(),
            smoothing_angle: None,
            morphs: Vec::new(),
            encoding: None,
            color_space: ColorSpace::default(),
            bake: true,
            texture_size: None,
            one_uv_set: false,
            color_keys: false,
            cancel: Cancel::default(),
        }
    }
}
