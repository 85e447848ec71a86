//! Shortcuts for components that run in parallel and never interact. The first two are
//! sound for every equivalence, and the last for those whose row says that it `cancels`.
//!
//! - *Matching.* Strategies for components combine into one for the whole.
//! - *Separation.* Forbidding some labels on both sides keeps an equivalence,
//!   since answers have the labels of their attacks. So groups of components
//!   with no label in common can be compared one by one. Where `τ` is hidden it
//!   may be shared, since a group with only `τ` left is as good as `0`.
//! - *Cancellation.* Finite behaviours decompose uniquely into parallel primes. So
//!   `P | R ~ Q | R` gives `P ~ Q`, and so does `Pⁿ ~ Qⁿ`.
//!
//! Luttik and van Oostrom (*Decomposition orders*) show that for any commutative monoid with an order
//! that has five properties. Take the classes of finite processes, composed side by side without
//! synchronising, and let `P ≤ Q` if `Q` can run to something equivalent to `P`. Call the length of a
//! longest run the depth. From strong bisimilarity on, equivalent processes have the same.
//!
//! 1. The order is well founded, since each move lowers the depth.
//! 2. `0` is least, since each run can be carried on until nothing can move.
//! 3. `P < Q` gives `P | R < Q | R`: the same moves lead there, and depths add up.
//! 4. What lies below `P | Q` is some `P' | Q'` with `P' ≤ P` and `Q' ≤ Q`, since each move is one side's.
//! 5. If every `Pⁿ` lies below one `Q`, then `P` has depth nought, and is `0`.
//!
//! Where `τ` is hidden a move need not lower the depth, and 3 needs more care. Luttik supplies it in
//! *Unique parallel decomposition in branching and weak bisimulation semantics*.
//!
//! That needs matched moves to leave equivalent residuals *once pruned*. They do:
//! the defender wins on from the matched pasts, and a play of the pruned processes
//! is such a play that never undoes an old event. It asks less, since the conditions
//! on causes then speak of new events only, and pruning keeps the order, the
//! dependence and the maximality among those. Weak KP, directional and mixed bisimilarity
//! are not cancelled, since we know of no such decomposition for them.
//!
//! It also needs each relation to be transitive, which the paper leaves open for DP. In a play from
//! standard processes the bijection maps maximal events onto maximal events. For a new event is
//! maximal on both sides, and an old one stays so exactly when the move does not depend on it,
//! on which the two sides must agree. So in two games played end to end, an event that is maximal on
//! the left is so in the middle and on the right, and the two conditions on it chain.
//!
//! Components that find no match prove nothing: what is left is compared whole.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::comparison::{Compared, Comparison, Mismatch, Site, Split};
use crate::limits::{Limit, Meter, Metered};
use crate::state::finite::terms::Form;
use crate::term::net::Port;

/// How often each component occurs on the left and on the right.
type Tally = BTreeMap<Form, [usize; 2]>;

impl Comparison {
    pub(super) fn parallel(&mut self, forms: [Form; 2], meter: &mut Meter) -> Metered<Split> {
        let mut tally = Tally::new();
        for (side, form) in forms.into_iter().enumerate() {
            for component in self.store.components(form, meter)? {
                tally.entry(component).or_default()[side] += 1;
            }
        }
        if is_one_pair(&tally) {
            return self.whole(forms, meter).map(Split::Decided);
        }
        let mut groups = self.groups(&tally, meter)?;
        let is_all = groups.len() == 1;
        groups.retain(|group| group.values().any(|counts| counts[0] != counts[1]));
        if let ([only], false) = (&groups[..], is_all) {
            return Ok(Split::Narrowed(self.compose(only)));
        }
        // One group that differs settles it, even if another is too hard.
        let mut undecided = Ok(None);
        for group in groups {
            match self.group(group, is_all.then_some(forms), meter) {
                Ok(None) => {}
                Ok(difference) => return Ok(Split::Decided(difference)),
                // A search that only needs more patience gets it.
                Err(error) if undecided.is_ok() || error.limit() == Limit::Work => undecided = Err(error),
                Err(_) => {}
            }
        }
        undecided.map(Split::Decided)
    }

