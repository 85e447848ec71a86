//! The concurrency relation ⌣ of proved CCS (`ssec:conservativity`).

use ccsk_syntax::notation::glyph::Operator::Par;

use super::suffix::{Suffix, SuffixHead};
use crate::semantics::calculi::CcsTransition;
use crate::semantics::label::CcsLabel;

impl CcsLabel {
    /// Whether the two labels are concurrent, by rules A1 to A4.
    pub fn is_concurrent(&self, other: &Self) -> bool {
        let mut goals = vec![(Suffix::default(), Suffix::default())];
        while let Some((first, second)) = goals.pop() {
            match (first.head(self), second.head(other)) {
                (SuffixHead::Turn(d, x), SuffixHead::Turn(e, y)) if d == e => goals.push((x, y)),
                (SuffixHead::Turn(d, _), SuffixHead::Turn(e, _)) if (d.operator, e.operator) == (Par, Par) => {}
                (SuffixHead::Turn(d, x), SuffixHead::Pair(y)) if d.operator == Par => {
                    goals.push((x, y[d.side.index()]))
                }
                (SuffixHead::Pair(x), SuffixHead::Turn(d, y)) if d.operator == Par => {
                    goals.push((x[d.side.index()], y))
                }
                (SuffixHead::Pair(x), SuffixHead::Pair(y)) => goals.extend(x.into_iter().zip(y)),
                _ => return false,
            }
        }
        true
    }
}

impl CcsTransition {
    /// Whether the two are coinitial and their labels concurrent (`def:conc-transitions`).
    pub fn is_concurrent(&self, other: &Self) -> bool {
        self.source() == other.source() && self.label().is_concurrent(&other.label())
    }
}
