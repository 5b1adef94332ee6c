//! The options of a conversion.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use rightwave_convert::{
    Cancel, ColorSpace, Forward, FrameRange, Layers, MorphWeight, Settings, Subdivide, UpAxis,
};
use rightwave_model::Code;
use rightwave_write::Format;

use crate::error::Error;
use crate::text::shown;

/// How to convert. Start from `Options::default()` and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The output format; by default that of the output's extension, or else GLB.
    pub format: Option<Format>,
    /// Folders or archives in which objects and images are looked for first.
    pub content_dirs: Vec<PathBuf>,
    /// Whether to look beyond the input's folder and `content_dirs`. On by default.
    pub search: bool,
    /// Starts of stored paths, each with what replaces it. The first that matches applies.
    pub remaps: Vec<(String, PathBuf)>,
    /// The code page of names and paths that are not UTF-8, such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// What the colours of surfaces and lights mean.
    pub color_space: ColorSpace,
    /// Whether an image named `Annn_...` has palette entry nnn cut out, as in LEGO Rock Raiders.
    pub color_keys: bool,
    /// Whether procedurals, gradients, falloffs and mixed mappings are baked, which is the default,
    /// or stand as their averages.
    pub bake: bool,
    /// The longest side of a baked image, from 1 to 8192 pixels. Without it, the layers decide.
    pub texture_size: Option<u32>,
    /// Which layers of a lone object to convert.
    pub layers: Layers,
    /// A still of this frame, in place of an animation.
    pub frame: Option<f64>,
    /// The frames to animate.
    pub range: FrameRange,
    /// How far to subdivide cages.
    pub subdivide: Subdivide,
    /// Joints per vertex, 4 by default; 0 keeps all.
    pub max_influences: usize,
    /// Multiplies every length; 1 by default.
    pub scale: f64,
    /// The axis that points up in the output.
    pub up: UpAxis,
    /// The axis that the output faces along.
    pub forward: Forward,
    /// A smoothing angle in degrees, from 0 to 180, in place of every surface's own.
    pub smoothing_angle: Option<f64>,
    /// The pose of a lone object. A scene, or an object that lacks one of these morphs, fails.
    pub morphs: Vec<MorphWeight>,
    /// Whether a warning fails its file.
    pub strict: bool,
    /// The warnings that `strict` lets pass.
    pub allow: Vec<Code>,
    /// Stops the conversion or batch, which then ends with [`Error::Cancelled`]. Keep a clone of it,
    /// and call [`Cancel::cancel`] from another thread or from a progress callback.
    pub cancel: Cancel,
}

impl Default for Options {
    fn default() -> Self {
        let Settings {
            layers,
            range,
            frame,
            subdivide,
            max_influences,
            scale,
            up,
            color_space,
            bake,
            texture_size,
            ..
        } = Settings::default();
        Self {
            format: None,
            content_dirs: Vec::new(),
            search: true,
            remaps: Vec::new(),
            encoding: None,
            color_space,
            color_keys: false,
            bake,
            texture_size,
            layers,
            frame,
            range,
            subdivide,
            max_influences,
            scale,
            up,
            forward: Forward::default(),
            smoothing_angle: None,
            morphs: Vec::new(),
            strict: false,
            allow: Vec::new(),
            cancel: Cancel::default(),
        }
    }
}

/// The format that a path's extension names.
pub(crate) fn format_of(path: &Path) -> Option<Format> {
    Format::from_extension(path.extension()?.to_str()?)
}

impl Options {
    /// The format to write, given the output if that is a file.
    pub(crate) fn format_for(&self, output: Option<&Path>) -> Result<Format, Error> {
        let named = output.and_then(format_of);
        if let (Some(asked), Some(named), Some(output)) = (self.format, named, output)
            && asked != named
        {
            return Err(Error::InvalidOption(format!(
                "the format {} does not fit the output {}",
                asked.extension(),
                shown(output)
            )));
        }
        Ok(self.format.or(named).unwrap_or_default())
    }

