//! As much of the past as the future can see.
//!
//! A past event matters only through the threads that it bears on. So each
//! thread carries a *tag*: a set of *columns*, one for each such event. Two
//! events that bear on the same threads impose the same conditions, and one that
//! bears on all or none imposes nothing, now or later. With those dropped, a
//! finite state graph has finitely many tagged states.
//!
//! After `a`, the process `a.b | c` is `b{0} | c{}`: column 0 stands for the `a`, which bears on `b`
//! and not on `c`. Once `c` has run too, column 0 bears on every thread, and is dropped.

use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Side;
use rustc_hash::FxHashMap;

use super::moves::Move;
use super::sets::{SetId, Sets};
use super::store::{Head, State, Store};
use crate::index::scatter;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::term::net::Port;
use crate::term::process::Process;

/// The column of the move that has just been made, on the threads that it enabled.
pub(crate) const NEW: u32 = u32::MAX;

/// What a tag says about an event.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tracking {
    /// It is a cause of the thread.
    Causes,
    /// It is a cause, and it is not silent.
    VisibleCauses,
    /// The thread lies under one of its prefixes, so their labels are dependent.
    Dependence,
}

/// Gives the new tag of a thread, from its term and its tag.
pub(crate) type Retagging<'r> = &'r mut dyn FnMut(&mut Sets, State, Option<SetId>) -> Option<SetId>;

/// Tagged states whose columns are numbered from zero, by their shape alone where that can tell.
pub(crate) struct Aligned<const N: usize> {
    pub states: [State; N],
    /// For each column, the former columns that it stands for.
    pub columns: Vec<Vec<u32>>,
}

/// The sides on which the event of a column is maximal. Only dependence asks; otherwise it is both.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Maximality(pub u32);

impl Maximality {
    pub const NEITHER: Self = Self(0b00);
    pub const BOTH: Self = Self(0b11);

    pub fn is_maximal_on(self, side: Side) -> bool {
        self.0 >> side.index() & 1 == 1
    }

    pub fn set(&mut self, side: Side, is_maximal: bool) {
        self.0 = self.0 & !(1 << side.index()) | u32::from(is_maximal) << side.index();
    }

    /// The kind of its column, for `aligned`. An event that is maximal on neither side is dropped.
    pub fn kind(self) -> Option<u32> {
        (self != Self::NEITHER).then_some(self.0)
    }
}

impl Store {
    /// Two processes with a column for each matched pair of keys, aligned, and where each column is maximal.
    pub fn load_matched(
        &mut self,
        processes: [&Process; 2],
        pairs: &[(Key, Key)],
        tracking: Tracking,
        meter: &mut Meter,
    ) -> Metered<(Aligned<2>, Vec<Maximality>)> {
        let at_first = if tracking == Tracking::Dependence { Maximality::NEITHER } else { Maximality::BOTH };
        let mut states = [State::NIL; 2];
        let mut past = vec![at_first; pairs.len()];
        for (side, process) in Side::BOTH.into_iter().zip(processes) {
            let keys = pairs.iter().map(|pair| [&pair.0, &pair.1][side.index()]);
            let columns: FxHashMap<&Key, u32> = keys.zip(0..).collect();
            let column = |key: &Key| columns.get(key).copied();
            states[side.index()] = self.load_past(process, tracking, column, &Default::default(), meter)?;
            let maximal = process.firings().into_iter().filter(|(_, firing)| process.is_undoable(*firing));
            for column in maximal.filter_map(|(key, _)| column(key)) {
                past[column as usize].set(side, true);
            }
        }
        let aligned = self.aligned(states, |column| past[column as usize].kind());
        let past = aligned.columns.iter().map(|merged| past[merged[0] as usize]).collect();
        self.pay(meter)?;
        Ok((aligned, past))
    }

    /// The state with each thread's tag changed. `None` is no tag.
    pub fn retagged(
        &mut self,
        state: State,
        mut change: impl FnMut(&mut Sets, Option<SetId>) -> Option<SetId>,
    ) -> State {
        self.with_threads_retagged(state, &mut |sets, _, tag| change(sets, tag))
    }

    /// As `retagged`, where the change may depend on the thread. Threads always come in the same order.
    pub fn with_threads_retagged(&mut self, state: State, change: Retagging<'_>) -> State {
        // A state, and once its operands are under way, where they begin in `done`.
        let mut open = vec![(state, None)];
        let mut done = Vec::new();
        while let Some((state, start)) = open.pop() {
            let (tag, thread) = match (self.head(state), start) {
                (Head::Group(map), Some(start)) => {
                    let group = self.group(map, done.drain(start..));
                    done.push(group);
                    continue;
                }
                (_, Some(start)) => {
                    let sum = self.sum(done.drain(start..));
                    done.push(sum);
                    continue;
                }
                (Head::Tagged(tag), _) => (Some(tag), self.operands(state)[0]),
                (head, _) if !matches!(head, Head::Group(_)) && self.is_thread(state) => (None, state),
                _ => {
                    open.push((state, Some(done.len())));
                    open.extend(self.operands(state).iter().map(|operand| (*operand, None)));
                    continue;
                }
            };
            self.owed_work += 4;
            done.push(match change(&mut self.sets, thread, tag) {
                same if same == tag => state,
                Some(tag) => self.tagged(tag, thread),
                None => thread,
            });
        }
        done[0]
    }

    pub fn is_thread(&mut self, state: State) -> bool {
        self.learn(state);
        self.summary(state).is_thread
    }

