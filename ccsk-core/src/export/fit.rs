//! Finds the fullest version of a diagram that fits a page.

use std::cell::OnceCell;

use super::caption::Caption;
use super::diagram::{Diagram, MOST_ON_A_PAGE};
use super::file::Warnings;
use super::layout::geometry::Point;
use super::layout::metrics::{Font, Type};
use super::layout::{Layout, Order, Placement};
use super::versions::{Naming, Version};

/// TeX points to a centimetre.
const CM: f64 = 28.452_756;

/// The width of an article's text, and a height that leaves room for a caption.
const PAGE_CM: Point = [12.0, 18.0];

/// The sizes of type for nodes and for labels, in points. Smaller type does not print well.
const SIZES: [(f64, f64); 3] = [(10.0, 8.0), (8.5, 7.5), (7.0, 7.0)];

/// As `MOST_ON_A_PAGE`, for edges.
const MOST_EDGES: usize = 3 * MOST_ON_A_PAGE;

/// A version of a diagram with everything in its place.
pub(super) struct Figure {
    pub diagram: Diagram,
    pub kind: Type,
    pub layout: Layout,
    pub caption: Caption,
}

impl Figure {
    pub fn fits(&self) -> bool {
        fits(self.size(), self.diagram.page())
    }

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
    pub(super) fn is_beyond_any_page(&self) -> bool {
        self.nodes.len() > MOST_ON_A_PAGE || self.edges.len() > MOST_EDGES
    }

    /// The fullest version that fits or else, with a warning, the plainest in the direction that comes nearest.
    pub(super) fn fitted(&self, font: Font) -> (Figure, Warnings) {
        let fitter = Fitter { diagram: self, font, page: self.page(), order: OnceCell::new() };
        let plainest = self.plainest_naming();
        if !self.is_beyond_any_page() {
            if let Some(figure) = self.namings().into_iter().find_map(|naming| fitter.fitting(naming)) {
                return (figure, Vec::new());
            }
            let can_drop_legend = plainest == Naming::Listed && self.has_legend.is_none() && !self.has_lanes;
            if let Some(figure) = can_drop_legend.then(|| fitter.fitting(Naming::Numbers)).flatten() {
                return (figure, vec!["the legend does not fit the page and is left out; `--legend` keeps it".into()]);
            }
        }
        let figure = fitter.smallest(plainest);
        let warning = (!figure.fits()).then(|| too_large(figure.size(), fitter.page));
        (figure, Vec::from_iter(warning))
    }
}

struct Fitter<'d> {
    diagram: &'d Diagram,
    font: Font,
    page: Point,
    order: OnceCell<Order>,
}

impl Fitter<'_> {
    /// With the longest labels and then the largest type that fit.
    fn fitting(&self, naming: Naming) -> Option<Figure> {
        (0..=self.diagram.shortenings()).find_map(|shortenings| {
            let versions = self.turned_versions(naming, shortenings);
            let tries = SIZES.into_iter().flat_map(|sizes| versions.iter().map(move |version| (version, sizes)));
            let mut figures = tries.filter_map(|(version, sizes)| self.figure(version, self.kind(sizes), self.page));
            figures.find(Figure::fits)
        })
    }

    fn smallest(&self, naming: Naming) -> Figure {
        let (versions, kind) =
            (self.turned_versions(naming, self.diagram.shortenings()), self.kind(SIZES[SIZES.len() - 1]));
        let excess = |version: &Version| {
            let [width, height] = Placement::new(&version.diagram, kind, &self.order).least_size();
            (width / self.page[0]).max(height / self.page[1])
        };
        let nearest = versions.iter().min_by(|one, other| excess(one).total_cmp(&excess(other)));
        nearest
            .and_then(|version| self.figure(version, kind, [f64::MAX; 2]))
            .expect("there is a direction and no bound")
    }

    fn kind(&self, (node, label): (f64, f64)) -> Type {
        Type { font: self.font, node, label }
    }

    fn turned_versions(&self, naming: Naming, shortenings: usize) -> Vec<Version> {
        let turned = |orientation| {
            let version = self.diagram.version(naming, shortenings);
            Version { diagram: Diagram { orientation, ..version.diagram.with_single_loops() }, ..version }
        };
        self.diagram.orientations().into_iter().map(turned).collect()
    }

    /// `None` if it is plainly larger than the `bound`, which saves routing its edges.
    fn figure(&self, version: &Version, kind: Type, bound: Point) -> Option<Figure> {
        let caption =
            Caption::new(version, kind, self.page[0] - 2.0 * (self.font.margin() + self.font.caption_room()[0]));
        let placement = Placement::new(&version.diagram, kind, &self.order);
        let layout = fits(total_size(placement.least_size(), &caption, kind), bound).then(|| placement.routed())?;
        Some(Figure { diagram: version.diagram.clone(), kind, layout, caption })
    }
}

fn too_large(size: Point, page: Point) -> String {
    let [[width, height], [page_width, page_height]] = [size, page].map(|size| size.map(|side| side / CM));
    format!(
        "at its smallest the picture is {width:.1} cm by {height:.1} cm, and does not fit \
         {page_width:.1} cm by {page_height:.0} cm; draw less with `--reduce` or `--depth`"
    )
}
