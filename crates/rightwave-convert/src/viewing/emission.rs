//! Colours and intensities that change with time.

use glam::Vec3;
use rightwave_model::LightSpace;
use rightwave_parse::envelope::Envelope;

use crate::motion::Curve;

/// No stored colour is taken to be brighter than this.
const BRIGHTEST_COLOR: f64 = 1e3;
/// No intensity is taken to be further from 0 than this.
const STRONGEST_INTENSITY: f64 = 1e9;

/// Returns a stored colour at `time`, in the scene's light space.
pub fn color_at(color: &[Curve; 3], time: f64) -> Vec3 {
    let parts = color.each_ref();
    Vec3::from(parts.map(|part| part.at(time).clamp(0.0, BRIGHTEST_COLOR) as f32))
}

/// What a light gives off at one time.
#[derive(Clone, Copy)]
pub struct Output {
    /// The colour in linear light, within 0..1.
    pub color: Vec3,
    /// The colour's brightest component, in the scene's light space.
    pub brightness: f64,
    /// The intensity, where 1 is 100%. It includes whatever the stored colour has above 1.
    pub intensity: f64,
}

/// A light's colour and intensity over time.
pub struct Emission {
    pub color: [Curve; 3],
    pub intensity: Curve,
    space: LightSpace,
    /// The output at an intensity of 1, if the colour never changes. Decoding a colour costs more
    /// than all else here.
    steady: Option<Output>,
}

impl Emission {
    pub fn new(color: &[Envelope; 3], intensity: &Envelope, space: LightSpace) -> Self {
        let mut emission = Self {
            color: color.each_ref().map(|part| Curve::new(part, 1.0)),
            intensity: Curve::new(intensity, 0.0),
            space,
            steady: None,
        };
        if emission.color.iter().all(Curve::is_constant) {
            emission.steady = Some(emission.at_full_intensity(0.0));
        }
        emission
    }

    pub fn at(&self, time: f64) -> Output {
        let output = self.steady.unwrap_or_else(|| self.at_full_intensity(time));
        Output {
            intensity: self.intensity_at(time),
            ..output
        }
    }

    /// The intensity alone, which spares decoding a colour that changes.
    #[inline]
    pub fn intensity_at(&self, time: f64) -> f64 {
        let excess = match self.steady {
            Some(steady) => steady.intensity,
            None => color_at(&self.color, time).max_element().max(1.0).into(),
        };
        let stored = self.intensity.at(time);
        excess * stored.clamp(-STRONGEST_INTENSITY, STRONGEST_INTENSITY)
    }

    fn at_full_intensity(&self, time: f64) -> Output {
        let stored = color_at(&self.color, time);
        let excess = stored.max_element().max(1.0);
        Output {
            color: self.space.decode(stored / excess).min(Vec3::ONE),
            brightness: (stored.max_element() / excess).into(),
            intensity: excess.into(),
        }
    }
}
