//! Rightwave as WebAssembly. The page's worker makes one [`Converter`] for a set of files, and asks
//! it for one conversion at a time.
//!
//! Reports cross to JavaScript as the JSON of `--report`. `page/worker/protocol.ts` has their types.

mod dropped_files;
mod host;
mod settings;

use rightwave::{Conversion, Plan};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use dropped_files::DroppedFiles;
use settings::Settings;

/// The objects and scenes among the files that the user gave.
#[wasm_bindgen]
pub struct Converter(Plan<'static>);

#[wasm_bindgen]
impl Converter {
    /// Looks through the files at `paths`, and into those that are archives. `settings` is JSON.
    ///
    /// # Errors
    /// If the settings make no sense.
    #[wasm_bindgen(constructor)]
    pub fn new(paths: Vec<String>, settings: &str) -> Result<Self, JsError> {
        // A panic ends the instance, so its message has to leave before that.
        std::panic::set_hook(Box::new(|panic| host::note_panic(&panic.to_string())));

        let batch = serde_json::from_str::<Settings>(settings)?.batch()?;

        // The plan borrows the files, and both last until the page ends this worker.
        let files = Box::leak(Box::new(DroppedFiles::new(&paths)));
        Ok(Self(batch.plan(files)?))
    }

    /// The paths to convert. [`Converter::convert`] takes a position in this list, because a name
    /// in an archive need not survive the trip through a JavaScript string.
    pub fn inputs(&self) -> Vec<String> {
        let inputs = self.0.inputs();
        inputs.map(|path| path.to_string_lossy().into()).collect()
    }

    /// A report of what was skipped or unreadable in finding the inputs, as JSON.
    pub fn report(&self) -> String {
        self.0.report([]).to_json()
    }

    /// Converts the input at `position`.
    ///
    /// # Errors
    /// If there is no such input. A file that fails has a report that says so.
    pub fn convert(&self, position: usize) -> Result<Converted, JsError> {
        let input = self.0.inputs().nth(position);
        let conversion = input.and_then(|input| self.0.convert(input));
        let conversion = conversion.ok_or_else(|| JsError::new("there is no such input"))?;
        Ok(Converted(conversion))
    }
}

/// What became of one input.
#[wasm_bindgen]
pub struct Converted(Conversion);

#[wasm_bindgen]
impl Converted {
    /// The input's report, as JSON.
    ///
    /// # Errors
    /// Never in practice, since a report is plain data.
    pub fn report(&self) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0.report)?)
    }

    /// Hands over the bytes of the file at `position` in the report's outputs.
    #[wasm_bindgen(js_name = takeOutput)]
    pub fn take_output(&mut self, position: usize) -> Vec<u8> {
        let file = self.0.files.get_mut(position);
        file.map(|file| std::mem::take(&mut file.bytes))
            .unwrap_or_default()
    }

    /// Hands over the thumbnail, which is a PNG.
    #[wasm_bindgen(js_name = takeThumbnail)]
    pub fn take_thumbnail(&mut self) -> Option<Vec<u8>> {
        self.0.thumbnail.take().map(|file| file.bytes)
    }
}
