//! Formulas under construction: shared, and with events known by their age.
//!
//! The age of an event is the number of events after it on the way from the
//! root. Keys are chosen last, so that symmetric answers give equal conjuncts.

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Side;
use rustc_hash::FxHashMap;

use super::actions::Actions;
use super::formula::Formula;
use super::node::{Equation, Guard, Modality, Node};
use crate::equivalence::Equivalence;
use crate::index::index_type;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::stress::Threshold;
use crate::term::alphabet::Alphabet;
use crate::term::net::Port;

index_type! {
    pub(crate) FormulaId
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Connective {
    /// `true` when empty.
    All(Vec<FormulaId>),
    Not(FormulaId),
    /// The event of this age is a cause of the latest.
    Before(usize),
    /// With guards as an age and whether the move depends on it.
    Do(Port, Vec<(usize, bool)>, FormulaId),
    Undo(Port, usize, FormulaId),
    Step(Box<[Port]>, FormulaId),
    Weak(Port, FormulaId),
    Until(Port, [FormulaId; 2]),
    LivelockWhile(FormulaId),
    /// `<<undo tau>><<a>>`
    Commit(Port, FormulaId),
    /// With the age of the event, or `None` for `<<undo tau>>`.
    WeakUndo(Option<usize>, FormulaId),
}

impl Connective {
    fn operands(&self) -> &[FormulaId] {
        match self {
            Self::All(operands) => operands,
            Self::Until(_, operands) => operands,
            Self::Before(_) => &[],
            Self::Not(body)
            | Self::LivelockWhile(body)
            | Self::Do(.., body)
            | Self::Undo(.., body)
            | Self::Step(_, body)
            | Self::Weak(_, body)
            | Self::Commit(_, body)
            | Self::WeakUndo(_, body) => std::slice::from_ref(body),
        }
    }

    /// Whether its body has one more event to speak of.
    fn binds(&self) -> bool {
        matches!(self, Self::Do(..) | Self::Commit(..)) || matches!(self, Self::Weak(port, _) if *port != Port::TAU)
    }
}

struct StoredFormula {
    connective: Connective,
    /// How many of the latest events it may speak of.
    reach: usize,
    /// Its connectives, with nothing shared.
    size: usize,
}

/// In a formula that is large, a part that is large and is used twice gets an equation.
const LARGE_FORMULA: Threshold = Threshold { usual: 256, tiny: 4 };
const LARGE_PART: Threshold = Threshold { usual: 8, tiny: 1 };

#[derive(Default)]
pub(crate) struct FormulaStore {
    entries: Vec<StoredFormula>,
    numbers: FxHashMap<Connective, FormulaId>,
}

impl FormulaStore {
    pub fn add(&mut self, mut connective: Connective) -> FormulaId {
        let own = match &mut connective {
            Connective::All(conjuncts) => {
                // Small ones come first: they are the cheapest to check and the plainest to tell.
                conjuncts.retain(|conjunct| self.entries[conjunct.index()].connective != Connective::All(Vec::new()));
                conjuncts.order_by_key(|conjunct| {
                    (!self.is_order(*conjunct), self.entries[conjunct.index()].size, *conjunct)
                });
                conjuncts.dedup();
                if let [only] = conjuncts[..] {
                    return only;
                }
                0
            }
            Connective::Not(body) => match self.entries[body.index()].connective {
                Connective::Not(twice) => return twice,
                _ => 0,
            },
            Connective::Before(age) | Connective::Undo(_, age, _) | Connective::WeakUndo(Some(age), _) => *age + 1,
            Connective::Do(_, guards, _) => {
                guards.order();
                guards.dedup();
                guards.last().map_or(0, |(age, _)| age + 1)
            }
            _ => 0,
        };
        let operands = || connective.operands().iter().map(|operand| &self.entries[operand.index()]);
        let reach = operands().map(|entry| entry.reach.saturating_sub(connective.binds().into())).fold(own, usize::max);
        let size = operands().map(|entry| entry.size).fold(1, usize::saturating_add);
        *self.numbers.entry(connective).or_insert_with_key(|connective| {
            self.entries.push(StoredFormula { connective: connective.clone(), reach, size });
            FormulaId::new(self.entries.len() - 1)
        })
    }

    /// Says of the left that these labels can come one after another on `side` only.
    pub fn trace(side: Side, ports: &[Port], equivalence: Equivalence, alphabet: &Alphabet) -> Formula {
        let shown = ports.iter().filter(|port| **port != Port::TAU || equivalence.observes_tau());
        let modalities = shown.flat_map(|port| Modality::observing(alphabet.action(*port), equivalence));
        let nodes = modalities.map(if side == Side::Left { Node::Some } else { Node::Every });
        Formula::new(nodes.chain([Node::Constant(side == Side::Left)]).collect(), Vec::new())
    }

    /// Turns a formula that holds on `side` only into one that holds on the left only, and back.
    pub fn seen_from(&mut self, side: Side, formula: FormulaId) -> FormulaId {
        if side == Side::Left { formula } else { self.add(Connective::Not(formula)) }
    }

    fn is_order(&self, formula: FormulaId) -> bool {
        match self.entries[formula.index()].connective {
            Connective::Not(body) => matches!(self.entries[body.index()].connective, Connective::Before(..)),
            ref connective => matches!(connective, Connective::Before(..)),
        }
    }

    /// Whether it speaks only of events that it binds.
    pub fn is_closed(&self, formula: FormulaId) -> bool {
        self.entries[formula.index()].reach == 0
    }

    /// The parts that get an equation, in order.
    fn shared(&self, root: FormulaId) -> Vec<FormulaId> {
        // An equation may not undo `τ`s.
        if self
            .entries
            .iter()
            .any(|entry| matches!(entry.connective, Connective::Commit(..) | Connective::WeakUndo(..)))
        {
            return Vec::new();
        }
        let mut uses = vec![0; root.index() + 1];
        uses[root.index()] = usize::from(self.entries[root.index()].size > LARGE_FORMULA.get());
        let mut shared = Vec::new();
        for (at, entry) in self.entries[..uses.len()].iter().enumerate().rev() {
            let is_shared = uses[at] > 1
                && entry.reach == 0
                && entry.size > LARGE_PART.get()
                && !matches!(entry.connective, Connective::Not(_));
            if is_shared {
                shared.push(FormulaId::new(at));
            }
            let copies = if is_shared { 1 } else { uses[at].min(2) };
            for operand in entry.connective.operands().iter() {
                uses[operand.index()] += copies;
            }
        }
        shared
    }

    /// Writes a formula out, with negations moved inward. The keys of `past` are the events before it, oldest first.
    pub fn write(&self, root: FormulaId, past: &[Key], alphabet: &Alphabet, meter: &mut Meter) -> Metered<Formula> {
        let shared = self.shared(root);
        let mut nodes = Vec::new();
        let mut keys = past.to_vec();
        let mut fresh = Key::supply().filter(|key| !past.contains(key));
        // A formula, the number of events before it, whether it is asserted, and whether it is to be spelt out.
        let mut open: Vec<_> =
            shared.iter().rev().chain([&root]).map(|formula| (*formula, past.len(), true, true)).collect();
        while let Some((formula, level, holds, is_root)) = open.pop() {
            meter.work(32)?;
            meter.store(4 * size_of::<Node>())?;
            keys.extend(fresh.by_ref().take((level + 1).saturating_sub(keys.len())));
            let connective = &self.entries[formula.index()].connective;
            let key = |age: usize| keys[level - 1 - age].clone();
            let variable = if !is_root { shared.binary_search_by(|other| formula.cmp(other)).ok() } else { None };
            let only = |port: &Port| Actions::only(alphabet.action(*port));
            let binds = connective.binds().then(|| keys[level].clone());
            let modal = if holds { Node::Some } else { Node::Every };
            let has_no_dual =
                matches!(connective, Connective::Before(_) | Connective::Until(..) | Connective::LivelockWhile(_));
            if !holds && (variable.is_some() || has_no_dual) {
                nodes.push(Node::Not);
            }
            if let Some(number) = variable {
                nodes.push(Node::Variable(number));
                continue;
            }
            match connective {
                Connective::All(conjuncts) if conjuncts.is_empty() => nodes.push(Node::Constant(holds)),
                Connective::All(conjuncts) => {
                    nodes.extend(std::iter::repeat_n(if holds { Node::And } else { Node::Or }, conjuncts.len() - 1))
                }
                Connective::Not(_) => {}
                Connective::Before(age) => nodes.push(Node::Before(key(*age), key(0))),
                Connective::Do(port, guards, _) => {
                    let guards = guards.iter().map(|&(age, dependent)| Guard { dependent, key: key(age) }).collect();
                    nodes.push(modal(Modality::Do { actions: only(port), binds, guards }));
                }
                Connective::Undo(port, age, _) => {
                    nodes.push(modal(Modality::Undo { action: Some(alphabet.action(*port)), key: Some(key(*age)) }))
                }
                Connective::Step(ports, _) if ports.len() == 1 => {
                    nodes.push(modal(Modality::of(alphabet.action(ports[0]))))
                }
                Connective::Step(ports, _) => {
                    nodes.push(modal(Modality::Step(ports.iter().map(|port| alphabet.action(*port)).collect())))
                }
                Connective::Weak(port, _) => nodes.push(modal(Modality::Weak { actions: only(port), binds })),
                Connective::Commit(port, _) => {
                    nodes.extend([Modality::UNDO_TAUS, Modality::Weak { actions: only(port), binds }].map(modal))
                }
                Connective::WeakUndo(age, _) => {
                    nodes.push(modal(Modality::WeakUndo { action: None, key: age.map(key) }))
                }
                Connective::LivelockWhile(body)
                    if self.entries[body.index()].connective == Connective::All(Vec::new()) =>
                {
                    nodes.push(Node::Livelock);
                    continue;
                }
                Connective::LivelockWhile(_) => nodes.push(Node::LivelockWhile),
                Connective::Until(port, _) => nodes.push(Node::Until(alphabet.action(*port))),
            }
            let inner = has_no_dual || holds != matches!(connective, Connective::Not(_));
            open.extend(
                connective
                    .operands()
                    .iter()
                    .rev()
                    .map(|operand| (*operand, level + usize::from(connective.binds()), inner, false)),
            );
        }
        let equations =
            (1..=shared.len()).map(|number| Equation { name: format!("X{number}").into(), is_greatest: true });
        Ok(Formula::new(nodes, equations.collect()).without_idle_binders())
    }
}
