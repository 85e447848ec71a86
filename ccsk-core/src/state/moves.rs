//! The forward moves of a state. Like components move as one.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::causes::NEW;
use super::sets::{MapId, SetId};
use super::store::{Head, State, Store};
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::term::net::Port;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Move {
    pub port: Port,
    /// The tags of the threads that take part.
    pub causes: SetId,
    pub target: State,
}

impl Move {
    /// No `τ`s at all, as a weak move.
    pub fn staying_at(target: State) -> Self {
        Self { port: Port::TAU, causes: SetId::EMPTY, target }
    }
}

/// Some concurrent moves, made at once. Steps are ordered by their size, and then by their ports.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Step {
    size: usize,
    /// In order.
    pub ports: Vec<Port>,
    pub target: State,
}

impl Store {
    /// The moves of a whole state in order of their ports, remembered for next time.
    pub fn moves(&mut self, state: State, meter: &mut Meter) -> Metered<&[Move]> {
        let list = self.listed_moves(state, meter)?;
        if self.known_patterns(state) != SetId::EMPTY {
            let mut all = Vec::new();
            self.moves_where(state, |_| true, &mut all, meter)?;
            self.scratch.moves = all;
            return Ok(&self.scratch.moves);
        }
        meter.work(2 + list.len())?;
        Ok(&self.moves[list])
    }

    /// As `moves`, for a part of a state. See `inputs`.
    pub(super) fn moves_but_inputs(&mut self, state: State, meter: &mut Meter) -> Metered<&[Move]> {
        let list = self.listed_moves(state, meter)?;
        meter.work(2 + list.len())?;
        Ok(&self.moves[list])
    }

    pub(super) fn listed_moves(&mut self, state: State, meter: &mut Meter) -> Metered<Range<usize>> {
        let mut open = Vec::new();
        let mut found = Vec::new();
        loop {
            if let Some(list) = self.known_moves(state) {
                return Ok(list);
            }
            let next = open.pop().unwrap_or(state);
            let inner = if let Head::Prefix(_) = self.head(next) { &[] } else { self.operands(next) };
            let mut unknown = inner.iter().copied().filter(|operand| self.known_moves(*operand).is_none()).peekable();
            if unknown.peek().is_some() {
                open.push(next);
                open.extend(unknown);
            } else if self.known_moves(next).is_none() {
                self.find_moves(next, |_| true, &mut found, meter)?;
                self.remember_moves(next, &found);
                if self.inputs.are_in_use() {
                    self.remember_patterns(next);
                }
            }
        }
    }

