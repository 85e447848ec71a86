//! Places a diagram in layers, so that its size is known and no format needs Graphviz for that.
//!
//! `grid` places the nodes, and leaves each edge a slot in every layer that it crosses. `routes` then looks for one
//! line or arc for each edge, with the nodes spread apart if need be. Where there is none, each edge runs through its
//! slots, on a *track* that is always clear.

pub(super) mod geometry;
mod grid;
pub(super) mod metrics;
mod placement;
mod routes;
mod strokes;
mod tracks;

use self::geometry::Frame;

pub(super) use self::grid::Order;
pub(super) use self::placement::Placement;
pub(crate) use self::routes::Route;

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
    pub fn extent(&self) -> Frame {
        let routes = self.routes.iter().map(|route| route.extent().grown(1.0));
        Frame::around(self.nodes.iter().chain(&self.groups).copied().chain(routes).flat_map(Frame::corners))
    }
}
