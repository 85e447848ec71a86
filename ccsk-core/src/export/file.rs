//! Formats, and writing a value in one.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, io};

use ccsk_syntax::debug_as_display;
use ccsk_syntax::label::name::Action;

use super::drawing::Diagram;
use super::options::DiagramOptions;
use super::replace::replace;
use crate::events::lts::Lts;
use crate::events::structure::EventStructure;
use crate::graph::quotient::Quotient;
use crate::graph::state_graph::StateGraph;
use crate::limits::LimitError;

/// A file format. It parses from its extension, or from `aut-mcrl2`.
///
/// ```
/// use ccsk::Format;
///
/// assert_eq!("gv".parse::<Format>()?, Format::Dot);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Graphviz source: `.dot` or `.gv`.
    Dot,
    /// A `tikzpicture` to `\input`: `.tikz` or `.tex`.
    Tikz,
    /// Aldebaran with `i` for `τ`, as CADP has it: `.aut`.
    Aut,
    /// Aldebaran with `tau` for `τ`, as mCRL2 has it.
    AutMcrl2,
    /// `.svg`, through Graphviz.
    Svg,
    /// `.pdf`, through Graphviz.
    Pdf,
    /// `.png`, through Graphviz.
    Png,
}

impl FromStr for Format {
    type Err = ExportError;

    fn from_str(name: &str) -> Result<Self, ExportError> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "dot" | "gv" => Self::Dot,
            "tikz" | "tex" => Self::Tikz,
            "aut" => Self::Aut,
            "aut-mcrl2" => Self::AutMcrl2,
            "svg" => Self::Svg,
            "pdf" => Self::Pdf,
            "png" => Self::Png,
            _ => return Err(ExportError::UnknownFormat(name.to_owned())),
        })
    }
}

impl Format {
    /// The format that a file's extension names.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self, ExportError> {
        let path = path.as_ref();
        let format = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
        format.ok_or_else(|| ExportError::UnknownFormat(path.display().to_string()))
    }

    /// Whether the format holds a transition system and not a picture.
    pub fn is_aut(self) -> bool {
        matches!(self, Self::Aut | Self::AutMcrl2)
    }
}

/// Why a diagram or a file was not made. An existing file is left as it was.
#[non_exhaustive]
pub enum ExportError {
    /// The name or the extension is not that of a [`Format`].
    UnknownFormat(String),
    /// Only a transition system can be written as `.aut`.
    NotAnLts,
    /// The process has an action `i`, which `.aut` would make silent.
    SilentName,
    /// The `.aut` format cannot hold the label of an action.
    #[non_exhaustive]
    Label {
        /// The action.
        action: Action,
        /// What is in the way.
        reason: &'static str,
    },
    /// The highlighted path does not lie in the system.
    ForeignPath,
    /// Graphviz is not installed.
    GraphvizMissing,
    /// The picture has this many nodes and edges, which nobody could read and Graphviz would take minutes over.
    TooLarge(usize),
    /// Graphviz ran and failed, with this message.
    Graphviz(String),
    /// The file could not be written.
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// The system or the picture is too large.
    Limit(LimitError),
}

impl fmt::Display for ExportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownFormat(text) => write!(f, "`{text}` names no format; use dot, tikz, aut, svg, pdf or png"),
            Self::NotAnLts => {
                write!(f, "the aut format holds a transition system, not a picture; use dot, tikz, svg, pdf or png")
            }
            Self::SilentName => write!(
                f,
                "the action `i` is the silent action of the aut format; rename it, or use the format aut-mcrl2"
            ),
            Self::Label { action, reason } => write!(f, "the aut format cannot hold the action `{action:#}`: {reason}"),
            Self::ForeignPath => write!(f, "the highlighted path does not lie in this transition system"),
            Self::GraphvizMissing => write!(
                f,
                "SVG, PDF and PNG need Graphviz, and its `dot` command was not found; install Graphviz, or use dot or tikz"
            ),
            Self::TooLarge(count) => {
                write!(f, "a picture of {count} nodes and edges is too large to read; draw less, or use the dot format")
            }
            Self::Graphviz(text) => write!(f, "Graphviz failed: {text}"),
            Self::Io { path, error } => write!(f, "cannot write {}: {error}", path.display()),
            Self::Limit(error) => write!(f, "{error}"),
        }
    }
}

impl std::error::Error for ExportError {}

impl From<LimitError> for ExportError {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

debug_as_display!(ExportError);

impl ExportError {
    pub(super) fn stream(error: io::Error) -> Self {
        Self::Io { path: "the output".into(), error }
    }
}

impl Diagram {
    /// Writes the diagram in a format, and gives a line for each thing that the user should know:
    /// that it does not fit, that pdflatex cannot set a name, or what Graphviz warned of.
    pub fn write_to(&self, mut out: impl Write, format: Format) -> Result<Vec<String>, ExportError> {
        let (bytes, warnings) = match format {
            Format::Aut | Format::AutMcrl2 => return Err(ExportError::NotAnLts),
            Format::Tikz | Format::Dot => {
                let (text, warnings) = if format == Format::Dot { self.dot() } else { self.tikz() };
                (text.into(), warnings)
            }
            Format::Svg | Format::Pdf | Format::Png => self.through_graphviz(format)?,
        };
        out.write_all(&bytes).map_err(ExportError::stream)?;
        Ok(warnings)
    }
}

impl EventStructure {
    /// Writes the default diagram in a format, and gives its [warnings](Diagram::write_to).
    pub fn write_to(&self, out: impl Write, format: Format) -> Result<Vec<String>, ExportError> {
        self.diagram_with(&DiagramOptions::default())?.write_to(out, format)
    }
}

macro_rules! systems {
    ($($name:ty: $diagram:ident),*) => {$(
        impl $name {
            /// Writes the system a line at a time, or else its default diagram, and gives any [warnings](Diagram::write_to).
            pub fn write_to(&self, mut out: impl Write, format: Format) -> Result<Vec<String>, ExportError> {
                if format.is_aut() { self.aut(format, &mut out) } else { self.$diagram(&DiagramOptions::default())?.write_to(out, format) }
            }
        }
    )*};
}

systems!(Lts: diagram, StateGraph: diagram, Quotient: diagram_with);

macro_rules! save {
    ($($name:ty),*) => {$(
        impl $name {
            /// What [`write_to`](Self::write_to) writes, in memory.
            pub fn render(&self, format: Format) -> Result<Vec<u8>, ExportError> {
                let mut bytes = Vec::new();
                self.write_to(&mut bytes, format).map(|_| bytes)
            }

            /// Writes a file in the format that its extension names.
            pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ExportError> {
                self.save_as(&path, Format::of_path(&path)?)
            }

            /// Writes a file in the given format. Warnings go to standard error.
            pub fn save_as(&self, path: impl AsRef<Path>, format: Format) -> Result<(), ExportError> {
                let warnings = replace(path.as_ref(), |out| self.write_to(out, format))?;
                // With standard error closed, there is nobody left to tell.
                warnings.iter().for_each(|warning| _ = writeln!(io::stderr(), "warning: {warning}"));
                Ok(())
            }
        }
    )*};
}

save!(Diagram, Lts, Quotient, StateGraph, EventStructure);
