//! Model files: comments, named definitions and an optional last term.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use super::encoding::read_text;
use super::error::{ParseError, ParseErrorKind};
use super::expand::{Expanded, Replacements};
use super::faults::undefined;
use super::lexer::{Cursor, Dialect};
use super::script::{Declaration, Script, Source};
use super::template::Template;
use super::values::data::Data;
use super::values::expression::{Expression, Names, bracketed_list, wrong_count};
use crate::term::builder::Term;
use crate::term::fault::Fault;
use crate::term::glyph::{abridge, debug_as_display};
use crate::term::piece::Piece;
use crate::term::process::Process;
use crate::term::shape::DefinitionId;
use crate::term::span::Span;
use crate::term::value::Value;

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
    script: Arc<Script>,
    file: Option<String>,
    replacements: Replacements,
    /// A script without values is expanded once, and one with values for each process that is asked for.
    plain: Option<Expanded>,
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
        let text = read_text(source, name.as_ref())?;
        let file = Some(name.as_ref().display().to_string());
        let model: Self = text.parse().map_err(|error: ParseError| error.in_file(file.as_deref()))?;
        Ok(Self { file, ..model })
    }

    /// The defined process names, in the order of the file.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.script.names()
    }

    /// The names of the constants, in the order of the file.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        let constants = self.script.declarations.iter().filter(|entry| matches!(entry.2, Declaration::Constant(_)));
        constants.map(|(name, ..)| &**name)
    }

    /// The model with another value for one constant. The constants after it follow.
    ///
    /// The value is an integer, a boolean or a collection of those, or text such as `"[Tea, Coffee]"`.
    ///
    /// ```
    /// use ccsk::{Model, ccsk};
    ///
    /// let model: Model = "const N = 1; const M = N + 1; par i in 0..M { go(i) }".parse()?;
    /// assert_eq!(model.with_const("N", 2)?.main()?, ccsk! { go(0) | go(1) | go(2) });
    /// assert!(model.with_const("K", 2).is_err());
    /// # Ok::<(), ccsk::ParseError>(())
    /// ```
    pub fn with_const(&self, name: &str, value: impl Data) -> Result<Self, ParseError> {
        if !self.constants().any(|known| known == name) {
            return Err(self.in_file(undefined("constant", name, self.constants())));
        }
        let text = value.spelt();
        let mut names = Names::default();
        let expression = Cursor::whole(&text, |cursor| names.expression(cursor))?;
        let mut model = self.clone();
        model.replacements.insert(name.into(), self.values(&[expression], &names, &text)?.swap_remove(0));
        Ok(model)
    }

    /// The values of expressions from another text, which may use the constants and symbols of this one.
    fn values(&self, expressions: &[Expression], names: &Names, text: &str) -> Result<Vec<Value>, ParseError> {
        if let Some(mistake) = self.script.mistakes([].into_iter(), names, text).into_iter().next() {
            return Err(mistake);
        }
        // A constant that is being replaced need not have a value yet.
        let mut environment = if names.globals.is_empty() {
            Default::default()
        } else {
            self.script.environment(&self.replacements, &[]).map_err(|error| self.in_file(error))?
        };
        expressions.iter().map(|each| environment.value(each).map_err(|failure| failure.in_text(text, ""))).collect()
    }

    /// How many commands and `prop` statements of the Concurrency Workbench were skipped.
    pub fn skipped_commands(&self) -> usize {
        self.script.commands.len()
    }

    /// The process with this name, or that of a call such as `Buf(2)`.
    pub fn get(&self, name: &str) -> Result<Process, ParseError> {
        let (number, arguments) = self.call(name)?;
        let definition = &self.script.definitions[number];
        let span = definition.span;
        let Some(Expanded { definitions, .. }) = &self.plain else {
            let arguments = arguments.into_iter().map(|value| Expression::literal(value, span)).collect();
            return self.expanded(&Template::of_call(Some((definition.name.clone(), span)), arguments), span);
        };
        self.build(&Term::using(definitions, [(Piece::Local(DefinitionId::new(number)), span)]), span)
    }

    /// The number of the definition that a text calls, and its arguments.
    fn call(&self, text: &str) -> Result<(usize, Vec<Value>), ParseError> {
        let missing =
            |name: &str| self.in_file(self.script.with_skipped_input(undefined("process", name, self.names())));
        let mut cursor = Cursor::new(text, Dialect::Model)?;
        let mut names = Names::default();
        let name = cursor.capitalised().ok_or_else(|| missing(text))?.to_owned();
        cursor.advance();
        let arguments =
            cursor.at('(').then(|| bracketed_list(&mut cursor, |cursor| names.expression(cursor))).transpose()?;
        cursor.end("").map_err(|_| missing(text))?;
        let number = *self.script.numbers.get(&*name).ok_or_else(|| missing(&name))?;
        let arguments = arguments.unwrap_or_default();
        let definition = &self.script.definitions[number];
        if arguments.len() != definition.parameters.len() {
            let error = wrong_count(&name, definition.parameters.len(), arguments.len());
            return Err(self.in_file(error.at(&self.script.text, definition.span)));
        }
        Ok((number, self.values(&arguments, &names, text)?))
    }

    /// The last term of the file or, failing that, its only definition.
    pub fn main(&self) -> Result<Process, ParseError> {
        let span = self.main_span()?;
        match &self.plain {
            Some(Expanded { term, .. }) => self.build(term, span),
            None => self.expanded(&self.script.main().map_err(|error| self.in_file(error))?, span),
        }
    }

    fn main_span(&self) -> Result<Span, ParseError> {
        let missing = |message| self.in_file(ParseError::new(ParseErrorKind::Undefined, message));
        match (&self.script.last, self.script.written()) {
            (Some((span, _)), _) => Ok(*span),
            (None, [only]) => Ok(only.span),
            (None, []) => Err(missing("the model holds no process")),
            _ => {
                let names = abridge(&self.names().collect::<Vec<_>>().join(", "), 200);
                Err(missing("the model has no last term")
                    .with_help(format!("end it with a term, or ask for one of: {names}")))
            }
        }
    }

    /// The faults of `get` or `main` that can be found without expanding any values.
    pub(super) fn check(&self, name: Option<&str>) -> Result<(), ParseError> {
        match (name, &self.plain) {
            (Some(name), Some(_)) => self.get(name).map(drop),
            (None, Some(_)) => self.main().map(drop),
            (Some(name), None) => self.call(name).map(drop),
            (None, None) => self.main_span().and_then(|_| self.script.main()).map(drop),
        }
    }

    fn expanded(&self, root: &Template, span: Span) -> Result<Process, ParseError> {
        let environment = self.script.environment(&self.replacements, &[]);
        let expanded = environment.and_then(|environment| self.script.expand(root, environment, &[]));
        self.build(&expanded.map_err(|error| self.in_file(error))?.term, span)
    }

    fn build(&self, term: &Term, span: Span) -> Result<Process, ParseError> {
        term.check().map_err(|fault| self.in_file(self.script.told(Fault { at: fault.at.or(Some(span)), ..fault })))
    }

    fn in_file(&self, error: ParseError) -> ParseError {
        error.in_file(self.file.as_deref())
    }
}

impl FromStr for Model {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let script = Script::read(text, Source::File)?;
        let expand = || script.expand(&script.main()?, Default::default(), &[]);
        let plain = (!script.has_values).then(expand).transpose()?;
        Ok(Self { script: script.into(), file: None, replacements: Replacements::default(), plain })
    }
}
