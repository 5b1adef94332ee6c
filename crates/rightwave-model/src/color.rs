//! The sRGB transfer curve.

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
