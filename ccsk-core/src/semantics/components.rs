//! The components of a process, as a message tells of them.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::account::{Length, WIDTH, wrapped};
use super::transition::Transition;
use crate::term::builder::Unfold;
use crate::term::glyph::{Typeset, abridge, columns, spoken};
use crate::term::name::Key;
use crate::term::net::{Kind, NodeId};
use crate::term::piece::Piece;
use crate::term::process::Process;

/// The components that a brief message says are kept waiting.
const MOST_WAITING: usize = 3;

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
fn owner(components: &[NodeId], node: NodeId) -> usize {
    components.partition_point(|root| *root <= node) - 1
}

impl Process {
    /// The operands of the outermost parallel composition, in order.
    pub(crate) fn components(&self) -> Vec<NodeId> {
        let (net, mut found, mut open) = (self.net(), Vec::new(), vec![NodeId::ROOT]);
        let forks = |node: NodeId| {
            std::iter::successors(Some(node), |above| {
                net.children(*above).next().filter(|_| net.kind(*above) == Kind::Par)
            })
            .any(|each| net.kind(each) == Kind::Par && net.children(each).count() > 1)
        };
        while let Some(node) = open.pop() {
            if forks(node) { open.extend(net.children(node)) } else { found.push(node) }
        }
        found.sort_unstable();
        found
    }

    /// What is left to run, on some lines after an indent. If that is too long, whole components give way,
    /// and those that have moved or are stuck do so last.
    pub(crate) fn state_in_brief(&self, indent: &str, lines: usize, length: Length) -> String {
        let (lines, state) = (length.at_most(lines), self.pruned());
        let (room, components) = (lines * (WIDTH - indent.len() - 12), self.components());
        let whole = spoken(&state.named_glyphs(NodeId::ROOT));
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
        let (mut order, mut texts) = ((0..components.len()).collect::<Vec<_>>(), vec![None; components.len()]);
        order.sort_by_key(|at| interest(*at));
        for at in order {
            let part = self.part_left_to_run(components[at], Unfold::Unguarded);
            let text = abridge(&spoken(&part.running_glyphs(NodeId::ROOT)), WIDTH - 30);
            let text = if text.contains(" + ") { format!("({text})") } else { text };
            // Each may need a bar and a gap beside it.
            let Some(left) = room.checked_sub(if text == "0" { 0 } else { columns(&text) + 5 }) else { break };
            (room, texts[at]) = (left, Some(text));
        }
        let mut shown: Vec<&str> =
            texts.iter().map(|text| text.as_deref().unwrap_or("…")).filter(|text| *text != "0").collect();
        shown.dedup_by(|one, other| *one == "…" && *other == "…");
        if shown.is_empty() { "0".into() } else { shown.join(" | ") }
    }

    /// For the process at the end of a loop: the components that wait all through it, and who keeps them waiting.
    pub(crate) fn kept_waiting(&self, cycle: &[Transition], length: Length) -> String {
        let (net, components, origin) = (self.net(), self.components(), self.origin());
        let name = |node: NodeId| abridge(&spoken(&origin.named_glyphs(components[owner(&components, node)])), 30);
        let keys: FxHashSet<&Key> = cycle.iter().map(Transition::key).collect();
        let is_old = |prefix: &NodeId| {
            net.guard(*prefix).and_then(|guard| self.key_at(guard)).is_none_or(|key| !keys.contains(key))
        };
        let events: Vec<_> =
            self.firings().into_iter().filter(|(key, _)| keys.contains(key)).map(|(_, event)| event).collect();
        // Those whose partner is taken by another are the likelier to matter, and come first.
        let mut lines = BTreeSet::new();
        for prefix in net.enabled(self.fired().iter().map(|(node, _)| *node)).into_iter().filter(is_old) {
            let (mut partners, mut rivals) = (BTreeSet::new(), BTreeSet::new());
            for (one, other) in events.iter().filter_map(|event| Some((event.first, event.second?))) {
                let (partner, rival) = if net.port(one) == net.port(prefix) { (other, one) } else { (one, other) };
                if net.port(rival) == net.port(prefix) {
                    partners.insert(name(partner));
                    rivals.insert(name(rival));
                }
            }
            let list = |names: BTreeSet<String>| abridge(&Vec::from_iter(names).join(", "), length.at_most(36));
            let waits = format!(
                "{} is kept waiting for {}",
                name(prefix),
                spoken(&self.tree().action(net.port(prefix)).glyphs())
            );
            lines.insert(match rivals.is_empty() {
                false => (0, prefix, format!("{waits} by {}, which {} meets instead", list(rivals), list(partners))),
                true => (1, prefix, format!("{waits}, which nothing that runs takes up")),
            });
        }
        let shown = lines
            .iter()
            .take(length.at_most(MOST_WAITING))
            .map(|(.., line)| format!("\n{}", wrapped(line, "  ", length.at_most(2))));
        match lines.len() {
            0 => ", and nothing waits all through it".into(),
            count if count > length.at_most(MOST_WAITING) => {
                format!(":{}\n  and {} more wait", shown.collect::<String>(), count - MOST_WAITING)
            }
            _ => format!(":{}", shown.collect::<String>()),
        }
    }
}
