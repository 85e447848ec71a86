//! The KP game (`def:HPbisim`) and the DP game (`def:Dsim`).
//!
//! A matched pair of past events matters only through the enabled prefixes
//! that it bears on. So a position holds a *column* for each: one bit for every
//! enabled prefix of either side. Under KP a bit says that the event is a cause
//! of the prefix. Under DP it says that their labels are dependent, which in one
//! run means that the prefix lies under one of the event's own.
//!
//! Equal columns impose equal conditions, and an empty or a full one imposes
//! none, now or later. Dropping those makes many histories one position.

use rustc_hash::FxHashMap;

use super::{Exchange, Game, Moves, Past, enabled_after, read_enabled, write_enabled};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::term::glyph::Side;
use crate::term::net::{Net, NodeId};

/// A column's first word has a bit for each side on which attacks must respect
/// it: always under KP, and under DP while the event is maximal there.
const BOTH_SIDES: u32 = 0b11;

/// Where an enabled prefix's bit comes from.
#[derive(Clone, Copy)]
struct Source {
    bit: u32,
    /// It has just been enabled, and `bit` is that of its guard.
    born: bool,
    side: Side,
}

pub(super) struct Causal<'n> {
    transitive: bool,
    nets: [&'n Net; 2],
    before: [Vec<(NodeId, Source)>; 2],
    after: [Vec<(NodeId, Source)>; 2],
    sources: Vec<Source>,
    columns: Vec<u32>,
}

fn bit(column: &[u32], at: u32) -> bool {
    column[1 + at as usize / 32] >> (at % 32) & 1 == 1
}

fn width(prefixes: usize) -> usize {
    1 + prefixes.div_ceil(32)
}

/// Appends a column, unless it imposes nothing.
fn push_column(columns: &mut Vec<u32>, sides: u32, prefixes: usize, bits: impl Iterator<Item = bool>) {
    let (start, mut ones) = (columns.len(), 0);
    columns.resize(start + width(prefixes), 0);
    columns[start] = sides;
    for (at, set) in bits.enumerate() {
        columns[start + 1 + at / 32] |= u32::from(set) << (at % 32);
        ones += usize::from(set);
    }
    if sides == 0 || ones == 0 || ones == prefixes {
        columns.truncate(start);
    }
}

fn write_columns(columns: &[u32], prefixes: usize, position: &mut Vec<u32>) {
    let mut sorted: Vec<&[u32]> = columns.chunks(width(prefixes)).collect();
    sorted.sort_unstable();
    sorted.dedup();
    position.extend(sorted.into_iter().flatten());
}

impl<'n> Causal<'n> {
    pub fn new(equivalence: Equivalence, nets: [&'n Net; 2]) -> Self {
        let transitive = equivalence == Equivalence::Kp;
        Self {
            transitive,
            nets,
            before: Default::default(),
            after: Default::default(),
            sources: Vec::new(),
            columns: Vec::new(),
        }
    }

    /// The prefixes of an event and, under KP, those of all its effects.
    fn reach(&self, event: Firing, effects: &FxHashMap<NodeId, Vec<Firing>>) -> Vec<NodeId> {
        let mut reached: Vec<NodeId> = event.parts().collect();
        let (mut seen, mut next) = (rustc_hash::FxHashSet::default(), 0);
        while let Some(prefix) = reached.get(next).filter(|_| self.transitive) {
            let fresh = effects.get(prefix).into_iter().flatten().filter(|effect| seen.insert(**effect));
            reached.extend(fresh.flat_map(|effect| effect.parts()));
            next += 1;
        }
        reached
    }
}

impl Game for Causal<'_> {
    fn start(&self, past: Past<'_>, meter: &mut Meter) -> Metered<Vec<u32>> {
        let enabled = [0, 1].map(|side| enabled_after(self.nets[side], past[side].iter().copied()));
        let effects = [0, 1].map(|side| {
            let mut effects: FxHashMap<NodeId, Vec<Firing>> = FxHashMap::default();
            for &event in past[side] {
                event
                    .parts()
                    .filter_map(|prefix| self.nets[side].guard(prefix))
                    .for_each(|guard| effects.entry(guard).or_default().push(event));
            }
            effects
        });
        let (prefixes, mut columns) = (enabled[0].len() + enabled[1].len(), Vec::new());
        for pair in past[0].iter().zip(past[1]).map(|(left, right)| [*left, *right]) {
            let maximal =
                |side: usize| self.transitive || !pair[side].parts().any(|prefix| effects[side].contains_key(&prefix));
            let reach = [0, 1].map(|side| self.reach(pair[side], &effects[side]));
            meter.work((8 + prefixes) * (reach[0].len() + reach[1].len()))?;
            let under = |side: usize, prefix: &NodeId| {
                reach[side].iter().any(|above| self.nets[side].range(*above).contains(prefix))
            };
            let bits = (0..2)
                .flat_map(|side| enabled[side].iter().map(move |prefix| (side, prefix)))
                .map(|(side, prefix)| under(side, prefix));
            push_column(&mut columns, u32::from(maximal(0)) | u32::from(maximal(1)) << 1, prefixes, bits);
        }
        let mut position = Vec::new();
        write_enabled(enabled.map(Vec::into_iter), &mut position);
        write_columns(&columns, prefixes, &mut position);
        Ok(position)
    }

