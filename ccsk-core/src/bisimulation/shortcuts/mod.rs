//! Decides equivalence of standard terms, on their structure where that is sound.

pub(super) mod absorb;
pub(super) mod counting;
mod parallel;
pub(super) mod unfolded;

use rustc_hash::FxHashMap;

use self::absorb::absorb;
use self::counting::surplus;
use self::parallel::Split;
use self::unfolded::{isomorphic, unmatched_event};
use super::game::solver::wins;
use super::normal::store::{Form, Head, Store};
use super::partition::same_class;
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::term::net::{Kind, Mark, Net, Port};
use crate::term::process::Process;

/// Two forms that differ, reached by the same prefixes on both sides.
#[derive(Clone, Debug)]
pub(super) struct Site {
    /// The last prefix first.
    pub trail: Vec<Port>,
    pub forms: [Form; 2],
}

/// Where two forms differ.
#[derive(Clone, Debug)]
pub(super) struct Culprit {
    /// The smallest parts that were found to differ.
    pub inner: Site,
    /// Larger parts, if a formula for the smallest might not serve for the whole.
    pub outer: Option<Site>,
}

impl Culprit {
    fn at(forms: [Form; 2]) -> Self {
        Self { inner: Site { trail: Vec::new(), forms }, outer: None }
    }
}

/// `None` where the forms are equivalent.
pub(super) type Outcome = Metered<Option<Culprit>>;

/// Terms are taken apart this deep at most, which bounds the stack.
const MOST_DEPTH: usize = 40;

/// The shares of the work limit for a quick try and for a serious one.
pub(super) const GLANCE: u64 = 1000;
pub(super) const TRY: u64 = 12;

pub(super) struct Decider {
    pub store: Store,
    pub equivalence: Equivalence,
    known: FxHashMap<[Form; 2], Option<Culprit>>,
    depth: usize,
}

impl Decider {
    pub fn new(equivalence: Equivalence) -> Self {
        Self { store: Store::default(), equivalence, known: FxHashMap::default(), depth: 0 }
    }

    /// Compares two standard processes.
    pub fn processes(&mut self, processes: [&Process; 2], meter: &mut Meter) -> Outcome {
        let mut form = |process| {
            let net = self.store.import(process, |_| Mark::NONE);
            self.store.normalise(&net, meter)
        };
        let mut forms = [form(processes[0])?, form(processes[1])?];
        if forms[0] != forms[1] {
            for form in &mut forms {
                if let Some(Some(smaller)) =
                    meter.attempt(TRY, |meter| absorb(&self.store.net(*form), self.equivalence, meter))
                {
                    *form = self.store.normalise(&smaller, meter)?;
                }
            }
        }
        self.forms(forms, meter)
    }

    pub fn forms(&mut self, mut forms: [Form; 2], meter: &mut Meter) -> Outcome {
        let mut trail = Vec::new();
        // Narrowing down to one place is a loop, so it works at any depth.
        let mut culprit = loop {
            let head = self.store.head(forms[0]);
            if forms[0] == forms[1] {
                return Ok(None);
            } else if let Some(known) = self.known.get(&forms) {
                break known.clone();
            } else if let Head::Node(Kind::Prefix(port, _)) = head
                && head == self.store.head(forms[1])
                && self.equivalence != Equivalence::Weak
            {
                // `a.P` and `a.Q` are equivalent exactly when `P` and `Q` are: `a` is the
                // only first move and causes all else. Not so for weak: `a.τ.b` and `a.b`.
                trail.push(port);
                forms = forms.map(|form| self.store.children(form)[0]);
                continue;
            }
            self.depth += 1;
            let split = if self.depth > MOST_DEPTH {
                self.search(forms, meter).map(Split::Decided)
            } else {
                self.parallel(forms, meter)
            };
            self.depth -= 1;
            match split? {
                Split::Narrowed(smaller) => forms = smaller,
                Split::Decided(culprit) => {
                    meter.store(128)?;
                    break self.known.entry(forms).or_insert(culprit).clone();
                }
            }
        };
        for site in culprit.iter_mut().flat_map(|culprit| std::iter::once(&mut culprit.inner).chain(&mut culprit.outer))
        {
            site.trail.extend(trail.iter().rev());
        }
        Ok(culprit)
    }

