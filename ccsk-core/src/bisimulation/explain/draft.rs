//! Formulas under construction: shared, and with events known by their age.
//!
//! The age of an event is the number of events after it on the way from the
//! root. Keys are chosen last, so that symmetric answers give equal conjuncts.

use rustc_hash::FxHashMap;

use crate::equivalence::Equivalence;
use crate::index::index_type;
use crate::limits::{Meter, Metered};
use crate::logic::formula::{Actions, Equation, Formula, Guard, Modality, Node};
use crate::stress::Threshold;
use crate::term::alphabet::Alphabet;
use crate::term::glyph::Side;
use crate::term::name::Key;
use crate::term::net::Port;

index_type! {
    pub(in crate::bisimulation) Draft
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::bisimulation) enum Shape {
    /// `true` when empty.
    All(Vec<Draft>),
    Not(Draft),
    /// The event of this age is a cause of the latest.
    Before(usize),
    /// With guards as an age and whether the move depends on it.
    Do(Port, Vec<(usize, bool)>, Draft),
    Undo(Port, usize, Draft),
    Step(Box<[Port]>, Draft),
    Weak(Port, Draft),
    Until(Port, [Draft; 2]),
}

impl Shape {
    fn operands(&self) -> &[Draft] {
        match self {
            Self::All(operands) => operands,
            Self::Until(_, operands) => operands,
            Self::Before(_) => &[],
            Self::Not(body) | Self::Do(.., body) | Self::Undo(.., body) | Self::Step(_, body) | Self::Weak(_, body) => {
                std::slice::from_ref(body)
            }
        }
    }

    /// Whether its body has one more event to speak of.
    fn binds(&self) -> bool {
        matches!(self, Self::Do(..)) || matches!(self, Self::Weak(port, _) if *port != Port::TAU)
    }
}

struct Entry {
    shape: Shape,
    /// How many of the latest events it may speak of.
    reach: usize,
    /// Its connectives, with nothing shared.
    size: usize,
}

/// In a formula that is large, a part that is large and is used twice gets an equation.
const LARGE_FORMULA: Threshold = Threshold { usual: 256, tiny: 4 };
const LARGE_PART: Threshold = Threshold { usual: 8, tiny: 1 };

#[derive(Default)]
pub(in crate::bisimulation) struct Drafts {
    entries: Vec<Entry>,
    numbers: FxHashMap<Shape, Draft>,
}

impl Drafts {
    pub fn add(&mut self, mut shape: Shape) -> Draft {
        let own = match &mut shape {
            Shape::All(conjuncts) => {
                // Small ones come first: they are the cheapest to check and the plainest to tell.
                conjuncts.retain(|conjunct| self.entries[conjunct.index()].shape != Shape::All(Vec::new()));
                conjuncts.sort_by_key(|conjunct| {
                    (!self.is_order(*conjunct), self.entries[conjunct.index()].size, *conjunct)
                });
                conjuncts.dedup();
                if let [only] = conjuncts[..] {
                    return only;
                }
                0
            }
            Shape::Not(body) => match self.entries[body.index()].shape {
                Shape::Not(twice) => return twice,
                _ => 0,
            },
            Shape::Before(age) | Shape::Undo(_, age, _) => *age + 1,
            Shape::Do(_, guards, _) => {
                guards.sort_unstable();
                guards.dedup();
                guards.last().map_or(0, |(age, _)| age + 1)
            }
            _ => 0,
        };
        let operands = || shape.operands().iter().map(|operand| &self.entries[operand.index()]);
        let reach = operands().map(|entry| entry.reach.saturating_sub(shape.binds().into())).fold(own, usize::max);
        let size = operands().map(|entry| entry.size).fold(1, usize::saturating_add);
        *self.numbers.entry(shape).or_insert_with_key(|shape| {
            self.entries.push(Entry { shape: shape.clone(), reach, size });
            Draft::new(self.entries.len() - 1)
        })
    }

    /// Says of the left that these labels can come one after another on `side` only.
    pub fn trace(side: Side, ports: &[Port], equivalence: Equivalence, alphabet: &Alphabet) -> Formula {
        let modality = |port: &Port| match equivalence.hides_tau() {
            true => (*port != Port::TAU)
                .then(|| Modality::Weak { actions: Actions::only(alphabet.action(*port)), binds: None }),
            false => Some(Modality::of(alphabet.action(*port))),
        };
        let nodes = ports.iter().filter_map(modality).map(if side == Side::Left { Node::Some } else { Node::Every });
        Formula::new(nodes.chain([Node::Constant(side == Side::Left)]).collect(), Vec::new())
    }

    /// Turns a draft that holds on `side` only into one that holds on the left only, and back.
    pub fn seen_from(&mut self, side: Side, draft: Draft) -> Draft {
        if side == Side::Left { draft } else { self.add(Shape::Not(draft)) }
    }

