//! How a scene was set to be rendered.

/// What a program needs, beyond the camera, to render the same frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RenderSettings {
    /// Frames in a second.
    pub frame_rate: f64,
    /// The number of the frame at time 0.
    pub first_frame: f64,
    /// The number of the last frame.
    pub last_frame: f64,
    /// The width of the first camera's picture, in pixels.
    pub width: u32,
    /// Its height.
    pub height: u32,
    /// A pixel's width over its height.
    pub pixel_aspect: f64,
}
