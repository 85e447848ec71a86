//! The games of directional and of mixed bisimilarity (Vallée and Lanese, 2026).
//!
//! A position has the matched visible events, and the silent events of each side. Under mixed bisimilarity a
//! `τ` can be made and undone freely. So there a position keeps only the `τ`s that cause a visible event,
//! and a forward move is a transaction.
//!
//! A loop of `τ`s gives an attack endlessly many answers. An attack is left out if the bound cuts its list
//! of answers short, so that a win of the attacker is always a true one.

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Side;
use rustc_hash::FxHashSet;

use super::reversible;
use super::reversible::{pack_firing, unpack_firing};
use super::rules::{Attack, AttackLabel, Game, Packed, Reply};
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::sorting::Sorting;
use crate::term::alphabet::Alphabet;
use crate::term::net::{Mark, Net, NodeId, Port};
use crate::term::process::Process;

#[derive(Clone, Default)]
pub(crate) struct WeakPosition {
    visible: reversible::ReversiblePosition,
    /// In order.
    silent: [Vec<Firing>; 2],
}

impl WeakPosition {
    /// Of two processes whose visible keys are matched in pairs. Also gives the left key of each column.
    pub fn of(processes: [&Process; 2], pairs: &[(Key, Key)]) -> (Self, Vec<Key>) {
        let (visible, keys) = reversible::ReversiblePosition::of(processes, pairs);
        let silent = processes.map(|process| {
            let events = process.firings().into_iter().map(|(_, event)| event);
            sorted(events.filter(|event| process.is_silent(*event)).collect())
        });
        (Self { visible, silent }, keys)
    }
}

impl Packed for WeakPosition {
    fn pack(&self, words: &mut Vec<u32>) {
        words.extend(self.silent.each_ref().map(|events| events.len() as u32));
        words.extend(self.silent.iter().flatten().flat_map(pack_firing));
        self.visible.pack(words);
    }

    fn unpack(words: &[u32]) -> Self {
        let (left, rest) = words[2..].split_at(2 * words[0] as usize);
        let (right, visible) = rest.split_at(2 * words[1] as usize);
        let silent = [left, right].map(|words| words.as_chunks().0.iter().map(unpack_firing).collect());
        Self { visible: Packed::unpack(visible), silent }
    }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.order();
    items
}

/// The events of one side, in order.
type WeakPast = Vec<Firing>;

fn with(past: &WeakPast, event: Firing) -> WeakPast {
    sorted([&past[..], &[event]].concat())
}

fn without(past: &WeakPast, event: Firing) -> WeakPast {
    past.iter().copied().filter(|other| *other != event).collect()
}

/// A move with its `τ`s: the visible event that it makes or undoes, if any, and the past after it.
#[derive(Clone)]
struct SilentRun {
    event: Option<Firing>,
    end: WeakPast,
}

/// The moves of one side.
struct SilentWalker<'w> {
    net: &'w Net,
    bound: usize,
    meter: &'w mut Meter,
    /// Whether the bound has hidden a move.
    is_cut: bool,
}

