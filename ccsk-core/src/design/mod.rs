//! Designs, and real code tested against them.
//!
//! A [`Design`] is a process with `roles` for its actions. `moves` gives the moves that those roles make of it, and
//! `space` numbers its states on demand. `listing` turns all of that into a process.
//!
//! A `follower` keeps the set of states that a design can be in after a run, as refinement does. The `monitor` feeds it
//! labels, from a `log` or from a `probe`, and `conform` asks it what to try next. Each ends in a `report`.

pub(crate) mod conform;
pub(crate) mod error;
mod follower;
mod listing;
pub(crate) mod log;
pub(crate) mod mismatch;
pub(crate) mod monitor;
mod moves;
pub(crate) mod probe;
pub(crate) mod report;
pub(crate) mod roles;
mod space;
mod vocabulary;

use std::collections::BTreeSet;

use ccsk_syntax::notation::glyph::Operator;

use self::roles::Roles;
use crate::term::piece::Piece;
use crate::term::process::Process;

/// A process with roles for its actions: what can be undone, what only looks, and what can fail.
///
/// Write what the code does forwards. The design then has each undo, failure and compensation that the code may have,
/// and no other. It is explored on demand, so it may be infinite. With no role, it is the process as it stands.
///
/// Actions are chosen as [`Process::hide`] chooses them. A visible action with no role *commits* its causes, which
/// can then never be undone. `τ`s are taken only on the way to a visible action, as under [`Process::backtracking`].
///
/// ```
/// use ccsk::{Design, assert_follows, ccsk};
///
/// let design = Design::of(ccsk! { hotel.flight.pay }).undoable(["hotel", "flight"]).failing(["flight", "pay"]);
/// assert_follows!(design, ["hotel", "flight", "pay"], finished = true);
/// assert_follows!(design, ["hotel", "flight", "fail_pay", "undo_flight", "undo_hotel", "aborted"], finished = true);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Design {
    pub(crate) process: Process,
    /// `None` until some role is given.
    roles: Option<Roles>,
}

impl Design {
    /// The design with no roles yet.
    pub fn of(process: impl std::borrow::Borrow<Process>) -> Self {
        Self { process: process.borrow().clone(), roles: None }
    }

    /// These actions can be undone: `set(1)` by `undo_set(1)`, just when no visible event depends on it.
    ///
    /// The undo puts back all that the action took away, unless some action is [failing](Self::failing).
    pub fn undoable(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with_role(|roles| &mut roles.undoable, names)
    }

    /// These actions only look. Wherever one is possible it changes nothing, and so it commits nothing.
    pub fn reading(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with_role(|roles| &mut roles.reading, names)
    }

    /// These actions can fail. Wherever `a` is possible so is `fail_a`, which resolves choices as `a` would, and
    /// commits nothing. What follows `a` never runs.
    ///
    /// Undos are then *compensations*. There are none before the first failure. After it, each undoable event that is
    /// not committed is owed its undo, once nothing that it caused is still owed. Nothing is done again, but a move
    /// none of whose causes has failed or been undone may still happen. When nothing is owed, `aborted` ends the run.
    pub fn failing(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with_role(|roles| &mut roles.failing, names)
    }

    /// When one of these fails it may have had its effect, as after a time-out, so its undo is owed too.
    /// Each must also be undoable and failing.
    pub fn uncertain(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with_role(|roles| &mut roles.uncertain, names)
    }

    /// Whether it is known to have no `|`.
    fn is_one_thread(&self) -> bool {
        let is_written_out = !self.process.is_on_demand() && !self.process.is_listed();
        is_written_out && !self.process.all_pieces().any(|piece| matches!(piece, Piece::Infix(Operator::Par)))
    }

    fn with_role(
        mut self,
        role: fn(&mut Roles) -> &mut BTreeSet<String>,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        role(self.roles.get_or_insert_default()).extend(names.into_iter().map(|name| name.as_ref().to_owned()));
        self
    }

    /// The [warnings](Process::warnings) of its process, and a line for each name with a role that the process lacks.
    pub fn warnings(&self) -> Vec<String> {
        let of_roles = self.roles.iter().flat_map(|roles| roles.warnings(&self.process));
        self.process.warnings().into_iter().chain(of_roles).collect()
    }

    /// The [hints](crate::hints) of its process, and a line for each name with a role that never shows outside.
    pub fn hints(&self) -> Vec<String> {
        let of_roles = self.roles.iter().flat_map(|roles| roles.hints(&self.process));
        crate::logic::hints::hints(&[&self.process]).into_iter().chain(of_roles).collect()
    }
}

/// A [`Design`], or a [`Process`], which is one with no roles.
pub trait AsDesign {
    /// The design.
    fn as_design(&self) -> Design;
}

impl AsDesign for Design {
    fn as_design(&self) -> Design {
        self.clone()
    }
}

impl AsDesign for Process {
    fn as_design(&self) -> Design {
        Design::of(self)
    }
}

impl<T: AsDesign + ?Sized> AsDesign for &T {
    fn as_design(&self) -> Design {
        (**self).as_design()
    }
}
