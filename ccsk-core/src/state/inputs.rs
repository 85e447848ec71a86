//! Inputs that cost nothing for the values that nobody sends.
//!
//! The moves that a store remembers leave out those of inputs. Instead, a state has the *patterns* of the names that its
//! inputs may take, as they are seen from outside it. A group offers each send of one component to the inputs of the
//! others. An input is listed only where its names get out of the whole state, or where a map loses track of them.

use std::sync::Arc;

use ccsk_syntax::label::filter::Filter;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::pattern::Pattern;
use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::NEW;
use super::moves::Move;
use super::sets::{MapId, SetId};
use super::store::{Head, State, Store};
use crate::demand::tables::{Catalogue, LocalId};
use crate::demand::unfolder::Halt;
use crate::limits::{Limit, Meter, Metered};
use crate::sorting::Sorting;
use crate::term::net::Port;

/// Inputs are found by recursion through the groups, so this bounds the stack.
const MOST_NESTED: usize = 256;

/// What the outside of a state does about an input that is wide.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Outside {
    #[default]
    ListsAll,
    /// The input has one move on a placeholder such as `put(_)`, to `0`. It takes this port too, if it can.
    Sends(Option<Port>),
}

/// A move of an input of a leaf.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Taking {
    pub leaf: State,
    pub input: LocalId,
    pub port: Port,
    pub target: State,
}

/// What a map makes of a set of patterns.
#[derive(Clone, Copy)]
struct Passed {
    images: SetId,
    /// Those that it loses track of.
    lost: SetId,
}

#[derive(Clone, Default)]
pub(crate) struct InputTables {
    pub outside: Outside,
    /// If it is `Some`, each move of an input is added when it is asked for.
    pub record: Option<FxHashSet<Taking>>,
    patterns: Catalogue<Pattern>,
    /// For each leaf, its inputs with their patterns.
    of_leaves: FxHashMap<State, Arc<[(LocalId, u32)]>>,
    /// For each state whose moves are known, unless it has none.
    of_states: FxHashMap<State, SetId>,
    passed: FxHashMap<(MapId, SetId), Passed>,
    fits: FxHashMap<(SetId, Port), bool>,
    sources: FxHashMap<(MapId, Port), SetId>,
    taken: FxHashMap<(LocalId, Port), Option<State>>,
}

impl InputTables {
    pub(super) fn bytes(&self) -> usize {
        let entries =
            self.of_states.len() + self.passed.len() + self.fits.len() + self.sources.len() + self.taken.len();
        self.patterns.bytes() + 64 * self.of_leaves.len() + 24 * entries
    }

    fn number(&mut self, pattern: Pattern) -> u32 {
        let bytes = 64 + 2 * size_of_val(&pattern.values[..]);
        self.patterns.number(pattern, bytes)
    }

    /// Whether some state so far has had an input.
    #[inline]
    pub fn are_in_use(&self) -> bool {
        !self.of_leaves.is_empty()
    }
}

/// Which moves of inputs are wanted.
#[derive(Clone, Copy)]
enum Sought {
    Port(Port),
    /// All of those with these patterns.
    All(SetId),
    /// The same, with a placeholder for each wide one.
    Narrow(SetId),
}

impl Store {
    pub(super) fn note_inputs_of_leaf(&mut self, leaf: State, inputs: Vec<LocalId>) -> Metered<()> {
        if inputs.is_empty() || self.inputs.of_leaves.contains_key(&leaf) {
            return Ok(());
        }
        let mut numbered = Vec::new();
        for input in inputs {
            let pattern = self.unfolder.pattern_of(input).map_err(Halt::told)?;
            numbered.push((input, self.inputs.number(pattern)));
        }
        self.inputs.of_leaves.insert(leaf, numbered.into());
        Ok(())
    }

    /// For a state whose moves are known.
    #[inline]
    pub(super) fn known_patterns(&self, state: State) -> SetId {
        self.inputs.of_states.get(&state).copied().unwrap_or(SetId::EMPTY)
    }

    pub(super) fn remember_patterns(&mut self, state: State) {
        let patterns = self.patterns(state);
        if patterns != SetId::EMPTY {
            self.inputs.of_states.insert(state, patterns);
        }
    }

