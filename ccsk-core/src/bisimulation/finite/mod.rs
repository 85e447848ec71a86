//! What is sound for finite terms only: normal forms, cancellation, counting and event structures.

pub(super) mod absorb;
pub(super) mod counting;
mod marked;
pub(super) mod normal;
mod parallel;
pub(super) mod unfolded;

use rustc_hash::FxHashMap;

use self::absorb::absorb;
pub(super) use self::marked::components_match;
use self::normal::store::{Form, Head, Store};
use self::parallel::Split;
use super::explain::distinguishes;
use super::explain::draft::Drafts;
use super::methods::{Answer, Inquiry, Question, Way};
use crate::equivalence::Equivalence;
use crate::limits::{Limit, Meter, Metered};
use crate::logic::formula::{Formula, Modality, Node};
use crate::schedule::{restarting, resumable};
use crate::stress::Threshold;
use crate::term::alphabet::Alphabet;
use crate::term::net::{Kind, Mark, Net, Port};
use crate::term::process::Process;

/// Two processes whose trees are whole and have no relabelling. Nothing else gets into this module.
#[derive(Clone)]
pub(super) struct Finite([Process; 2]);

impl Finite {
    pub fn of(processes: &[Process; 2]) -> Option<Self> {
        processes
            .iter()
            .all(|process| process.tree().is_whole() && !process.tree().has_relabelling() && !process.is_listed())
            .then(|| Self(processes.clone()))
    }

    pub fn nets(&self, alphabet: &mut Alphabet) -> [Net; 2] {
        self.0.each_ref().map(|process| alphabet.import(process, |_| Mark::NONE))
    }
}

/// Refutes by a count of actions, and refutes or proves by the event structures.
pub(super) fn by_events(finite: Finite, equivalence: Equivalence) -> [Way; 2] {
    let copy = finite.clone();
    let count = restarting(move |meter| {
        let alphabet = &mut Alphabet::default();
        let surplus = counting::surplus(equivalence, copy.nets(alphabet).each_ref(), meter)?;
        Ok(surplus.map(|surplus| Answer::No(Some(Drafts::trace(surplus.side, &surplus.trace, equivalence, alphabet)))))
    });
    let unfold = restarting(move |meter| {
        let alphabet = &mut Alphabet::default();
        unfolded::compare(equivalence, finite.nets(alphabet).each_ref(), alphabet, meter)
    });
    [count, unfold]
}

/// Takes the terms apart, and searches only what is left.
pub(super) fn by_laws(finite: Finite, question: &Question) -> Way {
    let Question { equivalence, wants_formula, .. } = *question;
    // The sites that are left to explain, last first, and the formula of the last.
    let (mut sites, mut guess) = (Vec::<Site>::new(), None::<Formula>);
    resumable(move |state: &mut Option<(Decider, Option<Inquiry>)>, meter| {
        let (decider, inquiry) = state.get_or_insert_with(|| (Decider::new(equivalence), None));
        if decider.start.is_none() {
            sites.clear();
        }
        if sites.is_empty() {
            match meter.without_a_break(|meter| decider.round(&finite, meter))? {
                None => return Ok(Some(Answer::Yes)),
                Some(_) if !wants_formula => return Ok(Some(Answer::No(None))),
                Some(Culprit { inner, outer }) => sites.extend(outer.into_iter().chain([inner])),
            }
        }
        while let Some(site) = sites.last() {
            if guess.is_none() {
                let Answer::No(Some(formula)) =
                    inquiry.get_or_insert_with(|| decider.question(site.forms, true).open()).run(meter)?
                else {
                    break;
                };
                let lead =
                    site.trail.iter().rev().map(|port| Node::Some(Modality::of(decider.store.alphabet.action(*port))));
                guess = Some(formula.after(lead.collect()));
            }
            // With nothing cancelled, the way to the site is forced, and needs no confirming.
            if let Some(formula) = &guess
                && (sites.len() == 1 || distinguishes(formula, finite.0.each_ref(), meter)?)
            {
                return Ok(Some(Answer::No(guess.take())));
            }
            (guess, *inquiry) = (None, None);
            sites.pop();
        }
        Ok(None)
    })
}

