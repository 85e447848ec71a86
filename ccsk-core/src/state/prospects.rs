//! What a thread may come to offer by silent moves. It is an estimate from above, to prune a search.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::{Head, Machine, Ports, State};
use super::sets::MapId;
use crate::limits::{Meter, Metered};
use crate::stress::Threshold;
use crate::term::net::Port;

/// A thread with more terms ahead of it is taken to offer whatever it names.
const MOST_FORESEEN: Threshold = Threshold { usual: 256, tiny: 1 };

pub(super) struct Prospects {
    /// For each channel, by half of its port, whether some move on it might be silent.
    may_be_silent: Vec<bool>,
    known: FxHashMap<State, Ports>,
}

impl Prospects {
    /// For all that the terms now in the machine can become.
    pub fn new(machine: &Machine) -> Self {
        let channel = |port: Port| port.0 as usize / 2;
        // Channels that some relabelling joins count as one, and a hidden one as `τ`.
        let mut joined = UnionFind::new(machine.alphabet.names().len() + 1);
        let mut ports = FxHashSet::from_iter(machine.moves.iter().map(|next| next.port));
        let mut maps = FxHashSet::default();
        for state in (0..machine.len()).map(State::new) {
            match machine.head(state) {
                Head::Prefix(port) => _ = ports.insert(port),
                Head::Group(map) => _ = maps.insert(map),
                _ => {}
            }
        }
        for &(old, new) in maps.into_iter().flat_map(|map| machine.maps.get(map)) {
            new.into_iter().for_each(|new| _ = joined.union(channel(old), channel(new)));
            // A relabelling that adds a bar can make two like ends meet.
            ports.extend(new.filter(|new| new.is_co()).into_iter().flat_map(|new| [new, new.complement()]));
        }
        let classes = joined.into_labeling();
        let ends: FxHashSet<(usize, bool)> =
            ports.into_iter().map(|port| (classes[channel(port)], port.is_co())).collect();
        let has_both_ends = |class: usize| ends.contains(&(class, false)) && ends.contains(&(class, true));
        let may_be_silent = classes.iter().map(|&class| class == classes[0] || has_both_ends(class)).collect();
        Self { may_be_silent, known: FxHashMap::default() }
    }

    pub fn may_be_silent(&self, port: Port) -> bool {
        self.may_be_silent.get(port.0 as usize / 2).is_none_or(|may| *may)
    }

    /// The ports that some thread of a state may offer, now or after silent moves of its own.
    pub fn of(&mut self, machine: &mut Machine, start: State, meter: &mut Meter) -> Metered<Ports> {
        if let Some(known) = self.known.get(&start) {
            return Ok(*known);
        }
        let (mut open, mut seen, mut ports) = (vec![start], FxHashSet::from_iter([start]), Some(Vec::new()));
        while let (Some(state), Some(found)) = (open.pop(), &mut ports) {
            meter.work(32)?;
            let head = machine.head(state);
            let is_under_a_map = matches!(head, Head::Group(map) if map != MapId::IDENTITY);
            if is_under_a_map || matches!(head, Head::Listed(..)) || seen.len() > MOST_FORESEEN.get() {
                match machine.sort(state) {
                    Some(sort) => found.extend(machine.sets.get(sort)),
                    None => ports = None,
                }
                continue;
            }
            if let Head::Prefix(port) = head {
                found.extend((port != Port::TAU).then_some(port.0));
                if !self.may_be_silent(port) {
                    continue;
                }
            }
            open.extend(machine.operands(state).iter().filter(|operand| seen.insert(**operand)));
        }
        let ports = ports.map(|ports| machine.sets.of(ports));
        self.known.insert(start, ports);
        meter.keep(24).map(|()| ports)
    }
}
