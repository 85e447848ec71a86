//! The normal form of a parallel composition under a map.

use super::moves::Move;
use super::sets::MapId;
use super::store::{Head, State, Store, words};
use crate::term::net::Port;

/// Tables by port. An entry counts only if it has the number of the current use.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    uses: u64,
    ports: Vec<Usage>,
    waiters: Vec<Waiter>,
    live: Vec<bool>,
    open: Vec<u32>,
    row: Vec<State>,
    /// What `Store::moves` lends, where that is not remembered.
    pub moves: Vec<Move>,
}

/// A component that offers a port now.
#[derive(Clone, Copy)]
struct Waiter {
    component: u32,
    /// The place in the list of the one before it that offers the same.
    earlier: Option<u32>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    stamp: u64,
    is_restricted: bool,
    /// Whether a live component may come to use it.
    is_reached: bool,
    last_waiter: Option<u32>,
}

impl Scratch {
    #[inline]
    fn port(&mut self, port: u32) -> &mut Usage {
        if port as usize >= self.ports.len() {
            self.ports.resize(port as usize + 2, Usage::default());
        }
        let usage = &mut self.ports[port as usize];
        if usage.stamp != self.uses {
            *usage = Usage { stamp: self.uses, ..Usage::default() };
        }
        usage
    }

    #[inline]
    fn wake(&mut self, component: u32) {
        if !std::mem::replace(&mut self.live[component as usize], true) {
            self.open.push(component);
        }
    }

    /// Whether a component other than this one has offered the port. A component offers each port once.
    #[inline]
    fn is_offered_by_another(&mut self, port: u32, component: u32) -> bool {
        let last = self.port(port).last_waiter.map(|place| self.waiters[place as usize]);
        last.is_some_and(|last| last.component != component || last.earlier.is_some())
    }

    #[inline]
    fn offer(&mut self, port: u32, component: u32) {
        let place = self.waiters.len() as u32;
        let earlier = self.port(port).last_waiter.replace(place);
        self.waiters.push(Waiter { component, earlier });
    }

    #[inline]
    fn wake_all_that_offer(&mut self, port: u32) {
        let mut next = self.port(port).last_waiter;
        while let Some(Waiter { component, earlier }) = next.map(|place| self.waiters[place as usize]) {
            self.wake(component);
            next = earlier;
        }
    }
}

impl Store {
    pub fn group(&mut self, map: MapId, components: impl IntoIterator<Item = State>) -> State {
        let components = components.into_iter();
        let mut row = Vec::with_capacity(2 + components.size_hint().0);
        row.extend(words(Head::Group(map)));
        for component in components {
            self.push_component(component, &mut row);
        }
        row[2..].sort_unstable();
        self.finish_group(map, &row)
    }

    pub fn par(&mut self, components: impl IntoIterator<Item = State>) -> State {
        self.group(MapId::IDENTITY, components)
    }

    #[inline]
    fn push_component(&self, component: State, row: &mut Vec<State>) {
        match self.head(component) {
            Head::Group(MapId::IDENTITY) => row.extend(self.operands(component)),
            _ => row.push(component),
        }
    }

    /// A group in which the components at some places have become others.
    #[inline]
    pub(super) fn replaced(&mut self, map: MapId, components: &[State], changes: &[(usize, State)]) -> State {
        let mut row = std::mem::take(&mut self.scratch.row);
        row.clear();
        row.extend(words(Head::Group(map)));
        row.extend_from_slice(components);
        for &(place, new) in changes.iter() {
            row[2 + place] = new;
        }
        if changes.iter().any(|change| self.head(change.1) == Head::Group(MapId::IDENTITY)) {
            for component in row.split_off(2) {
                self.push_component(component, &mut row);
            }
        }
        // All but one or two are in order, which this sort makes use of.
        row[2..].sort();
        let state = self.finish_group(map, &row);
        self.scratch.row = row;
        state
    }

    #[inline]
    fn finish_group(&mut self, map: MapId, row: &[State]) -> State {
        match row[2..] {
            [] => return State::NIL,
            [only] if map == MapId::IDENTITY => return only,
            _ => {}
        }
        let (state, is_new) = self.intern(row);
        if !is_new || self.is_raw {
            return state;
        }
        for component in row[2..].iter() {
            self.learn(*component);
        }
        let normal = if map == MapId::IDENTITY { None } else { self.simplified(map, &row[2..]) };
        let Some(normal) = normal else { return state };
        self.redirect(state, normal);
        normal
    }

    /// A simpler term for a group, if there is one.
    fn simplified(&mut self, map: MapId, components: &[State]) -> Option<State> {
        let inner_map = if let [only] = *components
            && let Head::Group(inner) = self.head(only)
        {
            Some(inner)
        } else {
            None
        };
        if let Some(filter) = self.maps.filter(map) {
            // A restriction of what it has restricted already changes nothing.
            let is_idle = inner_map == Some(map) && self.unfolder.tables.filter(filter).only_restricts();
            return is_idle.then(|| components[0]);
        } else if let Some(inner) = inner_map.filter(|inner| self.maps.filter(*inner).is_none()) {
            let both = self.maps.compose(inner, map);
            let components = self.operands(components[0]).to_vec();
            self.owed_work += 8 * self.maps.get(both).len();
            return Some(self.group(both, components));
        }
        self.find_live(map, components)?;
        let scratch = &mut self.scratch;
        let mut is_used = |port: Port| scratch.port(port.0).is_reached || scratch.port(port.complement().0).is_reached;
        let is_tight = self.maps.get(map).iter().all(|entry| is_used(entry.0));
        let kept = (!is_tight).then(|| self.maps.get(map).iter().copied().filter(|entry| is_used(entry.0)).collect());
        if is_tight && !self.scratch.live.contains(&false) {
            return None;
        }
        let live: Vec<State> =
            components.iter().zip(&self.scratch.live).filter(|each| *each.1).map(|each| *each.0).collect();
        let map = kept.map_or(map, |kept| self.maps.of(kept));
        Some(self.group(map, live))
    }

    /// Marks the least set of components that holds those which are pinned, remember or can move now,
    /// and those which wait for a port that one of the set may come to offer.
    /// The others never move. Gives up if some component's ports are not known.
    fn find_live(&mut self, map: MapId, components: &[State]) -> Option<()> {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.uses += 1;
        scratch.waiters.clear();
        scratch.open.clear();
        scratch.live.clear();
        scratch.live.resize(components.len(), false);
        let mut work = 2 * self.maps.get(map).len();
        for (channel, _) in self.maps.get(map).iter().filter(|entry| entry.1.is_none()) {
            scratch.port(channel.0).is_restricted = true;
        }
        let mut search = || {
            for (at, &component) in (0..).zip(components) {
                let summary = self.summary(component);
                let initials = self.sets.get(summary.initials?);
                work += 2 + initials.len();
                if summary.is_pinned || summary.remembers {
                    scratch.wake(at);
                }
                for &port in initials {
                    if scratch.is_offered_by_another(port ^ 1, at) || !scratch.port(port & !1).is_restricted {
                        scratch.wake(at);
                    }
                    scratch.offer(port, at);
                }
            }
            while let Some(at) = scratch.open.pop() {
                let sort = self.sets.get(self.summary(components[at as usize]).sort?);
                work += sort.len();
                for &port in sort {
                    if !std::mem::replace(&mut scratch.port(port).is_reached, true) {
                        scratch.wake_all_that_offer(port ^ 1);
                    }
                }
            }
            Some(())
        };
        let found = search();
        self.scratch = scratch;
        self.owed_work += work;
        found
    }
}