    /// The options that the converter itself takes, once all have been checked.
    pub(crate) fn settings(&self, format: Format) -> Result<Settings, Error> {
        self.check()?;
        Ok(Settings {
            layers: self.layers.clone(),
            range: self.range,
            frame: self.frame,
            still: matches!(format, Format::Obj | Format::Png),
            one_uv_set: format == Format::Obj,
            subdivide: self.subdivide,
            max_influences: self.max_influences,
            scale: self.scale,
            up: self.up,
            forward: self.forward,
            smoothing_angle: self
                .smoothing_angle
                .map(|degrees| degrees.to_radians() as f32),
            morphs: self.morphs.clone(),
            encoding: self.encoding.as_deref().map(encoding).transpose()?,
            color_space: self.color_space,
            color_keys: self.color_keys,
            bake: self.bake,
            texture_size: self.texture_size,
            cancel: self.cancel.clone(),
        })
    }

    fn check(&self) -> Result<(), Error> {
        let invalid = |message: &str| Err(Error::InvalidOption(message.into()));
        let is_frame = |frame: f64| frame.abs() <= 1e9;

        if !(1e-9..=1e9).contains(&self.scale) {
            return invalid("the scale must be a positive number, between 1e-9 and 1e9");
        }
        let sides = 1..=rightwave_convert::limits::TEXTURE_SIDE;
        if self.texture_size.is_some_and(|side| !sides.contains(&side)) {
            return invalid("the texture size must be between 1 and 8192 pixels");
        }
        if !self.frame.is_none_or(is_frame) {
            return invalid("the frame must be a number within a billion of 0");
        }
        if let FrameRange::Frames(first, last) = self.range
            && !(is_frame(first) && is_frame(last) && first <= last)
        {
            return invalid("a range must run from an earlier frame to a later one");
        }
        if self
            .smoothing_angle
            .is_some_and(|degrees| !(0.0..=180.0).contains(&degrees))
        {
            return invalid("the smoothing angle must be between 0 and 180 degrees");
        }

        for (position, MorphWeight { name, weight, .. }) in self.morphs.iter().enumerate() {
            if !(-1e6..=1e6).contains(weight) {
                return invalid(&format!(
                    "the weight of the morph {name:?} must be a number within a million of 0"
                ));
            }
            if self.morphs[..position]
                .iter()
                .any(|earlier| earlier.name == *name)
            {
                return invalid(&format!("the morph {name:?} is given twice"));
            }
        }
        Ok(())
    }

    /// Feeds `hasher` with every option that can change a result, for incremental runs.
    pub(crate) fn hash_into(&self, hasher: &mut impl Hasher) {
        // Every field is named, so that a new option cannot be forgotten. The format that counts
        // may come from the output's name, so the caller adds it.
        let Self {
            format: _,
            content_dirs,
            search,
            remaps,
            encoding,
            color_space,
            color_keys,
            bake,
            texture_size,
            layers,
            frame,
            range,
            subdivide,
            max_influences,
            scale,
            up,
            forward,
            smoothing_angle,
            morphs,
            strict,
            allow,
            cancel: _,
        } = self;

        (content_dirs, search, remaps, encoding).hash(hasher);
        (max_influences, bake, texture_size, strict, allow).hash(hasher);
        (frame.map(f64::to_bits), scale.to_bits()).hash(hasher);
        (discriminant(color_space), color_keys, discriminant(up)).hash(hasher);
        (discriminant(forward), smoothing_angle.map(f64::to_bits)).hash(hasher);
        for morph in morphs {
            (&morph.name, morph.weight.to_bits()).hash(hasher);
        }

        (
            discriminant(layers),
            discriminant(range),
            discriminant(subdivide),
        )
            .hash(hasher);
        if let Layers::Numbers(numbers) = layers {
            numbers.hash(hasher);
        }
        if let FrameRange::Frames(first, last) = range {
            (first.to_bits(), last.to_bits()).hash(hasher);
        }
        if let Subdivide::Rounds(rounds) = subdivide {
            rounds.hash(hasher);
        }
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, Error> {
    let plain_name = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
    let label = match plain_name.as_str() {
        "macroman" => "macintosh",
        "shiftjis" | "cp932" => "shift_jis",
        "latin1" => "windows-1252",
        _ => name,
    };

    match Encoding::for_label(label.as_bytes()) {
        Some(encoding) if encoding.is_ascii_compatible() => Ok(encoding),
        _ => Err(Error::InvalidOption(format!(
            "{name:?} is not a known code page; try windows-1252, windows-1251, shift_jis or macintosh"
        ))),
    }
}
