//! Statements: definitions, sets, other tools' commands, and a last term.

use rustc_hash::FxHashMap;

use super::dialects;
use super::error::{ParseError, ParseErrorKind};
use super::faults::redefined;
use super::lexer::{Cursor, Dialect, Token};
use super::parser::{Parser, Sets, name_set};
use crate::term::builder::Term;
use crate::term::name::Name;
use crate::term::process::Process;
use crate::term::span::Span;

/// Where a text comes from, which decides what may stand in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// A model, which may have comments and need not end in a term.
    File,
    /// A string that may have been a plain literal, with escapes for restrictions.
    Text,
    /// The string of a macro, whose escapes have been checked.
    Literal,
    /// The tokens of a macro, in which `#` and a number is a splice.
    Tokens,
}

#[derive(Default)]
pub(super) struct Script {
    pub definitions: Vec<(String, Span, Term)>,
    pub last: Option<(Span, Term)>,
    /// The commands of the Concurrency Workbench that were skipped.
    pub commands: usize,
    /// The first of them that would have read another file.
    pub input: Option<Span>,
}

impl Script {
    pub fn parse(text: &str, source: Source) -> Result<Self, ParseError> {
        let has_definitions = text.contains(['=', '＝']);
        let has_statements = source == Source::File || has_definitions;
        let dialect = match source {
            Source::File if has_definitions => Dialect::Model,
            _ if has_statements && source != Source::Tokens => Dialect::Statements,
            _ => Dialect::Term,
        };
        let mut cursor = Cursor::new(text, dialect)?;
        let sets = if has_statements { sets(cursor.clone())? } else { Sets::default() };
        let (mut parser, mut script) = (Parser::new(&sets, source == Source::Tokens), Self::default());
        let read = match has_statements {
            true => script.statements(&mut cursor, &mut parser),
            false => parser.term(&mut cursor).and_then(|term| {
                script.last = Some((Span::new(0..text.len()), term));
                cursor.end("`.`, `|`, `+`, `\\` or the end of the term")
            }),
        };
        if source == Source::Text && !has_statements {
            let names = if parser.suspects.is_empty() { Default::default() } else { script.names() };
            parser
                .suspects
                .iter()
                .try_for_each(|end| dialects::refuse_escape(text, *end, |name| names.contains(name)))?;
        } else if source == Source::Text {
            // Statements take several lines, so only a name of the text itself is suspect.
            let names = script.names();
            let suspects = parser
                .suspects
                .iter()
                .filter(|end| dialects::escaped_name(text, **end).is_some_and(|name| names.contains(&*name)));
            suspects.into_iter().try_for_each(|end| dialects::refuse_escape(text, *end, |_| true))?;
        }
        read.map_err(|error| dialects::with_skipped_input(error, text, script.input))?;
        if !parser.binders.is_empty() {
            let names = script.names();
            parser.binders.iter().try_for_each(|(name, span)| dialects::refuse_binder(text, name, *span, &names))?;
        }
        if source != Source::File && script.last.is_none() && script.definitions.len() != 1 {
            return Err(cursor
                .expected("a term after the definitions")
                .with_help("end with the process that you mean, as in `A = a.B; B = b.A; A`"));
        }
        Ok(script)
    }

    fn statements(&mut self, cursor: &mut Cursor<'_>, parser: &mut Parser<'_>) -> Result<(), ParseError> {
        let mut places: FxHashMap<String, Span> = FxHashMap::default();
        while *cursor.token() != Token::End {
            let (start, is_input) = (cursor.span(), cursor.at_word("input"));
            if set_definition(cursor)?.is_some() {
                continue;
            } else if dialects::skip_command(cursor)? {
                self.commands += 1;
                self.input = self.input.or(is_input.then(|| cursor.since(start)));
                continue;
            } else if cursor.at_word("agent") && matches!(cursor.ahead().token(), Token::Word(_)) {
                cursor.advance();
            }
            let span = cursor.span();
            dialects::refuse_foreign_definition(cursor)?;
            if cursor.ahead().at('=') {
                let lower = || {
                    cursor
                        .syntax(span, "the name of a definition must start with an ASCII capital")
                        .with_help("write, for example, `Spec = …;` or `P1 = …;`")
                };
                let name = cursor.capitalised().ok_or_else(lower)?.to_owned();
                if let Some(earlier) = places.insert(name.clone(), span) {
                    return Err(redefined(&name).at_both(cursor.text(), span, Some(earlier)));
                }
                cursor.advance();
                cursor.advance();
                self.definitions.push((name, span, parser.term(cursor)?));
            } else {
                self.last = Some((span, parser.term(cursor)?));
            }
            end_statement(cursor)?;
            if self.last.is_some() && *cursor.token() != Token::End {
                let error = cursor.syntax(span, "only the last term of a model can go without a name");
                return Err(error.with_help("write `Name = …;`, or join two terms with `|` or `+`"));
            }
        }
        Ok(())
    }

    fn names(&self) -> rustc_hash::FxHashSet<&str> {
        let terms = self.definitions.iter().map(|entry| &entry.2).chain(self.last.iter().map(|entry| &entry.1));
        terms.flat_map(Term::names).map(Name::as_str).collect()
    }

    /// The last term or, without one, the first definition.
    pub fn main(&mut self) -> Term {
        self.last.take().map_or_else(|| Term::named(&self.definitions[0].0), |(_, term)| term)
    }

    pub fn build(mut self, text: &str, source: Source) -> Result<Process, ParseError> {
        let (main, known) = (self.main(), self.definitions.iter().map(|entry| entry.0.clone()).collect::<Vec<_>>());
        let term = if known.is_empty() { Ok(main) } else { main.with_definitions(self.definitions) };
        term.and_then(|term| term.check()).map_err(|fault| fault.in_text(text, source, &known))
    }
}

/// Collects the sets first, since a definition may use one that comes later.
fn sets(mut cursor: Cursor<'_>) -> Result<Sets, ParseError> {
    let mut sets = Sets::default();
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
    let members = name_set(cursor, false)?;
    end_statement(cursor)?;
    Ok(Some((name, members)))
}

fn end_statement(cursor: &mut Cursor<'_>) -> Result<(), ParseError> {
    if cursor.eat(';') || *cursor.token() == Token::End {
        return Ok(());
    }
    let error = cursor.expected("an operator or `;`");
    let starts_statement =
        cursor.ahead().at('=') || cursor.at_word("agent") || cursor.at_word("set") || cursor.starts_line();
    Err(match error.help() {
        None if starts_statement && error.kind() == ParseErrorKind::Syntax => {
            error.with_help("end the statement before this one with `;`")
        }
        _ => error,
    })
}
