//! The part of a process that is on demand which its runs come to.

use ccsk_syntax::check::fault::{BuildError, Cause, Fault};
use rustc_hash::FxHashSet;

use super::inputs::Taking;
use super::store::{Head, State, Store};
use crate::demand::suspension::Suspension;
use crate::demand::tables::LocalId;
use crate::limits::{Limits, Meter, Metered};
use crate::search::{BreadthFirst, Generated};
use crate::sorting::Sorting;
use crate::term::net::{NodeId, Port};
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::text::plain::Reached;

impl Process {
    /// A plain process with the same runs and events. With a depth, only those under at most so many prefixes are right.
    pub(crate) fn as_far_as_reached(&self, depth: Option<usize>, meter: &mut Meter) -> Metered<Self> {
        if !self.is_on_demand() {
            return Ok(self.clone());
        }
        let depth = depth.and_then(|depth| u32::try_from(depth.checked_add(1 + self.fired().len())?).ok());
        let cut = |piece| match piece {
            Piece::Suspended(suspension) => Piece::Suspended(Suspension { depth, ..suspension }),
            other => other,
        };
        let origin = self.origin();
        let origin = origin.term_of(origin.folded(NodeId::ROOT).map(cut)).build().expect("it has the same shape");
        let reached = meter.scoped(|meter| origin.reached(meter))?;
        self.written_out(Some(&reached), meter)
    }

    fn reached(&self, meter: &mut Meter) -> Metered<Reached> {
        let mut store = Store::new([self], meter)?;
        let start = store.load(self, meter)?;
        store.inputs.record = Some(FxHashSet::default());
        let moves = |state: &State, out: &mut Vec<(Port, State)>, meter: &mut Meter| {
            out.extend(store.moves_or(None, *state, meter)?.into_iter().map(|next| (next.port, next.target)));
            Ok(())
        };
        let mut system = Generated::new(start, moves, meter)?;
        let mut search = BreadthFirst::default();
        while search.visit(&mut system, meter)?.is_some() {}
        let mut open = system.into_states();
        let uncut =
            |store: &Store, local: LocalId| Suspension { depth: None, ..store.unfolder.tables.suspension(local) };
        let mut reached = Reached::default();
        let mut seen = FxHashSet::default();
        while let Some(state) = open.pop() {
            if let Head::Local(local) = store.head(state) {
                reached.threads.insert(uncut(&store, local));
            }
            open.extend(store.operands(state).iter().filter(|operand| seen.insert(**operand)));
        }
        let mut takings = Vec::from_iter(store.inputs.record.take().unwrap_or_default());
        takings.order_by_key(|taking| (taking.port, taking.input));
        for Taking { input, port, .. } in takings {
            let actions = reached.taken.entry(uncut(&store, input)).or_default();
            let action = store.alphabet.action(port);
            if actions.last() != Some(&action) {
                actions.push(action);
            }
        }
        Ok(reached)
    }

    /// The finite process that keeps at most `depth` nested prefixes of this one,
    /// with `0` below them. Prefixes that have fired are kept, and not counted.
    ///
    /// The cut ends runs that would go on, so compare loops as they are, and
    /// use this to draw or to count.
    ///
    /// ```
    /// use ccsk::ccsk;
    ///
    /// assert_eq!(ccsk! { A = a.b.A; A | c }.unroll(3), ccsk! { a.b.a | c });
    /// ```
    ///
    /// # Panics
    ///
    /// If the result is over the size limit of a term. [`try_unroll`](Self::try_unroll)
    /// returns that as an error.
    #[must_use]
    #[track_caller]
    pub fn unroll(&self, depth: usize) -> Self {
        match self.try_unroll(depth) {
            Ok(process) => process,
            Err(error) => panic!("cannot unroll to depth {depth}: {error}"),
        }
    }

    /// As [`unroll`](Self::unroll), with an error if the result is too large.
    pub fn try_unroll(&self, depth: usize) -> Result<Self, BuildError> {
        let plain = self.as_far_as_reached(Some(depth), &mut Meter::new(Limits::default()));
        plain.map_err(|error| Fault::new(Cause::TooLarge, error.to_string(), None).error)?.cut_at(depth)
    }
}
