//! Plainer versions of a diagram, for a picture that must fit a page.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, NodeRef};
use super::layout::geometry::Point;
use super::layout::metrics;
use super::options::Orientation;
use crate::term::glyph::{Glyph, restricted};
use crate::term::name::{Action, Name};

/// TeX points to a centimetre.
pub(super) const CM: f64 = 28.452_756;

/// The smallest type, in points.
pub(super) const SMALLEST: f64 = 7.0;

/// The height of a page that leaves room for a caption.
pub(super) const PAGE_HEIGHT: f64 = 18.0 * CM;

impl Diagram {
    /// The versions that the options allow, fullest first: with terms and then with numbers, each with
    /// shorter and shorter labels. Each comes in the directions that are allowed.
    pub(super) fn versions(&self) -> impl Iterator<Item = Vec<Self>> {
        let cuts = self.edges.iter().map(|edge| edge.shorter.len()).max().unwrap_or(0);
        let numberings =
            [false, true].into_iter().take(1 + usize::from(self.nodes.iter().any(|node| node.number.is_some())));
        numberings.flat_map(move |numbers| (0..=cuts).map(move |cut| (numbers, cut))).map(|(numbers, cut)| {
            let mut version = self.clone();
            for edge in version.edges.iter_mut().filter(|edge| (1..=edge.shorter.len()).contains(&cut)) {
                edge.label = edge.shorter.swap_remove(cut - 1);
            }
            if numbers {
                version.number_states();
            }
            version.show_letters();
            let other = match self.orientation {
                Orientation::LeftToRight => Orientation::TopToBottom,
                Orientation::TopToBottom => Orientation::LeftToRight,
            };
            let turned = self.can_turn.then(|| Self { orientation: other, ..version.clone() });
            [version].into_iter().chain(turned).collect()
        })
    }

    /// Moves the terms to the legend, but for those that are just a name. Restrictions
    /// round them are said once, if no label shows their names.
    fn number_states(&mut self) {
        let mut entries = Vec::new();
        for node in self.nodes.iter_mut().filter(|node| !matches!(node.text[..], [Glyph::Constant(_)])) {
            let number = node.number.map(|number| (number, vec![Glyph::Text(number.to_string())]));
            entries.extend(number.map(|(number, text)| (number, std::mem::replace(&mut node.text, text))));
        }
        entries.sort_by_key(|entry| entry.0);
        let name = |glyph: &Glyph| if let Glyph::Action(action) = glyph { action.name().cloned() } else { None };
        let hidden: BTreeSet<Name> = entries.iter().flat_map(|(_, term)| restricted(term).1).filter_map(name).collect();
        let mut shown = self.edges.iter().flat_map(|edge| &edge.label).filter_map(name);
        let is_shared = entries.len() > 2 && !hidden.is_empty() && !shown.any(|name| hidden.contains(&name));
        for (number, term) in &entries {
            let term = if is_shared { restricted(term).0 } else { term };
            self.legend.push([&[Glyph::Text(format!("{number}: "))], term].concat());
        }
        let names = hidden.into_iter().flat_map(|name| [Glyph::Comma, Glyph::Action(Action::Name(name))]).skip(1);
        self.legend
            .extend(is_shared.then(|| [Glyph::Text("restricted in each: ".into())].into_iter().chain(names).collect()));
    }

    pub(super) fn show_letters(&mut self) {
        for node in &mut self.nodes {
            node.text.extend(node.letter.take().map(|letter| Glyph::Text(format!(" ({letter})"))));
        }
    }

    /// With one loop for all the loops of a node.
    pub(super) fn with_single_loops(mut self) -> Self {
        let mut loops = FxHashMap::<NodeRef, usize>::default();
        for edge in std::mem::take(&mut self.edges) {
            if let Some(&first) = loops.get(&edge.from).filter(|_| edge.from == edge.to) {
                self.edges[first].label.extend([Glyph::Comma].into_iter().chain(edge.label));
                self.edges[first].bold |= edge.bold;
            } else {
                loops.extend((edge.from == edge.to).then_some((edge.from, self.edges.len())));
                self.edges.push(edge);
            }
        }
        self
    }

    /// The note and the legend, broken into lines of at most this width where they can be.
    pub(super) fn caption(&self, points: f64, width: f64) -> Vec<Vec<Glyph>> {
        let measure = |glyphs: &[Glyph]| metrics::size(glyphs, points, 0.0)[0];
        let word = |word: &str| Glyph::Text(word.to_owned());
        let note = self.note.iter().map(|note| note.split_inclusive(' ').map(word).collect::<Vec<_>>());
        let entries = self.legend.iter().cloned();
        let (mut lines, mut used) = (Vec::<Vec<Glyph>>::new(), f64::MAX);
        for (is_note, entry) in note.map(|note| (true, note)).chain(entries.map(|entry| (false, entry))) {
            let gap = [Glyph::Quad];
            match lines.last_mut().filter(|_| used + measure(&gap) + measure(&entry) <= width) {
                Some(line) => (used, _) = (used + measure(&gap), line.extend(gap)),
                None => (used, _) = (0.0, lines.push(Vec::new())),
            }
            let can_break = |glyph: &Glyph| {
                is_note || matches!(glyph, Glyph::Infix(_) | Glyph::Comma | Glyph::Punct('.') | Glyph::Backslash)
            };
            for piece in entry.split_inclusive(can_break) {
                if used + measure(piece) > width && used > 0.0 {
                    lines.push(Vec::from_iter((!is_note).then_some(Glyph::Quad)));
                    used = measure(&lines[lines.len() - 1]);
                }
                used += measure(piece);
                match (lines.last_mut().map(|line| &mut line[..]), piece) {
                    (Some([.., Glyph::Text(words)]), [Glyph::Text(word)]) if is_note => words.push_str(word),
                    _ => lines.last_mut().into_iter().for_each(|line| line.extend_from_slice(piece)),
                }
            }
            used = if is_note || measure(&entry) > width { f64::MAX } else { used };
        }
        lines
    }
}

/// By what factor a picture is too large for its page, or at most 1 if it fits. Width counts for more.
pub(super) fn excess([width, height]: Point, page: Point) -> f64 {
    (width / page[0]).max((height / page[1]).sqrt())
}

pub(super) fn too_large([width, height]: Point, page: Point) -> String {
    format!(
        "at its smallest the picture is {:.1} cm by {:.1} cm, and does not fit {:.1} cm by {:.0} cm; \
         draw less with `--reduce` or `--depth`",
        width / CM,
        height / CM,
        page[0] / CM,
        page[1] / CM
    )
}
