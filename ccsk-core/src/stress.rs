//! A mode for tests, in which the paths that real input seldom takes are taken all the time.
//!
//! The first answer counts, so a wrong method could hide behind a quicker right one, and a fallback
//! behind its threshold. Under stress a race favours a random method, turns end after a few steps,
//! and thresholds are tiny. Outside this crate's own tests none of it is compiled.

/// A size beyond which the code takes another path. Any value must give right answers.
#[derive(Clone, Copy)]
pub(crate) struct Threshold {
    pub usual: usize,
    pub tiny: usize,
}

impl Threshold {
    #[inline]
    pub fn get(self) -> usize {
        if mode::has_tiny_thresholds() { self.tiny } else { self.usual }
    }
}

#[cfg(not(test))]
pub(crate) mod mode {
    #[inline]
    pub fn has_tiny_thresholds() -> bool {
        false
    }

    pub fn favourite(_methods: usize) -> Option<usize> {
        None
    }

    pub fn note(_event: &'static str) {}
}

#[cfg(test)]
pub(crate) mod mode {
    use std::cell::{Cell, RefCell};
    use std::collections::BTreeMap;

    use ccsk_reference::Rng;

    thread_local! {
        static RNG: RefCell<Option<Rng>> = const { RefCell::new(None) };
        static IS_TINY: Cell<bool> = const { Cell::new(false) };
        static NOTES: RefCell<BTreeMap<&'static str, usize>> = const { RefCell::new(BTreeMap::new()) };
    }

    /// Runs a test under stress. Half of the seeds keep the usual thresholds.
    pub fn under_stress<T>(mut rng: Rng, test: impl FnOnce() -> T) -> T {
        IS_TINY.set(rng.bool());
        RNG.set(Some(rng));
        let outcome = test();
        IS_TINY.set(false);
        RNG.set(None);
        outcome
    }

    pub fn has_tiny_thresholds() -> bool {
        IS_TINY.get()
    }

    /// Under stress, the method of a race that goes first.
    pub fn favourite(methods: usize) -> Option<usize> {
        RNG.with_borrow_mut(|rng| Some(rng.as_mut()?.usize(..methods.max(1))))
    }

    /// Counts something that a test wants to have happened.
    pub fn note(event: &'static str) {
        NOTES.with_borrow_mut(|notes| *notes.entry(event).or_default() += 1);
    }

    /// What has been noted on this thread, and how often.
    pub fn notes() -> BTreeMap<&'static str, usize> {
        NOTES.with_borrow(Clone::clone)
    }
}
