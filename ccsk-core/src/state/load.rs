//! From a process to its state.

use std::collections::BTreeMap;
use std::sync::Arc;

use ccsk_syntax::check::shape::{DefinitionId, Shaped};
use ccsk_syntax::label::name::{Action, Internal, Key, Name};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::notation::glyph::Operator;
use rustc_hash::FxHashMap;

use super::causes::Tracking;
use super::past::TentativeEvent;
use super::ready_made::ListedGraph;
use super::sets::{MapId, SetId};
use super::store::{Head, State, Store};
use crate::limits::{Meter, Metered};
use crate::stress::Threshold;
use crate::term::definitions::Definitions;
use crate::term::net::{NodeId, Port};
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::unfold::Place;

/// New names for the actions of prefixes. Nothing must ever meet, restrict or relabel either name.
#[derive(Clone, Default)]
pub(crate) struct Renaming(pub FxHashMap<Action, Action>);

impl Renaming {
    #[inline]
    pub fn of<'a>(&'a self, action: &'a Action) -> &'a Action {
        self.0.get(action).unwrap_or(action)
    }
}

/// What a store has read.
#[derive(Clone, Default)]
pub(super) struct Sources {
    /// Held so that their addresses stay their own.
    definitions: Vec<Arc<Definitions>>,
    pub bodies: FxHashMap<(usize, DefinitionId), State>,
    pub listed: Vec<ListedGraph>,
    pub renaming: Renaming,
    /// The states of the unfired prefixes of the last few trees.
    trees: Vec<(Process, FxHashMap<Place, State>)>,
}

const MOST_TREES: Threshold = Threshold { usual: 4, tiny: 1 };

impl Sources {
    pub fn number(&mut self, definitions: &Arc<Definitions>) -> usize {
        // Each term without definitions has an empty set of its own, which nothing refers to.
        if definitions.count() > 0 && !self.definitions.iter().rev().any(|known| Arc::ptr_eq(known, definitions)) {
            self.definitions.push(definitions.clone());
        }
        Arc::as_ptr(definitions).addr()
    }
}

/// The columns that a fired prefix gives to the threads that it guards.
type Columns<'c> = &'c mut dyn FnMut(NodeId) -> Vec<u32>;

/// Numbers on unfired prefixes, which become part of the state.
pub(crate) type Marks = FxHashMap<NodeId, usize>;

struct Reading<'r, 'c> {
    /// The states of the unfired prefixes that have been read.
    known: &'r mut FxHashMap<Place, State>,
    columns: Option<Columns<'c>>,
    marks: &'r Marks,
    /// The fired prefixes that leave a memory.
    tentative: &'r BTreeMap<NodeId, TentativeEvent>,
    /// Prefixes of definitions, with the places of their continuations.
    untied: Vec<(State, Place)>,
}

/// What lies above a place, as far as keys go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Above {
    /// No prefix. Keys may follow.
    Nothing,
    /// A prefix that has fired. Keys may follow.
    Fired(NodeId),
    /// The last of the keys has been passed.
    Past,
}

impl Above {
    fn prefix(self) -> Option<NodeId> {
        if let Self::Fired(prefix) = self { Some(prefix) } else { None }
    }
}

enum LoadTask {
    Visit(Place, Above),
    /// These take the states from a place on in the list of results.
    Group(MapId, usize),
    Sum(usize),
    /// These take the last result.
    Prefix(Port, Place),
    Body(DefinitionId),
    Name(DefinitionId),
    Tag(Option<NodeId>),
    Memory(TentativeEvent),
}

impl Store {
    /// What is left of a process to run. The store must have been made for one with the same origin.
    pub fn load(&mut self, process: &Process, meter: &mut Meter) -> Metered<State> {
        self.load_with(process, LoadTask::Visit(Place(0), Above::Nothing), None, meter)
    }

    /// The subterm at a place in a process or in its definitions, where nothing has fired.
    pub(super) fn load_at(&mut self, process: &Process, place: Place, meter: &mut Meter) -> Metered<State> {
        self.load_with(process, LoadTask::Visit(place, Above::Past), None, meter)
    }

