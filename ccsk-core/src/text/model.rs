//! Model files: comments, named definitions and an optional last term.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::encoding::decode;
use super::error::{ParseError, ParseErrorKind};
use super::lexer::{Cursor, MAX_TEXT, Token, too_long};
use super::parser::{Parser, Scope, is_nil_elsewhere, name_set};
use super::values::too_large;
use crate::term::builder::{MAX_SIZE, Piece, Term};
use crate::term::glyph::abridge;
use crate::term::name::Name;
use crate::term::process::Process;
use crate::term::span::Span;

/// The contents of a `.ccsk` file.
///
/// Definitions are abbreviations: they may come in any order, and may not be
/// recursive.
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
    /// The last term, if there is one, comes last and has an empty name.
    definitions: Vec<Definition>,
    /// The definition that each hole stands for.
    uses: Vec<usize>,
}

#[derive(Clone, Debug)]
struct Definition {
    name: String,
    span: Span,
    body: Term,
    /// The size after expansion, capped just above the limit.
    size: usize,
}

/// Why a [`Model`] could not be loaded.
#[derive(Debug, thiserror::Error)]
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

impl Model {
    /// Reads a UTF-8 or UTF-16 file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        let file = std::fs::File::open(path).map_err(|error| LoadError::Io { path: path.into(), error })?;
        Self::read(file, path)
    }

    /// Reads UTF-8 or UTF-16 from any source. Errors call it `name`.
    pub fn read(source: impl Read, name: impl AsRef<Path>) -> Result<Self, LoadError> {
        let (name, mut bytes) = (name.as_ref(), Vec::new());
        let read = source.take(MAX_TEXT as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| LoadError::Io { path: name.into(), error })?;
        let file = Some(name.display().to_string());
        let text = if bytes.len() > MAX_TEXT { Err(too_long()) } else { decode(&bytes) };
        let model: Self = text.and_then(|text| text.parse()).map_err(|error| error.in_file(file.as_deref()))?;
        Ok(Self { file, ..model })
    }

    /// The defined process names, in the order of the file.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.iter().map(|definition| &*definition.name).filter(|name| !name.is_empty())
    }

    /// The process with this name, with every definition in it expanded.
    pub fn get(&self, name: &str) -> Result<Process, ParseError> {
        let wanted = Cursor::new(name, false).ok().filter(|cursor| *cursor.ahead().token() == Token::End);
        let wanted = wanted.as_ref().and_then(Cursor::capitalised);
        let found = self.definitions.iter().find(|definition| Some(&*definition.name) == wanted);
        let process =
            found.ok_or_else(|| undefined("process", name, self.names())).and_then(|found| self.expand(found));
        process.map_err(|error| error.in_file(self.file.as_deref()))
    }

    /// The last term of the file or, failing that, its only definition.
    pub fn main(&self) -> Result<Process, ParseError> {
        let missing = |message| ParseError::new(ParseErrorKind::Undefined, message);
        let process = match &self.definitions[..] {
            [only] => self.expand(only),
            [.., last] if last.name.is_empty() => self.expand(last),
            [] => Err(missing("the model holds no process")),
            _ => {
                let names = abridge(&self.names().collect::<Vec<_>>().join(", "), 200);
                Err(missing("the model has no last term")
                    .with_help(format!("end it with a term, or ask for one of: {names}")))
            }
        };
        process.map_err(|error| error.in_file(self.file.as_deref()))
    }

    fn expand(&self, definition: &Definition) -> Result<Process, ParseError> {
        if definition.size > MAX_SIZE {
            let help = "each use of a definition is a copy of it, and the copies add up";
            return Err(too_large().at(&self.text, definition.span).with_help(help));
        }
        let mut pieces = std::collections::VecDeque::with_capacity(definition.size);
        let mut open = vec![definition.body.pieces.iter()];
        while let Some(rest) = open.last_mut() {
            match rest.next() {
                Some((Piece::Hole(hole), _)) => open.push(self.definitions[self.uses[hole.index()]].body.pieces.iter()),
                Some(piece) => pieces.push_back(piece.clone()),
                None => drop(open.pop()),
            }
        }
        Term { pieces }.build_from(&self.text)
    }

    /// Finds each definition's size, and refuses a cycle.
    fn measure(&mut self) -> Result<(), ParseError> {
        let mut on_path = vec![false; self.definitions.len()];
        for first in 0..self.definitions.len() {
            // A definition, its next piece, and its size so far.
            let mut path = vec![(first, 0, 0)];
            while let Some((current, next, size)) = path.last_mut() {
                on_path[*current] = true;
                let (used, span) = match self.definitions[*current].body.pieces.get(*next) {
                    Some((Piece::Hole(hole), span)) => (hole.index(), *span),
                    Some(_) => {
                        (*next, *size) = (*next + 1, *size + 1);
                        continue;
                    }
                    None => {
                        self.definitions[*current].size = (*size).min(MAX_SIZE + 1);
                        on_path[*current] = false;
                        path.pop();
                        continue;
                    }
                };
                let target = self.uses[used];
                let definition = &self.definitions[target];
                if on_path[target] {
                    let cycle = path.iter().map(|step| step.0).skip_while(|step| *step != target).chain([target]);
                    let names: Vec<&str> = cycle.map(|step| &*self.definitions[step].name).collect();
                    let message = format!("recursion is not part of CCSK: {}", abridge(&names.join(" → "), 200));
                    let error = ParseError::new(ParseErrorKind::Recursion, message).at(&self.text, span);
                    return Err(error.with_help("unroll the definition as many times as you need, ending in `0`"));
                } else if definition.size == 0 {
                    path.push((target, 0, 0));
                } else {
                    (*next, *size) = (*next + 1, (*size + definition.size).min(MAX_SIZE + 1));
                    // Skipping an alias keeps expansion linear in its result.
                    if let (1, Some((Piece::Hole(alias), _))) =
                        (definition.body.pieces.len(), definition.body.pieces.front())
                    {
                        self.uses[used] = self.uses[alias.index()];
                    }
                }
            }
        }
        Ok(())
    }
}

