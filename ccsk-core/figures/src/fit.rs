//! Finds the fullest version of a diagram that fits a page.

use std::cell::OnceCell;

use crate::caption::Caption;
use crate::diagram::{Diagram, MOST_ON_A_PAGE, Warnings};
use crate::layout::geometry::Point;
use crate::layout::metrics::{Font, Type};
use crate::layout::{Layout, Order, Patience, Placement, with_back_edges_outside};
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

/// The work on arcs in the smallest type, and again in all larger type. Each is about a third of a second.
const PATIENCE: usize = 1_600_000;

/// With more edges to a node there are seldom arcs for all, so the search gets half the patience.
const CROWDED: usize = 4;

/// With so many, the edges that lead back are tried round the outside.
const MANY_CROSSINGS: usize = 2;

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

    pub fn fits(&self, page: Point) -> bool {
        fits(self.size(), page)
    }

    /// The warning for the plainest version.
    pub fn too_large(&self, page: Point, flags: &[&str]) -> String {
        let [[width, height], [page_width, page_height]] = [self.size(), page].map(|size| size.map(|side| side / CM));
        format!(
            "at its plainest the picture is {width:.1} cm by {height:.1} cm, and does not fit \
             {page_width:.1} cm by {page_height:.0} cm{}",
            advice(flags)
        )
    }
}

/// How to draw less, as the end of a warning.
pub(crate) fn advice(flags: &[&str]) -> String {
    let flags: Vec<String> = flags.iter().map(|flag| format!("`--{flag}`")).collect();
    if flags.is_empty() { String::new() } else { format!("; draw less with {}", flags.join(" or ")) }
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
    pub(crate) fn page(&self) -> Point {
        [self.width.unwrap_or(PAGE_CM[0]) * CM, PAGE_CM[1] * CM]
    }

    /// Whether it is not worth trying to fit.
    pub(crate) fn is_beyond_any_page(&self) -> bool {
        self.nodes.len() > MOST_ON_A_PAGE || self.edges.len() > MOST_EDGES
    }

    /// The fullest version that fits. Failing that its chart, or the plainest version with the first routing that it can have.
    pub(crate) fn figure(&self, font: Font, last_resorts: &[Routing]) -> Option<(Figure, Warnings)> {
        let fitter = Fitter::new(self, font);
        let is_worth_fitting = !self.is_beyond_any_page() && !self.nodes.is_empty();
        let fitting = is_worth_fitting.then(|| fitter.fullest()).flatten();
        let chart = || self.chart.as_ref().map(|chart| chart.figure(self, font));
        fitting.or_else(chart).or_else(|| last_resorts.iter().find_map(|routing| fitter.smallest(*routing)))
    }
}

/// How edges are drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Routing {
    /// Each as one line or arc.
    Arcs,
    /// The same, but those that lead back go round the outside.
    Around,
    /// With corners, which always works.
    Tracks,
}

struct Fitter<'d> {
    diagram: &'d Diagram,
    font: Font,
    page: Point,
    /// For each routing, since only one has groups.
    orders: [OnceCell<Order>; 2],
    /// For larger type, and for the smallest. So some is left for the versions that most likely have arcs.
    patience: [Patience; 2],
}

impl<'d> Fitter<'d> {
    fn new(diagram: &'d Diagram, font: Font) -> Self {
        let is_crowded = diagram.edges.len() > CROWDED * diagram.nodes.len();
        let patience = if is_crowded { PATIENCE / 2 } else { PATIENCE };
        Self {
            diagram,
            font,
            page: diagram.page(),
            orders: Default::default(),
            patience: [patience; 2].map(Patience::new),
        }
    }

    /// With a warning if it has lost its legend.
    fn fullest(&self) -> Option<(Figure, Warnings)> {
        let diagram = self.diagram;
        let can_drop_legend =
            diagram.plainest_naming() == Naming::Listed && diagram.has_legend.is_none() && diagram.chart.is_none();
        // Looking for arcs in vain is slow. If the plainest version has none with all the room that it wants, no other is tried.
        let has_arcs = || {
            let versions = self.plainest_versions(Routing::Arcs);
            versions
                .iter()
                .any(|version| self.figure(version, self.least_kind(), Routing::Arcs, [f64::MAX; 2]).is_some())
        };
        let routed = |routing| {
            let whole = diagram.namings().into_iter().find_map(|naming| self.fitting(naming, routing));
            whole.map(|figure| (figure, Vec::new())).or_else(|| {
                let figure = can_drop_legend.then(|| self.fitting(Naming::Numbers, routing))??;
                Some((figure, vec!["the legend does not fit the page and is left out; `--legend` keeps it".into()]))
            })
        };
        let direct = (diagram.edges.len() < MANY_EDGES || has_arcs()).then(|| routed(Routing::Arcs)).flatten();
        let around = match &direct {
            Some((figure, _)) if figure.layout.crossings() < MANY_CROSSINGS => None,
            Some((_, known)) => routed(Routing::Around).filter(|(_, warnings)| warnings.len() <= known.len()),
            None => routed(Routing::Around),
        };
        around.or(direct).or_else(|| routed(Routing::Tracks))
    }

    /// The plainest version, in the direction that comes nearest to fitting. With `Arcs`, only if it can have those.
    fn smallest(&self, routing: Routing) -> Option<(Figure, Warnings)> {
        let kind = self.least_kind();
        let versions = self.plainest_versions(routing);
        let excess = |version: &&Version| {
            let [width, height] = Placement::new(&version.diagram, kind, self.order(routing)).size_on_tracks();
            (width / self.page[0]).max(height / self.page[1])
        };
        let nearest = versions.iter().min_by(|one, other| excess(one).total_cmp(&excess(other)))?;
        let mut bounds = [1.2, 1.5, 2.0, 1e6].into_iter().map(|factor| self.page.map(|side| side * factor));
        let figure = bounds.find_map(|bound| self.figure(nearest, kind, routing, bound))?;
        let warning = (!figure.fits(self.page)).then(|| figure.too_large(self.page, self.diagram.shrinking_flags));
        Some((figure, Vec::from_iter(warning)))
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
        Caption::within(version, kind, self.page[0])
    }

    /// `None` if it is larger than the `bound`, or has no such routing.
    fn figure(&self, version: &Version, kind: Type, routing: Routing, bound: Point) -> Option<Figure> {
        let patience = &self.patience[usize::from(kind.node == self.least_kind().node)];
        if routing != Routing::Tracks && patience.is_spent() {
            return None;
        }
        let placement = || Placement::new(&version.diagram, kind, self.order(routing));
        let caption = self.caption(version, kind);
        let has_room = |size: Point| fits(total_size(size, &caption, kind), bound);
        let taken = [2.0 * self.font.margin(), total_size([0.0; 2], &caption, kind)[1]];
        let room = [0, 1].map(|axis| bound[axis] - taken[axis]);
        let layout = match routing {
            Routing::Arcs => placement().with_arcs(room, patience)?,
            Routing::Around => with_back_edges_outside(&version.diagram, kind, room, patience)?,
            Routing::Tracks => Some(placement()).filter(|placement| has_room(placement.size_on_tracks()))?.on_tracks(),
        };
        has_room(layout.extent().size).then(|| Figure { diagram: version.diagram.clone(), kind, layout, caption })
    }
}
