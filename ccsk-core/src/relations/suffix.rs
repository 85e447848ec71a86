//! A proof label read from the outside in, without copying it.

use ccsk_syntax::notation::glyph::{Side, Turn};

use crate::semantics::label::CcsLabel;

/// What is left of a label after some turns.
#[derive(Clone, Copy, Default)]
pub(super) struct Suffix {
    /// The side of the synchronisation that has been entered.
    branch: Option<Side>,
    taken: usize,
}

/// The outermost constructor of a suffix.
#[derive(Clone, Copy)]
pub(super) enum SuffixHead {
    Prefix,
    Turn(Turn, Suffix),
    Pair([Suffix; 2]),
}

impl Suffix {
    fn turns(self, label: &CcsLabel) -> &[Turn] {
        match self.branch.zip(label.branches.as_ref()) {
            Some((side, branches)) => &branches[side.index()][self.taken..],
            None => &label.trunk[self.taken..],
        }
    }

    pub fn head(self, label: &CcsLabel) -> SuffixHead {
        match self.turns(label).first() {
            Some(&turn) => SuffixHead::Turn(turn, Self { taken: self.taken + 1, ..self }),
            None if self.branch.is_none() && label.branches.is_some() => {
                SuffixHead::Pair(Side::BOTH.map(|side| Self { branch: Some(side), taken: 0 }))
            }
            None => SuffixHead::Prefix,
        }
    }

    pub fn of(self, label: &CcsLabel) -> CcsLabel {
        CcsLabel {
            trunk: self.turns(label).to_vec(),
            branches: if self.branch.is_none() { label.branches.clone() } else { None },
            first: label.action_on(self.branch.unwrap_or(Side::Left)),
        }
    }
}
