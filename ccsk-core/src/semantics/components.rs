//! The components of a process, as a message tells of them.

use ccsk_syntax::label::relabelling::Relabelling;
use ccsk_syntax::notation::glyph::{abridge, columns, spoken};
use rustc_hash::FxHashSet;

use super::account::{Length, WIDTH, wrapped};
use super::firing::Remainder;
use crate::limits::{Limits, Meter};
use crate::sorting::Sorting;
use crate::term::net::{Kind, NodeId};
use crate::term::piece::Piece;
use crate::term::print::{typeset, without_finished};
use crate::term::process::Process;

/// The moves that are looked at, to find the components that are not stuck.
const MOST_MOVES: usize = 100_000;

/// Why a component is worth showing, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Interest {
    MovedAndStuck,
    Moved,
    Stuck,
    Idle,
}

/// The place among some components of the one that holds a node.
pub(super) fn owner(components: &[NodeId], node: NodeId) -> usize {
    components.partition_point(|root| *root <= node) - 1
}

impl Process {
    /// The operands of the outermost parallel composition, in order.
    pub(crate) fn components(&self) -> Vec<NodeId> {
        let net = self.net();
        let mut found = Vec::new();
        let mut open = vec![NodeId::ROOT];
        let forks = |node: NodeId| {
            std::iter::successors(Some(node), |above| {
                if net.kind(*above) == Kind::Par { net.children(*above).next() } else { None }
            })
            .any(|each| net.kind(each) == Kind::Par && net.children(each).count() > 1)
        };
        while let Some(node) = open.pop() {
            if forks(node) { open.extend(net.children(node)) } else { found.push(node) }
        }
        found.order();
        found
    }

    /// What is left of a subterm to run, without the parts that have finished.
    /// In brief, a relabelling that has a name, or is of a name, is not spelt out.
    pub(crate) fn told(&self, root: NodeId, length: Length) -> String {
        let mut pieces = Vec::new();
        let mut glyphs = Vec::new();
        let is_named = |node: NodeId| length == Length::Brief && self.tree().name_at(node).is_some();
        for part in self.remainder(root) {
            match part {
                Remainder::Operator(node) => pieces.push(match self.piece(node) {
                    Piece::Relabel(_) if is_named(node) || is_named(node.next()) => {
                        Piece::Relabel(Relabelling::elided())
                    }
                    operator => operator,
                }),
                Remainder::Untouched(node) => pieces.extend(self.folded(node)),
            }
        }
        if length == Length::Brief {
            for at in 1..pieces.len() {
                if let [Piece::Relabel(list), Piece::Local(_)] = &mut pieces[at - 1..=at] {
                    *list = Relabelling::elided();
                }
            }
        }
        typeset(without_finished(pieces), &self.tree().definitions, &mut glyphs);
        spoken(&glyphs)
    }

    /// What is left to run, on some lines after an indent. If that is too long, whole components give way,
    /// and those that have moved or are stuck do so last.
    pub(crate) fn state_in_brief(&self, indent: &str, lines: usize, length: Length) -> String {
        let ready = self.ready(&mut Meter::new(Limits::default()));
        ready.as_ref().unwrap_or(self).ready_state_in_brief(indent, lines, length)
    }

    fn ready_state_in_brief(&self, indent: &str, lines: usize, length: Length) -> String {
        let lines = length.at_most(lines);
        let room = lines * (WIDTH - indent.len() - 12);
        let components = self.components();
        let whole = self.told(NodeId::ROOT, length);
        let text = match columns(&whole) <= room.min(length.at_most(WIDTH - 6)) || components.len() == 1 {
            true => whole,
            false if matches!(self.piece(NodeId::ROOT), Piece::Infix(_)) => self.chosen_components(&components, room),
            false => format!("({})\\{{…}}", self.chosen_components(&components, room - 6)),
        };
        wrapped(&text, indent, lines).trim_start().to_owned()
    }

    fn chosen_components(&self, components: &[NodeId], mut room: usize) -> String {
        let prefixes = self.enabled_firings().take(MOST_MOVES).flat_map(|firing| firing.parts());
        let can_move: FxHashSet<usize> = prefixes.map(|prefix| owner(components, prefix)).collect();
        let interest = |at: usize| match (self.has_fired_in(components[at]), can_move.contains(&at)) {
            (true, false) => Interest::MovedAndStuck,
            (true, true) => Interest::Moved,
            (false, false) => Interest::Stuck,
            (false, true) => Interest::Idle,
        };
        let mut order = (0..components.len()).collect::<Vec<_>>();
        let mut texts = vec![None; components.len()];
        order.order_by_key(|at| interest(*at));
        for at in order {
            let text = abridge(&self.told(components[at], Length::Brief), WIDTH - 30);
            let is_in_brackets =
                self.is_on_demand() && matches!(self.remainder(components[at])[..], [Remainder::Untouched(_)]);
            let text = if text.contains(" + ") && !is_in_brackets { format!("({text})") } else { text };
            // Each may need a bar and a gap beside it.
            let Some(left) = room.checked_sub(if text == "0" { 0 } else { columns(&text) + 5 }) else { break };
            room = left;
            texts[at] = Some(text);
        }
        let mut shown: Vec<&str> =
            texts.iter().map(|text| text.as_deref().unwrap_or("…")).filter(|text| *text != "0").collect();
        shown.dedup_by(|one, other| *one == "…" && *other == "…");
        if shown.is_empty() { "0".into() } else { shown.join(" | ") }
    }
}
