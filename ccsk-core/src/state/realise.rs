//! From a run of states to the same run of the process as it was written.
//!
//! Each step takes a move of the terms that leads to the next state. The normal form is not complete, so there may
//! be none, but only one that leads to a twin of that state. Then every move with the right action is followed
//! until one comes back to the states of the run.

use ccsk_syntax::label::name::{Action, Key};
use rustc_hash::FxHashSet;

use super::causes::Tracking;
use super::load::Marks;
use super::sets::SetId;
use super::store::{State, Store};
use crate::limits::{Meter, Metered};
use crate::semantics::path::Path;
use crate::semantics::run::{Run, end_of};
use crate::semantics::transition::Transition;
use crate::semantics::walk::{Part, Walk, Walker};
use crate::term::net::Port;
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::ready::BYTES_OF_A_NODE;

/// In a tagged leg, an old thread has an empty tag, and any other has this column.
pub(crate) const YOUNG: u32 = 0;

/// A move of a run of states.
#[derive(Clone, Copy)]
pub(crate) struct Leg {
    pub port: Port,
    pub target: State,
    /// If the target tells old threads from young ones, the number of the first leg whose threads are young.
    pub young_from: Option<usize>,
}

impl Leg {
    pub fn to(port: Port, target: State) -> Self {
        Self { port, target, young_from: None }
    }
}

/// What a run needs of its states, and the store that they are in.
pub(crate) trait Guide {
    fn store(&mut self) -> &mut Store;

    /// Whether a state that is not the target of the leg with this number would do as well.
    fn accepts(&mut self, leg: usize, state: State, meter: &mut Meter) -> Metered<bool>;
}

/// Components, and the restrictions over them that are still to be applied.
#[derive(Default)]
struct RealOperand {
    components: Vec<State>,
    restricted: Vec<Port>,
}

/// `None` if the terms have no such run.
pub(crate) fn realise(
    start: &Process,
    legs: &[Leg],
    guide: &mut impl Guide,
    meter: &mut Meter,
) -> Metered<Option<Path>> {
    if start.is_on_demand() {
        return realise_by_transitions(start, legs, guide, meter);
    }
    let (mut walker, first) = Walker::new(start);
    let mut walks = vec![first];
    for (number, leg) in legs.iter().enumerate() {
        let action = guide.store().alphabet.action(leg.port);
        let mut others = Vec::new();
        let mut exact = None;
        'walks: for walk in &walks {
            let top = walker.top(walk, meter)?;
            let renaming = &guide.store().sources.renaming;
            for firing in top.firings(&|own| *renaming.of(own) == action) {
                let next = walker.after(walk, &top, firing, meter)?;
                let state = guide.store().state_of_walk(start, &next, leg.young_from, meter)?;
                if state == leg.target {
                    exact = Some(next);
                    break 'walks;
                }
                others.push((state, next));
            }
        }
        walks = Vec::from_iter(exact);
        let mut seen = FxHashSet::default();
        for (state, walk) in if walks.is_empty() { others } else { Vec::new() } {
            let untagged = guide.store().untagged(state);
            if seen.insert(state) && guide.accepts(number, untagged, meter)? {
                meter.store(size_of_val(&walk.parts[..]))?;
                walks.push(walk);
            }
        }
    }
    walks.first().map(|walk| walker.path(walk, meter)).transpose()
}

/// A walk points into the definitions, which a process that is on demand does not have. So this builds each state.
/// Its parts are the very local states of the run, so there are no twins to follow.
fn realise_by_transitions(
    start: &Process,
    legs: &[Leg],
    guide: &mut impl Guide,
    meter: &mut Meter,
) -> Metered<Option<Path>> {
    let store = guide.store();
    let mut run = Run::new();
    'legs: for leg in legs {
        let action = store.alphabet.action(leg.port);
        let source = end_of(&run, start);
        for next in source.forward_within(source.fresh_key(), meter)?.filter(|next| next.action() == action) {
            let target = next.target();
            let state = match leg.young_from {
                None => store.load(&target, meter)?,
                Some(first) => {
                    let young: FxHashSet<&Key> = run.iter().chain([&next]).skip(first).map(Transition::key).collect();
                    store.load_past(
                        &target,
                        Tracking::Causes,
                        |key| young.contains(key).then_some(YOUNG),
                        &Marks::default(),
                        meter,
                    )?
                }
            };
            if state == leg.target {
                meter.store(BYTES_OF_A_NODE * target.net().len())?;
                run.push(next);
                continue 'legs;
            }
        }
        return Ok(None);
    }
    Ok(Some(Path::of_composable(start, run)))
}

impl Store {
    fn state_of_walk(
        &mut self,
        start: &Process,
        walk: &Walk,
        young_from: Option<usize>,
        meter: &mut Meter,
    ) -> Metered<State> {
        let mut operands = Vec::<RealOperand>::new();
        for &part in walk.parts.iter().rev() {
            let operand = match part {
                Part::Untouched { spot, since } => {
                    let mut state = self.load_at(start, spot.place, meter)?;
                    if let Some(first_young) = young_from {
                        let tag = if since > first_young { self.sets.of(vec![YOUNG]) } else { SetId::EMPTY };
                        state = self.retagged(state, |_, _| Some(tag));
                    }
                    RealOperand { components: vec![state], restricted: Vec::new() }
                }
                Part::Operator(place) => self.under(start.tree().piece_at(place), &mut operands),
            };
            operands.push(operand);
        }
        let components = self.closed(operands.pop().unwrap_or_default());
        let state = self.par(components);
        self.pay(meter)?;
        Ok(state)
    }

    /// Applies an operator to the last operands. A chain of like operators becomes one group, as in `load`.
    fn under(&mut self, operator: Piece, operands: &mut Vec<RealOperand>) -> RealOperand {
        let mut first = operands.pop().unwrap_or_default();
        if let Piece::Restrict(name) = operator {
            first.restricted.push(self.alphabet.port(&Action::Name(name)));
            return first;
        }
        let mut components = self.closed(first);
        if let Piece::Relabel(relabelling) = operator {
            let map = self.relabelling(&relabelling);
            components = vec![self.group(map, components)];
        } else {
            let mut others = self.closed(operands.pop().unwrap_or_default());
            if others.len() > components.len() {
                std::mem::swap(&mut others, &mut components);
            }
            components.extend(others);
        }
        RealOperand { components, restricted: Vec::new() }
    }

    fn closed(&mut self, RealOperand { components, restricted }: RealOperand) -> Vec<State> {
        if restricted.is_empty() {
            return components;
        }
        let map = self.maps.restricting(restricted);
        vec![self.group(map, components)]
    }
}
