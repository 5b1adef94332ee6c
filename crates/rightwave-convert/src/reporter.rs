//! How a stage names what it loses, repairs or approximates.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use encoding_rs::{Encoding, WINDOWS_1252};
use rightwave_model::{Code, Diagnostic, Diagnostics};
use rightwave_parse::Text;

/// A stored name as text: UTF-8 if it is valid, else in `encoding`, else in Windows-1252.
pub fn decode_name<'a>(bytes: &'a [u8], encoding: Option<&'static Encoding>) -> Cow<'a, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            encoding
                .unwrap_or(WINDOWS_1252)
                .decode_without_bom_handling(bytes)
                .0
        }
    }
}

/// Records diagnostics about one place, such as a surface or an item.
///
/// It can only be written to, so no stage can pass anything to another through it. It cannot
/// cross threads, which keeps the diagnostics in the same order on every run.
#[derive(Clone)]
pub(crate) struct Reporter {
    diagnostics: Rc<RefCell<Diagnostics>>,
    encoding: Option<&'static Encoding>,
    /// Empty for the whole file.
    place: String,
}

impl Reporter {
    /// Runs `work` with a reporter for the whole file, which adds to `diagnostics`.
    pub fn collect<T>(
        diagnostics: &mut Diagnostics,
        encoding: Option<&'static Encoding>,
        work: impl FnOnce(&Self) -> T,
    ) -> T {
        let reporter = Self {
            diagnostics: Rc::new(RefCell::new(std::mem::take(diagnostics))),
            encoding,
            place: String::new(),
        };
        let result = work(&reporter);
        *diagnostics = reporter.diagnostics.take();
        result
    }

    /// A reporter for another place.
    pub fn at(&self, place: impl Into<String>) -> Self {
        Self {
            diagnostics: Rc::clone(&self.diagnostics),
            encoding: self.encoding,
            place: place.into(),
        }
    }

    /// A reporter that records nothing, for work that has been reported on once already.
    pub fn muted(&self) -> Self {
        Self {
            diagnostics: Rc::default(),
            encoding: self.encoding,
            place: String::new(),
        }
    }

    /// Runs `work` with a reporter for the same place, and returns what it reports rather than
    /// recording that. It is for an attempt that may be thrown away.
    pub fn withhold<T>(&self, work: impl FnOnce(Self) -> T) -> (T, Vec<Diagnostic>) {
        let trial = Self {
            place: self.place.clone(),
            ..self.muted()
        };
        let diagnostics = Rc::clone(&trial.diagnostics);
        (work(trial), diagnostics.take().into_vec())
    }

    /// Records what was withheld.
    pub fn release(&self, withheld: Vec<Diagnostic>) {
        for diagnostic in withheld {
            self.report_times(diagnostic.count, diagnostic.code, diagnostic.message);
        }
    }

    pub fn report(&self, code: Code, message: impl Into<String>) {
        self.report_times(1, code, message);
    }

    /// Records `count` cases, which may be none.
    pub fn report_times(&self, count: usize, code: Code, message: impl Into<String>) {
        self.diagnostics
            .borrow_mut()
            .add_times(count, code, &self.place, message);
    }

    /// A stored name as text, for a message.
    pub fn text(&self, text: &Text) -> String {
        decode_name(&text.0, self.encoding).into_owned()
    }

    /// A stored name as text, for the output. Guessing its code page gets a diagnostic.
    pub fn name(&self, text: &Text) -> String {
        let name = self.text(text);
        if self.encoding.is_none() && str::from_utf8(&text.0).is_err() {
            self.at(format!("\"{name}\"")).report(
                Code::EncodingAssumed,
                "names are not UTF-8 and were read as Windows-1252; if they look wrong, pass \
                 --encoding",
            );
        }
        name
    }
}
