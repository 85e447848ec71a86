//! Follows one order of independent moves, where the question allows it.
//!
//! Take some components, together with every other that could come to synchronise
//! with what they offer now while they stand still. Whatever the rest do leaves their moves enabled and
//! commutes with them: they are a *persistent set*.

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::{NEW, Tracking};
use super::moves::Move;
use super::sets::{MapId, SetId};
use super::store::{Head, State, Store};
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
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

/// The components of a group. Like ones are of one *kind*, and are taken or left together.
struct Crowd {
    map: MapId,
    /// In order. The lists below, and `users`, go by the places in this one.
    kinds: Vec<State>,
    has_twin: Vec<bool>,
    users: Users,
    /// The ports of each kind's moves now.
    offers: Vec<Vec<Port>>,
    /// The moves of the group in which each kind takes part now.
    move_counts: Vec<usize>,
}

impl Crowd {
    /// The kinds that may ever meet a component of one kind on its port.
    fn partners(&self, kind: usize, port: Port) -> impl Iterator<Item = usize> {
        self.users.of(port.complement()).filter(move |other| *other != kind || self.has_twin[kind])
    }
}

struct PersistentSet {
    /// For each kind.
    has: Vec<bool>,
    move_count: usize,
}

impl Store {
    fn users(&mut self, components: &[State], is_wanted: impl Fn(u32) -> bool) -> Option<Users> {
        let mut users = Vec::new();
        for (place, &component) in components.iter().enumerate() {
            let sort = self.sets.get(self.summary(component).sort?);
            self.owed_work += 2 + sort.len();
            users.extend(sort.iter().filter(|port| is_wanted(**port)).map(|port| (*port, place)));
        }
        self.owed_work += 4 * users.len();
        users.order();
        Some(Users(users))
    }

    /// Some moves of a state, among which is the first of a shortest run to each deadlock.
    pub fn persistent_moves(&mut self, state: State, out: &mut Vec<Move>, meter: &mut Meter) -> Metered<()> {
        let (map, components) = self.components(state);
        let Some(crowd) = self.crowd(map, &components, meter)? else {
            return self.moves_where(state, |_| true, out, meter);
        };
        let mut best: Option<PersistentSet> = None;
        for seed in (0..crowd.kinds.len()).filter(|seed| crowd.move_counts[*seed] > 0) {
            let bound = best.as_ref().map_or(usize::MAX, |best| best.move_count);
            best = self.persistent_set(&crowd, seed, bound, meter)?.or(best);
        }
        out.clear();
        if let Some(best) = best {
            let is_chosen = |place: usize| best.has[crowd.kinds.partition_point(|kind| *kind < components[place])];
            self.group_moves(map, &components, is_chosen, |_| true, out, meter)?;
        }
        self.pay(meter)
    }

    /// `None` if there is nothing to choose, or if the ports of some component are not known.
    fn crowd(&mut self, map: MapId, components: &[State], meter: &mut Meter) -> Metered<Option<Crowd>> {
        let (kinds, has_twin): (Vec<State>, Vec<bool>) =
            components.chunk_by(State::eq).map(|copies| (copies[0], copies.len() > 1)).unzip();
        meter.work(8 * kinds.len() + components.len() / 4)?;
        let Some(users) =
            (kinds.len() > 1 && self.maps.filter(map).is_none()).then(|| self.users(&kinds, |_| true)).flatten()
        else {
            return Ok(None);
        };
        let mut offers: Vec<Vec<Port>> = Vec::new();
        for &kind in &kinds {
            let list = self.listed_moves(kind, meter)?;
            offers.push(self.moves[list].iter().map(|own| own.port).collect());
        }
        let mut crowd = Crowd { map, kinds, has_twin, users, offers, move_counts: Vec::new() };
        let ways = |kind: usize, port: Port| {
            let ready = crowd.partners(kind, port).filter(|other| crowd.offers[*other].contains(&port.complement()));
            usize::from(self.maps.apply(map, port).is_some()) + ready.count()
        };
        let move_count = |kind: usize| crowd.offers[kind].iter().map(|port| ways(kind, *port)).sum();
        crowd.move_counts = (0..crowd.kinds.len()).map(move_count).collect();
        Ok(Some(crowd))
    }

    /// The least persistent set that has one kind in it, if it has fewer moves than the bound.
    fn persistent_set(
        &mut self,
        crowd: &Crowd,
        seed: usize,
        bound: usize,
        meter: &mut Meter,
    ) -> Metered<Option<PersistentSet>> {
        let mut set = PersistentSet { has: vec![false; crowd.kinds.len()], move_count: crowd.move_counts[seed] };
        let mut open = vec![seed];
        set.has[seed] = true;
        while let Some(kind) = open.pop()
            && set.move_count < bound
        {
            for wanted in crowd.offers[kind].iter().map(|port| port.complement()) {
                for other in crowd.users.of(wanted) {
                    meter.work(4)?;
                    let is_free = |store: &Self, port: Port| {
                        store.maps.apply(crowd.map, port).is_some()
                            || crowd.partners(other, port).any(|partner| !set.has[partner])
                    };
                    if !set.has[other] && self.may_offer(crowd.kinds[other], wanted, is_free, meter)? {
                        set.has[other] = true;
                        set.move_count += crowd.move_counts[other];
                        open.push(other);
                    }
                }
            }
        }
        Ok((set.move_count < bound).then_some(set))
    }

    /// Whether a component might come to offer a port by moves that are free.
    fn may_offer(
        &mut self,
        component: State,
        port: Port,
        is_free: impl Fn(&Self, Port) -> bool,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let mut found = vec![component];
        let mut next = 0;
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
    /// are branching bisimilar and weakly KP bisimilar. An endless run of `τ`s from its source either takes it
    /// or commutes with it, so its target has one too.
    fn inert_move(&mut self, state: State, meter: &mut Meter) -> Metered<Option<Move>> {
        let Head::Group(map) = self.head(state) else {
            let &[only] = self.moves_but_inputs(state, meter)? else { return Ok(None) };
            return Ok((only.port == Port::TAU && self.known_patterns(state) == SetId::EMPTY).then_some(only));
        };
        let components = self.operands(state).to_vec();
        let mut ready = Vec::new();
        for (place, &component) in components.iter().enumerate() {
            let list = self.listed_moves(component, meter)?;
            let [only] = self.moves[list] else { continue };
            if self.known_patterns(component) != SetId::EMPTY {
                continue;
            } else if only.port == Port::TAU {
                return Ok(Some(Move { target: self.replaced(map, &components, &[(place, only.target)]), ..only }));
            } else if self.shown(map, only.port).is_none() {
                ready.push((only, place));
            }
        }
        self.owed_work += 8 * components.len();
        ready.order();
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
        let mut state = start;
        let mut seen = FxHashSet::default();
        let most = 64 + 4 * self.operands(start).len();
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
    pub fn has_tags(&self, mut state: State) -> bool {
        loop {
            match (self.head(state), self.operands(state)) {
                (Head::Tagged(_), _) => return true,
                (Head::Prefix(_), _) | (_, []) => return false,
                (_, [first, ..]) => state = *first,
            }
        }
    }
}
