//! A game that pairs the threads of the two sides, and so needs no past.
//!
//! A move is answered by one that consumes the paired threads, and the new threads of the two are paired in
//! turn. On nets this is van Glabbeek's structure-preserving bisimilarity (2015). Paired threads come from
//! matched events, so a win is a win under KP. It is not yet one under HHP, since the answer to a move may
//! depend on a concurrent one that is undone later. That is left to the swap proof.
//!
//! Each pair is a column, which is the whole tag of its two threads. A thread with no partner has a
//! column to itself, so it must never move. A thread is paired with its equal if it has one, and otherwise
//! with one of the same sort, which keeps the pairings few.

use std::collections::{BTreeMap, BTreeSet};

use ccsk_syntax::notation::glyph::Side;

use super::rules::{Attack, AttackLabel, Game, Pair, Reply};
use super::swaps::{Exchanges, FIRST_COLUMNS, SECOND_COLUMNS, is_new, matching_moves};
use crate::limits::{Meter, Metered};
use crate::state::causes::NEW;
use crate::state::moves::Move;
use crate::state::store::{Ports, State, Store};
use crate::state::transactions::{LEFT_BEHIND, Transactions};
use crate::term::alphabet::Alphabet;

/// An exchange whose new threads can be paired in more ways is given up.
const MOST_PAIRINGS: usize = 24;

pub(crate) struct PairedThreads {
    store: Store,
    transactions: Option<Transactions>,
    /// Where each answer of the round leads.
    answers: Vec<Pair>,
}

/// The new threads of one sort on each side, by their places among the new threads of that side.
type Alike = [Vec<usize>; 2];

impl PairedThreads {
    pub fn new(store: Store, moves_by_transactions: bool) -> Self {
        let transactions = moves_by_transactions.then(|| Transactions::marking_leftovers(&store));
        Self { store, transactions, answers: Vec::new() }
    }

    /// Two states without tags, with equal threads paired where there are any. No move is undone
    /// to before this, so any one pairing will do.
    pub fn start(&mut self, states: [State; 2], meter: &mut Meter) -> Metered<Pair> {
        let states = states.map(|state| self.store.retagged(state, |sets, _| Some(sets.of(vec![NEW]))));
        let classes = self.new_threads(states);
        let paired = self.paired(states, &classes, FIRST_COLUMNS);
        self.position_after(paired, meter)
    }

    /// A thread that is new equally often on both sides is a class of its own. The others go by their sorts.
    fn new_threads(&mut self, states: [State; 2]) -> Vec<Alike> {
        let threads = states.map(|state| {
            let mut found = Vec::new();
            self.store.with_threads_retagged(state, &mut |sets, thread, tag| {
                found.extend(tag.filter(|tag| sets.has(*tag, NEW)).map(|_| thread));
                tag
            });
            found
        });
        let mut counts = BTreeMap::<State, [usize; 2]>::new();
        for (side, own) in threads.iter().enumerate() {
            for thread in own.iter() {
                counts.entry(*thread).or_default()[side] += 1;
            }
        }
        let mut classes = BTreeMap::<(Option<State>, Ports), Alike>::new();
        for (side, own) in threads.iter().enumerate() {
            // The order of the places depends on the other threads, and the columns must not.
            for (thread, place) in BTreeSet::from_iter(own.iter().copied().zip(0..)) {
                let [left, right] = counts[&thread];
                let class = ((left == right).then_some(thread), self.store.sort(thread));
                classes.entry(class).or_default()[side].push(place);
            }
        }
        classes.into_values().collect()
    }

    /// Pairs the new threads of each sort in the order given.
    fn paired(&mut self, states: [State; 2], classes: &[Alike], first_column: u32) -> Pair {
        let mut columns = [BTreeMap::new(), BTreeMap::new()];
        let mut next = first_column;
        for class in classes {
            for side in 0..2 {
                columns[side].extend(class[side].iter().copied().zip((0..=next).rev()));
            }
            next -= class[0].len().max(class[1].len()) as u32;
        }
        let retag = |(state, columns): (State, BTreeMap<usize, u32>)| {
            let mut columns = columns.into_values();
            self.store.retagged(state, |sets, tag| match tag {
                Some(tag) if sets.has(tag, NEW) => Some(sets.of(columns.next().into_iter().collect())),
                other => other,
            })
        };
        let [left, right] = columns;
        [(states[0], left), (states[1], right)].map(retag).into()
    }

    /// Where two moves lead, for each way to pair as many of their new threads as can be.
    fn pairings(&mut self, moves: [Move; 2], first_column: u32, meter: &mut Meter) -> Metered<Option<Vec<Pair>>> {
        let states = moves.map(|next| next.target);
        let mut all = vec![self.new_threads(states)];
        for class in 0..all[0].len() {
            let longer = usize::from(all[0][class][1].len() > all[0][class][0].len());
            let count = all[0][class][longer].len();
            let pairs = all[0][class][1 - longer].len();
            for place in 0..pairs {
                let swapped = |(classes, other): (&Vec<Alike>, usize)| {
                    let mut classes = classes.clone();
                    classes[class][longer].swap(place, other);
                    classes
                };
                if all.len() * (count - place) > MOST_PAIRINGS {
                    return Ok(None);
                }
                all = all
                    .iter()
                    .flat_map(|classes| (place..count).map(move |other| (classes, other)))
                    .map(swapped)
                    .collect();
            }
        }
        meter.work(512 * all.len())?;
        let pairs = all.iter().map(|classes| self.paired(states, classes, first_column)).collect();
        self.store.pay(meter)?;
        Ok(Some(pairs))
    }