    /// Writes the moves of a whole state on the wanted ports to `out`, without remembering them.
    pub fn moves_where(
        &mut self,
        state: State,
        wanted: impl Fn(Port) -> bool,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Metered<()> {
        self.find_moves(state, &wanted, out, meter)?;
        if self.inputs.are_in_use() {
            out.extend(self.moves_with_the_outside(state, meter)?.into_iter().filter(|next| wanted(next.port)));
            out.sort_unstable();
            out.dedup();
            self.pay(meter)?;
        }
        Ok(())
    }

    /// The same, without the moves of its inputs.
    fn find_moves(
        &mut self,
        state: State,
        wanted: impl Fn(Port) -> bool,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Metered<()> {
        out.clear();
        if let Some(list) = self.known_moves(state) {
            out.extend(self.moves[list.clone()].iter().filter(|next| wanted(next.port)));
            return meter.work(2 + list.len());
        }
        let operands = self.operands(state).to_vec();
        match self.head(state) {
            Head::Prefix(port) => {
                if wanted(port) && self.kept_facts.name(port).is_none() {
                    out.push(Move { port, causes: SetId::EMPTY, target: operands[0] });
                }
            }
            Head::Sum => {
                for summand in operands {
                    out.extend(self.moves_but_inputs(summand, meter)?.iter().filter(|next| wanted(next.port)));
                }
            }
            Head::Tagged(causes) => {
                let born = self.sets.with(causes, NEW);
                for Move { port, target, .. } in
                    self.moves_but_inputs(operands[0], meter)?.to_vec().into_iter().filter(|next| wanted(next.port))
                {
                    out.push(Move { port, causes, target: self.retagged(target, |_, _| Some(born)) });
                }
            }
            Head::Listed(graph, id) => {
                let moves = self.sources.listed[graph as usize].moves(id).filter(|(port, _)| wanted(*port));
                for (port, target) in moves.collect::<Vec<_>>() {
                    out.push(Move { port, causes: SetId::EMPTY, target: self.listed_state(graph, target) });
                }
            }
            Head::Local(local) => self.local_moves(state, local, &wanted, out, meter)?,
            Head::Memory(_) => {}
            Head::Group(map) => self.group_moves(map, &operands, |_| true, wanted, out, meter)?,
        }
        out.sort_unstable();
        out.dedup();
        self.pay(meter)
    }

    /// Adds the moves of the components at the `chosen` places, alone or with each other.
    pub(super) fn group_moves(
        &mut self,
        map: MapId,
        components: &[State],
        chosen: impl Fn(usize) -> bool,
        wanted: impl Fn(Port) -> bool,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let mut offers = Vec::<(Move, usize)>::new();
        let silent = wanted(Port::TAU);
        for (place, &component) in components.iter().enumerate() {
            if (place > 0 && components[place - 1] == component) || !chosen(place) {
                continue;
            }
            let list = self.known_moves(component).map_or_else(|| self.listed_moves(component, meter), Ok)?;
            self.owed_work += 2 + 3 * list.len();
            let lost = if self.inputs.are_in_use() { self.lost_moves(map, component, meter)? } else { Vec::new() };
            for at in list.start..list.end + lost.len() {
                let own = if at < list.end { self.moves[at] } else { lost[at - list.end] };
                if let Some(port) = self.shown(map, own.port).filter(|port| wanted(*port)) {
                    out.push(Move { port, target: self.replaced(map, components, &[(place, own.target)]), ..own });
                    self.pay_if_due(meter)?;
                }
                if silent && own.port != Port::TAU {
                    offers.push((own, place));
                }
            }
        }
        self.add_meetings(map, components, offers, out, meter)
    }

    /// Adds the meetings among some offers, each of which comes with its place.
    fn add_meetings(
        &mut self,
        map: MapId,
        components: &[State],
        mut offers: Vec<(Move, usize)>,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Metered<()> {
        if !offers.iter().any(|offer| offer.0.port.is_co()) {
            return Ok(());
        }
        if self.inputs.are_in_use() {
            self.add_meetings_with_inputs(map, components, &offers, out, meter)?;
        }
        offers.sort_unstable_by_key(|offer| offer.0.port);
        for channel in offers.chunk_by(|one, other| one.0.port.channel() == other.0.port.channel()) {
            let (names, co_names) = channel.split_at(channel.partition_point(|offer| !offer.0.port.is_co()));
            for (&(one, here), &(other, there)) in
                names.iter().flat_map(|one| co_names.iter().map(move |other| (one, other)))
            {
                // A component can meet its twin, which is the next.
                let has_twin = components.get(here + 1) == Some(&components[here]);
                if here != there || has_twin {
                    let there = there + usize::from(here == there);
                    let target = self.replaced(map, components, &[(here, one.target), (there, other.target)]);
                    out.push(Move { port: Port::TAU, causes: self.sets.union(one.causes, other.causes), target });
                }
                self.owed_work += 1;
                self.pay_if_due(meter)?;
            }
        }
        Ok(())
    }

    /// Keeps the meter out of the innermost loops.
    #[inline]
    pub(super) fn pay_if_due(&mut self, meter: &mut Meter) -> Metered<()> {
        if self.owed_work > 4096 { self.pay(meter) } else { Ok(()) }
    }

    /// The sets of concurrent moves, smallest first. `allowed` must accept each
    /// sorted list of ports on the way to a step.
    pub fn steps(
        &mut self,
        state: State,
        allowed: impl Fn(&[Port], Port) -> bool,
        meter: &mut Meter,
    ) -> Metered<Vec<Step>> {
        // Tags mark what the step has enabled, which may not take part in it.
        let mut found = vec![(Vec::new(), self.retagged(state, |_, _| Some(SetId::EMPTY)))];
        let mut seen = FxHashSet::default();
        let mut moves = Vec::new();
        let mut next = 0;
        while let Some((ports, state)) = found.get(next).cloned() {
            next += 1;
            self.moves_where(
                state,
                |port| ports.last().is_none_or(|last| *last <= port) && allowed(&ports, port),
                &mut moves,
                meter,
            )?;
            for first in moves.iter().filter(|next| next.causes == SetId::EMPTY) {
                let step = ([&ports[..], &[first.port]].concat(), first.target);
                meter.work(32 + step.0.len())?;
                if seen.insert(step.clone()) {
                    meter.store(96 + 2 * size_of_val(&step.0[..]))?;
                    found.push(step);
                }
            }
        }
        let mut steps = Vec::new();
        for (ports, tagged) in found.split_off(1) {
            steps.push(Step { size: ports.len(), ports, target: self.untagged(tagged) });
            self.pay_if_due(meter)?;
        }
        steps.order();
        steps.dedup();
        Ok(steps)
    }
}