    /// The map of a relabelling.
    pub(super) fn relabelling(&mut self, relabelling: &Relabelling) -> MapId {
        let mut port = |action: &Action| self.alphabet.port(action);
        let entry = |(new, old): &(Action, Name)| (port(&Action::Name(old.clone())), Some(port(new)));
        let entries = relabelling.pairs().iter().map(entry).collect();
        self.maps.of(entries)
    }

    /// As `load`, with memories of the events that have a column. The others must not depend on those.
    pub fn load_remembering(
        &mut self,
        process: &Process,
        column: impl Fn(&Key) -> Option<u32>,
        meter: &mut Meter,
    ) -> Metered<State> {
        let mut tentative = BTreeMap::new();
        for (key, firing) in process.firings() {
            let port = self.alphabet.port(&process.tree().action(firing.port(process.net())));
            tentative.extend(
                column(key)
                    .into_iter()
                    .flat_map(|column| firing.parts().map(move |node| (node, TentativeEvent { column, port }))),
            );
        }
        if tentative.is_empty() {
            return self.load(process, meter);
        }
        let state = self.load_tagged(process, Tracking::Causes, column, (&Marks::default(), &tentative), meter)?;
        Ok(self.tidied(state))
    }

    /// As `load`, with a tag on every thread: the columns of the past events that bear on it.
    /// A state with marks serves to compare, and not to run.
    pub fn load_past(
        &mut self,
        process: &Process,
        tracking: Tracking,
        column: impl Fn(&Key) -> Option<u32>,
        marks: &Marks,
        meter: &mut Meter,
    ) -> Metered<State> {
        self.load_tagged(process, tracking, column, (marks, &BTreeMap::new()), meter)
    }

    fn load_tagged(
        &mut self,
        process: &Process,
        tracking: Tracking,
        column: impl Fn(&Key) -> Option<u32>,
        (marks, tentative): (&Marks, &BTreeMap<NodeId, TentativeEvent>),
        meter: &mut Meter,
    ) -> Metered<State> {
        let order = process.key_order();
        let mut work = 96 * process.fired().len();
        let mut columns = |guard: NodeId| -> Vec<u32> {
            work += 4 * process.fired().len();
            if tracking == Tracking::Dependence {
                return std::iter::successors(Some(guard), |above| process.net().guard(*above))
                    .filter_map(|above| column(process.key_at(above)?))
                    .collect();
            }
            let causes = process
                .key_at(guard)
                .and_then(|key| order.place(key))
                .map(|place| order.below(place))
                .unwrap_or_default();
            causes.ones().filter_map(|place| column(&order.entries[place].key)).collect()
        };
        let state = if marks.is_empty() && tentative.is_empty() {
            self.load_with(process, LoadTask::Visit(Place(0), Above::Nothing), Some(&mut columns), meter)
        } else {
            self.read(
                process,
                LoadTask::Visit(Place(0), Above::Nothing),
                &mut Reading {
                    known: &mut FxHashMap::default(),
                    columns: Some(&mut columns),
                    marks,
                    tentative,
                    untied: Vec::new(),
                },
                meter,
            )
        };
        meter.work(work).and(state)
    }

    fn load_with(
        &mut self,
        process: &Process,
        first: LoadTask,
        columns: Option<Columns<'_>>,
        meter: &mut Meter,
    ) -> Metered<State> {
        let trees = &mut self.sources.trees;
        let known = trees.iter().position(|(known, _)| known.has_same_tree(process));
        let mut entry = known.map_or_else(|| (process.origin(), FxHashMap::default()), |at| trees.remove(at));
        let reading = &mut Reading {
            known: &mut entry.1,
            columns,
            marks: &Marks::default(),
            tentative: &BTreeMap::new(),
            untied: Vec::new(),
        };
        let state = self.read(process, first, reading, meter);
        self.sources.trees.insert(0, entry);
        self.sources.trees.truncate(MOST_TREES.get());
        state
    }

    /// Reads the definitions that a process calls into a raw store.
    pub(super) fn load_definitions(&mut self, process: &Process, meter: &mut Meter) -> Metered<()> {
        let reading = &mut Reading {
            known: &mut FxHashMap::default(),
            columns: None,
            marks: &Marks::default(),
            tentative: &BTreeMap::new(),
            untied: Vec::new(),
        };
        for call in process.tree().calls() {
            self.read(process, LoadTask::Visit(call.into(), Above::Past), reading, meter)?;
        }
        while let Some((prefix, place)) = reading.untied.pop() {
            let then = self.read(process, LoadTask::Visit(place, Above::Past), reading, meter)?;
            self.tie(prefix, then);
        }
        Ok(())
    }