    /// `None` unless they are the transitions of a net, which change only the threads that they consume
    /// and put out only threads that they cause.
    fn moves(&mut self, state: State, meter: &mut Meter) -> Metered<Option<Vec<Move>>> {
        let moves = self.store.moves_or(self.transactions.as_mut(), state, meter)?;
        let is_left_behind = |tag| self.store.sets.has(tag, LEFT_BEHIND);
        let leaves_threads_behind = moves.iter().any(|next| self.store.tags(next.target).any(is_left_behind));
        Ok((!leaves_threads_behind && self.store.is_a_net(state)).then_some(moves))
    }

    /// The exchanges that consume no new pair of an exchange just before, with their own from a column on.
    fn listed_exchanges(&mut self, states: Pair, first_column: u32, meter: &mut Meter) -> Metered<Option<Vec<Pair>>> {
        let (Some(mut left), Some(right)) = (self.moves(states.left, meter)?, self.moves(states.right, meter)?) else {
            return Ok(None);
        };
        left.retain(|next| self.store.sets.get(next.causes).iter().all(|column| !is_new(*column)));
        let mut all = Vec::new();
        for moves in matching_moves(&left, &right) {
            let Some(pairings) = self.pairings(moves, first_column, meter)? else { return Ok(None) };
            all.extend(pairings);
        }
        Ok(Some(all))
    }
}

impl Game for PairedThreads {
    type Position = Pair;

    fn enter(&mut self, pair: Pair, meter: &mut Meter) -> Metered<Vec<Attack>> {
        self.answers.clear();
        // A lost game proves nothing and gives no formula, so the labels do not matter.
        let attack = |answers| Attack { side: Side::Left, label: AttackLabel::Part, place: 0, answers };
        let (Some(left), Some(right)) = (self.moves(pair.left, meter)?, self.moves(pair.right, meter)?) else {
            return Ok(vec![attack(0..0)]);
        };
        let mut attacks = Vec::new();
        for (side, own, others) in [(Side::Left, &left, &right), (Side::Right, &right, &left)] {
            for next in own.chunks(1) {
                let start = self.answers.len();
                for [attack, answer] in matching_moves(next, others) {
                    let pairings = self.pairings(side.arrange(attack, answer), FIRST_COLUMNS, meter)?;
                    self.answers.extend(pairings.into_iter().flatten());
                }
                if self.answers.len() == start {
                    return Ok(vec![attack(0..0)]);
                }
                attacks.push(attack(start..self.answers.len()));
            }
        }
        Ok(attacks)
    }

    fn play(&mut self, attack: &Attack, answer: usize, meter: &mut Meter) -> Metered<Reply<Pair>> {
        self.position_after(self.answers[attack.answers.start + answer], meter).map(Reply::LeadsTo)
    }

    fn alphabet(&self) -> &Alphabet {
        &self.store.alphabet
    }
}

/// The pairings of an exchange depend on its new threads alone. The store keeps those until they are paired,
/// even where they are dead. So the same two events have the same pairings, whatever else has happened.
impl Exchanges for PairedThreads {
    fn exchanges(&mut self, pair: Pair, meter: &mut Meter) -> Metered<Option<Vec<Pair>>> {
        self.listed_exchanges(pair, FIRST_COLUMNS, meter)
    }

    fn concurrent_sequels(&mut self, first: Pair, meter: &mut Meter) -> Metered<Option<Vec<Pair>>> {
        self.listed_exchanges(first, SECOND_COLUMNS, meter)
    }

    fn position_after(&mut self, exchange: Pair, meter: &mut Meter) -> Metered<Pair> {
        let aligned = self.store.aligned([exchange.left, exchange.right], |_| Some(0));
        self.store.pay(meter)?;
        Ok(aligned.states.into())
    }

    fn store(&mut self) -> &mut Store {
        &mut self.store
    }
}

/// The swap proof needs the same pairings for an exchange wherever it is made, so no new thread may be dropped or merged.
#[test]
fn new_threads_survive_normalisation_until_they_are_paired() {
    use crate::term::net::Port;

    for (text, expected) in [
        (r"(a.x.b | c)\x", 1),
        (r"(a.(x.b | x.b | y) | c)\{x, y}", 3),
        (r"((a.(x | d))\x | c)\d", 2),
        (r"((a.x)[y/x] | c)\y", 1),
        (r"(a.(x + y) + c.'x)\{x, y}", 1),
        (r"A = a.(A | x); (A | x)\x", 2),
    ] {
        let meter = &mut Meter::new(crate::Limits::default());
        let process: crate::Process = text.parse().unwrap();
        let (store, states) = Store::of_pair([&process, &process], meter).unwrap();
        let mut game = PairedThreads::new(store, false);
        let start = game.start(states, meter).unwrap().left;
        let port: Port = game.store.alphabet.port(&"a".parse().unwrap());
        let moves = game.moves(start, meter).unwrap().unwrap();
        let target = moves.iter().find(|next| next.port == port).unwrap().target;
        let found: usize = game.new_threads([target; 2]).iter().map(|[left, _]| left.len()).sum();
        assert_eq!(found, expected, "{text}");
    }
}
