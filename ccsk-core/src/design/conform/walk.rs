//! Random runs of a design, for the faults that lie deeper than a cover can go.

use std::collections::BTreeMap;

use ccsk_syntax::label::name::Action;

use super::session::{Stop, Tester};
use crate::design::moves::Purpose;

const FIRST_LENGTH: usize = 4;
/// One step in so many is a forbidden one, and one in so many is followed by the reads.
const FORBIDDEN_EVERY: usize = 10;
const READS_EVERY: usize = 4;
/// Each walk gives each gate one of these weights. Uneven ones fill a queue or a history, which even ones seldom do.
const WEIGHTS: [usize; 4] = [1, 4, 4, 16];
/// After so many walks in a row without a call, the design is taken to have nothing to ask for.
const MOST_IDLE_WALKS: usize = 64;

impl Tester<'_> {
    pub(super) fn walk(&mut self) -> Result<(), Stop> {
        let mut length = FIRST_LENGTH;
        let mut idle_walks = 0;
        while idle_walks < MOST_IDLE_WALKS {
            // Some calls must be left for the undos.
            self.one_walk(length.min((self.last_call - self.calls) / 4).max(1))?;
            idle_walks = if self.asked.is_empty() { idle_walks + 1 } else { 0 };
            length = (length + 1 + length / 16).min(self.last_call);
        }
        Ok(())
    }

    fn one_walk(&mut self, length: usize) -> Result<(), Stop> {
        self.fresh_object()?;
        let mut weights = BTreeMap::new();
        for _ in 0..length {
            let is_forbidden = self.below(FORBIDDEN_EVERY) == 0;
            let mut actions = if is_forbidden { self.forbidden() } else { Vec::new() };
            if actions.is_empty() {
                actions = self.allowed(|purpose| purpose != Purpose::Reads);
            }
            let Some(action) = self.choose(actions, &mut weights) else { break };
            let is_undo = self.allowed(|purpose| purpose == Purpose::Undoes).contains(&action);
            self.ask(&action)?;
            if is_undo || self.below(READS_EVERY) == 0 {
                self.read()?;
            }
        }
        self.read()?;
        self.undo_all()?;
        self.read_and_try_the_forbidden()
    }

    /// First a gate, by its weight, and then one of its actions.
    fn choose(&mut self, actions: Vec<Action>, weights: &mut BTreeMap<String, usize>) -> Option<Action> {
        let mut by_gate: BTreeMap<&str, Vec<&Action>> = BTreeMap::new();
        for action in &actions {
            by_gate.entry(action.gate()).or_default().push(action);
        }
        let mut tickets = Vec::new();
        for (gate, own) in &by_gate {
            let weight = *weights.entry((*gate).to_owned()).or_insert_with(|| WEIGHTS[self.below(WEIGHTS.len())]);
            tickets.extend(std::iter::repeat_n(own, weight));
        }
        if tickets.is_empty() {
            return None;
        }
        let own = tickets[self.below(tickets.len())];
        Some(own[self.below(own.len())].clone())
    }

    /// A design with no roles may name a loop as an undo, so there are no more undos than there were calls.
    pub(super) fn undo_all(&mut self) -> Result<(), Stop> {
        for _ in 0..self.asked.len() {
            let undos = self.allowed(|purpose| purpose == Purpose::Undoes);
            if undos.is_empty() {
                break;
            }
            let chosen = self.below(undos.len());
            self.ask(&undos[chosen])?;
            self.read()?;
        }
        Ok(())
    }
}
