//! Sequence charts: a lane for each party, and a row for each step, from the top down.

use crate::caption::Caption;
use crate::diagram::{Diagram, Warnings};
use crate::fit::Figure;
use crate::layout::lanes::{Titles, laid_out};
use crate::layout::metrics::{Font, Type};
use crate::sign::{Sign, columns};
use crate::versions::{LONGEST_IN_A_NODE, Section, Version, tag};

/// The sizes of type, in points.
const SIZES: [f64; 3] = [9.0, 8.0, 7.0];

#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// The title of each.
    pub lanes: Vec<Vec<Sign>>,
    pub steps: Vec<Step>,
    pub notes: Vec<String>,
}

/// The place of a lane, from the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lane(pub usize);

#[derive(Clone, Debug)]
pub struct Step {
    /// The sender and the receiver of a meeting. Any other step has its lane twice.
    pub lanes: [Lane; 2],
    pub label: Vec<Sign>,
    pub is_undo: bool,
    /// The place of the step that it takes back, if that is known.
    pub undoes: Option<usize>,
    /// It is shaded or, if it is a meeting, bold.
    pub is_marked: bool,
}

impl Step {
    pub fn alone(lane: Lane, label: Vec<Sign>) -> Self {
        Self { lanes: [lane; 2], label, is_undo: false, undoes: None, is_marked: false }
    }

    pub(crate) fn is_a_meeting(&self) -> bool {
        self.lanes[0] != self.lanes[1]
    }

    /// Its lanes, the left one first.
    pub(crate) fn span(&self) -> [usize; 2] {
        let [sender, receiver] = self.lanes;
        [sender.min(receiver).0, sender.max(receiver).0]
    }
}

impl Chart {
    /// A chart with no step keeps all its lanes.
    pub fn drop_idle_lanes(&mut self) {
        let mut busy: Vec<Lane> = self.steps.iter().flat_map(|step| step.lanes).collect();
        busy.sort_unstable();
        busy.dedup();
        if busy.is_empty() {
            return;
        }
        self.lanes = busy.iter().map(|lane| std::mem::take(&mut self.lanes[lane.0])).collect();
        for step in &mut self.steps {
            step.lanes = step.lanes.map(|lane| Lane(busy.partition_point(|other| *other < lane)));
        }
    }

    /// The same with a number for each long title, and the legend of those.
    fn numbered(&self) -> (Self, Vec<Section>) {
        let mut chart = self.clone();
        let mut entries = Vec::new();
        for title in chart.lanes.iter_mut().filter(|title| !matches!(&title[..], [only] if only.is_title())) {
            let number = entries.len() + 1;
            entries.push([&[tag(number)], &title[..]].concat());
            *title = match title.first() {
                // A lane keeps the name of the process that it relabels.
                Some(name) if name.is_title() => vec![tag(number), name.clone()],
                _ => vec![Sign::text(number)],
            };
        }
        (chart, vec![Section { heading: None, entries }])
    }

    /// The fullest version that fits the page of a diagram, or else the plainest.
    pub(crate) fn figure(&self, page_of: &Diagram, font: Font) -> (Figure, Warnings) {
        let page = page_of.page();
        let has_short_titles = self.lanes.iter().all(|title| columns(title) <= LONGEST_IN_A_NODE);
        let (numbered, legend) = self.numbered();
        let set = |chart: &Self, legend: &[Section], titles: Titles, points: f64| {
            let kind = Type { font, node: points, label: points };
            let (mut diagram, layout) = laid_out(chart, titles, kind);
            diagram.note = (!self.notes.is_empty()).then(|| self.notes.join("; "));
            diagram.comment.clone_from(&page_of.comment);
            let version = Version { diagram, legend: legend.to_vec() };
            let caption = Caption::within(&version, kind, page[0]);
            Figure { diagram: version.diagram, kind, layout, caption }
        };
        let ways =
            [(self, &[][..], Titles::Level), (self, &[], Titles::Staggered), (&numbered, &legend, Titles::Level)];
        let ways = &ways[if has_short_titles { 0 } else { 2 }..];
        let figures =
            || ways.iter().flat_map(|&(chart, legend, titles)| SIZES.map(|points| set(chart, legend, titles, points)));
        if let Some(figure) = figures().find(|figure| figure.fits(page)) {
            return (figure, Vec::new());
        }
        // Plainer titles do not make a long run shorter.
        let least = SIZES[SIZES.len() - 1];
        let narrow_enough = figures().find(|figure| figure.kind.node == least && figure.size()[0] <= page[0]);
        let figure = narrow_enough.unwrap_or_else(|| set(&numbered, &legend, Titles::Level, least));
        let warning = figure.too_large(page, &[]);
        (figure, vec![warning])
    }
}
