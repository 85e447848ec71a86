//! The note and the legend under a picture, set in lines and columns.

use crate::layout::geometry::Point;
use crate::layout::metrics::Type;
use crate::sign::{Role, Sign};
use crate::versions::Version;

/// The room between two columns, in points.
pub(crate) const COLUMN_GAP: f64 = 10.0;

/// Lines one under another.
pub(crate) struct Column {
    pub lines: Vec<Vec<Sign>>,
    pub width: f64,
}

/// Columns side by side.
pub(crate) struct Block(pub Vec<Column>);

impl Block {
    fn width(&self) -> f64 {
        self.0.iter().map(|column| column.width + COLUMN_GAP).sum::<f64>() - COLUMN_GAP
    }

    /// The lines of its first column, which is the longest.
    pub fn rows(&self) -> usize {
        self.0[0].lines.len()
    }
}

/// Blocks one under another.
pub(crate) struct Caption {
    pub blocks: Vec<Block>,
    pub size: Point,
}

impl Caption {
    /// For a page of some width.
    pub fn within(version: &Version, kind: Type, page: f64) -> Self {
        Self::new(version, kind, page - 2.0 * (kind.font.margin() + kind.font.caption_room()[0]))
    }

    /// No wider than `width`, unless one name is.
    pub fn new(version: &Version, kind: Type, width: f64) -> Self {
        let setter = Setter { kind, width };
        let mut blocks = Vec::new();
        blocks.extend(version.diagram.note.iter().map(|note| setter.paragraph(note, &[])));
        for section in &version.legend {
            blocks.extend(section.heading.iter().map(|(words, context)| setter.paragraph(words, context)));
            if !section.entries.is_empty() {
                blocks.push(setter.table(&section.entries));
            }
        }
        let rows: usize = blocks.iter().map(Block::rows).sum();
        let size = [blocks.iter().map(Block::width).fold(0.0, f64::max), rows as f64 * kind.line_height()];
        Self { blocks, size }
    }
}

/// More columns are hard to scan.
const MOST_COLUMNS: usize = 6;

struct Setter {
    kind: Type,
    width: f64,
}

impl Setter {
    fn measure(&self, signs: &[Sign]) -> f64 {
        self.kind.font.width(signs, self.kind.label)
    }

    fn column(&self, lines: Vec<Vec<Sign>>) -> Column {
        Column { width: lines.iter().map(|line| self.measure(line)).fold(0.0, f64::max), lines }
    }

    /// Some words, and then a term.
    fn paragraph(&self, words: &str, term: &[Sign]) -> Block {
        let words = if term.is_empty() { words.to_owned() } else { format!("{words} ") };
        let words = words.split_inclusive(' ').map(|word| Sign::Text(word.to_owned()));
        let signs: Vec<Sign> = words.chain(term.iter().cloned()).collect();
        Block(vec![self.column(self.wrapped(&signs, !term.is_empty()))])
    }

    /// The entries in as many columns as fit, read downwards.
    fn table(&self, entries: &[Vec<Sign>]) -> Block {
        let in_columns = |count: usize| {
            Block(entries.chunks(entries.len().div_ceil(count)).map(|chunk| self.column(chunk.to_vec())).collect())
        };
        let widest = (2..=MOST_COLUMNS).rev().map(in_columns).find(|block| block.width() <= self.width);
        widest.unwrap_or_else(|| {
            Block(vec![self.column(entries.iter().flat_map(|entry| self.wrapped(entry, true)).collect())])
        })
    }

    fn wrapped(&self, signs: &[Sign], indents: bool) -> Vec<Vec<Sign>> {
        let mut lines = Vec::new();
        let mut line = Vec::new();
        let mut used = 0.0;
        for piece in signs.chunk_by(|before, after| !can_break(before, after)) {
            if used + self.measure(piece) > self.width && used > 0.0 {
                lines.push(std::mem::replace(&mut line, Vec::from_iter(indents.then_some(Sign::Quad))));
                used = self.measure(&line);
            }
            used += self.measure(piece);
            match (&mut line[..], piece) {
                ([.., Sign::Text(words)], [Sign::Text(word)]) => words.push_str(word),
                _ => line.extend_from_slice(piece),
            }
        }
        lines.push(line);
        lines
    }
}

fn can_break(before: &Sign, after: &Sign) -> bool {
    let can_end = matches!(before, Sign::Text(_)) || matches!(before.role(), Some(Role::Infix | Role::Separator));
    can_end || before.is_among(&["."]) || after.role() == Some(Role::Postfix)
}