    /// For a state whose moves have just been found.
    fn patterns(&mut self, state: State) -> SetId {
        let map = match self.head(state) {
            Head::Local(_) => {
                let inputs = self.inputs.of_leaves.get(&state).into_iter().flat_map(|inputs| inputs.iter());
                return self.sets.of(inputs.map(|(_, pattern)| *pattern).collect());
            }
            Head::Prefix(_) | Head::Memory(_) | Head::Listed(..) => return SetId::EMPTY,
            Head::Sum | Head::Tagged(_) => MapId::IDENTITY,
            Head::Group(map) => map,
        };
        let mut all = SetId::EMPTY;
        for place in 0..self.operands(state).len() {
            let images = self.passed(map, self.known_patterns(self.operands(state)[place])).images;
            all = self.sets.union(all, images);
        }
        all
    }

    pub(super) fn filter_of(&self, map: MapId) -> Arc<Filter> {
        if let Some(filter) = self.maps.filter(map) {
            return self.unfolder.tables.filter(filter).clone();
        }
        let action = |port| self.alphabet.action(port);
        Filter::of_names(
            self.maps.get(map).iter().filter_map(|(old, new)| Some((action(*old).name()?.clone(), new.map(action)))),
        )
        .into()
    }

    fn passed(&mut self, map: MapId, patterns: SetId) -> Passed {
        if map == MapId::IDENTITY || patterns == SetId::EMPTY {
            return Passed { images: patterns, lost: SetId::EMPTY };
        } else if let Some(known) = self.inputs.passed.get(&(map, patterns)) {
            return *known;
        }
        let filter = self.filter_of(map);
        let mut images = Vec::new();
        let mut lost = Vec::new();
        for &pattern in self.sets.get(patterns) {
            let passage = filter.passage(self.inputs.patterns.get(pattern));
            self.owed_work += 32 + filter.rules().count();
            for image in passage.images {
                self.owed_work += image.values.len();
                images.push(self.inputs.number(image));
            }
            if passage.loses_track {
                lost.push(pattern);
            }
        }
        let passed = Passed { images: self.sets.of(images), lost: self.sets.of(lost) };
        self.inputs.passed.insert((map, patterns), passed);
        passed
    }

    /// For a state whose moves are known, as are the next three.
    pub(super) fn patterns_of_inputs(&self, state: State) -> impl Iterator<Item = &Pattern> {
        self.sets.get(self.known_patterns(state)).iter().map(|pattern| self.inputs.patterns.get(*pattern))
    }

    pub(super) fn loses_track_of_an_input(&mut self, map: MapId, state: State) -> bool {
        self.passed(map, self.known_patterns(state)).lost != SetId::EMPTY
    }

    /// Whether an input may move with no partner under the map.
    pub(super) fn has_an_open_input(&mut self, map: MapId, state: State) -> bool {
        self.passed(map, self.known_patterns(state)).images != SetId::EMPTY || self.loses_track_of_an_input(map, state)
    }

    /// The moves in which its inputs take a port.
    pub(super) fn inputs_taking(&mut self, state: State, port: Port, meter: &mut Meter) -> Metered<Vec<Move>> {
        if !self.may_take(self.known_patterns(state), port) {
            return Ok(Vec::new());
        }
        self.input_moves(state, Sought::Port(port), 0, meter)
    }

    fn may_take(&mut self, patterns: SetId, port: Port) -> bool {
        *self.inputs.fits.entry((patterns, port)).or_insert_with(|| {
            let Action::Name(name) = self.alphabet.action(port) else { return false };
            self.sets.get(patterns).iter().any(|pattern| self.inputs.patterns.get(*pattern).rest(&name).is_some())
        })
    }

    /// The ports that a map turns into this one, which has no bar.
    fn sources_of(&mut self, map: MapId, port: Port) -> SetId {
        if let Some(known) = self.inputs.sources.get(&(map, port)) {
            return *known;
        }
        let names = self.alphabet.action(port).name().map(|name| self.filter_of(map).sources(name)).unwrap_or_default();
        let ports = names.into_iter().map(|name| self.port_of_filtered(&Action::Name(name)).0).collect();
        let set = self.sets.of(ports);
        self.inputs.sources.insert((map, port), set);
        set
    }

