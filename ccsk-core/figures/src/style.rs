//! The choices that the fitting makes, unless the user has.

/// What is written on a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StateStyle {
    /// Its term.
    #[default]
    Terms,
    /// Its number.
    Numbers,
}

/// The way in which forward transitions point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Orientation {
    /// The default for one system.
    LeftToRight,
    /// The default for two systems side by side.
    TopToBottom,
}
