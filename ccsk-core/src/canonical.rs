//! Numbers the vertices of a coloured graph by its shape alone.
//!
//! Colours are refined by neighbourhood; where a tie remains, one vertex is
//! singled out and refinement goes on. There is no backtracking, so on rare
//! graphs isomorphic copies get different numbers. Callers compare the
//! renumbered structures exactly, so that can only lose a shortcut.

use std::collections::VecDeque;

use crate::index::{Rows, scatter};

#[derive(Default)]
pub(crate) struct ColouredGraph {
    colours: Vec<[u32; 3]>,
    /// From a vertex, to a vertex, with the kind of the half edge.
    edges: Vec<(usize, (u32, u8))>,
}

impl ColouredGraph {
    pub fn add_vertex(&mut self, colour: [u32; 3]) -> usize {
        self.colours.push(colour);
        self.colours.len() - 1
    }

    pub fn add_arc(&mut self, from: usize, to: usize) {
        self.edges.extend([(from, (to as u32, 0)), (to, (from as u32, 1))]);
    }

    pub fn add_link(&mut self, one: usize, other: usize) {
        self.edges.extend([(one, (other as u32, 2)), (other, (one as u32, 2))]);
    }

    /// Whether the canonical numbers show the two graphs to be isomorphic.
    pub fn matches(self, other: Self) -> bool {
        let spelt = |graph: Self| {
            let rank = graph.canonical_ranks();
            let mut colours: Vec<_> = rank.iter().copied().zip(graph.colours).collect();
            let mut edges: Vec<_> =
                graph.edges.into_iter().map(|(from, (to, kind))| (rank[from], rank[to as usize], kind)).collect();
            colours.sort_unstable();
            edges.sort_unstable();
            (colours, edges)
        };
        self.colours.len() == other.colours.len()
            && self.edges.len() == other.edges.len()
            && spelt(self) == spelt(other)
    }

    /// Each vertex's place in the canonical order.
    pub fn canonical_ranks(&self) -> Vec<usize> {
        let count = self.colours.len();
        let neighbours = Rows::grouped(count, self.edges.clone());
        let mut cells = Cells::by_colour(&self.colours);
        let mut weight = vec![0u64; count];
        let mut touched = Vec::new();
        let mut settled = 0;
        while settled < count {
            if let Some(splitter) = cells.queue.pop_front() {
                cells.queued[splitter] = false;
                for &(vertex, kind) in
                    cells.order[splitter..cells.end[splitter]].iter().flat_map(|vertex| neighbours.row(*vertex))
                {
                    if weight[vertex as usize] == 0 {
                        touched.push(vertex as usize);
                    }
                    // Small enough that no sum wraps round to zero.
                    weight[vertex as usize] += scatter(kind.into()) >> 32;
                }
                let mut ranked: Vec<_> = touched
                    .drain(..)
                    .map(|vertex| (cells.start[vertex], std::mem::take(&mut weight[vertex]), vertex))
                    .collect();
                ranked.sort_unstable();
                for cell in ranked.chunk_by(|one, other| one.0 == other.0) {
                    cells.split(cell);
                }
            } else if cells.end[settled] == settled + 1 {
                settled += 1;
            } else {
                cells.split(&[(settled, 1, cells.order[settled])]);
            }
        }
        cells.place
    }
}

/// An ordered partition. A cell is a range of `order`, known by its start.
struct Cells {
    order: Vec<usize>,
    place: Vec<usize>,
    start: Vec<usize>,
    end: Vec<usize>,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
}

impl Cells {
    fn by_colour(colours: &[[u32; 3]]) -> Self {
        let count = colours.len();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|vertex| colours[*vertex]);
        let mut place = vec![0; count];
        let mut start = vec![0; count];
        let mut end = vec![0; count];
        let mut queue = VecDeque::new();
        let mut queued = vec![false; count];
        let mut first = 0;
        for cell in order.chunk_by(|one, other| colours[*one] == colours[*other]) {
            for (at, &vertex) in (first..).zip(cell) {
                place[vertex] = at;
                start[vertex] = first;
            }
            end[first] = first + cell.len();
            queued[first] = true;
            queue.push_back(first);
            first += cell.len();
        }
        Self { order, place, start, end, queue, queued }
    }

    /// Moves some vertices of one cell, as sorted `(cell, weight, vertex)`, to
    /// its end and cuts it by weight. The others are never visited.
    fn split(&mut self, moved: &[(usize, u64, usize)]) {
        let cell = moved[0].0;
        let mut at = self.end[moved[0].0] - moved.len();
        let mut parts = Vec::from_iter((at > cell).then_some(cell));
        self.end[cell] = at;
        for group in moved.chunk_by(|one, other| one.1 == other.1) {
            let first = at;
            for &(_, _, vertex) in group {
                let from = self.place[vertex];
                let displaced = self.order[at];
                self.order.swap(from, at);
                self.place[displaced] = from;
                self.place[vertex] = at;
                self.start[vertex] = first;
                at += 1;
            }
            self.end[first] = at;
            parts.push(first);
        }
        // The largest part tells nothing that the whole and the others do not.
        let spared =
            if !self.queued[cell] { parts.iter().copied().max_by_key(|part| self.end[*part] - part) } else { None };
        for part in parts {
            if Some(part) != spared && !std::mem::replace(&mut self.queued[part], true) {
                self.queue.push_back(part);
            }
        }
    }
}
