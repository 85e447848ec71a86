//! The states of a design, numbered as they are found.

use std::num::NonZeroU32;

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::{Glyph, Typeset};
use rustc_hash::FxHashMap;

use super::Design;
use super::moves::{Bottleneck, Mover, Peeled, Purpose, abort_port, undo_of};
use super::roles::{Casting, UNDO};
use crate::graph::space::{Space, put_in_order};
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::search::{LOOK_UP, Numbered};
use crate::state::import::Importer;
use crate::state::past::Past;
use crate::state::store::{State, Store};
use crate::term::net::Port;

/// One more than the number of its top frame, or `None` if it is empty.
type Stack = Option<NonZeroU32>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame {
    event: Bottleneck,
    below: Stack,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DesignState {
    stack: Stack,
    term: State,
    /// Whether something has failed, and the run has not been aborted yet.
    has_failed: bool,
}

pub(super) struct DesignSpace {
    /// `None` for a design with no roles, whose moves are those of its term.
    mover: Option<Mover>,
    frames: Numbered<Frame>,
    states: Numbered<DesignState>,
    /// Of each port that a move has had.
    purposes: FxHashMap<Port, Purpose>,
    /// Where inert `τ`s lead.
    settled: FxHashMap<State, State>,
}

impl Design {
    /// A store for the design, and its term there with the memories of its past.
    pub(super) fn load(&self, casting: Option<&Casting>, meter: &mut Meter) -> Metered<(Store, State)> {
        let Some(casting) = casting else {
            let mut store = Store::new([&self.process], meter)?;
            let term = store.load(&self.process, meter)?;
            return Ok((store, term));
        };
        let process = self.process.committed();
        let mut store = Store::new([&process], meter)?;
        let order = process.key_order();
        let is_lasting = order.with_causes(|entry| {
            let action = process.tree().action(entry.firing.port(process.net()));
            action.name().is_some_and(|name| !casting.role(name).is_undoable)
        });
        let column = |key: &Key| order.place(key).filter(|place| !is_lasting[*place]).map(|place| place as u32);
        let mut term = store.load_remembering(&process, column, meter)?;
        if casting.compensates && store.has_tags(term) {
            term = Past::of(&mut store, term).for_good(&mut store);
        }
        Ok((store, term))
    }
}

impl DesignSpace {
    /// It has no states yet.
    pub fn new(casting: Option<Casting>, store: &Store) -> Self {
        Self {
            mover: casting.map(|casting| Mover::new(casting, store)),
            frames: Numbered::default(),
            states: Numbered::default(),
            purposes: FxHashMap::default(),
            settled: FxHashMap::default(),
        }
    }

    /// The state of a term in which nothing has failed.
    pub fn add(&mut self, term: State, store: &mut Store, meter: &mut Meter) -> Metered<u32> {
        let peeled = match &self.mover {
            Some(mover) => mover.peeled(term, store),
            None => Peeled { bottlenecks: Vec::new(), rest: store.settled(term, &mut self.settled, meter)? },
        };
        self.number(None, &peeled, false, meter)
    }

    fn number(&mut self, mut stack: Stack, target: &Peeled, has_failed: bool, meter: &mut Meter) -> Metered<u32> {
        for &event in &target.bottlenecks {
            stack = self.pushed(stack, event, meter)?;
        }
        meter.work(LOOK_UP * (1 + target.bottlenecks.len()))?;
        self.states.number(DesignState { stack, term: target.rest, has_failed }, meter)
    }

    fn pushed(&mut self, below: Stack, event: Bottleneck, meter: &mut Meter) -> Metered<Stack> {
        Ok(NonZeroU32::new(1 + self.frames.number(Frame { event, below }, meter)?))
    }

    /// From the top down.
    fn frames_of(&self, stack: Stack) -> impl Iterator<Item = Frame> {
        let top = |stack: Stack| Some(self.frames.states()[stack?.get() as usize - 1]);
        std::iter::successors(top(stack), move |frame| top(frame.below))
    }

    /// As `moves`, but in the order in which they are found.
    pub fn moves_as_found(
        &mut self,
        source: usize,
        row: &mut Vec<Edge>,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<()> {
        row.clear();
        let DesignState { stack, term, has_failed } = self.states.states()[source];
        let Some(mover) = &mut self.mover else {
            for next in store.moves_or(None, term, meter)? {
                row.push(Edge { port: next.port, target: self.add(next.target, store, meter)? });
            }
            return Ok(());
        };
        let can_undo = has_failed || !mover.casting.compensates;
        let own = mover.moves(term, store, meter)?;
        let (commits, others) = own.moves.split_at(own.moves.partition_point(|next| next.purpose == Purpose::Commits));
        for next in commits {
            // Each event on the stack is one of its causes.
            let target = self.number(None, &next.target, has_failed, meter)?;
            self.note(next.port, next.purpose, target, row);
        }
        if can_undo && !own.has_events {
            let top = self.frames_of(stack).next();
            if let Some(Frame { event, below }) = top {
                let target = self.states.number(DesignState { stack: below, term: event.undone, has_failed }, meter)?;
                self.note(undo_of(event.port, store), Purpose::Undoes, target, row);
            } else if has_failed {
                let end = DesignState { stack: None, term: State::NIL, has_failed: false };
                let target = self.states.number(end, meter)?;
                self.note(abort_port(store), Purpose::Aborts, target, row);
            }
        }
        for next in others.iter().filter(|next| can_undo || next.purpose != Purpose::Undoes) {
            let target = self.number(stack, &next.target, has_failed || next.purpose == Purpose::Fails, meter)?;
            self.note(next.port, next.purpose, target, row);
        }
        Ok(())
    }

    fn note(&mut self, port: Port, purpose: Purpose, target: u32, row: &mut Vec<Edge>) {
        self.purposes.insert(port, purpose);
        row.push(Edge { port, target });
    }

    /// For the port of a move. A design with no roles may have written its undos out.
    pub fn purpose(&self, port: Port, store: &Store) -> Purpose {
        let by_name =
            || if store.alphabet.action(port).gate().starts_with(UNDO) { Purpose::Undoes } else { Purpose::Commits };
        self.purposes.get(&port).copied().unwrap_or_else(by_name)
    }

    /// Whether a run may end though this move is possible.
    pub fn is_optional(&self, port: Port) -> bool {
        match self.purposes.get(&port) {
            Some(Purpose::Reads) => true,
            Some(Purpose::Undoes) => self.mover.as_ref().is_some_and(|mover| !mover.casting.compensates),
            _ => false,
        }
    }

    pub fn has_failed(&self, state: usize) -> bool {
        self.states.states()[state].has_failed
    }

    /// The events that can still be undone, with causes before their effects.
    pub fn events(&self, state: usize, store: &mut Store) -> Vec<Port> {
        let DesignState { stack, term, .. } = self.states.states()[state];
        let mut ports: Vec<Port> = self.frames_of(stack).map(|frame| frame.event.port).collect();
        ports.reverse();
        if store.has_tags(term) {
            ports.extend(Past::of(store, term).events().iter().map(|event| event.port));
        }
        ports
    }

    /// What follows the term of a state where it is shown. It names the last of its events, and at `most` so many.
    pub fn remark(&self, state: usize, most: usize, store: &mut Store) -> Vec<Glyph> {
        let events = self.events(state, store);
        let words = match (self.has_failed(state), events.is_empty()) {
            (false, true) => return Vec::new(),
            (true, true) => return vec![Glyph::Text(" (failed)".into())],
            (false, false) => " (undoable: ",
            (true, false) => " (failed; to undo: ",
        };
        let mut glyphs = vec![Glyph::Text(words.into())];
        let skipped = events.len().saturating_sub(most);
        if skipped > 0 {
            glyphs.push(Glyph::Text(format!("{skipped} more, then ")));
        }
        let actions: Vec<Vec<Glyph>> =
            events[skipped..].iter().map(|port| store.alphabet.action(*port).glyphs()).collect();
        glyphs.extend(actions.join(&Glyph::Comma));
        glyphs.push(Glyph::Punct(')'));
        glyphs
    }

    /// Copies a state of another space for the same design.
    pub fn import(
        &mut self,
        from: &Self,
        state: u32,
        importer: &mut Importer<'_>,
        store: &mut Store,
        meter: &mut Meter,
    ) -> Metered<u32> {
        let DesignState { stack, term, has_failed } = from.states.states()[state as usize];
        let frames: Vec<Frame> = from.frames_of(stack).collect();
        let mut stack = None;
        for Frame { event, .. } in frames.into_iter().rev() {
            let event =
                Bottleneck { port: importer.port(event.port, store), undone: importer.state(event.undone, store) };
            stack = self.pushed(stack, event, meter)?;
        }
        self.states.number(DesignState { stack, term: importer.state(term, store), has_failed }, meter)
    }
}

impl Space for DesignSpace {
    fn len(&self) -> usize {
        self.states.states().len()
    }

    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        self.moves_as_found(source, row, store, meter)?;
        put_in_order(row);
        Ok(())
    }

    /// What is left to run.
    fn term(&self, state: usize, store: &mut Store) -> State {
        let term = self.states.states()[state].term;
        if store.has_tags(term) { Past::of(store, term).residual(store) } else { term }
    }

    fn bytes(&self) -> usize {
        self.frames.bytes() + self.states.bytes()
    }
}
