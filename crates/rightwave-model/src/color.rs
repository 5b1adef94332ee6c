//! The sRGB transfer curve.

use std::sync::LazyLock;

/// From a display value to linear light.
pub fn to_linear(display: f32) -> f32 {
    if display <= 0.04045 { display / 12.92 } else { libm::powf((display + 0.055) / 1.055, 2.4) }
}

/// From linear light to a display value.
pub fn to_display(linear: f32) -> f32 {
    match linear {
        ..=0.003_130_8 => linear * 12.92,
        1.0 => 1.0,
        _ => 1.055 * libm::powf(linear, 1.0 / 2.4) - 0.055,
    }
}

/// A value within 0..1 as the nearest byte.
#[inline]
pub fn to_byte(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}

/// The curve both ways as tables, which are many times faster than its powers.
#[derive(Debug)]
pub struct Curves([Vec<f32>; 2]);

const CURVE_STEPS: usize = 4096;

/// The tables, for work on whole images.
pub static CURVES: LazyLock<Curves> = LazyLock::new(|| {
    Curves(
        [to_linear, to_display]
            .map(|curve| (0..=CURVE_STEPS + 1).map(|step| curve(step as f32 / CURVE_STEPS as f32)).collect()),
    )
});

impl Curves {
    /// Like [`to_linear`], for a value clamped to 0..1.
    #[inline]
    pub fn to_linear(&self, value: f32) -> f32 {
        Self::look_up(&self.0[0], value)
    }

    /// Like [`to_display`], for a value clamped to 0..1.
    #[inline]
    pub fn to_display(&self, value: f32) -> f32 {
        Self::look_up(&self.0[1], value)
    }

    #[inline]
    fn look_up(table: &[f32], value: f32) -> f32 {
        let position = value.clamp(0.0, 1.0) * CURVE_STEPS as f32;
        let step = position as usize;
        table[step] + (table[step + 1] - table[step]) * (position - step as f32)
    }
}
