//! Draws a run as a sequence chart: its events in causal order, with a lane for each component.

use ccsk_figures::diagram::{Edge, Line, Node};
use ccsk_figures::style::Orientation;
use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Typeset;
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::Diagram;
use super::events::event;
use super::options::DiagramOptions;
use super::signs::signs;
use crate::logic::evaluation::Evaluation;
use crate::semantics::path::Path;
use crate::sorting::Sorting;
use crate::term::net::NodeId;

impl Path {
    /// Draws the events that the path leaves done, earliest first, in a lane for each
    /// component. A line joins the two halves of a synchronisation.
    pub fn diagram(&self, options: &DiagramOptions) -> Diagram {
        self.chart(options, |_| false)
    }

    fn chart(&self, options: &DiagramOptions, is_shaded: impl Fn(&Key) -> bool) -> Diagram {
        let end = self.target();
        let mut diagram = Diagram::new(options, Orientation::TopToBottom);
        diagram.figure.has_lanes = true;
        diagram.figure.states = None;
        let origin = end.origin();
        let roots = end.components();
        let order = end.key_order();
        let lane = |prefix: NodeId| roots.partition_point(|root| *root <= prefix) - 1;
        let mut titles = Vec::new();
        for (panel, &root) in roots.iter().enumerate() {
            let text = signs(&origin.named_glyphs(root));
            titles.push(diagram.figure.add(Node {
                entry: Some(text.clone()),
                text,
                panel,
                framed: true,
                ..Node::default()
            }));
        }
        // The first free rank of each lane, and the node of each prefix that has fired.
        let mut free = vec![1; roots.len()];
        let mut nodes = FxHashMap::default();
        let times: FxHashMap<&Key, usize> = self.transitions().iter().map(|next| next.key()).zip(1..).collect();
        let mut entries: Vec<_> = order.entries.iter().collect();
        entries.order_by_key(|entry| times.get(&entry.key));
        for entry in entries {
            let lanes = lane(entry.firing.first)..=lane(entry.firing.second.unwrap_or(entry.firing.first));
            let rank = free[lanes.clone()].iter().copied().max().unwrap_or(1);
            let is_local = lanes.start() == lanes.end();
            free[lanes].fill(rank + 1);
            let mut add = |prefix: NodeId| {
                let text = if is_local {
                    event(&end, entry.firing, None).text
                } else {
                    signs(&end.tree().action(end.net().port(prefix)).glyphs())
                };
                diagram.figure.add(Node {
                    text,
                    rank,
                    panel: lane(prefix),
                    shaded: is_shaded(&entry.key),
                    ..Node::default()
                })
            };
            let first = add(entry.firing.first);
            let second = if is_local { first } else { entry.firing.second.map_or(first, add) };
            for (prefix, own) in entry.firing.parts().zip([first, second]) {
                let cause = end.net().guard(prefix).map_or(titles[lane(prefix)], |guard| nodes[&guard]);
                if diagram.figure.edges.last().is_none_or(|last| (last.from, last.to) != (cause, own)) {
                    diagram.figure.edges.push(Edge::new(cause, own, Line::Cause));
                }
                nodes.insert(prefix, own);
            }
            if !is_local {
                diagram.figure.edges.push(Edge::new(first, second, Line::Handshake));
            }
        }
        diagram
    }
}

impl Evaluation {
    /// Draws the [run](Self::run), if there is one, as [`Path::diagram`] does. The events that
    /// bring its end about are shaded, or those of its loop if it has one.
    pub fn diagram(&self, options: &DiagramOptions) -> Option<Diagram> {
        let run = self.run()?;
        let (shaded, note) = match self.loop_start() {
            Some(start) => (
                run.transitions()[start..].iter().map(|next| next.key().clone()).collect(),
                Some("the shaded events repeat for ever"),
            ),
            None if self.causes().len() < run.len() => {
                (self.causes().iter().cloned().collect(), Some("the shaded events cause the outcome"))
            }
            None => (FxHashSet::default(), None),
        };
        let mut diagram = run.chart(options, |key| shaded.contains(key));
        diagram.figure.note = note.map(str::to_owned);
        Some(diagram)
    }
}