    fn is_order(&self, draft: Draft) -> bool {
        match self.entries[draft.index()].shape {
            Shape::Not(body) => matches!(self.entries[body.index()].shape, Shape::Before(..)),
            ref shape => matches!(shape, Shape::Before(..)),
        }
    }

    /// Whether it speaks only of events that it binds.
    pub fn is_closed(&self, draft: Draft) -> bool {
        self.entries[draft.index()].reach == 0
    }

    /// The parts that get an equation, in order.
    fn shared(&self, root: Draft) -> Vec<Draft> {
        let mut uses = vec![0; root.index() + 1];
        uses[root.index()] = usize::from(self.entries[root.index()].size > LARGE_FORMULA.get());
        let mut shared = Vec::new();
        for (at, entry) in self.entries[..uses.len()].iter().enumerate().rev() {
            let is_shared = uses[at] > 1
                && entry.reach == 0
                && entry.size > LARGE_PART.get()
                && !matches!(entry.shape, Shape::Not(_));
            shared.extend(is_shared.then_some(Draft::new(at)));
            let copies = if is_shared { 1 } else { uses[at].min(2) };
            entry.shape.operands().iter().for_each(|operand| uses[operand.index()] += copies);
        }
        shared
    }

    /// Writes a draft out, with negations moved inward. The keys of `past` are the events before it, oldest first.
    pub fn write(&self, root: Draft, past: &[Key], alphabet: &Alphabet, meter: &mut Meter) -> Metered<Formula> {
        let (shared, mut nodes, mut keys) = (self.shared(root), Vec::new(), past.to_vec());
        let mut fresh = Key::supply().filter(|key| !past.contains(key));
        // A draft, the number of events before it, whether it is asserted, and whether it is to be spelt out.
        let mut open: Vec<_> =
            shared.iter().rev().chain([&root]).map(|draft| (*draft, past.len(), true, true)).collect();
        while let Some((draft, level, holds, is_root)) = open.pop() {
            meter.work(32)?;
            meter.store(4 * size_of::<Node>())?;
            keys.extend(fresh.by_ref().take((level + 1).saturating_sub(keys.len())));
            let (shape, key) = (&self.entries[draft.index()].shape, |age: usize| keys[level - 1 - age].clone());
            let variable = shared.binary_search_by(|other| draft.cmp(other)).ok().filter(|_| !is_root);
            let (only, binds) =
                (|port: &Port| Actions::only(alphabet.action(*port)), shape.binds().then(|| keys[level].clone()));
            let modal = if holds { Node::Some } else { Node::Every };
            if !holds && (variable.is_some() || matches!(shape, Shape::Before(_) | Shape::Until(..))) {
                nodes.push(Node::Not);
            }
            if let Some(number) = variable {
                nodes.push(Node::Variable(number));
                continue;
            }
            match shape {
                Shape::All(conjuncts) if conjuncts.is_empty() => nodes.push(Node::Constant(holds)),
                Shape::All(conjuncts) => {
                    nodes.extend(std::iter::repeat_n(if holds { Node::And } else { Node::Or }, conjuncts.len() - 1))
                }
                Shape::Not(_) => {}
                Shape::Before(age) => nodes.push(Node::Before(key(*age), key(0))),
                Shape::Do(port, guards, _) => {
                    let guards = guards.iter().map(|&(age, dependent)| Guard { dependent, key: key(age) }).collect();
                    nodes.push(modal(Modality::Do { actions: only(port), binds, guards }));
                }
                Shape::Undo(port, age, _) => {
                    nodes.push(modal(Modality::Undo { action: Some(alphabet.action(*port)), key: Some(key(*age)) }))
                }
                Shape::Step(ports, _) if ports.len() == 1 => nodes.push(modal(Modality::of(alphabet.action(ports[0])))),
                Shape::Step(ports, _) => {
                    nodes.push(modal(Modality::Step(ports.iter().map(|port| alphabet.action(*port)).collect())))
                }
                Shape::Weak(port, _) => nodes.push(modal(Modality::Weak { actions: only(port), binds })),
                Shape::Until(port, _) => nodes.push(Node::Until(alphabet.action(*port))),
            }
            let inner = matches!(shape, Shape::Until(..)) || holds != matches!(shape, Shape::Not(_));
            open.extend(
                shape
                    .operands()
                    .iter()
                    .rev()
                    .map(|operand| (*operand, level + usize::from(shape.binds()), inner, false)),
            );
        }
        let equations =
            (1..=shared.len()).map(|number| Equation { name: format!("X{number}").into(), is_greatest: true });
        Ok(Formula::new(nodes, equations.collect()).without_idle_binders())
    }
}
