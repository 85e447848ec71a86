//! The seven equivalences by name.

use std::fmt;
use std::str::FromStr;

use crate::text::error::{ParseError, ParseErrorKind};

/// A kind of bisimilarity.
///
/// On standard processes `Fr` = `Hhp` ⇒ `Kp` ⇒ `Dp` ⇒ `Step` ⇒ `Strong` ⇒
/// `Weak`, and each arrow is strict. `Display` gives the name for prose and
/// `{:#}` the lower-case one; both parse back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Equivalence {
    /// Forward moves, with `τ` unobserved.
    Weak,
    /// Forward moves, one at a time.
    Strong,
    /// Forward moves, several concurrent ones at a time.
    Step,
    /// Dependence-preserving (`def:Dsim`): a move and its answer depend on
    /// corresponding maximal events.
    Dp,
    /// Key-preserving (`def:HPbisim`), the paper's history-preserving
    /// bisimilarity: the whole causal order is matched.
    Kp,
    /// Hereditary history-preserving: `Fr` up to renaming of keys.
    Hhp,
    /// Forward-reverse (`def:FR-bisim`): undos are matched too, and keys are
    /// compared by name.
    Fr,
}

impl Equivalence {
    /// Every equivalence, coarsest first.
    pub const ALL: &[Self] = &[Self::Weak, Self::Strong, Self::Step, Self::Dp, Self::Kp, Self::Hhp, Self::Fr];

    /// Whether processes that are equivalent under this one are under `other` too.
    pub fn implies(self, other: Self) -> bool {
        self as u8 >= other as u8
    }

    /// Whether the past of a process matters.
    pub(crate) fn has_history(self) -> bool {
        self.implies(Self::Dp)
    }

    fn name(self) -> &'static str {
        ["weak", "strong", "step", "DP", "KP", "HHP", "FR"][self as usize]
    }

    /// As in "not weakly bisimilar".
    pub(crate) fn adverb(self) -> &'static str {
        match self {
            Self::Weak => "weakly",
            Self::Strong => "strongly",
            _ => self.name(),
        }
    }
}

impl fmt::Display for Equivalence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() { f.pad(&self.name().to_lowercase()) } else { f.pad(self.name()) }
    }
}

impl FromStr for Equivalence {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::ALL.iter().copied().find(|known| known.name().eq_ignore_ascii_case(text)).ok_or_else(|| {
            ParseError::new(ParseErrorKind::Syntax, format!("`{text}` is not an equivalence"))
                .with_help("choose weak, strong, step, dp, kp, hhp or fr")
        })
    }
}