/// The smallest parts in which two inequivalent processes are found to differ.
pub(super) fn differing_parts(
    finite: &Finite,
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Option<Question>> {
    let mut decider = Decider::new(equivalence);
    Ok(decider.decide(finite, meter)?.map(|culprit| decider.question(culprit.inner.forms, true)))
}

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
const MOST_DEPTH: Threshold = Threshold { usual: 40, tiny: 1 };

pub(super) struct Decider {
    pub store: Store,
    pub equivalence: Equivalence,
    start: Option<[Form; 2]>,
    known: FxHashMap<[Form; 2], Option<Culprit>>,
    /// The searches that an earlier round left unfinished.
    searches: FxHashMap<[Form; 2], Inquiry>,
    /// The work that a search or an optional step gets in this round.
    patience: u64,
    depth: usize,
}

impl Decider {
    pub fn new(equivalence: Equivalence) -> Self {
        Self {
            store: Store::default(),
            equivalence,
            start: None,
            known: FxHashMap::default(),
            searches: FxHashMap::default(),
            patience: 1 << 16,
            depth: 0,
        }
    }

    /// Compares two standard processes. A work error can mean only that this round's patience has run out.
    fn round(&mut self, finite: &Finite, meter: &mut Meter) -> Outcome {
        let forms = match self.start {
            Some(forms) => {
                self.patience = self.patience.saturating_mul(2);
                forms
            }
            None => {
                let nets = finite.nets(&mut self.store.alphabet);
                self.patience += 256 * (nets[0].len() + nets[1].len()) as u64;
                let mut forms = [self.store.normalise(&nets[0], meter)?, self.store.normalise(&nets[1], meter)?];
                for side in 0..2 {
                    let smaller = |meter: &mut Meter| absorb(&self.store.net(forms[side]), self.equivalence, meter);
                    if forms[0] != forms[1]
                        && let Some(Some(smaller)) = meter.attempt(16 * self.patience, smaller)?
                    {
                        forms[side] = self.store.normalise(&smaller, meter)?;
                    }
                }
                *self.start.insert(forms)
            }
        };
        self.forms(forms, meter)
    }

    /// Goes round until there is an answer.
    pub fn decide(&mut self, finite: &Finite, meter: &mut Meter) -> Outcome {
        loop {
            match self.round(finite, meter) {
                Err(error) if error.limit() == Limit::Work => meter.work(0)?,
                outcome => return outcome,
            }
        }
    }

    fn question(&self, forms: [Form; 2], wants_formula: bool) -> Question {
        let processes = forms.map(|form| self.store.process(form));
        Question { is_normal: true, narrowings: 0, ..Question::new(processes, self.equivalence, wants_formula) }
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
                && !self.equivalence.hides_tau()
            {
                // `a.P` and `a.Q` are equivalent exactly when `P` and `Q` are: `a` is the
                // only first move and causes all else. Not so for weak: `a.τ.b` and `a.b`.
                trail.push(port);
                forms = forms.map(|form| self.store.children(form)[0]);
                continue;
            }
            self.depth += 1;
            let split = if self.depth > MOST_DEPTH.get() {
                self.search(forms, meter).map(Split::Decided)
            } else {
                self.parallel(forms, meter)
            };
            self.depth -= 1;
            match split? {
                Split::Narrowed(smaller) => forms = smaller,
                Split::Decided(culprit) => {
                    meter.keep(128)?;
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
        if meter.attempt(self.patience, |meter| self.summands_match(forms, meter))? == Some(true) {
            return Ok(None);
        }
        self.search(forms, meter)
    }

    /// Sums are equivalent if each summand has an equivalent one opposite,
    /// since a first move commits to a summand until it is undone. Not so for
    /// weak: `τ.a + b` and `a + b`. A summand without a match proves nothing.
    pub(super) fn summands_match(&mut self, forms: [Form; 2], meter: &mut Meter) -> Metered<bool> {
        let is_sum = |form| self.store.head(form) == Head::Node(Kind::Sum);
        if self.equivalence.hides_tau() || !forms.into_iter().any(is_sum) {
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
        let mut inquiry = self.searches.remove(&forms).unwrap_or_else(|| self.question(forms, false).open());
        let answer = meter
            .for_at_most(self.patience, |meter| inquiry.run(meter))
            .inspect_err(|_| drop(self.searches.insert(forms, inquiry)))?;
        Ok(matches!(answer, Answer::No(_)).then(|| Culprit::at(forms)))
    }
}
