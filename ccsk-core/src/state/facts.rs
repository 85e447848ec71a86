//! The facts that hold in a state.
//!
//! A store keeps only the facts that it is asked to, and any other is `0`. One that is kept is a prefix that never
//! moves, on a port that no map touches. So the normal form keeps it, and tells apart the states that differ in it.

use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::label::pattern::Pattern;
use rustc_hash::FxHashMap;

use super::sets::SetId;
use super::store::{Head, State, Store};
use crate::demand::unfolder::{Halt, Shoot};
use crate::limits::{Meter, Metered};
use crate::term::net::Port;

#[derive(Clone, Default)]
pub(crate) struct KeptFacts {
    wanted: Vec<Pattern>,
    names: FxHashMap<Port, Name>,
    of_threads: FxHashMap<State, SetId>,
}

impl KeptFacts {
    pub fn new(wanted: Vec<Pattern>) -> Self {
        Self { wanted, ..Self::default() }
    }

    #[inline]
    pub fn has_any(&self) -> bool {
        !self.wanted.is_empty()
    }

    /// `None` for the port of an action.
    #[inline]
    pub fn name(&self, port: Port) -> Option<&Name> {
        self.names.get(&port)
    }

    pub fn has_one_that_fits(&self, pattern: &Pattern, ports: &[Port]) -> bool {
        ports.iter().filter_map(|port| self.name(*port)).any(|name| pattern.rest(name).is_some())
    }
}

impl Store {
    /// `None` if the fact is not kept.
    pub(super) fn fact_port(&mut self, name: &Name) -> Option<Port> {
        self.kept_facts.wanted.iter().find(|pattern| pattern.rest(name).is_some())?;
        let port = self.alphabet.port(&Action::Name(name.as_fact()));
        self.kept_facts.names.entry(port).or_insert_with(|| name.clone());
        Some(port)
    }

    pub(super) fn fact(&mut self, name: &Name) -> State {
        self.fact_port(name).map_or(State::NIL, |port| self.prefix(port, State::NIL))
    }

    /// Adds the ports of the facts that stand outside all prefixes. One may come twice.
    pub fn add_facts(&mut self, state: State, out: &mut Vec<Port>, meter: &mut Meter) -> Metered<()> {
        let mut open = if self.kept_facts.has_any() { vec![state] } else { Vec::new() };
        while let Some(state) = open.pop() {
            meter.work(2)?;
            if matches!(self.head(state), Head::Group(_) | Head::Tagged(_)) || !self.is_thread(state) {
                open.extend(self.operands(state));
                continue;
            }
            let set = match self.kept_facts.of_threads.get(&state) {
                Some(known) => *known,
                None => self.facts_of_thread(state, meter)?,
            };
            out.extend(self.sets.get(set).iter().map(|port| Port(*port)));
        }
        Ok(())
    }

    /// Each once, in order.
    pub fn facts(&mut self, state: State, meter: &mut Meter) -> Metered<Vec<Port>> {
        let mut ports = Vec::new();
        self.add_facts(state, &mut ports, meter)?;
        ports.sort_unstable();
        ports.dedup();
        Ok(ports)
    }

    #[inline]
    pub fn changes_facts(&mut self, source: State, target: State, meter: &mut Meter) -> Metered<bool> {
        Ok(self.kept_facts.has_any() && self.facts(source, meter)? != self.facts(target, meter)?)
    }

    fn facts_of_thread(&mut self, thread: State, meter: &mut Meter) -> Metered<SetId> {
        let mut ports = Vec::new();
        for summand in self.summands(thread) {
            match self.head(summand) {
                Head::Prefix(port) if self.kept_facts.name(port).is_some() => ports.push(port.0),
                Head::Local(local) => {
                    let mut shoots = Vec::new();
                    self.unfolder.unfold(local, &mut shoots, meter).map_err(Halt::told)?;
                    for shoot in shoots {
                        if let Shoot::Fact(fact) = shoot {
                            ports.extend(self.port_of_fact(fact).map(|port| port.0));
                        }
                    }
                }
                _ => {}
            }
        }
        let set = self.sets.of(ports);
        self.kept_facts.of_threads.insert(thread, set);
        meter.keep(16)?;
        Ok(set)
    }
}
