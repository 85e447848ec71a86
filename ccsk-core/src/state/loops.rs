//! Ties the loops of definitions, and merges the terms that unfold alike.
//!
//! Two terms are merged by the greatest fixed point of "same operator, merged
//! operands", so a loop matches its unrolled and reordered copies. Their
//! unfoldings then have one normal form to every depth.

use ccsk_syntax::label::pattern::Pattern;

use super::facts::KeptFacts;
use super::load::Renaming;
use super::sets::{MapId, SetId};
use super::store::{Head, MOST_PORTS, Ports, State, Store};
use crate::index::{Rows, strong_components};
use crate::limits::{Meter, Metered};
use crate::partition::{COUNTED, Edge, Graph, refine};
use crate::sorting::Sorting;
use crate::stress::Threshold;
use crate::term::net::Port;
use crate::term::process::Process;

/// Each merge can uncover dead code, and that more merges. Stopping early only costs completeness.
const MOST_PASSES: Threshold = Threshold { usual: 6, tiny: 1 };

impl Store {
    /// A store that can load these processes, and all that they can become.
    pub fn new<'p>(processes: impl IntoIterator<Item = &'p Process>, meter: &mut Meter) -> Metered<Self> {
        Self::keeping(Vec::new(), Renaming::default(), processes, meter)
    }

    /// As `new`, with the facts that fit some patterns, and with new names for some actions.
    pub fn keeping<'p>(
        facts: Vec<Pattern>,
        renaming: Renaming,
        processes: impl IntoIterator<Item = &'p Process>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut store = Self::default();
        store.kept_facts = KeptFacts::new(facts);
        store.sources.renaming = renaming;
        let (listed, written): (Vec<&Process>, Vec<_>) = processes.into_iter().partition(|process| process.is_listed());
        meter.scoped(|meter| {
            store.is_raw = true;
            written.into_iter().try_for_each(|process| store.load_definitions(process, meter))?;
            store.is_raw = false;
            let mut classes: Vec<u32> = (0..store.len() as u32).collect();
            let passes = if store.sources.bodies.is_empty() { 0 } else { MOST_PASSES.get() };
            for _ in 0..passes {
                let before = store.len();
                store = store.rebuilt(&classes, meter)?;
                classes = store.classes(meter)?;
                let normal = store.states().filter(|state| store.is_normal(*state));
                let distinct: rustc_hash::FxHashSet<u32> = normal.clone().map(|state| classes[state.index()]).collect();
                if distinct.len() == normal.count() && store.len() >= before {
                    break;
                }
            }
            Ok(())
        })?;
        store.forget_payments();
        listed.into_iter().try_for_each(|process| store.add_listed(&process.tree().definitions, meter))?;
        store.pay(meter)?;
        Ok(store)
    }

    /// A store for two processes, with their states.
    pub fn of_pair(processes: [&Process; 2], meter: &mut Meter) -> Metered<(Self, [State; 2])> {
        let mut store = Self::new(processes, meter)?;
        let states = [store.load(processes[0], meter)?, store.load(processes[1], meter)?];
        Ok((store, states))
    }

    fn states(&self) -> impl DoubleEndedIterator<Item = State> + Clone + use<> {
        (0..self.len()).map(State::new)
    }

    /// The terms as a graph, in which a prefix is a sum of one summand.
    fn classes(&self, meter: &mut Meter) -> Metered<Vec<u32>> {
        let mut graph = Graph::default();
        for state in self.states() {
            let summand = |summand: &State| match self.head(*summand) {
                Head::Prefix(port) => Edge { port, target: self.operands(*summand)[0].0 },
                _ => Edge { port: Port(1), target: summand.0 },
            };
            match self.head(state) {
                Head::Group(map) => {
                    let own = Edge { port: Port(COUNTED.0 - 1 - map.0), target: State::NIL.0 };
                    graph.push_row(
                        self.operands(state)
                            .iter()
                            .map(|operand| Edge { port: COUNTED, target: operand.0 })
                            .chain([own]),
                    )
                }
                Head::Sum => graph.push_row(self.operands(state).iter().map(summand)),
                _ => graph.push_row([summand(&state)]),
            }
        }
        refine(&graph, None, meter)
    }

    /// The least sorts that fit the terms. The terms of a loop with no map in it all have the same.
    fn sorts(&mut self, meter: &mut Meter) -> Metered<Vec<Ports>> {
        let loops =
            strong_components(self.len(), |at| self.operands(State::new(at)).iter().map(|operand| operand.index()));
        let members =
            Rows::grouped(self.len(), self.states().map(|state| (loops[state.index()] as usize, state)).collect());
        let mut sorts = vec![Some(SetId::EMPTY); self.len()];
        for members in (0..members.len()).map(|number| members.row(number)) {
            let has_map =
                members.iter().any(|state| matches!(self.head(*state), Head::Group(map) if map != MapId::IDENTITY));
            let mut is_changing = true;
            while std::mem::take(&mut is_changing) {
                for part in members.rchunks(if has_map { 1 } else { members.len().max(1) }) {
                    let sort = self.sort_of(part, &sorts);
                    is_changing |= has_map && members.len() > 1 && sorts[part[0].index()] != sort;
                    for state in part.iter() {
                        sorts[state.index()] = sort;
                    }
                    self.pay_if_due(meter)?;
                }
            }
        }
        Ok(sorts)
    }

    /// The ports of some terms and of their operands, under the map of the first.
    fn sort_of(&mut self, terms: &[State], sorts: &[Ports]) -> Ports {
        let operands = terms.iter().flat_map(|term| self.operands(*term));
        let onward = operands.map(|operand| sorts[operand.index()]).collect::<Option<_>>()?;
        let own =
            terms.iter().filter_map(|term| if let Head::Prefix(port) = self.head(*term) { Some(port) } else { None });
        let map = if let Head::Group(map) = self.head(terms[0]) { map } else { MapId::IDENTITY };
        self.sort_from(own.collect(), onward, map)
    }

    pub(super) fn sort_from(&mut self, own: Vec<Port>, mut onward: Vec<SetId>, map: MapId) -> Ports {
        self.owed_work += 24 + 4 * onward.len();
        onward.order();
        onward.dedup();
        let ports = onward.into_iter().flat_map(|set| self.sets.get(set)).map(|port| Port(*port)).chain(own);
        let shown: Vec<u32> = ports
            .filter_map(|port| self.maps.apply(map, port))
            .filter(|port| *port != Port::TAU)
            .map(|port| port.0)
            .collect();
        self.owed_work += 2 * shown.len();
        Some(self.sets.of(shown)).filter(|sort| self.sets.get(*sort).len() <= MOST_PORTS.get())
    }

    /// The same terms in normal form, with one prefix for each port and class of continuation.
    fn rebuilt(&mut self, classes: &[u32], meter: &mut Meter) -> Metered<Self> {
        let sorts = self.sorts(meter)?;
        let mut store = Self::default();
        store.alphabet = self.alphabet.clone();
        store.sets = self.sets.clone();
        store.maps = self.maps.clone();
        store.kept_facts = self.kept_facts.clone();
        let mut prefixes = rustc_hash::FxHashMap::default();
        let mut images = Vec::<State>::new();
        let mut untied = Vec::new();
        for state in self.states() {
            let operands = self.operands(state);
            let image = match self.head(state) {
                Head::Prefix(port) => *prefixes.entry((port, classes[operands[0].index()])).or_insert_with(|| {
                    untied.push((store.open_prefix(port, sorts[state.index()]), operands[0]));
                    untied[untied.len() - 1].0
                }),
                Head::Group(map) => store.group(map, operands.iter().map(|operand| images[operand.index()])),
                _ => store.sum(operands.iter().map(|operand| images[operand.index()])),
            };
            images.push(image);
            store.pay_if_due(meter)?;
        }
        for (prefix, then) in untied {
            store.tie(prefix, images[then.index()]);
        }
        let mut names: Vec<_> = self.names.drain().collect();
        names.order();
        store.names.extend(
            names
                .into_iter()
                .rev()
                .map(|(state, name)| (images[state.index()], name))
                .filter(|entry| entry.0 != State::NIL),
        );
        store.sources = std::mem::take(&mut self.sources);
        for body in store.sources.bodies.values_mut() {
            *body = images[body.index()];
        }
        Ok(store)
    }
}
