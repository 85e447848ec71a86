//! Finds the fullest version of a diagram that fits a page.

use std::cell::OnceCell;

use crate::caption::Caption;
use crate::diagram::{Diagram, MOST_ON_A_PAGE, Warnings};
use crate::layout::geometry::Point;
use crate::layout::metrics::{Font, Type};
use crate::layout::{Layout, Order, Placement};
use crate::versions::{Naming, Version};

/// TeX points to a centimetre.
const CM: f64 = 28.452_756;

/// The width of an article's text, and a height that leaves room for a caption.
const PAGE_CM: Point = [12.0, 18.0];

/// The sizes of type for nodes and for labels, in points. Smaller type does not print well.
const SIZES: [(f64, f64); 3] = [(10.0, 8.0), (8.5, 7.5), (7.0, 7.0)];

/// What type that is a point larger is worth, where a bend costs 40.
const POINT_OF_TYPE: f64 = 15.0;

/// From here on, arcs are often not to be found.
const MANY_EDGES: usize = 30;

/// As `MOST_ON_A_PAGE`, for edges.
const MOST_EDGES: usize = 3 * MOST_ON_A_PAGE;

/// A version of a diagram with everything in its place.
pub(crate) struct Figure {
    pub diagram: Diagram,
    pub kind: Type,
    pub layout: Layout,
    pub caption: Caption,
}

impl Figure {
    pub fn size(&self) -> Point {
        total_size(self.layout.extent().size, &self.caption, self.kind)
    }
}

/// The size of a drawing with a caption under it, and a margin around both.
fn total_size([width, height]: Point, caption: &Caption, kind: Type) -> Point {
    let [beside, above] = if caption.blocks.is_empty() { [0.0; 2] } else { kind.font.caption_room() };
    let size = [width.max(caption.size[0] + 2.0 * beside), height + above + caption.size[1]];
    size.map(|side| side + 2.0 * kind.font.margin())
}

fn fits(size: Point, page: Point) -> bool {
    size[0] <= page[0] && size[1] <= page[1]
}

impl Diagram {
    fn page(&self) -> Point {
        [self.width.unwrap_or(PAGE_CM[0]) * CM, PAGE_CM[1] * CM]
    }

    /// Whether it is not worth trying to fit.
    pub(crate) fn is_beyond_any_page(&self) -> bool {
        self.nodes.len() > MOST_ON_A_PAGE || self.edges.len() > MOST_EDGES
    }

    /// The fullest version that fits, with a warning if that has lost its legend.
    pub(crate) fn fitting(&self, font: Font) -> Option<(Figure, Warnings)> {
        let fitter = Fitter::new(self, font);
        if self.is_beyond_any_page() {
            return None;
        }
        let can_drop_legend = self.plainest_naming() == Naming::Listed && self.has_legend.is_none() && !self.has_lanes;
        // Looking for arcs in vain is slow. If the plainest version has none with all the room that it wants, no other is tried.
        let has_arcs = || {
            let versions = fitter.plainest_versions(Routing::Arcs);
            let kind = fitter.least_kind();
            versions.iter().any(|version| fitter.figure(version, kind, Routing::Arcs, [f64::MAX; 2]).is_some())
        };
        let routings = [(self.edges.len() < MANY_EDGES || has_arcs()).then_some(Routing::Arcs), Some(Routing::Tracks)];
        routings.into_iter().flatten().find_map(|routing| {
            let whole = self.namings().into_iter().find_map(|naming| fitter.fitting(naming, routing));
            whole.map(|figure| (figure, Vec::new())).or_else(|| {
                if !can_drop_legend {
                    return None;
                }
                let figure = fitter.fitting(Naming::Numbers, routing)?;
                Some((figure, vec!["the legend does not fit the page and is left out; `--legend` keeps it".into()]))
            })
        })
    }

    /// The plainest version, in the direction that comes nearest to fitting. With `Arcs`, only if it can have those.
    pub(crate) fn smallest(&self, font: Font, routing: Routing) -> Option<(Figure, Warnings)> {
        let fitter = Fitter::new(self, font);
        let kind = fitter.least_kind();
        let versions = fitter.plainest_versions(routing);
        let excess = |version: &&Version| {
            let [width, height] = Placement::new(&version.diagram, kind, fitter.order(routing)).size_on_tracks();
            (width / fitter.page[0]).max(height / fitter.page[1])
        };
        let nearest = versions.iter().min_by(|one, other| excess(one).total_cmp(&excess(other)))?;
        let mut bounds = [1.2, 1.5, 2.0, 1e6].into_iter().map(|factor| fitter.page.map(|side| side * factor));
        let figure = bounds.find_map(|bound| fitter.figure(nearest, kind, routing, bound))?;
        let warning = (!fits(figure.size(), fitter.page)).then(|| too_large(figure.size(), fitter.page));
        Some((figure, Vec::from_iter(warning)))
    }
}

