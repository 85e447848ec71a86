//! Model files: comments, named definitions and an optional last term.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use std::sync::Arc;

use super::dialects::with_skipped_input;
use super::encoding::read_text;
use super::error::{ParseError, ParseErrorKind};
use super::faults::undefined;
use super::from_str::process_name;
use super::script::{Script, Source};
use crate::term::builder::{Fault, Term};
use crate::term::definitions::{DefinitionId, Definitions, Linker};
use crate::term::glyph::{abridge, debug_as_display};
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::span::Span;

/// The contents of a `.ccsk` file.
///
/// Definitions may come in any order, and may be recursive. The files of CAAL
/// and of the Concurrency Workbench are read too.
///
/// ```
/// use ccsk::{Model, ccsk};
///
/// let model: Model = r"
///     set Hidden = {x};      // names to restrict
///     Send = a.'x;
///     (Send | x.b) \ Hidden
/// ".parse()?;
/// assert_eq!(model.get("Send")?, ccsk! { a.'x });
/// assert_eq!(model.main()?, ccsk! { (a.'x | x.b)/x });
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    text: String,
    file: Option<String>,
    definitions: Arc<Definitions>,
    /// Where each name is defined.
    places: Vec<Span>,
    last: Option<(Span, Term)>,
    commands: usize,
    /// The first skipped command that would have read another file.
    input: Option<Span>,
}

/// Why a [`Model`] could not be loaded.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file could not be read.
    #[error("cannot read {}: {error}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        error: std::io::Error,
    },
    /// The contents are not a model.
    #[error(transparent)]
    Parse(#[from] ParseError),
}

debug_as_display!(LoadError);

impl Model {
    /// Reads a UTF-8 or UTF-16 file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        let file = std::fs::File::open(path).map_err(|error| LoadError::Io { path: path.into(), error })?;
        Self::read(file, path)
    }

    /// Reads UTF-8 or UTF-16 from any source. Errors call it `name`.
    pub fn read(source: impl Read, name: impl AsRef<Path>) -> Result<Self, LoadError> {
        let (text, file) = (read_text(source, name.as_ref())?, Some(name.as_ref().display().to_string()));
        let model: Self = text.parse().map_err(|error: ParseError| error.in_file(file.as_deref()))?;
        Ok(Self { file, ..model })
    }

    /// The defined process names, in the order of the file.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.ids().map(|id| &*self.definitions.get(id).name)
    }

    /// How many commands and `prop` statements of the Concurrency Workbench were skipped.
    pub fn skipped_commands(&self) -> usize {
        self.commands
    }

    /// The process with this name.
    pub fn get(&self, name: &str) -> Result<Process, ParseError> {
        let wanted = process_name(name);
        match self.names().position(|known| Some(known) == wanted.as_deref()) {
            Some(at) => self.definition(at),
            None => {
                let error = with_skipped_input(undefined("process", name, self.names()), &self.text, self.input);
                Err(error.in_file(self.file.as_deref()))
            }
        }
    }

    /// The last term of the file or, failing that, its only definition.
    pub fn main(&self) -> Result<Process, ParseError> {
        let missing = |message| ParseError::new(ParseErrorKind::Undefined, message).in_file(self.file.as_deref());
        match (&self.last, self.places.len()) {
            (Some((span, term)), _) => self.build(term, *span),
            (None, 1) => self.definition(0),
            (None, 0) => Err(missing("the model holds no process")),
            _ => {
                let names = abridge(&self.names().collect::<Vec<_>>().join(", "), 200);
                Err(missing("the model has no last term")
                    .with_help(format!("end it with a term, or ask for one of: {names}")))
            }
        }
    }

    fn definition(&self, at: usize) -> Result<Process, ParseError> {
        let span = self.places[at];
        self.build(&Term::using(&self.definitions, [(Piece::Local(DefinitionId::new(at)), span)]), span)
    }

    fn build(&self, term: &Term, span: Span) -> Result<Process, ParseError> {
        term.check().map_err(|fault| {
            let (fault, names) = (Fault { at: fault.at.or(Some(span)), ..fault }, self.names().collect::<Vec<_>>());
            fault.in_text(&self.text, Source::File, &names).in_file(self.file.as_deref())
        })
    }
}

impl FromStr for Model {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let Script { definitions, last, commands, input } = Script::parse(text, Source::File)?;
        let (names, places): (Vec<_>, _) = definitions.iter().map(|(name, span, _)| (name.clone(), *span)).unzip();
        let link = || {
            let mut linker = Linker::of(definitions)?;
            let last = last.map(|(span, term)| linker.localise(term).map(|pieces| (span, pieces))).transpose()?;
            let definitions = linker.finish()?;
            let last = last.map(|(span, pieces)| (span, Term::using(&definitions, pieces)));
            Ok(Self { text: text.to_owned(), file: None, definitions, places, last, commands, input })
        };
        link().map_err(|fault: Fault| with_skipped_input(fault.in_text(text, Source::File, &names), text, input))
    }
}
