//! Formulas under construction: shared, and with events known by their level.
//!
//! The level of an event is the number of events before it on the way from the
//! root. Keys are chosen last, so that symmetric answers give equal conjuncts.

use rustc_hash::FxHashMap;

use crate::equivalence::Equivalence;
use crate::index::index_type;
use crate::limits::{Meter, Metered};
use crate::logic::formula::{Formula, Guard, Modality, Node};
use crate::term::glyph::Side;
use crate::term::name::Key;
use crate::term::net::Port;
use crate::term::tree::Alphabet;

index_type! {
    pub(super) Draft
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// `true` when empty.
    All(Vec<Draft>),
    Not(Draft),
    Before(usize, usize),
    /// With guards as a level and whether the move depends on it.
    Do(Port, Vec<(usize, bool)>, Draft),
    Undo(Port, usize, Draft),
    Step(Vec<Port>, Draft),
    Weak(Port, Draft),
}

#[derive(Default)]
pub(super) struct Drafts {
    /// Each shape, with whether it mentions a level.
    shapes: Vec<(Shape, bool)>,
    numbers: FxHashMap<Shape, Draft>,
}

impl Drafts {
    pub fn add(&mut self, mut shape: Shape) -> Draft {
        let has_levels = match &mut shape {
            Shape::All(conjuncts) => {
                // Order comes first: it is the cheapest to check and the plainest to tell.
                conjuncts.sort_by_key(|conjunct| (!self.is_order(*conjunct), *conjunct));
                conjuncts.dedup();
                if let [only] = conjuncts[..] {
                    return only;
                }
                conjuncts.iter().any(|conjunct| self.has_levels(*conjunct))
            }
            Shape::Not(body) => match self.shapes[body.index()] {
                (Shape::Not(twice), _) => return twice,
                (_, has_levels) => has_levels,
            },
            Shape::Before(..) | Shape::Undo(..) => true,
            Shape::Do(_, guards, body) => {
                guards.sort_unstable();
                guards.dedup();
                !guards.is_empty() || self.has_levels(*body)
            }
            Shape::Step(_, body) | Shape::Weak(_, body) => self.has_levels(*body),
        };
        *self.numbers.entry(shape).or_insert_with_key(|shape| {
            self.shapes.push((shape.clone(), has_levels));
            Draft::new(self.shapes.len() - 1)
        })
    }

    /// Says that these labels can come one after another.
    pub fn trace(&mut self, ports: impl DoubleEndedIterator<Item = Port>, equivalence: Equivalence) -> Draft {
        let truth = self.add(Shape::All(Vec::new()));
        ports.rev().fold(truth, |rest, port| match equivalence {
            Equivalence::Weak => self.add(Shape::Weak(port, rest)),
            _ => self.add(Shape::Do(port, Vec::new(), rest)),
        })
    }

    /// Turns a draft that holds on `side` only into one that holds on the left only, and back.
    pub fn seen_from(&mut self, side: Side, draft: Draft) -> Draft {
        if side == Side::Left { draft } else { self.add(Shape::Not(draft)) }
    }

    fn is_order(&self, draft: Draft) -> bool {
        match self.shapes[draft.index()].0 {
            Shape::Not(body) => matches!(self.shapes[body.index()].0, Shape::Before(..)),
            ref shape => matches!(shape, Shape::Before(..)),
        }
    }

    pub fn has_levels(&self, draft: Draft) -> bool {
        self.shapes[draft.index()].1
    }

    /// Writes a draft out after the modalities in `nodes`. The first levels are
    /// the keys of `past`, and later ones come from `fresh`.
    pub fn write(
        &self,
        root: Draft,
        mut nodes: Vec<Node>,
        past: &[Key],
        mut fresh: impl Iterator<Item = Key>,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Metered<Formula> {
        let (mut keys, mut open) = (past.to_vec(), vec![(root, past.len())]);
        while let Some((draft, level)) = open.pop() {
            meter.work(32)?;
            meter.store(4 * size_of::<Node>())?;
            keys.extend(fresh.by_ref().take((level + 1).saturating_sub(keys.len())));
            let action = |port: &Port| alphabet.action(*port);
            let (node, body) = match &self.shapes[draft.index()].0 {
                Shape::All(conjuncts) if conjuncts.is_empty() => (Node::Constant(true), None),
                Shape::All(conjuncts) => {
                    nodes.extend(std::iter::repeat_n(Node::And, conjuncts.len() - 1));
                    open.extend(conjuncts.iter().rev().map(|conjunct| (*conjunct, level)));
                    continue;
                }
                Shape::Not(body) => (Node::Not, Some((*body, level))),
                Shape::Before(first, second) => (Node::Before(keys[*first].clone(), keys[*second].clone()), None),
                Shape::Do(port, guards, body) => {
                    let guards =
                        guards.iter().map(|&(at, dependent)| Guard { dependent, key: keys[at].clone() }).collect();
                    (
                        Node::Some(Modality::Do { action: action(port), binds: Some(keys[level].clone()), guards }),
                        Some((*body, level + 1)),
                    )
                }
                Shape::Undo(port, at, body) => (
                    Node::Some(Modality::Undo { action: Some(action(port)), key: Some(keys[*at].clone()) }),
                    Some((*body, level)),
                ),
                Shape::Step(ports, body) => {
                    (Node::Some(Modality::Step(ports.iter().map(action).collect())), Some((*body, level)))
                }
                Shape::Weak(port, body) => (Node::Some(Modality::Weak(action(port))), Some((*body, level))),
            };
            nodes.push(node);
            open.extend(body);
        }
        Ok(Formula::new(nodes))
    }
}
