//! Images: decoding them, and passing through what needs no change.

mod codec;
mod color_key;
mod dds;
mod decode;
mod error;
mod mac_binary;
mod picture;
mod pixels;
mod portable;
mod psd;
mod store;
mod tga;
mod tiff;

pub use picture::Picture;
pub use pixels::{Pixels, display_values};
pub use store::Images;
