//! Comparing two normal forms, by taking them apart as far as that goes.

use rustc_hash::FxHashMap;

use super::absorb::absorb;
use crate::decide::context::{Asker, Decision};
use crate::decide::question::Question;
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::state::finite::pair::Finite;
use crate::state::finite::terms::{FiniteHead, Form, Store};
use crate::stress::Threshold;
use crate::tables::Map;
use crate::term::net::{Kind, Port};

/// Two forms that differ, reached by the same prefixes on both sides.
#[derive(Clone, Debug)]
pub(super) struct Site {
    /// The last prefix first.
    pub trail: Vec<Port>,
    pub forms: [Form; 2],
}

/// Where two forms differ.
#[derive(Clone, Debug)]
pub(super) struct Mismatch {
    /// The smallest parts that were found to differ.
    pub inner: Site,
    /// Larger parts, if a formula for the smallest might not serve for the whole.
    pub outer: Option<Site>,
}

impl Mismatch {
    fn at(forms: [Form; 2]) -> Self {
        Self { inner: Site { trail: Vec::new(), forms }, outer: None }
    }
}

/// `None` where the forms are equivalent.
pub(super) type Compared = Metered<Option<Mismatch>>;

pub(super) enum Split {
    /// All but one group are the same on both sides, and this is that group.
    Narrowed([Form; 2]),
    Decided(Option<Mismatch>),
}

const FIRST_PATIENCE: Threshold = Threshold { usual: 1 << 16, tiny: 1 };

/// Terms are taken apart this deep at most, which bounds the stack.
const MOST_DEPTH: Threshold = Threshold { usual: 40, tiny: 1 };

pub(super) struct Comparison {
    pub store: Store,
    pub equivalence: Equivalence,
    asker: Asker,
    start: [Form; 2],
    known: Map<[Form; 2], Option<Mismatch>>,
    /// The searches that an earlier round left unfinished.
    searches: FxHashMap<[Form; 2], Decision>,
    /// The work that a search or an optional step gets in this round.
    pub patience: u64,
    depth: usize,
}

impl Comparison {
    pub fn new(finite: &Finite, equivalence: Equivalence, asker: Asker, meter: &mut Meter) -> Metered<Self> {
        let mut store = Store::default();
        let nets = finite.nets(&mut store.alphabet);
        let patience = (FIRST_PATIENCE.get() + 256 * (nets[0].len() + nets[1].len())) as u64;
        let mut start = [store.normalise(&nets[0], meter)?, store.normalise(&nets[1], meter)?];
        for side in 0..2 {
            let smaller = |meter: &mut Meter| absorb(&store.net(start[side]), equivalence, asker, meter);
            if start[0] != start[1]
                && let Some(Some(smaller)) = meter.attempt(16 * patience, smaller)?
            {
                start[side] = store.normalise(&smaller, meter)?;
            }
        }
        Ok(Self {
            store,
            equivalence,
            asker,
            start,
            known: Default::default(),
            searches: Default::default(),
            patience,
            depth: 0,
        })
    }

    /// A work error can mean only that this round's patience has run out. The next has twice as much.
    pub fn round(&mut self, meter: &mut Meter) -> Compared {
        let outcome = self.forms(self.start, meter);
        self.patience = self.patience.saturating_mul(2);
        outcome
    }

    pub fn question(&self, forms: [Form; 2]) -> Question {
        Question::of_normal_forms(forms.map(|form| self.store.process(form)), self.equivalence)
    }

    pub fn forms(&mut self, mut forms: [Form; 2], meter: &mut Meter) -> Compared {
        let mut trail = Vec::new();
        // Narrowing down to one place is a loop, so it works at any depth.
        let mut difference = loop {
            let head = self.store.head(forms[0]);
            if forms[0] == forms[1] {
                return Ok(None);
            } else if let Some(known) = self.known.get(&forms) {
                break known.clone();
            } else if let FiniteHead::Node(Kind::Prefix(port, _)) = head
                && head == self.store.head(forms[1])
                && self.equivalence.observes_tau()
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
                Split::Decided(difference) => {
                    self.known.insert(forms, difference.clone(), meter)?;
                    break difference;
                }
            }
        };
        for site in difference
            .iter_mut()
            .flat_map(|difference| std::iter::once(&mut difference.inner).chain(&mut difference.outer))
        {
            site.trail.extend(trail.iter().rev());
        }
        Ok(difference)
    }

    /// Compares forms that do not split into parallel components.
    pub fn whole(&mut self, forms: [Form; 2], meter: &mut Meter) -> Compared {
        if meter.attempt(self.patience, |meter| self.summands_match(forms, meter))? == Some(true) {
            return Ok(None);
        }
        self.search(forms, meter)
    }

    /// Sums are equivalent if each summand has an equivalent one opposite,
    /// since a first move commits to a summand until it is undone. Not so for
    /// weak: `τ.a + b` and `a + b`. A summand without a match proves nothing.
    fn summands_match(&mut self, forms: [Form; 2], meter: &mut Meter) -> Metered<bool> {
        let is_sum = |form| self.store.head(form) == FiniteHead::Node(Kind::Sum);
        if !self.equivalence.observes_tau() || !forms.into_iter().any(is_sum) {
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

    pub fn visible_labels(&self, form: Form, meter: &mut Meter) -> Metered<Vec<Port>> {
        Ok(self.store.labels(form, meter)?.into_iter().filter(|port| *port != Port::TAU).collect())
    }

    /// Only forms with the same visible labels are worth comparing.
    pub fn by_visible_labels(&self, forms: &[Form], meter: &mut Meter) -> Metered<FxHashMap<Vec<Port>, Vec<Form>>> {
        let mut alike: FxHashMap<_, Vec<Form>> = FxHashMap::default();
        for &form in forms {
            alike.entry(self.visible_labels(form, meter)?).or_default().push(form);
        }
        Ok(alike)
    }

    fn search(&mut self, forms: [Form; 2], meter: &mut Meter) -> Compared {
        let mut decision = self.searches.remove(&forms).unwrap_or_else(|| self.asker.open(self.question(forms)));
        match meter.for_at_most(self.patience, |meter| decision.run(meter)) {
            Ok(found) => Ok((!found.answer.is_yes()).then(|| Mismatch::at(forms))),
            Err(error) => {
                self.searches.insert(forms, decision);
                Err(error)
            }
        }
    }
}
