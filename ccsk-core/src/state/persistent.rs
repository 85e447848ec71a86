//! Follows one order of independent moves, where the question allows it.
//!
//! Take some components, together with every other that could come to synchronise
//! with what they offer now while they stand still. Whatever the rest do leaves their moves enabled and
//! commutes with them: they are a *persistent set*.

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::{NEW, Tracking};
use super::machine::{Head, Machine, State};
use super::moves::Move;
use crate::limits::{Meter, Metered};
use crate::stress::Threshold;
use crate::term::net::Port;

/// A component with more states ahead of it is taken to offer whatever it names.
const MOST_FORESEEN: Threshold = Threshold { usual: 32, tiny: 1 };

/// The components that may ever use each port, as sorted pairs of port and place.
struct Users(Vec<(u32, usize)>);

impl Users {
    fn of(&self, port: Port) -> impl Iterator<Item = usize> {
        self.0[self.0.partition_point(|entry| entry.0 < port.0)..]
            .iter()
            .take_while(move |entry| entry.0 == port.0)
            .map(|entry| entry.1)
    }
}

impl Machine {
    fn users(&mut self, components: &[State], is_wanted: impl Fn(u32) -> bool) -> Option<Users> {
        let mut users = Vec::new();
        for (place, &component) in components.iter().enumerate() {
            let sort = self.sets.get(self.facts(component).sort?);
            self.owed_work += 2 + sort.len();
            users.extend(sort.iter().filter(|port| is_wanted(**port)).map(|port| (*port, place)));
        }
        self.owed_work += 4 * users.len();
        users.sort_unstable();
        Some(Users(users))
    }

    /// Some moves of a state, among which is the first of a shortest run to each deadlock.
    pub fn persistent_moves(&mut self, state: State, out: &mut Vec<Move>, meter: &mut Meter) -> Metered<()> {
        let (map, components) = self.components(state);
        let Some(users) = (components.len() > 1).then(|| self.users(&components, |_| true)).flatten() else {
            return self.moves_where(state, |_| true, out, meter);
        };
        let lists =
            components.iter().map(|component| self.listed_moves(*component, meter)).collect::<Metered<Vec<_>>>()?;
        let offers: Vec<Vec<Port>> =
            lists.into_iter().map(|list| self.moves[list].iter().map(|own| own.port).collect()).collect();
        let ways = |place: usize, port: Port| {
            let partners = users.of(port.complement()).filter(|other| *other != place);
            usize::from(self.maps.apply(map, port).is_some())
                + partners.filter(|other| offers[*other].contains(&port.complement())).count()
        };
        let counts: Vec<usize> =
            (0..offers.len()).map(|place| offers[place].iter().map(|port| ways(place, *port)).sum()).collect();
        let mut best: Option<(usize, Vec<bool>)> = None;
        let is_first_of_its_kind = |seed: usize| seed == 0 || components[seed - 1] != components[seed];
        meter.work(8 * components.len())?;
        for seed in (0..components.len()).filter(|seed| counts[*seed] > 0 && is_first_of_its_kind(*seed)) {
            let (mut chosen, mut open, mut count) = (vec![false; components.len()], vec![seed], counts[seed]);
            let bound = best.as_ref().map_or(usize::MAX, |best| best.0);
            chosen[seed] = true;
            while let Some(place) = open.pop().filter(|_| count < bound) {
                // The first of like components moves for all of them.
                let twin = (components.partition_point(|other| *other < components[place]), None);
                let wanted = offers[place].iter().map(|port| port.complement());
                for (other, port) in
                    wanted.flat_map(|port| users.of(port).map(move |other| (other, Some(port)))).chain([twin])
                {
                    meter.work(4)?;
                    let is_free = |machine: &Self, next: Port| {
                        machine.maps.apply(map, next).is_some()
                            || users.of(next.complement()).any(|partner| partner != other && !chosen[partner])
                    };
                    if !chosen[other]
                        && port.map_or(Ok(true), |port| self.may_offer(components[other], port, is_free, meter))?
                    {
                        (chosen[other], count) = (true, count + counts[other]);
                        open.push(other);
                    }
                }
            }
            if count < bound {
                best = Some((count, chosen));
            }
        }
        out.clear();
        best.map_or(Ok(()), |(_, chosen)| {
            self.group_moves(map, &components, |place| chosen[place], |_| true, out, meter)
        })?;
        self.pay(meter)
    }

