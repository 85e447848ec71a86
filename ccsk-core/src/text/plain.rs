//! From a process that is on demand to a plain one: all of it, or what a search has reached.

use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::Operator;
use ccsk_syntax::text::span::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::instantiate::Budget;
use super::starts::Scopes;
use crate::demand::suspension::Suspension;
use crate::demand::unfolder::{Halt, Unfolder, Unfolding};
use crate::limits::{Limit, Meter, Metered};
use crate::term::builder::Term;
use crate::term::definitions::Pieces;
use crate::term::linker::Linker;
use crate::term::net::NodeId;
use crate::term::piece::Piece;
use crate::term::process::Process;

/// The threads that some run comes to, and what their inputs take. None is cut off at a depth.
///
/// Any other thread lies under a prefix that never fires, and any other value is never sent. So leaving those out changes
/// no run and no event.
#[derive(Default)]
pub(crate) struct Reached {
    pub threads: FxHashSet<Suspension>,
    pub taken: FxHashMap<Suspension, Vec<Action>>,
}

/// What a plain definition takes, besides its pieces and its name.
const BYTES_OF_A_DEFINITION: usize = 256;

struct PlainWriter<'r> {
    /// `None` for all of the text.
    reached: Option<&'r Reached>,
    unfolder: Unfolder,
    scopes: Scopes,
    calls: Vec<Suspension>,
    numbers: FxHashMap<Suspension, DefinitionId>,
    pieces: usize,
}

impl Process {
    /// The plain process with the same runs and the same events. What that takes stays charged.
    pub(crate) fn written_out(&self, reached: Option<&Reached>, meter: &mut Meter) -> Metered<Self> {
        let mut writer = PlainWriter {
            reached,
            unfolder: Unfolder::default(),
            scopes: Scopes::default(),
            calls: Vec::new(),
            numbers: FxHashMap::default(),
            pieces: 0,
        };
        let mut term = writer.write(self.folded(NodeId::ROOT).collect(), meter).map_err(Halt::told)?;
        let mut linker = Linker::default();
        let mut names = FxHashSet::default();
        while let Some(call) = writer.calls.get(linker.bodies.len()).cloned() {
            let mut name = call.call().unwrap_or_default();
            while !names.insert(name.clone()) {
                name += &format!("_{}", linker.bodies.len());
            }
            meter.store(BYTES_OF_A_DEFINITION + 2 * name.len())?;
            let body = writer.expansion(&call, meter).map_err(Halt::told)?;
            linker.bodies.push((name.into(), writer.write(body, meter).map_err(Halt::told)?));
        }
        meter.discard(writer.unfolder.paid_bytes());
        // Only the size of the result can be at fault: its recursions have been unfolded, and its filters checked.
        let too_large = meter.reached(Limit::Memory);
        writer.scopes.fill_in(&mut term, &mut linker).map_err(|_| too_large)?;
        let definitions = linker.finish().map_err(|_| too_large)?;
        Term::using(&definitions, term).with_remarks(self.remarks().clone()).build().map_err(|_| too_large)
    }
}

impl PlainWriter<'_> {
    fn write(&mut self, mut pending: Vec<Piece>, meter: &mut Meter) -> Unfolding<Pieces> {
        let mut out = Pieces::new();
        pending.reverse();
        while let Some(piece) = pending.pop() {
            let plain = match piece {
                Piece::Suspended(thread) if self.is_never_reached(&thread) => Piece::Nil,
                Piece::Suspended(call) if call.model.name_at(call.line).is_some() => Piece::Local(self.number(call)),
                Piece::Suspended(suspension) => {
                    pending.extend(self.expansion(&suspension, meter)?.into_iter().rev());
                    continue;
                }
                // The value that it took follows, and the others become its summands.
                Piece::Unfolded(input) if input.is_an_input() => {
                    let taken =
                        if let Some(Piece::Prefix(action, _)) = pending.last() { Some(action.clone()) } else { None };
                    let others = self.input(&input, taken.as_ref(), meter)?;
                    if !others.is_empty() {
                        pending.extend(others.into_iter().rev().chain([Piece::Infix(Operator::Sum)]));
                    }
                    continue;
                }
                Piece::Unfolded(_) => continue,
                Piece::Filter(filter) => self.scopes.add_filter(&filter),
                plain => plain,
            };
            out.push((plain, Span::default()));
            self.pieces += 1;
            meter.work(32)?;
            meter.store(size_of::<(Piece, Span)>())?;
            if self.reached.is_none() && (self.pieces > Budget::WHOLE.pieces || self.calls.len() > Budget::WHOLE.calls)
            {
                return Err(meter.reached(Limit::Memory).into());
            }
        }
        out.shrink_to_fit();
        Ok(out)
    }

    /// An input may stand in a thread without being one.
    fn is_never_reached(&self, suspension: &Suspension) -> bool {
        let is_missing =
            |reached: &Reached| !reached.threads.contains(suspension) && !reached.taken.contains_key(suspension);
        suspension.model.line(suspension.line).is_thread && self.reached.is_some_and(is_missing)
    }

    fn number(&mut self, call: Suspension) -> DefinitionId {
        *self.numbers.entry(call).or_insert_with_key(|call| {
            self.calls.push(call.clone());
            DefinitionId::new(self.calls.len() - 1)
        })
    }

    fn expansion(&mut self, suspension: &Suspension, meter: &mut Meter) -> Unfolding<Vec<Piece>> {
        let pieces = if suspension.is_an_input() {
            self.input(suspension, None, meter)
        } else {
            self.unfolder.pieces(suspension, meter)
        };
        match pieces {
            Ok(pieces) if pieces.is_empty() => Ok(vec![Piece::Nil]),
            // The search would have stopped there, if any run came to it.
            Err(Halt::Mistake(_)) if self.reached.is_some() => Ok(vec![Piece::Nil]),
            other => other,
        }
    }

    /// The sum for an input, less one action.
    fn input(&mut self, input: &Suspension, left_out: Option<&Action>, meter: &mut Meter) -> Unfolding<Vec<Piece>> {
        let local = self.unfolder.tables.local(input);
        let mut moves = Vec::new();
        match self.reached {
            None => moves = self.unfolder.all_moves(local, meter)?,
            Some(reached) => {
                for action in reached.taken.get(input).into_iter().flatten() {
                    let Some(name) = action.name() else { continue };
                    moves.extend(self.unfolder.after_taking(local, name, meter)?.map(|next| (action.clone(), next)));
                }
            }
        }
        moves.retain(|(action, _)| Some(action) != left_out);
        Ok(self.unfolder.sum_of(moves))
    }
}
