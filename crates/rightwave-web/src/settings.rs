//! The options that the page offers.

use rightwave::{Batch, ColorSpace, Format, Layers};
use serde::Deserialize;
use wasm_bindgen::JsError;

/// The `Settings` of `page/worker/protocol.ts`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Settings {
    /// The extension of the output format.
    format: String,
    thumbnails: bool,
    encoding: Option<String>,
    hidden_layers: bool,
    linear_colors: bool,
    color_keys: bool,
    clips: bool,
    bake: bool,
    texture_size: Option<u32>,
}

impl Settings {
    /// The batch of everything in a tree.
    pub fn batch(self) -> Result<Batch, JsError> {
        let format = Format::from_extension(&self.format);
        let format = format.ok_or_else(|| JsError::new("there is no such format"))?;

        let mut batch = Batch::new(["."]);
        batch.archives = true;
        batch.clips = self.clips;
        if self.clips {
            batch.output = Some(format!("clips.{}", format.extension()).into());
        } else {
            batch.gallery = self.thumbnails;
        }

        batch.options.format = Some(format);
        batch.options.encoding = self.encoding;
        batch.options.color_keys = self.color_keys;
        batch.options.bake = self.bake;
        batch.options.texture_size = self.texture_size;
        if self.hidden_layers {
            batch.options.layers = Layers::All;
        }
        if self.linear_colors {
            batch.options.color_space = ColorSpace::Linear;
        }
        Ok(batch)
    }
}
