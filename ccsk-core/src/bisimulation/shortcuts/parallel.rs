//! Shortcuts for components that run in parallel and never interact. All are
//! sound for all seven equivalences.
//!
//! - *Matching.* Strategies for components combine into one for the whole.
//! - *Separation.* Forbidding some labels on both sides keeps an equivalence,
//!   since answers have the labels of their attacks. So groups of components
//!   with no label in common can be compared one by one.
//! - *Cancellation.* Finite behaviours decompose uniquely into parallel primes
//!   (Luttik and van Oostrom, *Decomposition orders*; for weak bisimilarity,
//!   Luttik, *Unique parallel decomposition in branching and weak bisimulation
//!   semantics*). The order "is a residual of" is a decomposition order under
//!   each equivalence: depth adds up over `|` and falls with each move, and a
//!   residual of `P | Q` is one of `P` beside one of `Q`. So `P | R ~ Q | R`
//!   gives `P ~ Q`, and so does `Pⁿ ~ Qⁿ`.
//!
//! Components that find no match prove nothing: what is left is compared whole.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Culprit, Decider, Outcome, Site, TRY};
use crate::bisimulation::normal::store::Form;
use crate::limits::{Meter, Metered};
use crate::term::net::Port;

/// How often each component occurs on the left and on the right.
type Tally = BTreeMap<Form, [usize; 2]>;

/// How many sets of labels of each kind are tried alone before a full search.
const MOST_PROJECTIONS: usize = 4;

pub(super) enum Split {
    /// All but one group are the same on both sides, and this is that group.
    Narrowed([Form; 2]),
    Decided(Option<Culprit>),
}

impl Decider {
    pub(super) fn parallel(&mut self, forms: [Form; 2], meter: &mut Meter) -> Metered<Split> {
        let mut tally = Tally::new();
        for (side, form) in forms.into_iter().enumerate() {
            self.store
                .components(form, meter)?
                .into_iter()
                .for_each(|component| tally.entry(component).or_default()[side] += 1);
        }
        if is_one_pair(&tally) {
            return self.whole(forms, meter).map(Split::Decided);
        }
        let mut groups = self.groups(&tally, true, meter)?;
        let is_all = groups.len() == 1;
        groups.retain(|(group, _)| group.values().any(|counts| counts[0] != counts[1]));
        if let ([(only, _)], false) = (&groups[..], is_all) {
            return Ok(Split::Narrowed(self.compose(only)));
        }
        // One group that differs settles it, even if another is too hard.
        let mut undecided = Ok(None);
        for (group, _) in groups {
            match self.group(group, is_all.then_some(forms), meter) {
                Ok(None) => {}
                Ok(culprit) => return Ok(Split::Decided(culprit)),
                Err(error) => undecided = Err(error),
            }
        }
        undecided.map(Split::Decided)
    }

    /// Splits components into groups with no label in common, or no visible
    /// one, each with its labels. Smaller groups come first.
    fn groups(&self, tally: &Tally, with_tau: bool, meter: &mut Meter) -> Metered<Vec<(Tally, FxHashSet<Port>)>> {
        let (mut linked, mut first_user) = (UnionFind::new(tally.len()), FxHashMap::default());
        for (at, &component) in tally.keys().enumerate() {
            for label in
                self.store.labels(component, meter)?.into_iter().filter(|label| with_tau || *label != Port::TAU)
            {
                linked.union(at, *first_user.entry(label).or_insert(at));
            }
        }
        let mut groups: BTreeMap<usize, (Tally, FxHashSet<Port>)> = BTreeMap::new();
        for (at, (&component, &counts)) in tally.iter().enumerate() {
            groups.entry(linked.find_mut(at)).or_default().0.insert(component, counts);
        }
        for (label, at) in first_user {
            groups.entry(linked.find_mut(at)).or_default().1.insert(label);
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups
            .sort_by_cached_key(|(group, _)| group.keys().map(|component| self.store.size(*component)).sum::<usize>());
        Ok(groups)
    }

    /// Compares one group. `all` holds the forms being compared if the group is all of them.
    fn group(&mut self, mut tally: Tally, all: Option<[Form; 2]>, meter: &mut Meter) -> Outcome {
        let (before, forms) = (tally.clone(), self.compose(&tally));
        reduce(&mut tally);
        if !is_one_pair(&tally) {
            meter.attempt(TRY, |meter| self.cancel_equivalent(&mut tally, meter));
            reduce(&mut tally);
        }
        if tally != before {
            let rest = self.compose(&tally);
            // The cancelled components share labels with the rest, so they may disturb a formula.
            let outer = Some(Site { trail: Vec::new(), forms });
            return Ok(self.forms(rest, meter)?.map(|culprit| Culprit { outer, ..culprit }));
        }
        let Some(forms) = all else { return self.forms(forms, meter) };
        match meter.attempt(TRY, |meter| self.project(&tally, forms, meter)) {
            Some(Some(culprit)) => Ok(Some(culprit)),
            _ => self.whole(forms, meter),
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
        let (lefts, alike) = (on(0), self.by_visible_labels(&on(1), meter)?);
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

    /// Compares the forms with most visible labels forbidden: all but those of
    /// a group that only `τ` ties to the rest, or of one component. Only a "no"
    /// carries over.
    fn project(&mut self, tally: &Tally, forms: [Form; 2], meter: &mut Meter) -> Outcome {
        let mut label_sets: Vec<_> =
            self.groups(tally, false, meter)?.into_iter().take(MOST_PROJECTIONS).map(|(_, labels)| labels).collect();
        for &component in tally.keys().take(MOST_PROJECTIONS) {
            label_sets.push(self.visible_labels(component, meter)?.into_iter().collect());
        }
        for kept in &label_sets {
            let mut project = |form| {
                let net = self.store.net(form);
                // A forbidden name becomes private, and can still synchronise.
                let hidden = |port: Port| {
                    port.free_name().filter(|_| !kept.contains(&port) && !kept.contains(&port.complement()))
                };
                let hide =
                    |port| hidden(port).map_or(port, |name| Port::private(net.private_channels() + name, port.is_co()));
                self.store.normalise(&net.relabelled(|_, port| (hide(port), Default::default())), meter)
            };
            let smaller = [project(forms[0])?, project(forms[1])?];
            let size = |forms: [Form; 2]| self.store.size(forms[0]) + self.store.size(forms[1]);
            if size(smaller) < size(forms)
                && let Some(culprit) = self.forms(smaller, meter)?
            {
                return Ok(Some(culprit));
            }
        }
        Ok(None)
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
    tally.values_mut().flatten().for_each(|count| *count /= factor);
}