    /// Whether a component might come to offer a port by moves that are free.
    fn may_offer(
        &mut self,
        component: State,
        port: Port,
        is_free: impl Fn(&Self, Port) -> bool,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let (mut found, mut next) = (vec![component], 0);
        while let Some(&state) = found.get(next) {
            let list = self.listed_moves(state, meter)?;
            meter.work(8 + 16 * list.len())?;
            for own in &self.moves[list] {
                if own.port == port || found.len() > MOST_FORESEEN.get() {
                    return Ok(true);
                } else if is_free(self, own.port) && !found.contains(&own.target) {
                    found.push(own.target);
                }
            }
            next += 1;
        }
        Ok(false)
    }

    /// A `τ` that is a persistent set by itself. It disables nothing and nothing
    /// disables it, and whatever it enables has its causes anyway. So its two ends
    /// are branching bisimilar and weakly KP bisimilar.
    fn inert_move(&mut self, state: State, meter: &mut Meter) -> Metered<Option<Move>> {
        let Head::Group(map) = self.head(state) else {
            return Ok(self
                .moves(state, meter)?
                .first()
                .copied()
                .filter(|only| only.port == Port::TAU && self.known_moves(state).is_some_and(|list| list.len() == 1)));
        };
        let (components, mut ready) = (self.operands(state).to_vec(), Vec::new());
        for (place, &component) in components.iter().enumerate() {
            let list = self.listed_moves(component, meter)?;
            let [only] = self.moves[list] else { continue };
            if only.port == Port::TAU {
                return Ok(Some(Move { target: self.replaced(map, &components, &[(place, only.target)]), ..only }));
            } else if self.maps.apply(map, only.port).is_none() {
                ready.push((only, place));
            }
        }
        self.owed_work += 8 * components.len();
        ready.sort_unstable();
        let pairs: Vec<_> = ready.windows(2).filter(|pair| pair[0].0.port.complement() == pair[1].0.port).collect();
        let is_wanted = |port: u32| pairs.binary_search_by_key(&(port & !1), |pair| pair[0].0.port.0).is_ok();
        let Some(users) = (!pairs.is_empty()).then(|| self.users(&components, is_wanted)).flatten() else {
            return Ok(None);
        };
        for pair in pairs {
            let [(one, here), (other, there)] = [pair[0], pair[1]];
            if users.of(one.port).chain(users.of(other.port)).all(|user| user == here || user == there) {
                let target = self.replaced(map, &components, &[(here, one.target), (there, other.target)]);
                return Ok(Some(Move { port: Port::TAU, causes: self.sets.union(one.causes, other.causes), target }));
            }
        }
        Ok(None)
    }

    /// The state after its inert `τ`s. `known` remembers the answers.
    pub fn settled(&mut self, start: State, known: &mut FxHashMap<State, State>, meter: &mut Meter) -> Metered<State> {
        if let Some(end) = known.get(&start) {
            return Ok(*end);
        }
        // The bound matters only where inert moves spawn components for ever.
        let (mut state, mut seen, most) = (start, FxHashSet::default(), 64 + 4 * self.operands(start).len());
        while seen.len() < most && seen.insert(state) {
            let Some(next) = self.inert_move(state, meter)? else { break };
            state = if self.has_tags(state) { self.after(next, Tracking::VisibleCauses, NEW) } else { next.target };
            self.pay(meter)?;
            if let Some(end) = known.get(&state) {
                state = *end;
                break;
            }
        }
        meter.keep(16 * seen.len())?;
        known.extend(seen.into_iter().map(|passed| (passed, state)));
        Ok(state)
    }

    /// A state has tags on all of its threads or on none.
    pub(super) fn has_tags(&self, mut state: State) -> bool {
        loop {
            match (self.head(state), self.operands(state)) {
                (Head::Tagged(_), _) => return true,
                (Head::Prefix(_), _) | (_, []) => return false,
                (_, [first, ..]) => state = *first,
            }
        }
    }
}