impl FromStr for Model {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut cursor = Cursor::new(text, true)?;
        let sets = sets(cursor.clone())?;
        let mut parser = Parser::new(Scope::Model(&sets));
        let (mut definitions, mut numbers) = (Vec::<Definition>::new(), FxHashMap::<String, usize>::default());
        while *cursor.token() != Token::End {
            if set_definition(&mut cursor)?.is_some() {
                continue;
            }
            if cursor.at_word("agent") && matches!(cursor.ahead().token(), Token::Word(_)) {
                cursor.advance();
            }
            let (span, mut name) = (cursor.span(), String::new());
            if cursor.ahead().at('=') {
                let lower = || cursor.syntax(span, "the name of a definition must start with an ASCII capital");
                name = cursor.capitalised().ok_or_else(lower)?.to_owned();
                if let Some(earlier) = numbers.insert(name.clone(), definitions.len()) {
                    return Err(redefined(&name).at_both(text, span, Some(definitions[earlier].span)));
                }
                cursor.advance();
                cursor.advance();
            }
            let body = parser.term(&mut cursor)?;
            end_statement(&mut cursor)?;
            if name.is_empty() && *cursor.token() != Token::End {
                let error = cursor.syntax(span, "only the last term of a model can go without a name");
                return Err(error.with_help("write `Name = …;`, or join two terms with `|` or `+`"));
            }
            definitions.push(Definition { name, span, body, size: 0 });
        }
        let resolve = |(span, name): &(Span, String)| {
            numbers.get(name).copied().ok_or_else(|| undefined("process", name, numbers.keys()).at(text, *span))
        };
        let uses = parser.holes.iter().map(resolve).collect::<Result<_, _>>()?;
        let mut model = Self { text: text.to_owned(), file: None, definitions, uses };
        model.measure()?;
        Ok(model)
    }
}

/// Collects the sets first, since a definition may use one that comes later.
fn sets(mut cursor: Cursor<'_>) -> Result<FxHashMap<String, Vec<Name>>, ParseError> {
    let mut sets = FxHashMap::default();
    while *cursor.token() != Token::End {
        let span = cursor.span();
        match set_definition(&mut cursor)? {
            Some((name, _)) if sets.contains_key(&name) => return Err(redefined(&name).at(cursor.text(), span)),
            Some((name, members)) => drop(sets.insert(name, members)),
            None => drop(cursor.advance()),
        }
    }
    Ok(sets)
}

/// `set L = {a, b};`, if it follows.
fn set_definition(cursor: &mut Cursor<'_>) -> Result<Option<(String, Vec<Name>)>, ParseError> {
    if !cursor.at_word("set") || !matches!(cursor.ahead().token(), Token::Word(_)) {
        return Ok(None);
    }
    cursor.advance();
    let name = cursor.capitalised().ok_or_else(|| cursor.expected("a set name that starts with a capital"))?.to_owned();
    cursor.advance();
    cursor.expect('=')?;
    let members = name_set(cursor)?;
    end_statement(cursor)?;
    Ok(Some((name, members)))
}

fn end_statement(cursor: &mut Cursor<'_>) -> Result<(), ParseError> {
    if cursor.eat(';') || *cursor.token() == Token::End { Ok(()) } else { Err(cursor.expected("an operator or `;`")) }
}

fn redefined(name: &str) -> ParseError {
    ParseError::new(ParseErrorKind::Redefined, format!("`{name}` is defined twice"))
}

pub(super) fn undefined(what: &str, name: &str, known: impl Iterator<Item = impl AsRef<str>>) -> ParseError {
    let error =
        ParseError::new(ParseErrorKind::Undefined, format!("the {what} `{}` is not defined", abridge(name, 60)));
    // Names are cut short because the distance takes quadratic time.
    let start = |name: &str| name.chars().take(40).collect::<String>().to_lowercase();
    let distance = |known: &str| strsim::osa_distance(&start(known), &start(name));
    match known.map(|known| (distance(known.as_ref()), known.as_ref().to_owned())).min() {
        _ if is_nil_elsewhere(name) => error.with_help("the inactive process is written `0`"),
        Some((_, nearest)) => error.with_help(format!("the nearest name is `{}`", abridge(&nearest, 60))),
        None => error.with_help("an action starts with a small letter; a capital needs a definition"),
    }
}
