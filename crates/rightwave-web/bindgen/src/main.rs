//! Writes the JavaScript bindings of a WebAssembly module: `rightwave-web-bindgen MODULE FOLDER`.
//!
//! This stands in for the `wasm-bindgen` command, whose version must equal that of the library.
//! Here both come from one lock file, and nobody has to install anything.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = arguments.as_slice() else {
        bail!("expected a WebAssembly module and an output folder");
    };

    Bindgen::new()
        .input_path(module)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        .generate(folder)
}