impl SilentWalker<'_> {
    fn fired(&mut self, past: &WeakPast) -> Metered<Vec<NodeId>> {
        self.meter.work(64 + 16 * past.len())?;
        Ok(sorted(past.iter().flat_map(|event| event.parts()).collect()))
    }

    /// The events on the wanted ports that can be made.
    fn enabled(&mut self, past: &WeakPast, is_wanted: impl Fn(Port) -> bool) -> Metered<Vec<Firing>> {
        let enabled = self.net.enabled(self.fired(past)?.into_iter());
        let mut events = Vec::new();
        for event in self.net.firings(&enabled) {
            self.meter.work(8)?;
            if is_wanted(event.port(self.net)) {
                events.push(event);
            }
        }
        self.is_cut |= past.len() >= self.bound && !events.is_empty();
        Ok(if past.len() >= self.bound { Vec::new() } else { events })
    }

    fn undoable(&mut self, past: &WeakPast) -> Metered<Vec<Firing>> {
        let fired = self.fired(past)?;
        Ok(past.iter().copied().filter(|event| self.net.is_maximal(*event, &fired)).collect())
    }

    fn undoable_taus(&mut self, past: &WeakPast) -> Metered<Vec<Firing>> {
        let net = self.net;
        Ok(self.undoable(past)?.into_iter().filter(|event| event.port(net) == Port::TAU).collect())
    }

    /// Each run, followed by any number of `τ`s in one direction.
    fn with_taus(&mut self, mut runs: Vec<SilentRun>, is_forward: bool) -> Metered<Vec<SilentRun>> {
        let mut seen = FxHashSet::from_iter(runs.iter().map(|run| run.end.clone()));
        let mut next = 0;
        while let Some(SilentRun { event, end }) = runs.get(next).cloned() {
            next += 1;
            let taus =
                if is_forward { self.enabled(&end, |port| port == Port::TAU)? } else { self.undoable_taus(&end)? };
            for tau in taus {
                let end = if is_forward { with(&end, tau) } else { without(&end, tau) };
                self.meter.work(32 + 4 * end.len())?;
                if seen.insert(end.clone()) {
                    self.meter.store(96 + 2 * size_of_val(&end[..]))?;
                    runs.push(SilentRun { event, end });
                }
            }
        }
        Ok(runs)
    }

    /// Some `τ`s, and then a move on one of the wanted visible ports.
    fn taus_then(&mut self, past: &WeakPast, is_wanted: impl Fn(Port) -> bool) -> Metered<Vec<SilentRun>> {
        let mut runs = Vec::new();
        for before in self.with_taus(vec![SilentRun { event: None, end: past.clone() }], true)? {
            for event in self.enabled(&before.end, |port| port != Port::TAU && is_wanted(port))? {
                self.meter.store(64 + size_of_val(&before.end[..]))?;
                runs.push(SilentRun { event: Some(event), end: with(&before.end, event) });
            }
        }
        Ok(runs)
    }

    /// From a past in which no `τ` can be undone.
    fn transactions(&mut self, past: &WeakPast, is_wanted: impl Fn(Port) -> bool) -> Metered<Vec<SilentRun>> {
        let mut runs = Vec::new();
        for run in self.taus_then(past, is_wanted)? {
            if self.undoable_taus(&run.end)?.is_empty() {
                runs.push(run);
            }
        }
        Ok(runs)
    }

    /// Undoes an event, and then every `τ` that allows it.
    fn rollback(&mut self, past: &WeakPast, event: Firing) -> Metered<SilentRun> {
        let mut end = without(past, event);
        while let Some(&tau) = self.undoable_taus(&end)?.first() {
            end = without(&end, tau);
        }
        Ok(SilentRun { event: Some(event), end })
    }
}

pub(crate) struct WeakReversible {
    nets: [Net; 2],
    alphabet: Alphabet,
    pub is_mixed: bool,
    /// The most events in a past. The trees must hold that many.
    bound: usize,
    /// Whether the bound has kept the attacker from a move.
    pub is_cut: bool,
    position: WeakPosition,
    /// The attacks and the answers of the round.
    runs: Vec<SilentRun>,
    lineage: Vec<Option<u32>>,
}

impl WeakReversible {
    pub fn new(processes: [&Process; 2], is_mixed: bool, bound: usize) -> Self {
        let mut alphabet = Alphabet::default();
        let nets = processes.map(|process| alphabet.import(process, |_| Mark::NONE));
        Self {
            nets,
            alphabet,
            is_mixed,
            bound,
            is_cut: false,
            position: Default::default(),
            runs: Default::default(),
            lineage: Default::default(),
        }
    }

    fn past(&self, side: Side) -> WeakPast {
        sorted(self.position.visible.events(side).chain(self.position.silent[side.index()].iter().copied()).collect())
    }

    fn walker<'w>(&'w self, side: Side, meter: &'w mut Meter) -> SilentWalker<'w> {
        SilentWalker { net: &self.nets[side.index()], bound: self.bound, meter, is_cut: false }
    }

