//! The components of a state that is expanded on demand, as a crowd for `persistent_set`.
//!
//! Who may come to meet whom is told by `forecasts`. Each kind of component is two members: its listed moves, and its
//! inputs. They are each other's rivals, so that they are taken together, unless they are the two ends of a queue and
//! the end that is taken can move. Then the other end changes nothing of what it offers. See `demand::queues`.

use super::forecasts::Forecast;
use super::moves::Move;
use super::persistent_set::{Choice, Crowd, Selection, Share, smallest_set};
use super::sets::{MapId, SetId};
use super::store::{Head, State, Store};
use crate::limits::{Meter, Metered};
use crate::term::net::Port;

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Listed,
    Inputs,
}

#[derive(Clone, Copy)]
struct Member {
    kind: usize,
    end: End,
}

impl Member {
    fn numbered(number: usize) -> Self {
        Self { kind: number / 2, end: if number.is_multiple_of(2) { End::Listed } else { End::Inputs } }
    }

    fn number(self) -> usize {
        2 * self.kind + usize::from(self.end == End::Inputs)
    }

    fn other_end(self) -> Self {
        Self { end: if self.end == End::Listed { End::Inputs } else { End::Listed }, ..self }
    }
}

/// Like components, which are taken or left together.
struct Kind {
    state: State,
    has_twin: bool,
    listed: Vec<Move>,
    forecast: Forecast,
    has_independent_ends: bool,
}

struct LocalCrowd<'s> {
    store: &'s mut Store,
    kinds: Vec<Kind>,
    shares: Vec<Share>,
}

impl Store {
    /// `None` if no set leaves out a move, or if some component has no forecast.
    pub(super) fn persistent_locals(
        &mut self,
        map: MapId,
        components: &[State],
        selection: &Selection,
        meter: &mut Meter,
    ) -> Metered<Option<Choice>> {
        if components.len() < 2 {
            return Ok(None);
        }
        let mut kinds = Vec::new();
        for copies in components.chunk_by(State::eq) {
            let Some(kind) = self.kind_of(map, copies, meter)? else { return Ok(None) };
            kinds.push(kind);
        }
        let mut crowd = LocalCrowd { store: self, shares: vec![Share::default(); 2 * kinds.len()], kinds };
        for kind in 0..crowd.kinds.len() {
            crowd.count_moves_alone(map, kind, selection, meter)?;
            crowd.count_sends(kind, meter)?;
        }
        let Some(set) = smallest_set(&mut crowd, selection, meter)? else { return Ok(None) };
        // The inputs of the set take just the sends of the set, so the listed moves say it all.
        let is_chosen = (0..crowd.kinds.len()).map(|kind| set[Member { kind, end: End::Listed }.number()]).collect();
        Ok(Some(Choice { kinds: crowd.kinds.iter().map(|kind| kind.state).collect(), is_chosen }))
    }

    fn kind_of(&mut self, map: MapId, copies: &[State], meter: &mut Meter) -> Metered<Option<Kind>> {
        let state = copies[0];
        let has_twin = copies.len() > 1;
        let Some(forecast) = self.forecast(state, meter)? else { return Ok(None) };
        let listed = self.moves_but_inputs(state, meter)?.to_vec();
        let is_a_queue = matches!(self.head(state), Head::Local(local) if self.unfolder.tables.is_a_queue(local));
        // Twin queues move as one only until something is put into one of them.
        let has_independent_ends = is_a_queue && !has_twin && !self.loses_track_of_an_input(map, state);
        Ok(Some(Kind { state, has_twin, listed, forecast, has_independent_ends }))
    }
}

impl LocalCrowd<'_> {
    fn count(&mut self, member: Member, half_moves: usize, target: State, meter: &mut Meter) -> Metered<()> {
        let changes_facts = self.store.changes_facts(self.kinds[member.kind].state, target, meter)?;
        let share = &mut self.shares[member.number()];
        share.half_moves += half_moves;
        share.is_visible |= changes_facts;
        Ok(())
    }

    fn count_moves_alone(&mut self, map: MapId, kind: usize, selection: &Selection, meter: &mut Meter) -> Metered<()> {
        let listed = Member { kind, end: End::Listed };
        for own in self.kinds[kind].listed.clone() {
            if let Some(port) = self.store.shown(map, own.port) {
                self.count(listed, 2, own.target, meter)?;
                self.shares[listed.number()].is_visible |= selection.sees(port, &self.store.alphabet);
            }
        }
        // Its moves with the outside are not listed here, so they are never taken for silent.
        if self.store.has_an_open_input(map, self.kinds[kind].state) {
            self.shares[listed.other_end().number()] = Share { half_moves: 2, is_visible: true };
        }
        Ok(())
    }

    /// Counts each meeting in which this kind has the co-name, for both who take part.
    fn count_sends(&mut self, sender: usize, meter: &mut Meter) -> Metered<()> {
        let sends: Vec<Move> = self.kinds[sender].listed.iter().copied().filter(|own| own.port.is_co()).collect();
        if sends.is_empty() {
            return Ok(());
        }
        for taker in 0..self.kinds.len() {
            let is_another = taker != sender || self.kinds[sender].has_twin;
            let [sent, taken] = [self.kinds[sender].forecast.now.co_names, self.kinds[taker].forecast.now.names];
            if !is_another || !self.store.may_meet(sent, taken) {
                continue;
            }
            for send in &sends {
                for (end, target) in self.takings(taker, send.port.complement(), meter)? {
                    self.count(Member { kind: sender, end: End::Listed }, 1, send.target, meter)?;
                    self.count(Member { kind: taker, end }, 1, target, meter)?;
                }
            }
        }
        self.store.pay_if_due(meter)
    }

    /// The ways in which a kind can take a name, each with its target.
    fn takings(&mut self, kind: usize, port: Port, meter: &mut Meter) -> Metered<Vec<(End, State)>> {
        let Kind { state, listed, .. } = &self.kinds[kind];
        meter.work(2 + listed.len())?;
        let mut takings: Vec<_> =
            listed.iter().filter(|own| own.port == port).map(|own| (End::Listed, own.target)).collect();
        for own in self.store.inputs_taking(*state, port, meter)? {
            takings.push((End::Inputs, own.target));
        }
        Ok(takings)
    }

    fn stands_alone(&self, member: Member) -> bool {
        let kind = &self.kinds[member.kind];
        let can_move = match member.end {
            End::Listed => !kind.listed.is_empty(),
            End::Inputs => self.store.known_patterns(kind.state) != SetId::EMPTY,
        };
        kind.has_independent_ends && can_move
    }
}

impl Crowd for LocalCrowd<'_> {
    fn shares(&self) -> &[Share] {
        &self.shares
    }

    /// The co-names of a kind go with its listed moves, and its names with its inputs. That is exact for a queue,
    /// and any other has both ends taken together.
    fn add_rivals(&mut self, member: usize, _: &[bool], out: &mut Vec<usize>, meter: &mut Meter) -> Metered<()> {
        let member = Member::numbered(member);
        if !self.stands_alone(member) {
            out.push(member.other_end().number());
        }
        let now = self.kinds[member.kind].forecast.now;
        for (kind, other) in self.kinds.iter().enumerate().filter(|(kind, _)| *kind != member.kind) {
            let may_meet = match member.end {
                End::Listed => self.store.may_meet(now.co_names, other.forecast.ever.names),
                End::Inputs => self.store.may_meet(now.names, other.forecast.ever.co_names),
            };
            if may_meet {
                out.push(Member { kind, ..member.other_end() }.number());
            }
        }
        self.store.pay_if_due(meter)
    }
}
