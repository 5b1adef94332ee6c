//! The field of one bone.

use glam::DVec3;

use super::skeleton::Skeleton;

/// Keeps a point on a bone from dividing by zero.
const SOFTENING: f64 = 1e-24;
/// The field inside a bone's inner radius, which outweighs any other.
const INNER_FIELD: f64 = 1e28;

/// What a bone's weight map gives each point.
#[derive(Clone, Copy)]
pub enum MapWeight {
    /// The value in the field's map at this position.
    Mapped(usize),
    /// The same everywhere, because the bone has no map or its map is missing.
    Uniform(f32),
}

/// What a bone's weight map is to it.
#[derive(Clone, Copy)]
pub enum Rule {
    /// It is the weight itself.
    Weight,
    /// It stands in for the field.
    Field,
    /// It multiplies the field.
    Factor,
}

/// An active bone, as the line that its field spreads from.
pub struct Segment {
    pub rule: Rule,
    strength: f64,
    /// The inner and the outer radius, if its range is limited.
    range: Option<[f64; 2]>,
    pub joint: u16,
    start: DVec3,
    direction: DVec3,
    length: f64,
    pub map: MapWeight,
}

/// What one bone does to one point, before the bones are normalised.
#[derive(Clone, Copy)]
pub struct Pull {
    pub joint: u16,
    pub field: f64,
    /// What a limited range multiplies the weight by after normalising.
    pub fade: f64,
}

impl Segment {
    pub fn new(skeleton: &Skeleton, index: usize, map: MapWeight) -> Self {
        let bone = &skeleton.bones[index];
        let origin = bone.rest.translation;

        // A joint's segment leads to it from its parent, and turns with that.
        let (moved_by, start, end) = match bone.parent {
            Some(parent) if bone.settings.is_joint => {
                (parent, skeleton.bones[parent].rest.translation, origin)
            }
            None if bone.settings.is_joint => (index, origin, origin),
            _ => (
                index,
                origin,
                bone.rest.transform_point3(DVec3::Z * bone.settings.length),
            ),
        };

        let (settings, length) = (&bone.settings, start.distance(end));
        Self {
            rule: match (settings.map_only, settings.normalize) {
                (true, false) => Rule::Weight,
                (true, true) => Rule::Field,
                (false, _) => Rule::Factor,
            },
            strength: settings.strength * if settings.scale_strength { length } else { 1.0 },
            range: settings.limited.then_some(settings.range),
            joint: moved_by as u16 + 1,
            start,
            direction: (end - start).normalize_or_zero(),
            length,
            map,
        }
    }

    #[inline]
    pub fn squared_distance(&self, position: DVec3) -> f64 {
        let offset = position - self.start;
        let along = offset.dot(self.direction).clamp(0.0, self.length);
        (offset - self.direction * along).length_squared()
    }

    /// The pull at a `squared` distance, where `falloff` is left of the field.
    #[inline]
    pub fn pull(&self, squared: f64, falloff: f64) -> Pull {
        let field = self.strength * falloff;
        let smoothstep = |t: f64| t * t * (3.0 - 2.0 * t);
        let (field, fade) = match self.range.map(|range| (range, squared.sqrt())) {
            Some(([_, outer], distance)) if distance > outer => (0.0, 0.0),
            Some(([inner, _], distance)) if distance < inner => {
                let depth = smoothstep(1.0 - distance / inner);
                (INNER_FIELD * self.strength * depth, 1.0)
            }
            Some(([inner, outer], distance)) if outer > inner => {
                (field, smoothstep((outer - distance) / (outer - inner)))
            }
            _ => (field, 1.0),
        };
        Pull {
            joint: self.joint,
            field,
            fade,
        }
    }
}

/// Fills `falloffs` with one over each distance to the power `exponent`, in loops that the compiler
/// vectorises. Whole exponents are multiplied out, since `powi` may round differently on each platform.
pub fn fall_off(squares: &[f64], exponent: f64, falloffs: &mut Vec<f64>) {
    let whole = exponent as u32;
    falloffs.clear();

    if exponent != f64::from(whole) {
        falloffs.extend(
            squares
                .iter()
                .map(|&square| libm::pow(square, exponent / 2.0)),
        );
    } else {
        if whole % 2 == 1 {
            falloffs.extend(squares.iter().map(|square| square.sqrt()));
        } else {
            falloffs.resize(squares.len(), 1.0);
        }
        for _ in 0..whole / 2 {
            let pairs = falloffs.iter_mut().zip(squares);
            pairs.for_each(|(power, square)| *power *= square);
        }
    }

    for power in falloffs {
        *power = (*power + SOFTENING).recip();
    }
}