    /// Also says whether the bound has hidden some.
    fn attacks(&self, side: Side, meter: &mut Meter) -> Metered<(Vec<(AttackLabel, SilentRun)>, bool)> {
        let past = self.past(side);
        let mut walker = self.walker(side, meter);
        let mut attacks = Vec::new();
        let port = |event: Firing| event.port(&self.nets[side.index()]);
        let if_visible = |event: Firing| (port(event) != Port::TAU).then_some(event);
        if self.is_mixed {
            let runs = walker.transactions(&past, |_| true)?.into_iter();
            attacks.extend(runs.filter_map(|run| Some((AttackLabel::Commit(port(run.event?)), run))));
        } else {
            let run = |event| {
                (AttackLabel::Weak(port(event)), SilentRun { event: if_visible(event), end: with(&past, event) })
            };
            attacks.extend(walker.enabled(&past, |_| true)?.into_iter().map(run));
        }
        for event in walker.undoable(&past)? {
            let column = self.position.visible.events(side).position(|own| own == event).map(|at| at as u32);
            let alone = SilentRun { event: if_visible(event), end: without(&past, event) };
            attacks.push((
                AttackLabel::WeakUndo(column),
                if self.is_mixed { walker.rollback(&past, event)? } else { alone },
            ));
        }
        Ok((attacks, walker.is_cut))
    }

    /// `None` if the bound cuts the list short.
    fn answers(&self, side: Side, label: &AttackLabel, meter: &mut Meter) -> Metered<Option<Vec<SilentRun>>> {
        let past = self.past(side);
        let mut walker = self.walker(side, meter);
        let staying = vec![SilentRun { event: None, end: past.clone() }];
        let runs = match *label {
            AttackLabel::Commit(wanted) => walker.transactions(&past, |port| port == wanted)?,
            AttackLabel::Weak(Port::TAU) => walker.with_taus(staying, true)?,
            AttackLabel::Weak(wanted) => {
                let runs = walker.taus_then(&past, |port| port == wanted)?;
                walker.with_taus(runs, true)?
            }
            AttackLabel::WeakUndo(Some(column)) => {
                let event = self.position.visible.matched[column as usize][side.index()];
                let mut runs = Vec::new();
                for before in walker.with_taus(staying, false)? {
                    if walker.undoable(&before.end)?.contains(&event) {
                        let alone = SilentRun { event: Some(event), end: without(&before.end, event) };
                        runs.push(if self.is_mixed { walker.rollback(&before.end, event)? } else { alone });
                    }
                }
                walker.with_taus(runs, false)?
            }
            _ => walker.with_taus(staying, false)?,
        };
        Ok((!walker.is_cut).then_some(runs))
    }
}

impl Game for WeakReversible {
    type Position = WeakPosition;

    fn enter(&mut self, position: WeakPosition, meter: &mut Meter) -> Metered<Vec<Attack>> {
        self.position = position;
        self.runs = Vec::new();
        let mut attacks = Vec::new();
        for side in Side::BOTH {
            let (mut own, is_cut) = self.attacks(side, meter)?;
            self.is_cut |= is_cut;
            // Visible attacks make better explanations, and like ones share their answers.
            own.order_by_key(|(label, run)| (run.event.is_none(), label.clone()));
            for alike in own.chunk_by(|one, other| one.0 == other.0) {
                let Some(runs) = self.answers(side.opposite(), &alike[0].0, meter)? else {
                    self.is_cut = true;
                    continue;
                };
                let answers = self.runs.len()..self.runs.len() + runs.len();
                self.runs.extend(runs);
                for (label, run) in alike.iter().cloned() {
                    attacks.push(Attack { side, label, place: self.runs.len(), answers: answers.clone() });
                    self.runs.push(run);
                }
            }
        }
        Ok(attacks)
    }

    fn play(&mut self, attack: &Attack, answer: usize, meter: &mut Meter) -> Metered<Reply<WeakPosition>> {
        let runs = attack.side.arrange(&self.runs[attack.place], &self.runs[attack.answers.start + answer]);
        meter.work(16 + 2 * (runs[0].end.len() + runs[1].end.len()))?;
        let mut visible = self.position.visible.clone();
        self.lineage = (0..visible.matched.len() as u32).map(Some).collect();
        if let [Some(left), Some(right)] = runs.map(|run| run.event) {
            match visible.matched.binary_search(&[left, right]) {
                Ok(column) => {
                    visible.matched.remove(column);
                    self.lineage.remove(column);
                }
                Err(column) => {
                    visible.matched.insert(column, [left, right]);
                    self.lineage.insert(column, None);
                }
            }
        }
        let silent = [0, 1].map(|side| {
            runs[side].end.iter().copied().filter(|event| event.port(&self.nets[side]) == Port::TAU).collect()
        });
        Ok(Reply::LeadsTo(WeakPosition { visible, silent }))
    }

    fn lineage(&self) -> Vec<Option<u32>> {
        self.lineage.clone()
    }

    fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }
}