    /// The tag of each thread of a tagged state.
    pub fn tags(&self, state: State) -> impl Iterator<Item = SetId> {
        let mut open = vec![state];
        std::iter::from_fn(move || {
            loop {
                let state = open.pop()?;
                match self.head(state) {
                    Head::Tagged(tag) => return Some(tag),
                    _ => open.extend(self.operands(state)),
                }
            }
        })
    }

    pub fn untagged(&mut self, state: State) -> State {
        self.retagged(state, |_, _| None)
    }

    /// The target of a move, with `column` for the event if that is to be remembered.
    pub fn after(&mut self, next: Move, tracking: Tracking, column: u32) -> State {
        let is_remembered = tracking != Tracking::VisibleCauses || next.port != Port::TAU;
        self.retagged(next.target, |sets, tag| {
            let Some(born) = tag.filter(|tag| sets.get(*tag).last() == Some(&NEW)) else { return tag };
            // Causes pass through a synchronisation to both partners; dependence does not.
            let inherited = if tracking == Tracking::Dependence { born } else { next.causes };
            let columns = sets.get(inherited).iter().copied().filter(|column| *column != NEW);
            Some(sets.of(columns.chain(is_remembered.then_some(column)).collect()))
        })
    }

    /// Drops the columns that impose nothing, merges those that impose the same,
    /// and numbers the rest. `kind` keeps columns apart, or drops one with `None`.
    pub fn aligned<const N: usize>(&mut self, states: [State; N], kind: impl Fn(u32) -> Option<u32>) -> Aligned<N> {
        // Each tag in use, with a hash of where it stands.
        let mut tags: Vec<(SetId, u64)> = Vec::new();
        let mut open: Vec<(State, u64)> = (0..).zip(states).map(|(side, state)| (state, scatter(side))).collect();
        while let Some((state, context)) = open.pop() {
            match self.head(state) {
                Head::Tagged(tag) => tags.push((tag, scatter(context))),
                _ => open.extend(
                    self.operands(state)
                        .iter()
                        .map(|operand| (*operand, scatter(context ^ self.summary(*operand).shape))),
                ),
            }
        }
        self.owed_work += 32 + 8 * tags.len();
        tags.order();
        let sum = |run: &[(SetId, u64)]| (run[0].0, run.iter().map(|entry| entry.1).fold(0, u64::wrapping_add));
        let tags: Vec<(SetId, u64)> = tags.chunk_by(|one, other| one.0 == other.0).map(sum).collect();

        let mut uses: Vec<(u32, usize)> = tags
            .iter()
            .enumerate()
            .flat_map(|(at, (tag, _))| self.sets.get(*tag).iter().map(move |column| (*column, at)))
            .collect();
        self.owed_work += 16 * uses.len();
        uses.order();
        let extent = |run: &[(u32, usize)]| {
            Some(((kind(run[0].0)?, run.iter().map(|entry| entry.1).collect::<Vec<_>>()), run[0].0))
        };
        let mut extents: Vec<_> = uses
            .chunk_by(|one, other| one.0 == other.0)
            .filter(|run| run.len() < tags.len())
            .filter_map(extent)
            .collect();
        extents.order();
        let classes: Vec<_> = extents.chunk_by(|one, other| one.0 == other.0).collect();

        // Two rounds of colour refinement. A tie that is left is nearly always a
        // symmetry, and then either order gives the same states.
        let mut weights = tags.iter().map(|entry| entry.1).collect::<Vec<u64>>();
        let mut colours = vec![0; classes.len()];
        for _ in 0..2 {
            let before = weights.clone();
            for (colour, class) in colours.iter_mut().zip(&classes) {
                let (kind, members) = &class[0].0;
                *colour =
                    members.iter().map(|at| scatter(before[*at])).fold(scatter((*kind).into()), u64::wrapping_add);
                for at in members.iter() {
                    weights[*at] = weights[*at].wrapping_add(scatter(*colour));
                }
            }
        }
        let order = tied_together(&colours, |class| &classes[class][0].0.1, tags.len());

        let mut renumbered = vec![Vec::new(); tags.len()];
        for (column, &class) in (0..).zip(&order) {
            for at in classes[class][0].0.1.iter() {
                renumbered[*at].push(column);
            }
        }
        let changes: FxHashMap<SetId, SetId> =
            tags.iter().zip(renumbered).map(|(tag, columns)| (tag.0, self.sets.of(columns))).collect();
        let is_unchanged = changes.iter().all(|(old, new)| old == new);
        Aligned {
            states: states.map(|state| {
                if is_unchanged { state } else { self.retagged(state, |_, tag| tag.map(|tag| changes[&tag])) }
            }),
            columns: order.into_iter().map(|class| classes[class].iter().map(|entry| entry.1).collect()).collect(),
        }
    }
}

/// Orders classes by colour. Within a colour they follow the earlier classes that
/// they share a tag with, so that copies of one cluster are numbered alike.
fn tied_together<'c>(colours: &[u64], tags_of: impl Fn(usize) -> &'c [usize], tags: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..colours.len()).collect();
    order.order_by_key(|class| colours[*class]);
    let mut first_class = vec![usize::MAX; tags];
    let mut placed = 0;
    for tie in order.chunk_by_mut(|one, other| colours[*one] == colours[*other]) {
        tie.order_by_key(|class| tags_of(*class).iter().map(|tag| first_class[*tag]).min());
        for class in tie {
            for tag in tags_of(*class).iter() {
                first_class[*tag] = first_class[*tag].min(placed);
            }
            placed += 1;
        }
    }
    order
}
