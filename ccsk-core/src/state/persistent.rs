//! Follows one order of the independent moves of a term, where the question allows it. See `persistent_set`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::causes::{NEW, Tracking};
use super::moves::Move;
use super::persistent_set::{Choice, Crowd, Selection, Share, smallest_set};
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
struct TermCrowd<'s> {
    store: &'s mut Store,
    map: MapId,
    /// In order. The lists below, and `users`, go by the places in this one.
    kinds: Vec<State>,
    has_twin: Vec<bool>,
    users: Users,
    /// Each kind's own moves.
    offers: Vec<Vec<Move>>,
    shares: Vec<Share>,
}

impl<'s> TermCrowd<'s> {
    /// `None` if there is nothing to choose, or if the ports of some component are not known.
    fn of(
        store: &'s mut Store,
        map: MapId,
        components: &[State],
        selection: &Selection,
        meter: &mut Meter,
    ) -> Metered<Option<Self>> {
        let (kinds, has_twin): (Vec<State>, Vec<bool>) =
            components.chunk_by(State::eq).map(|copies| (copies[0], copies.len() > 1)).unzip();
        meter.work(8 * kinds.len() + components.len() / 4)?;
        let can_choose = kinds.len() > 1 && store.maps.filter(map).is_none();
        let Some(users) = can_choose.then(|| store.users(&kinds, |_| true)).flatten() else { return Ok(None) };
        let mut offers = Vec::new();
        for &kind in &kinds {
            let list = store.listed_moves(kind, meter)?;
            offers.push(store.moves[list].to_vec());
        }
        let mut crowd = Self { store, map, kinds, has_twin, users, offers, shares: Vec::new() };
        for kind in 0..crowd.kinds.len() {
            let share = crowd.share(kind, selection, meter)?;
            crowd.shares.push(share);
        }
        Ok(Some(crowd))
    }

    fn share(&mut self, kind: usize, selection: &Selection, meter: &mut Meter) -> Metered<Share> {
        let mut share = Share::default();
        for own in &self.offers[kind] {
            let is_ready = |other: &usize| self.offers[*other].iter().any(|its| its.port == own.port.complement());
            let shown = self.store.maps.apply(self.map, own.port);
            let half_moves = 2 * usize::from(shown.is_some()) + self.partners(kind, own.port).filter(is_ready).count();
            share.half_moves += half_moves;
            share.is_visible |= shown.is_some_and(|port| selection.sees(port, &self.store.alphabet));
            share.is_visible |= half_moves > 0 && self.store.changes_facts(self.kinds[kind], own.target, meter)?;
        }
        Ok(share)
    }

    /// The kinds that may ever meet a component of one kind on its port.
    fn partners(&self, kind: usize, port: Port) -> impl Iterator<Item = usize> {
        self.users.of(port.complement()).filter(move |other| *other != kind || self.has_twin[kind])
    }

    /// Whether a kind might come to offer a port with no help from a set.
    fn may_offer(&mut self, kind: usize, port: Port, set: &[bool], meter: &mut Meter) -> Metered<bool> {
        let mut found = vec![self.kinds[kind]];
        let mut next = 0;
        while let Some(&state) = found.get(next) {
            let list = self.store.listed_moves(state, meter)?;
            meter.work(8 + 16 * list.len())?;
            for own in &self.store.moves[list] {
                if own.port == port || found.len() > MOST_FORESEEN.get() {
                    return Ok(true);
                }
                let is_free = self.store.maps.apply(self.map, own.port).is_some()
                    || self.partners(kind, own.port).any(|partner| !set[partner]);
                if is_free && !found.contains(&own.target) {
                    found.push(own.target);
                }
            }
            next += 1;
        }
        Ok(false)
    }
}

impl Crowd for TermCrowd<'_> {
    fn shares(&self) -> &[Share] {
        &self.shares
    }

    fn add_rivals(&mut self, member: usize, set: &[bool], out: &mut Vec<usize>, meter: &mut Meter) -> Metered<()> {
        for at in 0..self.offers[member].len() {
            let wanted = self.offers[member][at].port.complement();
            for other in Vec::from_iter(self.users.of(wanted)) {
                meter.work(4)?;
                if !set[other] && !out.contains(&other) && self.may_offer(other, wanted, set, meter)? {
                    out.push(other);
                }
            }
        }
        Ok(())
    }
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

    /// `None` if no set leaves out a move.
    fn persistent_terms(
        &mut self,
        map: MapId,
        components: &[State],
        selection: &Selection,
        meter: &mut Meter,
    ) -> Metered<Option<Choice>> {
        let Some(mut crowd) = TermCrowd::of(self, map, components, selection, meter)? else { return Ok(None) };
        let set = smallest_set(&mut crowd, selection, meter)?;
        Ok(set.map(|is_chosen| Choice { kinds: crowd.kinds, is_chosen }))
    }

    /// Writes the moves of a persistent set, or else all, and says whether some were left out.
    pub fn persistent_moves(
        &mut self,
        state: State,
        selection: &Selection,
        out: &mut Vec<Move>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let (map, components) = self.components(state);
        let choice = if self.is_on_demand() {
            self.persistent_locals(map, &components, selection, meter)?
        } else {
            self.persistent_terms(map, &components, selection, meter)?
        };
        let Some(Choice { kinds, is_chosen }) = choice else {
            return self.moves_where(state, |_| true, out, meter).map(|()| false);
        };
        let is_chosen = |place: usize| is_chosen[kinds.partition_point(|kind| *kind < components[place])];
        out.clear();
        self.group_moves(map, &components, is_chosen, |_| true, out, meter)?;
        self.pay(meter).map(|()| true)
    }

    /// A `τ` that is a persistent set by itself. It disables nothing and nothing
    /// disables it, and whatever it enables has its causes anyway. So its two ends
    /// are branching bisimilar and weakly KP bisimilar. An endless run of `τ`s from its source either takes it
    /// or commutes with it, so its target has one too.
    fn inert_move(&mut self, state: State, meter: &mut Meter) -> Metered<Option<Move>> {
        let Head::Group(map) = self.head(state) else {
            let &[only] = self.moves_but_inputs(state, meter)? else { return Ok(None) };
            let is_its_only_move = only.port == Port::TAU && self.known_patterns(state) == SetId::EMPTY;
            return Ok((is_its_only_move && !self.changes_facts(state, only.target, meter)?).then_some(only));
        };
        let components = self.operands(state).to_vec();
        let mut ready = Vec::new();
        for (place, &component) in components.iter().enumerate() {
            let list = self.listed_moves(component, meter)?;
            let [only] = self.moves[list] else { continue };
            if self.known_patterns(component) != SetId::EMPTY || self.changes_facts(component, only.target, meter)? {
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
