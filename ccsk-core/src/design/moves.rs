//! The moves that roles make of a term.
//!
//! Each forward move is a transaction (`state::transactions`). One that ends in an undoable action leaves a memory
//! (`state::past`, `state::compensation`), and any other removes the memories of its causes.
//!
//! An event that causes everything else is a *bottleneck*. It matters again only when all else has been undone, so it
//! is taken out of the term and put on a stack, which `space` keeps. So a design with one thread has no memories in its
//! terms at all, and its moves cost the same however long its past is.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::roles::{Casting, FAIL, Role, UNDO, aborted, after};
use crate::limits::{Limit, Meter, Metered};
use crate::state::compensation::Attempted;
use crate::state::inputs::Outside;
use crate::state::moves::Move;
use crate::state::past::{Lumping, Past};
use crate::state::store::{State, Store};
use crate::state::transactions::{Tagging, Transactions};
use crate::term::net::Port;

/// What a move of a design is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Commits,
    Tentative,
    Reads,
    Undoes,
    Fails,
    Aborts,
}

/// An event on the stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Bottleneck {
    pub port: Port,
    /// The term after its undo.
    pub undone: State,
}

/// A term with its bottlenecks taken out, earliest first.
#[derive(Clone)]
pub(super) struct Peeled {
    pub bottlenecks: Vec<Bottleneck>,
    pub rest: State,
}

pub(super) struct TermMove {
    pub port: Port,
    pub purpose: Purpose,
    pub target: Peeled,
}

pub(super) struct TermMoves {
    /// Its compensations are among them, whether or not something has failed.
    pub moves: Vec<TermMove>,
    /// Whether some event in the term can still be undone.
    pub has_events: bool,
}

pub(super) struct Mover {
    pub casting: Casting,
    transactions: Transactions,
    roles: FxHashMap<Port, Role>,
    known: FxHashMap<State, Rc<TermMoves>>,
}

impl Mover {
    pub fn new(casting: Casting, store: &Store) -> Self {
        Self {
            casting,
            transactions: Transactions::new(store),
            roles: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    fn role(&mut self, port: Port, store: &Store) -> Role {
        let role = || store.alphabet.action(port).name().map(|name| self.casting.role(name)).unwrap_or_default();
        *self.roles.entry(port).or_insert_with(role)
    }

    pub fn moves(&mut self, term: State, store: &mut Store, meter: &mut Meter) -> Metered<Rc<TermMoves>> {
        if let Outside::Sends(Some(_)) = store.inputs.outside {
            // These moves are for one label of a log.
            return self.find_moves(term, store, meter).map(Rc::new);
        } else if let Some(known) = self.known.get(&term) {
            return Ok(known.clone());
        }
        let moves = Rc::new(self.find_moves(term, store, meter)?);
        self.known.insert(term, moves.clone());
        meter.keep(size_of::<TermMoves>() + size_of_val(&moves.moves[..]))?;
        store.pay(meter)?;
        Ok(moves)
    }

    fn find_moves(&mut self, term: State, store: &mut Store, meter: &mut Meter) -> Metered<TermMoves> {
        let past = store.has_tags(term).then(|| Past::of(store, term));
        if store.lumping == Lumping::ByTransaction && past.as_ref().is_some_and(|past| !past.is_a_chain()) {
            return Err(meter.reached(Limit::Depth));
        }
        // A search without tags is the cheapest, and says which others are worth making.
        let residual = past.as_ref().map_or(term, |past| past.residual(store));
        let plain = self.transactions.of(store, residual, meter)?;
        let mut ports_that = |has: fn(Role) -> bool| {
            let mut ports: Vec<Port> =
                plain.iter().map(|next| next.port).filter(|port| has(self.role(*port, store))).collect();
            ports.dedup();
            ports
        };
        let committing = ports_that(|role| !role.is_undoable && !role.is_read);
        let tentative = ports_that(|role| role.is_undoable);
        let failing = ports_that(|role| role.can_fail);
        let reads = ports_that(|role| role.is_read);

        let mut found = Vec::new();
        if let Some(past) = &past {
            for next in self.towards(&committing, Tagging::Committing, term, store, meter)? {
                found.push((next.port, Purpose::Commits, committed(next, store)));
            }
            let undos = if self.casting.compensates { past.compensations(store) } else { past.undos(store) };
            for (port, target) in undos {
                found.push((undo_of(port, store), Purpose::Undoes, target));
            }
        } else {
            let commits = plain.iter().filter(|next| committing.binary_search(&next.port).is_ok());
            found.extend(commits.map(|next| (next.port, Purpose::Commits, next.target)));
        }
        if self.casting.compensates {
            for next in self.towards(&tentative, Tagging::Causes, term, store, meter)? {
                found.push((
                    next.port,
                    Purpose::Tentative,
                    store.after_attempt(next, Attempted { goes_on: true, is_owed: true }),
                ));
            }
        } else {
            for next in self.towards(&tentative, Tagging::Remembering, term, store, meter)? {
                found.push((next.port, Purpose::Tentative, next.target));
            }
        }
        for next in self.towards(&failing, Tagging::Causes, term, store, meter)? {
            let attempted = Attempted { goes_on: false, is_owed: self.role(next.port, store).is_uncertain };
            found.push((port_after(FAIL, next.port, store), Purpose::Fails, store.after_attempt(next, attempted)));
        }
        found.extend(reads.into_iter().map(|port| (port, Purpose::Reads, term)));

        let moves = found.into_iter().map(|(port, purpose, target)| TermMove {
            port,
            purpose,
            target: self.peeled(target, store),
        });
        Ok(TermMoves { moves: moves.collect(), has_events: past.is_some() })
    }

    fn towards(
        &mut self,
        goals: &[Port],
        tagging: Tagging,
        term: State,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<Vec<Move>> {
        if goals.is_empty() {
            return Ok(Vec::new());
        }
        self.transactions.towards(Some(goals), tagging, store, term, meter)
    }

    pub fn peeled(&self, mut rest: State, store: &mut Store) -> Peeled {
        let mut bottlenecks = Vec::new();
        while store.has_tags(rest) {
            let past = Past::of(store, rest);
            let Some((event, without)) = past.without_bottleneck(store) else { break };
            // A compensation stops all that its event caused, which here is everything.
            let undone = if self.casting.compensates { State::NIL } else { past.all_undone(store) };
            bottlenecks.push(Bottleneck { port: event.port, undone });
            rest = without;
        }
        Peeled { bottlenecks, rest }
    }
}

/// The target of a transaction, without the memories of its causes.
fn committed(transaction: Move, store: &mut Store) -> State {
    let past = Past::of(store, transaction.target);
    let causes = past.with_causes(store.sets.get(transaction.causes));
    let state = past.committed(store, |column| causes.contains(&column));
    store.tidied(state)
}

fn port_after(start: &str, port: Port, store: &mut Store) -> Port {
    let action = after(start, &store.alphabet.action(port));
    store.alphabet.port(&action)
}

pub(super) fn undo_of(port: Port, store: &mut Store) -> Port {
    port_after(UNDO, port, store)
}

pub(super) fn abort_port(store: &mut Store) -> Port {
    store.alphabet.port(&aborted())
}
