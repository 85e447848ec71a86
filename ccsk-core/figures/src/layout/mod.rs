//! Places a diagram in layers, so that its size is known and no format needs Graphviz for that.
//!
//! `grid` places the nodes, and leaves each edge a slot in every layer that it crosses. `routes` then looks for one
//! line or arc for each edge, with the nodes spread apart if need be. Where there is none, each edge runs through its
//! slots, on a *track* that is always clear. `around` takes the edges that lead back out of the way, and `lanes` places charts.

mod around;
pub(super) mod geometry;
mod grid;
pub(super) mod lanes;
pub(super) mod metrics;
mod placement;
mod routes;
mod strokes;
mod tracks;

use self::geometry::{Frame, length_beside};

pub(super) use self::around::with_back_edges_outside;
pub(super) use self::grid::Order;
pub(super) use self::placement::Placement;
pub(crate) use self::routes::{Patience, Route};

pub(super) struct Layout {
    pub nodes: Vec<Frame>,
    pub groups: Vec<Frame>,
    pub routes: Vec<Route>,
    /// Otherwise some edge bends only for want of room.
    pub is_neat: bool,
    /// Of its bends and its crossings.
    pub cost: f64,
}

impl Layout {
    /// The pairs of edges that cross.
    pub fn crossings(&self) -> usize {
        let lines: Vec<_> = self.routes.iter().map(Route::outline).collect();
        let with_earlier =
            |at: usize| lines[..at].iter().filter(|other| length_beside(&lines[at], other, 0.5) > 0.0).count();
        (0..lines.len()).map(with_earlier).sum()
    }

    pub fn extent(&self) -> Frame {
        let routes = self.routes.iter().map(|route| route.extent().grown(1.0));
        Frame::around(self.nodes.iter().chain(&self.groups).copied().chain(routes).flat_map(Frame::corners))
    }
}