    /// Splits components into groups with no label in common. Smaller groups come first.
    fn groups(&self, tally: &Tally, meter: &mut Meter) -> Metered<Vec<Tally>> {
        let mut linked = UnionFind::new(tally.len());
        let mut first_user = FxHashMap::default();
        for (at, &component) in tally.keys().enumerate() {
            for label in self.store.labels(component, meter)? {
                if label != Port::TAU || self.equivalence.observes_tau() {
                    linked.union(at, *first_user.entry(label).or_insert(at));
                }
            }
        }
        let mut groups: BTreeMap<usize, Tally> = BTreeMap::new();
        for (at, (&component, &counts)) in tally.iter().enumerate() {
            groups.entry(linked.find_mut(at)).or_default().insert(component, counts);
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort_by_cached_key(|group| group.keys().map(|component| self.store.size(*component)).sum::<usize>());
        Ok(groups)
    }

    /// Compares one group. `all` holds the forms being compared if the group is all of them.
    fn group(&mut self, mut tally: Tally, all: Option<[Form; 2]>, meter: &mut Meter) -> Compared {
        let before = tally.clone();
        let forms = self.compose(&tally);
        if self.equivalence.laws().cancels {
            reduce(&mut tally);
            if !is_one_pair(&tally) {
                meter.attempt(self.patience, |meter| self.cancel_equivalent(&mut tally, meter))?;
                reduce(&mut tally);
            }
        }
        if tally != before {
            let rest = self.compose(&tally);
            // The cancelled components share labels with the rest, so they may disturb a formula.
            let outer = Some(Site { trail: Vec::new(), forms });
            return Ok(self.forms(rest, meter)?.map(|difference| Mismatch { outer, ..difference }));
        }
        match all {
            Some(forms) => self.whole(forms, meter),
            None => self.forms(forms, meter),
        }
    }

    fn compose(&mut self, tally: &Tally) -> [Form; 2] {
        [0, 1].map(|side| {
            self.store.par(tally.iter().flat_map(|(component, counts)| std::iter::repeat_n(*component, counts[side])))
        })
    }

    fn cancel_equivalent(&mut self, tally: &mut Tally, meter: &mut Meter) -> Metered<()> {
        let on = |side: usize| {
            tally.iter().filter(|(_, counts)| counts[side] > 0).map(|(form, _)| *form).collect::<Vec<_>>()
        };
        let lefts = on(0);
        let alike = self.by_visible_labels(&on(1), meter)?;
        for left in lefts {
            for &right in alike.get(&self.visible_labels(left, meter)?).into_iter().flatten() {
                let common = tally[&left][0].min(tally[&right][1]);
                meter.work(8)?;
                if common > 0 && self.forms([left, right], meter)?.is_none() {
                    tally.entry(left).or_default()[0] -= common;
                    tally.entry(right).or_default()[1] -= common;
                }
            }
        }
        Ok(())
    }
}

/// Whether each side has at most one component.
fn is_one_pair(tally: &Tally) -> bool {
    (0..2).all(|side| tally.values().map(|counts| counts[side]).sum::<usize>() <= 1)
}

/// Cancels what both sides have, and divides the counts by their common factor.
fn reduce(tally: &mut Tally) {
    let mut factor = 0;
    tally.retain(|_, counts| {
        let mut excess = counts[0].abs_diff(counts[1]);
        *counts = [counts[0].saturating_sub(counts[1]), counts[1].saturating_sub(counts[0])];
        while excess > 0 {
            (factor, excess) = (excess, factor % excess);
        }
        *counts != [0, 0]
    });
    for count in tally.values_mut().flatten() {
        *count /= factor;
    }
}
