//! Cuts the labels that Graphviz would refuse.

use crate::diagram::Diagram;
use crate::dot::html;
use crate::sign::Sign;

/// Graphviz's buffer for one label has 16,384 bytes.
const MOST_BYTES: usize = 16_000;

/// A letter takes six bytes at most, once it is escaped.
const LETTERS_KEPT: usize = MOST_BYTES / 6;

fn is_too_long(signs: &[Sign]) -> bool {
    html(signs).len() > MOST_BYTES
}

impl Diagram {
    fn texts(&mut self) -> impl Iterator<Item = &mut Vec<Sign>> {
        let of_nodes = self.nodes.iter_mut().flat_map(|node| node.entry.iter_mut().chain([&mut node.text]));
        let of_edges = self.edges.iter_mut().flat_map(|edge| edge.shorter.iter_mut().chain([&mut edge.label]));
        let of_chart = self
            .chart
            .iter_mut()
            .flat_map(|chart| chart.lanes.iter_mut().chain(chart.steps.iter_mut().map(|step| &mut step.label)));
        of_nodes.chain(of_edges).chain(of_chart).chain(self.contexts.iter_mut().flatten())
    }

    /// `None` if there are none.
    pub(crate) fn with_long_labels_cut(&self) -> Option<Self> {
        let mut shortened = self.clone();
        let mut has_cut = false;
        for text in shortened.texts().filter(|text| is_too_long(text)) {
            let whole: String = text.iter().map(Sign::plain).collect();
            *text = vec![Sign::Text(whole.chars().take(LETTERS_KEPT).chain(['…']).collect())];
            has_cut = true;
        }
        has_cut.then_some(shortened)
    }
}