    /// The moves of the inputs of a component that its map loses track of. They count among its own.
    pub(super) fn lost_moves(&mut self, map: MapId, component: State, meter: &mut Meter) -> Metered<Vec<Move>> {
        let lost = self.passed(map, self.known_patterns(component)).lost;
        if lost == SetId::EMPTY { Ok(Vec::new()) } else { self.input_moves(component, Sought::All(lost), 0, meter) }
    }

    /// Adds the meetings in which an input takes one of some offers, each of which comes with its place.
    pub(super) fn add_meetings_with_inputs(
        &mut self,
        map: MapId,
        components: &[State],
        offers: &[(Move, usize)],
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Metered<()> {
        for (here, &taker) in components.iter().enumerate() {
            let patterns = self.known_patterns(taker);
            if patterns == SetId::EMPTY || (here > 0 && components[here - 1] == taker) {
                continue;
            }
            self.owed_work += 2 * offers.len();
            for &(send, there) in offers.iter().filter(|(offer, _)| offer.port.is_co()) {
                // A component can meet its twin, which is the next.
                let has_twin = components.get(here + 1) == Some(&taker);
                if (here == there && !has_twin) || !self.may_take(patterns, send.port.complement()) {
                    continue;
                }
                let there = there + usize::from(here == there);
                for taken in self.input_moves(taker, Sought::Port(send.port.complement()), 0, meter)? {
                    let target = self.replaced(map, components, &[(here, taken.target), (there, send.target)]);
                    out.push(Move { port: Port::TAU, causes: self.sets.union(taken.causes, send.causes), target });
                }
            }
        }
        self.pay_if_due(meter)
    }

    /// The moves of the inputs that get out of a whole state, whose other moves have just been found.
    pub(super) fn moves_with_the_outside(&mut self, state: State, meter: &mut Meter) -> Metered<Vec<Move>> {
        let patterns = self.patterns(state);
        match self.inputs.outside {
            _ if patterns == SetId::EMPTY => Ok(Vec::new()),
            Outside::ListsAll => self.input_moves(state, Sought::All(patterns), 0, meter),
            Outside::Sends(port) => {
                let mut moves = self.input_moves(state, Sought::Narrow(patterns), 0, meter)?;
                if let Some(port) = port {
                    moves.extend(self.input_moves(state, Sought::Port(port), 0, meter)?);
                }
                Ok(moves)
            }
        }
    }

    fn input_moves(&mut self, state: State, sought: Sought, depth: usize, meter: &mut Meter) -> Metered<Vec<Move>> {
        if depth == MOST_NESTED {
            return Err(meter.reached(Limit::Depth));
        }
        let head = self.head(state);
        if let Head::Local(_) = head {
            return self.input_moves_of_leaf(state, sought, meter);
        }
        let mut moves = Vec::new();
        let operands = self.operands(state).to_vec();
        self.owed_work += 8 + 2 * operands.len();
        for (place, &operand) in operands.iter().enumerate() {
            if self.known_patterns(operand) == SetId::EMPTY || (place > 0 && operands[place - 1] == operand) {
                continue;
            }
            let map = if let Head::Group(map) = head { map } else { MapId::IDENTITY };
            for inside in self.sought_inside(map, sought, operand) {
                for own in self.input_moves(operand, inside, depth + 1, meter)? {
                    let Some(port) = self.shown(map, own.port) else { continue };
                    moves.push(match head {
                        Head::Group(_) => {
                            Move { port, target: self.replaced(map, &operands, &[(place, own.target)]), ..own }
                        }
                        Head::Tagged(causes) => {
                            let born = self.sets.with(causes, NEW);
                            Move { port, causes, target: self.retagged(own.target, |_, _| Some(born)) }
                        }
                        _ => own,
                    });
                    self.pay_if_due(meter)?;
                }
            }
        }
        Ok(moves)
    }

    /// What to ask of an operand under a map.
    fn sought_inside(&mut self, map: MapId, sought: Sought, operand: State) -> Vec<Sought> {
        let outer = match sought {
            _ if map == MapId::IDENTITY => return vec![sought],
            Sought::Port(port) => {
                let sources = self.sources_of(map, port);
                return self.sets.get(sources).iter().map(|source| Sought::Port(Port(*source))).collect();
            }
            Sought::All(outer) | Sought::Narrow(outer) => outer,
        };
        let mut inner = self.sets.get(self.known_patterns(operand)).to_vec();
        inner.retain(|pattern| {
            let alone = self.sets.of(vec![*pattern]);
            let images = self.passed(map, alone).images;
            self.sets.get(images).iter().any(|image| self.sets.has(outer, *image))
        });
        let inner = self.sets.of(inner);
        vec![if let Sought::All(_) = sought { Sought::All(inner) } else { Sought::Narrow(inner) }]
    }

    fn input_moves_of_leaf(&mut self, leaf: State, sought: Sought, meter: &mut Meter) -> Metered<Vec<Move>> {
        let mut takings = Vec::new();
        for &(input, pattern) in self.inputs.of_leaves.get(&leaf).cloned().unwrap_or_default().iter() {
            self.owed_work += 4;
            match sought {
                Sought::Port(port) => takings.extend(self.after_taking(input, port, meter)?.map(|target| Taking {
                    leaf,
                    input,
                    port,
                    target,
                })),
                Sought::All(patterns) | Sought::Narrow(patterns) if !self.sets.has(patterns, pattern) => {}
                Sought::Narrow(_) if self.unfolder.is_wide(input).map_err(Halt::told)? => {
                    let port = self.alphabet.port(&Action::Name(self.inputs.patterns.get(pattern).placeholder()));
                    takings.push(Taking { leaf, input, port, target: State::NIL });
                }
                Sought::All(_) | Sought::Narrow(_) => {
                    for (action, next) in self.unfolder.listed(input, meter).map_err(Halt::told)? {
                        takings.push(Taking {
                            leaf,
                            input,
                            port: self.port_of(action),
                            target: self.state_of_local(next, meter)?,
                        });
                    }
                }
            }
        }
        if let Some(record) = &mut self.inputs.record {
            record.extend(&takings);
        }
        Ok(takings.into_iter().map(|Taking { port, target, .. }| Move { port, ..Move::staying_at(target) }).collect())
    }

    fn after_taking(&mut self, input: LocalId, port: Port, meter: &mut Meter) -> Metered<Option<State>> {
        if let Some(known) = self.inputs.taken.get(&(input, port)) {
            return Ok(*known);
        }
        let Action::Name(name) = self.alphabet.action(port) else { return Ok(None) };
        let next = self.unfolder.after_taking(input, &name, meter).map_err(Halt::told)?;
        let target = next.map(|next| self.state_of_local(next, meter)).transpose()?;
        self.inputs.taken.insert((input, port), target);
        Ok(target)
    }

    /// For each leaf, the moves of its inputs on the way through the `τ`s from a state to a visible move.
    pub(super) fn takings_ahead(&mut self, start: State, meter: &mut Meter) -> Metered<FxHashMap<State, Vec<Move>>> {
        let mut of_leaves = FxHashMap::<State, Vec<Move>>::default();
        if !self.unfolder.tables.have_inputs() {
            return Ok(of_leaves);
        }
        let start = self.untagged(start);
        self.inputs.record = Some(FxHashSet::default());
        let outcome =
            crate::search::closure(vec![start], Clone::clone, |&state| self.silent_targets_afresh(state, meter));
        let mut takings = Vec::from_iter(self.inputs.record.take().unwrap_or_default());
        outcome?;
        takings.order();
        for Taking { leaf, port, target, .. } in takings {
            of_leaves.entry(leaf).or_default().push(Move { port, ..Move::staying_at(target) });
        }
        Ok(of_leaves)
    }

    /// It finds the meetings of each group again, even if they are known, so that they are recorded.
    fn silent_targets_afresh(&mut self, state: State, meter: &mut Meter) -> Metered<Vec<State>> {
        let mut moves = Vec::new();
        let mut open = vec![state];
        while let Some(part) = open.pop() {
            let operands = self.operands(part).to_vec();
            if let Head::Group(map) = self.head(part) {
                self.group_moves(map, &operands, |_| true, |port| port == Port::TAU, &mut moves, meter)?;
            }
            if let Head::Group(_) | Head::Sum = self.head(part) {
                open.extend(operands);
            }
        }
        self.moves_where(state, |port| port == Port::TAU, &mut moves, meter)?;
        meter.store(32)?;
        Ok(moves.into_iter().map(|next| next.target).collect())
    }
}
