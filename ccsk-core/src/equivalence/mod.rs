//! The relations by name. All that is known of each stands in its row of the `table`.

mod kinds;
pub(crate) mod shortcut;
pub(crate) mod table;

use std::fmt;
use std::str::FromStr;

use Equivalence::*;
use ccsk_syntax::text::error::{ParseError, ParseErrorKind};

use self::table::{Criterion, PastKept, Row, Taus};
use crate::state::causes::Tracking;

pub use self::kinds::{Equivalence, Preorder};

impl Equivalence {
    /// The seven equivalences that form a chain, coarsest first. The others are not among them.
    pub const ALL: &[Self] = &[Weak, Strong, Step, Dp, Kp, Hhp, Fr];

    /// Whether processes that are equivalent under this one are under `other` too.
    pub fn implies(self, other: Self) -> bool {
        Criterion::from(self).implies(other)
    }

    /// The coarsest equivalence that implies both.
    pub(crate) fn join(self, other: Self) -> Self {
        Self::EVERY.iter().copied().find(|both| both.implies(self) && both.implies(other)).unwrap_or(Fr)
    }

    /// Whether the past of a process matters.
    pub(crate) fn has_history(self) -> bool {
        self.row().past != PastKept::Forgotten
    }

    pub(crate) fn undoes(self) -> bool {
        matches!(self.row().past, PastKept::Undone { .. })
    }

    /// Whether matched events must have the same key.
    pub(crate) fn names_keys(self) -> bool {
        matches!(self.row().past, PastKept::Undone { names_keys: true, .. })
    }

    /// What a game must remember of the past, if anything.
    pub(crate) fn tracking(self) -> Option<Tracking> {
        match self.row().past {
            PastKept::Forgotten => None,
            PastKept::Compared(tracking) | PastKept::Undone { tracking, .. } => Some(tracking),
        }
    }

    /// Whether a `τ` must be answered by a `τ`. This does not say which `τ`s may be dropped: a `Shortcut` does.
    pub(crate) fn observes_tau(self) -> bool {
        self.row().taus == Taus::Observed
    }

    /// As in "not weakly bisimilar".
    pub(crate) fn adverb(self) -> &'static str {
        self.row().adverb
    }
}

impl Preorder {
    /// The coarsest equivalence that implies it.
    pub(crate) fn kept_by(self) -> Equivalence {
        Equivalence::EVERY.iter().copied().find(|kept| Criterion::from(*kept).implies(self)).unwrap_or(Fr)
    }
}

fn as_flag(name: &str) -> String {
    name.to_lowercase().replace([' ', '_'], "-")
}

/// As in "choose a, b or c".
fn choices(rows: impl Iterator<Item = Row>) -> String {
    let mut flags: Vec<String> = rows.map(|row| as_flag(row.name)).collect();
    let last = flags.pop().unwrap_or_default();
    format!("choose {} or {last}", flags.join(", "))
}

macro_rules! named {
    ($kind:ty, $what:literal) => {
        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                if f.alternate() { f.pad(&as_flag(self.row().name)) } else { f.pad(self.row().name) }
            }
        }

        impl FromStr for $kind {
            type Err = ParseError;

            fn from_str(text: &str) -> Result<Self, ParseError> {
                let every = || Self::EVERY.iter().copied();
                every().find(|known| as_flag(known.row().name) == as_flag(text)).ok_or_else(|| {
                    let error = ParseError::new(ParseErrorKind::Syntax, format!("`{text}` is not {}", $what));
                    error.with_help(choices(every().map(Self::row)))
                })
            }
        }
    };
}

named!(Equivalence, "an equivalence");
named!(Preorder, "a preorder");