    fn read(
        &mut self,
        process: &Process,
        first: LoadTask,
        reading: &mut Reading<'_, '_>,
        meter: &mut Meter,
    ) -> Metered<State> {
        let Reading { known, columns, marks, tentative, untied } = reading;
        let tree = process.tree();
        let source = self.sources.number(&process.tree().definitions);
        let mut tasks = vec![first];
        let mut done = Vec::<State>::new();
        let has_keys = |place| tree.node_at(place).is_some_and(|node| process.has_fired_in(node));
        // A sum keeps its other summands while all that has fired in it can be undone.
        let lasting: Vec<NodeId> = if tentative.is_empty() {
            Vec::new()
        } else {
            process.fired().iter().map(|(node, _)| *node).filter(|node| !tentative.contains_key(node)).collect()
        };
        let has_chosen = |sum: NodeId| {
            tentative.is_empty()
                || lasting
                    .get(lasting.partition_point(|node| *node < sum))
                    .is_some_and(|node| *node < process.net().end(sum))
        };
        while let Some(task) = tasks.pop() {
            self.owed_work += 12;
            self.pay_if_due(meter)?;
            let last = done.last().copied().unwrap_or(State::NIL);
            let (start, state) = match task {
                LoadTask::Group(map, start) => (start, self.group(map, done[start..].iter().copied())),
                LoadTask::Sum(start) => (start, self.sum(done[start..].iter().copied())),
                LoadTask::Prefix(port, place) => {
                    (done.len() - 1, *known.entry(place).insert_entry(self.prefix(port, last)).get())
                }
                LoadTask::Tag(guard) => {
                    let tag = match guard.zip(columns.as_mut()) {
                        Some((guard, columns)) if last != State::NIL => self.sets.of(columns(guard)),
                        _ => SetId::EMPTY,
                    };
                    (done.len() - 1, self.retagged(last, |_, _| Some(tag)))
                }
                LoadTask::Memory(event) => {
                    let Head::Tagged(causes) = self.head(last) else { unreachable!("a prefix has just been tagged") };
                    (done.len() - 1, self.remembered(self.operands(last)[0], causes, event))
                }
                LoadTask::Body(id) => {
                    self.sources.bodies.insert((source, id), last);
                    tasks.push(LoadTask::Name(id));
                    continue;
                }
                LoadTask::Name(id) => {
                    if last != State::NIL {
                        self.names.entry(last).or_insert_with(|| tree.definitions.name(id).into());
                    }
                    continue;
                }
                LoadTask::Visit(place, above @ (Above::Nothing | Above::Fired(_))) if !has_keys(place) => {
                    if columns.is_some() {
                        tasks.push(LoadTask::Tag(above.prefix()));
                    }
                    tasks.push(LoadTask::Visit(place, Above::Past));
                    continue;
                }
                LoadTask::Visit(place, guard) => {
                    let name =
                        tree.node_at(place).map_or_else(|| tree.piece_at(place).local(), |node| tree.name_at(node));
                    let name = if guard == Above::Past && !self.is_raw { name } else { None };
                    if let Some(listed) = name.and_then(|id| self.listed_state_of(&tree.definitions, id)) {
                        done.push(listed);
                        continue;
                    }
                    tasks.extend(name.map(LoadTask::Name));
                    let inner = Place(place.0 + 1);
                    match tree.piece_at(place) {
                        Piece::Local(id) => match self.sources.bodies.get(&(source, id)) {
                            Some(body) => done.push(*body),
                            None => {
                                let can_read = self.is_raw || !tree.definitions.definition(id).is_recursive;
                                assert!(can_read, "a store reads only the loops that it was made for");
                                tasks.extend([LoadTask::Body(id), LoadTask::Visit(tree.body_of(id), Above::Past)])
                            }
                        },
                        Piece::Prefix(..) if guard != Above::Past => {
                            if let Some(event) = tentative.get(&NodeId(place.0)) {
                                let both = LoadTask::Group(MapId::IDENTITY, done.len());
                                let tag = LoadTask::Tag(guard.prefix());
                                tasks.extend([both, LoadTask::Visit(inner, Above::Fired(NodeId(place.0)))]);
                                tasks.extend([LoadTask::Memory(*event), tag, LoadTask::Visit(place, Above::Past)]);
                            } else {
                                tasks.push(LoadTask::Visit(inner, Above::Fired(NodeId(place.0))));
                            }
                        }
                        Piece::Prefix(action, _) => {
                            let port = self.alphabet.port(self.sources.renaming.of(&action));
                            if let Some(prefix) = known.get(&place) {
                                done.push(*prefix);
                            } else if tree.node_at(place).is_some() || !self.is_raw {
                                let mark = tree.node_at(place).and_then(|node| marks.get(&node)).map(|mark| {
                                    self.alphabet.port(&Action::Name(Name::internal(Internal::Mark, *mark)))
                                });
                                tasks.extend(
                                    [port]
                                        .into_iter()
                                        .chain(mark)
                                        .map(|port| LoadTask::Prefix(port, place))
                                        .chain([LoadTask::Visit(inner, Above::Past)]),
                                );
                            } else {
                                done.push(self.open_prefix(port, None));
                                untied.push((done[done.len() - 1], inner));
                            }
                        }
                        Piece::Infix(Operator::Sum) if guard != Above::Past && has_chosen(NodeId(place.0)) => tasks
                            .extend(
                                tree.operands(place)
                                    .find(|operand| has_keys(*operand))
                                    .map(|chosen| LoadTask::Visit(chosen, guard)),
                            ),
                        infix @ Piece::Infix(operator) => {
                            tasks.push(if operator == Operator::Sum {
                                LoadTask::Sum(done.len())
                            } else {
                                LoadTask::Group(MapId::IDENTITY, done.len())
                            });
                            // One long chain is one operator, or its beginnings would take quadratic space.
                            let mut open = vec![place];
                            while let Some(next) = open.pop() {
                                if tree.piece_at(next).is_like(&infix) {
                                    open.extend(tree.operands(next))
                                } else {
                                    tasks.push(LoadTask::Visit(next, guard))
                                }
                            }
                        }
                        Piece::Restrict(_) => {
                            let mut ports = Vec::new();
                            let mut inner = place;
                            while let Piece::Restrict(name) = tree.piece_at(inner) {
                                ports.push(self.alphabet.port(&Action::Name(name)));
                                inner.0 += 1;
                            }
                            tasks.extend([
                                LoadTask::Group(self.maps.restricting(ports), done.len()),
                                LoadTask::Visit(inner, guard),
                            ]);
                        }
                        Piece::Relabel(relabelling) => {
                            tasks.extend([
                                LoadTask::Group(self.relabelling(&relabelling), done.len()),
                                LoadTask::Visit(inner, guard),
                            ]);
                        }
                        Piece::Fact(name) => done.push(self.fact(&name)),
                        Piece::Suspended(suspension) => done.push(self.state_of_suspension(&suspension, meter)?),
                        Piece::Filter(filter) => {
                            tasks.extend([
                                LoadTask::Group(self.map_of_filter(&filter), done.len()),
                                LoadTask::Visit(inner, guard),
                            ]);
                        }
                        Piece::Unfolded(suspension) => {
                            let node = NodeId(place.0);
                            let has_marks = marks.keys().any(|marked| process.net().range(node).contains(marked));
                            if guard == Above::Past && !has_marks {
                                done.push(self.state_of_suspension(&suspension, meter)?);
                                continue;
                            }
                            // While an input may be as it was before, it must be able to take the other values too.
                            if suspension.is_an_input() && (guard == Above::Past || !has_chosen(node)) {
                                tasks.push(LoadTask::Sum(done.len()));
                                tasks.push(LoadTask::Visit(inner, guard));
                                if guard != Above::Past {
                                    tasks.push(LoadTask::Tag(guard.prefix()));
                                }
                                done.push(self.state_of_suspension(&suspension, meter)?);
                            } else {
                                tasks.push(LoadTask::Visit(inner, guard));
                            }
                        }
                        _ => done.push(State::NIL),
                    }
                    continue;
                }
            };
            done.truncate(start);
            done.push(state);
        }
        self.pay(meter)?;
        Ok(done[0])
    }
}
