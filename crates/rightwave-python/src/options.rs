//! Reads keyword arguments into the library's options. `_options.py` documents each of them.

use std::path::PathBuf;

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping, PyString};
use rightwave::{
    Batch, Code, ColorSpace, Error, Format, Forward, FrameRange, Layers, MorphWeight, Options,
    Subdivide, UpAxis,
};

use crate::results::exception;

/// A batch, and the files that are to be written about it.
#[derive(Default)]
pub struct BatchRequest {
    pub batch: Batch,
    pub report: Option<PathBuf>,
    pub depfile: Option<PathBuf>,
}

pub fn read_options(keywords: &Bound<PyDict>) -> PyResult<Options> {
    let mut options = Options::default();
    for_each_keyword(keywords, |name, value| set(&mut options, name, value))?;
    Ok(options)
}

pub fn read_batch(keywords: &Bound<PyDict>) -> PyResult<BatchRequest> {
    let mut request = BatchRequest::default();
    for_each_keyword(keywords, |name, value| {
        let batch = &mut request.batch;
        match name {
            "inputs" => batch.inputs = paths(value)?,
            "listed" => batch.listed = paths(value)?,
            "output" => batch.output = value.extract()?,
            "clips" => batch.clips = value.extract()?,
            "archives" => batch.archives = value.extract()?,
            "incremental" => batch.incremental = value.extract()?,
            "gallery" => batch.gallery = value.extract()?,
            "jobs" => batch.jobs = value.extract()?,
            "report" => request.report = value.extract()?,
            "depfile" => request.depfile = value.extract()?,
            _ => set(&mut batch.options, name, value)?,
        }
        Ok(())
    })?;
    Ok(request)
}

fn set(options: &mut Options, name: &str, value: &Bound<PyAny>) -> PyResult<()> {
    match name {
        "format" => options.format = format(value)?,
        "content_dirs" => options.content_dirs = paths(value)?,
        "search" => options.search = value.extract()?,
        "remaps" => options.remaps = value.cast::<PyMapping>()?.items()?.extract()?,
        "encoding" => options.encoding = value.extract()?,
        "layers" => options.layers = layers(value)?,
        "frame" => options.frame = value.extract()?,
        "range" => options.range = range(value)?,
        "subdivide" => options.subdivide = subdivide(value)?,
        "max_influences" => options.max_influences = value.extract()?,
        "scale" => options.scale = value.extract()?,
        "up" => options.up = word(value, &[("y", UpAxis::Y), ("z", UpAxis::Z)])?,
        "color_space" => {
            let spaces = [("srgb", ColorSpace::Srgb), ("linear", ColorSpace::Linear)];
            options.color_space = word(value, &spaces)?;
        }
        "bake" => options.bake = value.extract()?,
        "texture_size" => options.texture_size = value.extract()?,
        "forward" => {
            let axes = [("-z", Forward::NegativeZ), ("+z", Forward::PositiveZ)];
            options.forward = word(value, &axes)?;
        }
        "color_keys" => options.color_keys = value.extract()?,
        "smoothing_angle" => options.smoothing_angle = value.extract()?,
        "morphs" => options.morphs = morphs(value)?,
        "strict" => options.strict = value.extract()?,
        "allow" => options.allow = codes(value)?,
        _ => return Err(PyTypeError::new_err("there is no such option")),
    }
    Ok(())
}

/// Calls `read` for each keyword, and puts the keyword's name into any error.
fn for_each_keyword(
    keywords: &Bound<PyDict>,
    mut read: impl FnMut(&str, &Bound<PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let py = keywords.py();
    for (name, value) in keywords {
        let name: String = name.extract()?;
        read(&name, &value).map_err(|error| {
            let message = format!("{name}: {}", error.value(py));
            if error.is_instance_of::<PyTypeError>(py) {
                PyTypeError::new_err(message)
            } else if is_about_value(py, &error) {
                exception(py, &Error::InvalidOption(message))
            } else {
                error
            }
        })?;
    }
    Ok(())
}

/// A negative count arrives as an `OverflowError`.
fn is_about_value(py: Python, error: &PyErr) -> bool {
    error.is_instance_of::<PyValueError>(py) || error.is_instance_of::<PyOverflowError>(py)
}

fn word<T: Clone>(value: &Bound<PyAny>, choices: &[(&str, T)]) -> PyResult<T> {
    let given: String = value.extract()?;
    if let Some((_, choice)) = choices.iter().find(|(word, _)| *word == given) {
        return Ok(choice.clone());
    }

    let words: Vec<_> = choices
        .iter()
        .map(|(word, _)| format!("{word:?}"))
        .collect();
    let message = format!("expected {}, not {given:?}", words.join(" or "));
    Err(PyValueError::new_err(message))
}

/// Reads each item of an iterable. A lone item counts as a list of one, so that a string is never
/// taken for a list of letters.
fn one_or_more<T>(
    value: &Bound<PyAny>,
    read: impl Fn(&Bound<PyAny>) -> PyResult<T>,
) -> PyResult<Vec<T>> {
    match value.try_iter() {
        Ok(items) if !value.is_instance_of::<PyString>() => {
            items.map(|item| read(&item?)).collect()
        }
        _ => Ok(vec![read(value)?]),
    }
}

fn paths(value: &Bound<PyAny>) -> PyResult<Vec<PathBuf>> {
    one_or_more(value, |path| path.extract())
}

fn codes(value: &Bound<PyAny>) -> PyResult<Vec<Code>> {
    one_or_more(value, |name| {
        let code = name.extract::<String>()?.parse::<Code>();
        code.map_err(|error| PyValueError::new_err(error.to_string()))
    })
}

fn morphs(value: &Bound<PyAny>) -> PyResult<Vec<MorphWeight>> {
    let pairs: Vec<(String, _)> = value.cast::<PyMapping>()?.items()?.extract()?;
    let morph = |(name, weight)| MorphWeight::new(name, weight);
    Ok(pairs.into_iter().map(morph).collect())
}

fn format(value: &Bound<PyAny>) -> PyResult<Option<Format>> {
    if value.is_none() {
        return Ok(None);
    }
    let formats = [Format::Glb, Format::Gltf, Format::Obj, Format::Png];
    word(value, &formats.map(|format| (format.extension(), format))).map(Some)
}

fn layers(value: &Bound<PyAny>) -> PyResult<Layers> {
    if value.is_instance_of::<PyString>() {
        return word(value, &[("visible", Layers::Visible), ("all", Layers::All)]);
    }
    let numbers = one_or_more(value, |number| match number.extract()? {
        0 => Err(PyValueError::new_err("layers are numbered from 1")),
        number => Ok(number),
    });
    numbers.map(Layers::Numbers)
}

fn range(value: &Bound<PyAny>) -> PyResult<FrameRange> {
    if value.is_instance_of::<PyString>() {
        let ranges = [
            ("preview", FrameRange::Preview),
            ("render", FrameRange::Render),
        ];
        return word(value, &ranges);
    }
    let [first, last] = value.extract()?;
    Ok(FrameRange::Frames(first, last))
}

fn subdivide(value: &Bound<PyAny>) -> PyResult<Subdivide> {
    if value.is_instance_of::<PyString>() {
        return word(value, &[("auto", Subdivide::Auto)]);
    }
    value.extract().map(Subdivide::Rounds)
}
