//! Choices for drawing.

use ccsk_figures::style::{Orientation, StateStyle};

use crate::limits::Limits;
use crate::semantics::path::Path;

/// What is written on a transition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LabelStyle {
    /// The whole proof label: `|L a[k]`.
    #[default]
    Proved,
    /// The action and its key: `a[k]`.
    Keyed,
    /// The action alone.
    Plain,
}

/// How to draw. The default reads well in black and white.
///
/// The labels, the states and the direction are chosen to fit the width, unless they are set here.
///
/// ```
/// use ccsk::{DiagramOptions, ccsk};
///
/// let options = DiagramOptions::default().width_cm(8.5).visible_events(true);
/// let events = ccsk! { (a.'x | x.b)/x }.event_structure()?;
/// assert!(!events.diagram_with(&options)?.to_dot().contains('τ'));
/// # Ok::<(), ccsk::ExportError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DiagramOptions {
    pub(super) labels: Option<LabelStyle>,
    pub(super) states: Option<StateStyle>,
    pub(super) legend: Option<bool>,
    pub(super) width: Option<f64>,
    pub(super) orientation: Option<Orientation>,
    pub(super) backward: bool,
    pub(super) colour: bool,
    pub(super) visible_only: bool,
    pub(super) highlight: Option<Path>,
    pub(super) depth: Option<usize>,
    pub(super) limits: Limits,
}

impl DiagramOptions {
    /// Chooses proved, keyed or plain labels.
    pub fn labels(self, labels: LabelStyle) -> Self {
        Self { labels: Some(labels), ..self }
    }

    /// Chooses terms or numbers on states.
    pub fn states(self, states: StateStyle) -> Self {
        Self { states: Some(states), ..self }
    }

    /// Chooses whether numbered states are listed under the picture.
    ///
    /// By default they are if it was the fitting that numbered them, and the graph is not a reduced one.
    pub fn legend(self, legend: bool) -> Self {
        Self { legend: Some(legend), ..self }
    }

    /// Chooses the direction of the picture.
    pub fn orientation(self, orientation: Orientation) -> Self {
        Self { orientation: Some(orientation), ..self }
    }

    /// Fits the picture to this many centimetres, in every format. The default is 12.
    ///
    /// Text is never set below 7 pt. If nothing fits, [`Diagram::write_to`](crate::Diagram::write_to) warns.
    pub fn width_cm(self, centimetres: f64) -> Self {
        Self { width: Some(centimetres), ..self }
    }

    /// Draws the backward transitions too, dashed.
    pub fn backward_arrows(self, backward: bool) -> Self {
        Self { backward, ..self }
    }

    /// Gives the transitions of each event one colour, out of eight.
    pub fn colour_by_event(self, colour: bool) -> Self {
        Self { colour, ..self }
    }

    /// Erases the silent events of an event structure, and keeps the causes and conflicts that pass through them.
    pub fn visible_events(self, visible_only: bool) -> Self {
        Self { visible_only, ..self }
    }

    /// Draws the transitions of a path in bold.
    pub fn highlight(self, path: Path) -> Self {
        Self { highlight: Some(path), ..self }
    }

    /// Draws only the states with at most this many keys, or moves of a state graph, and marks where more follow.
    pub fn depth(self, keys: usize) -> Self {
        Self { depth: Some(keys), ..self }
    }

    /// Bounds the search and the size of the picture.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}