/// How edges are drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Routing {
    /// Each as one line or arc.
    Arcs,
    /// With corners, which always works.
    Tracks,
}

struct Fitter<'d> {
    diagram: &'d Diagram,
    font: Font,
    page: Point,
    /// For each routing, since only one has groups.
    orders: [OnceCell<Order>; 2],
}

impl<'d> Fitter<'d> {
    fn new(diagram: &'d Diagram, font: Font) -> Self {
        Self { diagram, font, page: diagram.page(), orders: Default::default() }
    }

    fn order(&self, routing: Routing) -> &OnceCell<Order> {
        &self.orders[usize::from(routing == Routing::Arcs && self.diagram.has_conflicts())]
    }

    /// With the longest labels that fit, and then the largest type in which edges are straight where they can be.
    fn fitting(&self, naming: Naming, routing: Routing) -> Option<Figure> {
        let least = self.least_kind();
        // A legend can have quadratic size, so one that is too long is set only once.
        if self.caption(&self.diagram.version(naming, 0), least).size[1] > self.page[1] {
            return None;
        }
        (0..=self.diagram.shortenings()).find_map(|shortenings| {
            let versions = self.turned_versions(naming, shortenings, routing);
            let tries = SIZES.into_iter().flat_map(|sizes| versions.iter().map(move |version| (version, sizes)));
            let mut untidy = Vec::new();
            for figure in
                tries.filter_map(|(version, sizes)| self.figure(version, self.kind(sizes), routing, self.page))
            {
                if figure.layout.is_neat {
                    return Some(figure);
                }
                untidy.push(figure);
            }
            let cost = |figure: &Figure| figure.layout.cost - POINT_OF_TYPE * figure.kind.node;
            untidy.into_iter().min_by(|one, other| cost(one).total_cmp(&cost(other)))
        })
    }

    fn kind(&self, (node, label): (f64, f64)) -> Type {
        Type { font: self.font, node, label }
    }

    fn least_kind(&self) -> Type {
        self.kind(SIZES[SIZES.len() - 1])
    }

    fn plainest_versions(&self, routing: Routing) -> Vec<Version> {
        self.turned_versions(self.diagram.plainest_naming(), self.diagram.shortenings(), routing)
    }

    fn turned_versions(&self, naming: Naming, shortenings: usize, routing: Routing) -> Vec<Version> {
        let Version { diagram, legend } = self.diagram.version(naming, shortenings);
        let diagram = if routing == Routing::Arcs { diagram.with_groups() } else { diagram }.with_single_loops();
        let turned =
            |orientation| Version { diagram: Diagram { orientation, ..diagram.clone() }, legend: legend.clone() };
        self.diagram.orientations().into_iter().map(turned).collect()
    }

    fn caption(&self, version: &Version, kind: Type) -> Caption {
        Caption::new(version, kind, self.page[0] - 2.0 * (self.font.margin() + self.font.caption_room()[0]))
    }

    /// `None` if it is larger than the `bound`, or has no such routing.
    fn figure(&self, version: &Version, kind: Type, routing: Routing, bound: Point) -> Option<Figure> {
        let placement = Placement::new(&version.diagram, kind, self.order(routing));
        if routing == Routing::Arcs && placement.is_dense() {
            return None;
        }
        let caption = self.caption(version, kind);
        let has_room = |size: Point| fits(total_size(size, &caption, kind), bound);
        let layout = match routing {
            Routing::Arcs => {
                let taken = [2.0 * self.font.margin(), total_size([0.0; 2], &caption, kind)[1]];
                placement.with_arcs([0, 1].map(|axis| bound[axis] - taken[axis]))?
            }
            Routing::Tracks => has_room(placement.size_on_tracks()).then(|| placement.on_tracks())?,
        };
        has_room(layout.extent().size).then(|| Figure { diagram: version.diagram.clone(), kind, layout, caption })
    }
}

fn too_large(size: Point, page: Point) -> String {
    let [[width, height], [page_width, page_height]] = [size, page].map(|size| size.map(|side| side / CM));
    format!(
        "at its plainest the picture is {width:.1} cm by {height:.1} cm, and does not fit \
         {page_width:.1} cm by {page_height:.0} cm; draw less with `--reduce` or `--depth`"
    )
}