    /// Compares forms that do not split into parallel components.
    fn whole(&mut self, forms: [Form; 2], meter: &mut Meter) -> Outcome {
        if meter.attempt(TRY, |meter| self.summands_match(forms, meter)) == Some(true) {
            return Ok(None);
        }
        self.search(forms, meter)
    }

    /// Sums are equivalent if each summand has an equivalent one opposite,
    /// since a first move commits to a summand until it is undone. Not so for
    /// weak: `τ.a + b` and `a + b`. A summand without a match proves nothing.
    pub(super) fn summands_match(&mut self, forms: [Form; 2], meter: &mut Meter) -> Metered<bool> {
        let is_sum = |form| self.store.head(form) == Head::Node(Kind::Sum);
        if self.equivalence == Equivalence::Weak || !forms.into_iter().any(is_sum) {
            return Ok(false);
        }
        let summands = forms.map(|form| if is_sum(form) { self.store.children(form).to_vec() } else { vec![form] });
        for (own, others) in [(&summands[0], &summands[1]), (&summands[1], &summands[0])] {
            let alike = self.by_visible_labels(others, meter)?;
            'summands: for &summand in own.iter().filter(|summand| others.binary_search(summand).is_err()) {
                for &other in alike.get(&self.visible_labels(summand, meter)?).into_iter().flatten() {
                    if self.forms([summand.min(other), summand.max(other)], meter)?.is_none() {
                        continue 'summands;
                    }
                }
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn visible_labels(&self, form: Form, meter: &mut Meter) -> Metered<Vec<Port>> {
        Ok(self.store.labels(form, meter)?.into_iter().filter(|port| *port != Port::TAU).collect())
    }

    /// Only forms with the same visible labels are worth comparing.
    fn by_visible_labels(&self, forms: &[Form], meter: &mut Meter) -> Metered<FxHashMap<Vec<Port>, Vec<Form>>> {
        let mut alike: FxHashMap<_, Vec<Form>> = FxHashMap::default();
        for &form in forms {
            alike.entry(self.visible_labels(form, meter)?).or_default().push(form);
        }
        Ok(alike)
    }

    fn search(&mut self, forms: [Form; 2], meter: &mut Meter) -> Outcome {
        let nets = forms.map(|form| self.store.net(form));
        meter.scoped(|meter| {
            meter.store(48 * (nets[0].len() + nets[1].len()))?;
            Ok((!search(self.equivalence, nets.each_ref(), meter)?).then(|| Culprit::at(forms)))
        })
    }
}

/// Compares behaviours, cheapest method first.
fn search(equivalence: Equivalence, nets: [&Net; 2], meter: &mut Meter) -> Metered<bool> {
    if let Some(verdict) = meter.attempt(GLANCE, |meter| wins(equivalence, nets, meter)) {
        return Ok(verdict);
    }
    if let Some(Some(_)) = meter.attempt(4 * TRY, |meter| surplus(equivalence, nets, meter)) {
        return Ok(false);
    }
    let by_events = |meter: &mut Meter| match unmatched_event(equivalence, nets, meter)? {
        (_, Some(_)) => Ok(Some(false)),
        (whole, None) => Ok(isomorphic(&whole, meter)?.then_some(true)),
    };
    if let Some(Some(verdict)) = meter.attempt(TRY, by_events) {
        return Ok(verdict);
    }
    if let Equivalence::Weak | Equivalence::Strong = equivalence {
        // The game can refute without seeing every state; the partition never sees a pair.
        let early = meter.attempt(4 * TRY, |meter| wins(equivalence, nets, meter));
        return early.map_or_else(|| same_class(equivalence == Equivalence::Weak, nets, meter), Ok);
    }
    // A coarser equivalence needs fewer positions, and its "no" carries over.
    let refuted = meter.attempt(TRY, |meter| same_class(false, nets, meter)) == Some(false)
        || (equivalence.implies(Equivalence::Hhp)
            && meter.attempt(TRY, |meter| wins(Equivalence::Kp, nets, meter)) == Some(false));
    Ok(!refuted && wins(equivalence, nets, meter)?)
}
