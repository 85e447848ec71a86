//! Private sends that some run comes to and nothing takes, though something takes other values on their gate.

use std::collections::{BTreeMap, BTreeSet};

use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::label::name::{Action, Internal, Name};
use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::notation::glyph::abridge;
use ccsk_syntax::text::span::Span;
use rustc_hash::FxHashMap;

use super::actions::Actions;
use super::formula::Formula;
use super::node::{Modality, Node};
use crate::limits::{Limits, Meter};
use crate::sorting::Sorting;
use crate::term::builder::Term;
use crate::term::definitions::Pieces;
use crate::term::linker::Linker;
use crate::term::net::NodeId;
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::sorts::{Barrier, PiecePosition, SortScope, Sorts};

/// The work that is spent on finding runs. A send that is not reached by then brings no warning.
const MOST_WORK: u64 = 1 << 25;

/// A send that has no input in its scope.
struct Send<'s> {
    scope: &'s SortScope,
    name: &'s Name,
    gate: &'s str,
}

impl Process {
    /// A line for each gate that has such a send.
    pub(super) fn untaken_sends(&self, sorts: &Sorts) -> Vec<String> {
        let mut sends: Vec<Send<'_>> = sorts.scopes.iter().flat_map(sends_without_input).collect();
        let mut meter = Meter::new(Limits::default().with_work(MOST_WORK));
        let mut warnings = Vec::new();
        while let Some(at) = self.first_reached(&sends, &mut meter) {
            let gate = sends[at].gate;
            warnings.push(sends[at].warning());
            sends.retain(|send| send.gate != gate);
        }
        warnings
    }

    /// Lets each send out of its scope under a name of its own, and looks for a run that ends in one. Since nothing
    /// could take them, that run is one of the process up to its last move.
    fn first_reached(&self, sends: &[Send<'_>], meter: &mut Meter) -> Option<usize> {
        if sends.is_empty() {
            return None;
        }
        let exit = |number| Name::internal(Internal::Exit, number);
        let mut exits: FxHashMap<PiecePosition, Vec<(Action, Name)>> = FxHashMap::default();
        for (number, send) in sends.iter().enumerate() {
            exits.entry(send.scope.operand).or_default().push((Action::Name(exit(number)), send.name.clone()));
        }
        let opened = self.with_relabellings(exits)?;
        meter.work(16 * opened.all_pieces().count()).ok()?;
        let listed = (0..sends.len()).map(|number| Action::CoName(exit(number))).collect();
        let exits = Modality::Do { actions: Actions { listed, ..Actions::default() }, binds: None, guards: Vec::new() };
        let never = Formula::new(vec![Node::Always, Node::Every(exits), Node::Constant(false)], Vec::new());
        let run = never.run_on(&opened, meter).ok()??.path;
        run.transitions().iter().find_map(|next| next.action().name()?.internal_number(Internal::Exit))
    }

    /// The process with a relabelling put in at each of some places.
    fn with_relabellings(&self, mut pairs: FxHashMap<PiecePosition, Vec<(Action, Name)>>) -> Option<Self> {
        let mut rewritten = |body: Option<DefinitionId>, pieces: Vec<Piece>| {
            let mut longer = Pieces::new();
            for (at, piece) in pieces.into_iter().enumerate() {
                if let Some(pairs) = pairs.remove(&PiecePosition { body, piece: at }) {
                    longer.push((Piece::Relabel(Relabelling::new(pairs).ok()?), Span::default()));
                }
                longer.push((piece, Span::default()));
            }
            Some(longer)
        };
        let definitions = &self.tree().definitions;
        let mut linker = Linker::default();
        for id in definitions.ids() {
            let body = rewritten(Some(id), definitions.pieces_of(id).collect())?;
            linker.bodies.push((definitions.name(id).into(), body));
        }
        let term = rewritten(None, self.folded(NodeId::ROOT).collect())?;
        Term::using(&linker.finish().ok()?, term).build().ok()
    }
}

/// The names of the inputs in a scope, by their gates.
fn inputs_of(scope: &SortScope) -> BTreeMap<&str, BTreeSet<&Name>> {
    let mut inputs: BTreeMap<&str, BTreeSet<&Name>> = BTreeMap::new();
    for action in &scope.inside {
        if let Action::Name(name) = action {
            inputs.entry(name.gate()).or_default().insert(name);
        }
    }
    inputs
}

/// In the order of their names.
fn sends_without_input(scope: &SortScope) -> Vec<Send<'_>> {
    let Barrier::Restricting(private) = &scope.filter else { return Vec::new() };
    if !scope.inside.iter().any(Action::has_values) {
        return Vec::new();
    }
    let inputs = inputs_of(scope);
    let mut sends = Vec::new();
    for action in &scope.inside {
        let Action::CoName(name) = action else { continue };
        let gate = name.gate();
        let Some(taken) = inputs.get(gate) else { continue };
        let is_about_values = name.has_values() || taken.iter().any(|input| input.has_values());
        if private.contains(name) && !taken.contains(name) && is_about_values {
            sends.push(Send { scope, name, gate });
        }
    }
    sends.order_by_key(|send| send.name);
    sends
}

impl Send<'_> {
    fn warning(&self) -> String {
        let inputs = &inputs_of(self.scope)[self.gate];
        let count = |name: &Name| name.values().len();
        let alike = inputs.iter().filter(|input| count(input) == count(self.name));
        let alike: Vec<String> = alike.map(|input| format!("`{input}`")).collect();
        let reason = match inputs.first() {
            Some(other) if alike.is_empty() => format!("the inputs have another number of values, as in `{other}`"),
            _ => format!(
                "its values are outside the domains of the inputs, which are {}",
                abridge(&alike.join(", "), 80)
            ),
        };
        format!("nothing can ever take the private `{:#}`: {reason}", Action::CoName(self.name.clone()))
    }
}