    fn attacks(&mut self, position: &[u32], side: Side, meter: &mut Meter) -> Metered<Moves> {
        Moves::single(self.nets[side.index()], &read_enabled(position, side).collect::<Vec<_>>(), meter)
    }

    fn play(&mut self, position: &[u32], exchange: Exchange<'_>, next: &mut Vec<u32>) -> bool {
        let firings = exchange.firings.map(|firings| firings[0]);
        for (side, first_bit) in Side::BOTH.into_iter().zip([0, position[0]]) {
            let sources = (first_bit..).map(|bit| Source { bit, born: false, side });
            self.before[side.index()].clear();
            self.before[side.index()].extend(read_enabled(position, side).zip(sources));
        }
        let before = &self.before;
        let bit_of = |side: usize, prefix| before[side][before[side].partition_point(|entry| entry.0 < prefix)].1.bit;
        let fired = [0, 1].map(|side| firings[side].map(|prefix| bit_of(side, prefix)));
        let hits = |column: &[u32]| fired.map(|firing| firing.parts().any(|at| bit(column, at)));

        let old_prefixes = (position[0] + position[1]) as usize;
        let old_columns = position[2 + old_prefixes..].chunks(width(old_prefixes));
        if old_columns
            .clone()
            .any(|column| column[0] >> exchange.attacker.index() & 1 == 1 && hits(column)[0] != hits(column)[1])
        {
            return false;
        }

        self.sources.clear();
        for (at, side) in Side::BOTH.into_iter().enumerate() {
            let tag = |prefix, guard| (prefix, Source { bit: bit_of(at, guard), born: true, side });
            self.nets[at].fire(&before[at], firings[at], tag, &mut self.after[at]);
            self.sources.extend(self.after[at].iter().map(|entry| entry.1));
        }
        let prefixes = self.sources.len();
        self.columns.clear();
        push_column(&mut self.columns, BOTH_SIDES, prefixes, self.sources.iter().map(|source| source.born));
        for column in old_columns {
            let hit = hits(column);
            // Causes pass through a synchronisation to both partners; dependence does not.
            let bits = self.sources.iter().map(|source| {
                if source.born && self.transitive { hit[source.side.index()] } else { bit(column, source.bit) }
            });
            let covered = if self.transitive { 0 } else { u32::from(hit[0]) | u32::from(hit[1]) << 1 };
            push_column(&mut self.columns, column[0] & !covered, prefixes, bits);
        }
        write_enabled(self.after.each_ref().map(|side| side.iter().map(|entry| entry.0)), next);
        write_columns(&self.columns, prefixes, next);
        true
    }
}
