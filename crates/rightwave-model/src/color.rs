//! The sRGB transfer curve (IEC 61966-2-1), between display values and linear light.

use std::sync::LazyLock;

use glam::{Vec3A, Vec4};

/// Converts a display value to linear light.
pub fn to_linear(display: f32) -> f32 {
    if display <= 0.04045 {
        display / 12.92
    } else {
        libm::powf((display + 0.055) / 1.055, 2.4)
    }
}

/// Converts linear light to a display value.
pub fn to_display(linear: f32) -> f32 {
    match linear {
        ..=0.003_130_8 => linear * 12.92,
        1.0 => 1.0,
        _ => 1.055 * libm::powf(linear, 1.0 / 2.4) - 0.055,
    }
}

/// Adding this to a small number rounds it, and leaves the integer in its low bits. Unlike a cast,
/// that vectorises.
pub const ROUNDER: f32 = (1 << 23) as f32;

/// Clamps a value to 0..1, and returns the nearest byte.
#[inline]
pub fn to_byte(value: f32) -> u8 {
    to_bytes(Vec4::splat(value))[0]
}

/// Like [`to_byte`], for four values.
#[inline]
pub fn to_bytes(values: Vec4) -> [u8; 4] {
    let rounded = values.max(Vec4::ZERO).min(Vec4::ONE) * 255.0 + ROUNDER;
    [
        rounded.x.to_bits() as u8,
        rounded.y.to_bits() as u8,
        rounded.z.to_bits() as u8,
        rounded.w.to_bits() as u8,
    ]
}

const CURVE_STEPS: usize = 4096;

/// The curve at each step, and its slope there.
type Table = Vec<[f32; 2]>;

/// The curve both ways as tables, which are many times faster than its powers.
#[derive(Debug)]
pub struct Curves {
    to_linear: Table,
    to_display: Table,
}

/// The tables, for work on whole images.
pub static CURVES: LazyLock<Curves> = LazyLock::new(|| Curves {
    to_linear: tabulate(to_linear),
    to_display: tabulate(to_display),
});

fn tabulate(curve: fn(f32) -> f32) -> Table {
    // One more step at each end gives the first and last entries their slopes.
    let values: Vec<f32> = (0..=CURVE_STEPS + 2)
        .map(|step| curve((step as f32 - 1.0) / CURVE_STEPS as f32))
        .collect();

    values
        .windows(3)
        .map(|around| [around[1], (around[2] - around[0]) / 2.0])
        .collect()
}

impl Curves {
    /// Like [`to_linear`], for a colour clamped to 0..1.
    #[inline]
    pub fn to_linear(&self, color: Vec3A) -> Vec3A {
        Self::look_up(&self.to_linear, color)
    }

    /// Like [`to_display`], for a colour clamped to 0..1.
    #[inline]
    pub fn to_display(&self, color: Vec3A) -> Vec3A {
        Self::look_up(&self.to_display, color)
    }

    #[inline]
    fn look_up(table: &Table, color: Vec3A) -> Vec3A {
        let position = color.max(Vec3A::ZERO).min(Vec3A::ONE) * CURVE_STEPS as f32;
        let nearest = position + ROUNDER;

        let entry = |nearest: f32| table[usize::from(nearest.to_bits() as u16)];
        let (r, g, b) = (entry(nearest.x), entry(nearest.y), entry(nearest.z));
        Vec3A::new(r[0], g[0], b[0])
            + Vec3A::new(r[1], g[1], b[1]) * (position - (nearest - ROUNDER))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_follow_the_curve_to_a_twentieth_of_a_byte() {
        for value in (0..=100_000).map(|step| step as f32 / 100_000.0) {
            assert!(
                (CURVES.to_linear(Vec3A::splat(value)).x - to_linear(value)).abs() < 1e-5,
                "{value}"
            );
            assert!(
                (CURVES.to_display(Vec3A::splat(value)).z - to_display(value)).abs() < 0.05 / 255.0,
                "{value}"
            );
        }
    }

    #[test]
    fn bytes_are_rounded_and_clamped() {
        assert_eq!(
            to_bytes(Vec4::new(-3.0, 100.4 / 255.0, 100.6 / 255.0, 1e30)),
            [0, 100, 101, 255]
        );
        assert_eq!(to_byte(f32::NAN), 0);
    }
}
