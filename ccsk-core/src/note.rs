//! Text in a value that must be `Copy`, as a `LimitError` is promised to be.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// Each text is stored once, until the program ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Note(&'static String);

static ALL: Mutex<BTreeSet<&'static String>> = Mutex::new(BTreeSet::new());

impl Note {
    pub fn new(text: String) -> Self {
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        let stored = all.get(&text).copied().unwrap_or_else(|| Box::leak(Box::new(text)));
        all.insert(stored);
        Self(stored)
    }

    pub fn text(self) -> &'static str {
        self.0
    }
}
