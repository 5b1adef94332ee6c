//! Lights.

/// The kinds of light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightKind {
    /// Casts parallel rays. Its intensity is in lux.
    Directional,
    /// Shines all round from a point. Its intensity is in candela.
    Point,
    /// Shines within a cone. Its intensity is in candela.
    Spot {
        /// The angle from the axis at which the light starts to fade, in radians.
        inner: f32,
        /// The angle from the axis at which the light ends, in radians.
        outer: f32,
    },
}

/// How a light fades with the distance d.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Falloff {
    /// It does not fade.
    None,
    /// It fades as 1 - d / range.
    Linear {
        /// The distance at which the light ends.
        range: f32,
    },
    /// It fades as range / d.
    Inverse {
        /// The distance at which the light has its stated intensity.
        range: f32,
    },
    /// It fades as the square of range / d.
    InverseSquare {
        /// The distance at which the light has its stated intensity.
        range: f32,
    },
}

impl Falloff {
    /// Returns what the intensity is multiplied by at `distance`.
    #[inline]
    pub fn at(self, distance: f32) -> f32 {
        // A point that touches the light gets a great deal of it, but not infinitely much.
        let inverse = |range: f32| (range / distance).min(1e6);
        match self {
            Self::None => 1.0,
            Self::Linear { range } => (1.0 - distance / range).max(0.0),
            Self::Inverse { range } => inverse(range),
            Self::InverseSquare { range } => inverse(range) * inverse(range),
        }
    }

    /// Returns the range, if the light fades.
    pub fn range(self) -> Option<f32> {
        match self {
            Self::None => None,
            Self::Linear { range } | Self::Inverse { range } | Self::InverseSquare { range } => {
                Some(range)
            }
        }
    }

    /// Multiplies the range by `factor`.
    pub fn scale(&mut self, factor: f32) {
        if let Self::Linear { range } | Self::Inverse { range } | Self::InverseSquare { range } =
            self
        {
            *range *= factor;
        }
    }
}

/// A light as the source had it, which physical units cannot say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClassicLight {
    /// The intensity at rest. At 1, a surface that faces the light shows its own colour. It may be
    /// negative.
    pub intensity: f32,
    /// The lux or candela that stand for an intensity of 1. It is positive.
    pub unit: f32,
    /// How the light fades.
    pub falloff: Falloff,
    /// Whether surfaces scatter the light.
    pub affects_diffuse: bool,
    /// Whether the light makes highlights.
    pub affects_specular: bool,
    /// Whether objects keep the light from what lies behind them.
    pub casts_shadows: bool,
}

/// A punctual light, in physical units.
#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    /// The name, which need not be unique.
    pub name: String,
    /// How the light spreads.
    pub kind: LightKind,
    /// The colour, within 0..1.
    pub color: [f32; 3],
    /// The intensity, in the unit of its kind.
    pub intensity: f32,
    /// The distance at which the light ends.
    pub range: Option<f32>,
    /// The source's light that this one approximates. A light that only fills in for what
    /// physical lights cannot do has none.
    pub classic: Option<ClassicLight>,
}
