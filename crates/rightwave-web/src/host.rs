//! What the worker does for the converter. `page/worker/host.ts` is the other side.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(raw_module = "../worker/host")]
extern "C" {
    /// The length of a file in bytes, if there is such a file.
    #[wasm_bindgen(js_name = fileLength)]
    pub fn file_length(path: &str) -> Option<f64>;

    /// Fills `bytes` from the start of a file. If that fails, it returns the cause.
    #[wasm_bindgen(js_name = readInto)]
    pub fn read_into(path: &str, bytes: &mut [u8]) -> Option<String>;

    /// Keeps the message of a panic, for the trap that follows it.
    #[wasm_bindgen(js_name = notePanic)]
    pub fn note_panic(message: &str);
}
