//! Statements: definitions, constants, enums, sets, other tools' commands, and a last term.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{declaration, small_constants};
use super::parser::{DIVERGENCE, Parser};
use super::template::{Draft, Node, Template};
use crate::label::name::{Action, Name};
use crate::text::dialects;
use crate::text::error::{ParseError, ParseErrorKind, RustLine};
use crate::text::faults::redefined;
use crate::text::lexer::{Cursor, Dialect, Token};
use crate::text::span::Span;
use crate::values::binding::at_let;
use crate::values::evaluate::Function;
use crate::values::expression::Expression;
use crate::values::label::Label;
use crate::values::parser::{Names, bracketed_list, identifier};

/// Where a text comes from, which decides what may stand in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A model, which may have comments and need not end in a term.
    File,
    /// A string that may have been a plain literal, with escapes for restrictions.
    Text,
    /// The string of a macro, whose escapes have been checked.
    Literal,
    /// The tokens of a macro, in which `#` and a number is a splice.
    Tokens,
    /// The same, for a model that need not end in a term.
    ModelTokens,
}

impl Source {
    pub fn is_tokens(self) -> bool {
        matches!(self, Self::Tokens | Self::ModelTokens)
    }
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Arc<str>,
    pub span: Span,
    /// Each with its domain, if it has one.
    pub parameters: Vec<(Arc<str>, Option<Expression>)>,
    pub body: Template,
}

/// What a word in an expression can be declared as.
#[derive(Clone, Debug)]
pub enum Declaration {
    Constant(Expression),
    Enum(Vec<EnumVariant>),
    Function(Arc<Function>),
}

#[derive(Clone, Debug)]
pub struct EnumVariant {
    pub name: Arc<str>,
    pub span: Span,
    /// One for each item. A symbol has none.
    pub domains: Vec<Expression>,
}

#[derive(Clone, Debug)]
pub struct Script {
    pub text: String,
    pub source: Source,
    /// What errors call the text.
    pub file: Option<String>,
    /// For the text of a macro, where its parts stand in the Rust file.
    pub lines: Vec<RustLine>,
    pub definitions: Vec<Definition>,
    pub numbers: FxHashMap<Arc<str>, usize>,
    /// In the order of the text.
    pub declarations: Vec<(Arc<str>, Span, Declaration)>,
    pub declaration_numbers: FxHashMap<Arc<str>, usize>,
    /// For each variant, how many items it has.
    pub item_counts: FxHashMap<Arc<str>, usize>,
    pub sets: FxHashMap<Arc<str>, Vec<Label>>,
    pub last: Option<(Span, Template)>,
    /// Whether the text has any syntax of values.
    pub has_values: bool,
    /// The commands of the Concurrency Workbench that were skipped.
    pub commands: Vec<Span>,
    /// A line for each, which only the parser can see.
    pub keys_named_after_variables: Vec<String>,
    /// Whether the last definition is that of `@`, which is not in the text.
    defines_divergence: bool,
}

impl Script {
    pub fn empty(text: &str, source: Source) -> Self {
        Self {
            text: text.to_owned(),
            source,
            file: None,
            lines: Vec::new(),
            definitions: Vec::new(),
            numbers: FxHashMap::default(),
            declarations: Vec::new(),
            declaration_numbers: FxHashMap::default(),
            item_counts: FxHashMap::default(),
            sets: FxHashMap::default(),
            last: None,
            has_values: false,
            commands: Vec::new(),
            keys_named_after_variables: Vec::new(),
            defines_divergence: false,
        }
    }

    pub fn define(&mut self, definition: Definition) {
        self.numbers.insert(definition.name.clone(), self.definitions.len());
        self.definitions.push(definition);
    }

    pub fn declare(&mut self, name: Arc<str>, span: Span, declaration: Declaration) {
        if let Declaration::Enum(variants) = &declaration {
            self.item_counts.extend(variants.iter().map(|variant| (variant.name.clone(), variant.domains.len())));
        }
        self.declaration_numbers.insert(name.clone(), self.declarations.len());
        self.declarations.push((name, span, declaration));
    }

    /// Also gives the names that the text uses, which are not checked yet.
    pub fn parse(text: &str, source: Source) -> Result<(Self, Names), ParseError> {
        let has_definitions = text.contains(['=', '＝']);
        let has_statements =
            source == Source::File || has_definitions || at_declaration(&Cursor::new(text, Dialect::Term)?);
        let dialect = match source {
            Source::File if has_definitions => Dialect::Model,
            _ if has_statements && !source.is_tokens() => Dialect::Statements,
            _ => Dialect::Term,
        };
        let mut cursor = Cursor::new(text, dialect)?;
        let mut parser = Parser::new(source.is_tokens());
        let mut script = Self::empty(text, source);
        let read = if has_statements {
            script.statements(&mut cursor, &mut parser)
        } else {
            parser.term(&mut cursor).and_then(|term| {
                script.last = Some((Span::new(0..text.len()), term));
                cursor.end("`.`, `|`, `+`, `\\` or the end of the term")
            })
        };
        script.has_values = parser.has_values || !script.declarations.is_empty();
        if source == Source::Text && !parser.suspects.is_empty() {
            let names = script.gates();
            // Statements and braces take several lines, so there only a name of the text itself is suspect.
            let is_suspect = |end: &&usize| {
                !(has_statements || script.has_values)
                    || dialects::escaped_name(text, **end).is_some_and(|name| names.contains(&*name))
            };
            let mut suspects = parser.suspects.iter().filter(is_suspect);
            suspects.try_for_each(|end| dialects::refuse_escape(text, *end, |name| names.contains(name)))?;
        }
        read.map_err(|error| dialects::blaming_a_comment(script.with_skipped_input(error), text, dialect))?;
        if !parser.binders.is_empty() {
            let names = script.gates();
            parser.binders.iter().try_for_each(|(name, span)| dialects::refuse_binder(text, name, *span, &names))?;
        }
        if script.has_values
            && let Some(command) = script.commands.first()
        {
            let error =
                cursor.syntax(*command, "this reads as a command of the Concurrency Workbench, and would be skipped");
            return Err(error.with_help("remove it or, if it is an action, put it in brackets"));
        } else if !matches!(source, Source::File | Source::ModelTokens)
            && script.last.is_none()
            && script.definitions.len() != 1
        {
            return Err(cursor
                .expected("a term after the definitions")
                .with_help("end with the process that you mean, as in `A = a.B; B = b.A; A`"));
        }
        script.keys_named_after_variables = parser.keys_named_after_variables;
        script.define_divergence(parser.divergence);
        Ok((script, parser.names))
    }

    fn statements(&mut self, cursor: &mut Cursor<'_>, parser: &mut Parser) -> Result<(), ParseError> {
        parser.find_relabellings(cursor.clone())?;
        parser.names.small_constants = small_constants(cursor.clone());
        parser.reads_divergence = !self.source.is_tokens();
        while *cursor.token() != Token::End {
            let start = cursor.span();
            if parser.named_relabelling(cursor)?.is_some() {
                end_statement(cursor)?;
                continue;
            } else if at_declaration(cursor) {
                let (name, span, declaration) = declaration(cursor, &mut parser.names)?;
                // Braces end a statement by themselves.
                if matches!(declaration, Declaration::Constant(_)) || cursor.at(';') {
                    end_statement(cursor)?;
                }
                self.declare(name, span, declaration);
                continue;
            } else if cursor.at_word("set") && matches!(cursor.ahead().token(), Token::Word(_)) {
                self.set(cursor, parser)?;
                continue;
            } else if dialects::skip_command(cursor)? {
                self.commands.push(cursor.since(start));
                continue;
            } else if cursor.at_word("agent") && matches!(cursor.ahead().token(), Token::Word(_)) {
                cursor.advance();
            }
            let span = cursor.span();
            dialects::refuse_foreign_definition(cursor)?;
            if at_definition(cursor) && !at_let(cursor) {
                self.definition(cursor, parser)?;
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

    fn definition(&mut self, cursor: &mut Cursor<'_>, parser: &mut Parser) -> Result<(), ParseError> {
        let span = cursor.span();
        let lower = || {
            cursor
                .syntax(span, "the name of a definition must start with an ASCII capital")
                .with_help("write, for example, `Spec = …;` or `P1 = …;`")
        };
        let name: Arc<str> = cursor.capitalised().ok_or_else(lower)?.into();
        if let Some(&earlier) = self.numbers.get(&name) {
            return Err(redefined(&name).at_both(cursor.text(), span, Some(self.definitions[earlier].span)));
        }
        cursor.advance();
        let mut parameters = Vec::new();
        if cursor.at('(') {
            parser.has_values = true;
            parameters = bracketed_list(cursor, |cursor| parameter(&mut parser.names, cursor))?;
        }
        cursor.expect('=')?;
        self.define(Definition { name, span, parameters, body: parser.term(cursor)? });
        parser.names.variables.clear();
        Ok(())
    }

    /// `set L = {a, b};`
    fn set(&mut self, cursor: &mut Cursor<'_>, parser: &mut Parser) -> Result<(), ParseError> {
        let start = cursor.advance();
        let name: Arc<str> =
            cursor.capitalised().ok_or_else(|| cursor.expected("a set name that starts with a capital"))?.into();
        cursor.advance();
        cursor.expect('=')?;
        match self.sets.insert(name.clone(), parser.name_set(cursor)?) {
            Some(_) => Err(redefined(&name).at(cursor.text(), start)),
            None => end_statement(cursor),
        }
    }

    /// The Concurrency Workbench's `@` diverges, so it is a loop of `τ`s.
    fn define_divergence(&mut self, first_use: Option<Span>) {
        if self.numbers.contains_key(DIVERGENCE) {
            return;
        }
        let Some(span) = first_use else { return };
        let tau = Node::Prefix(Label { gate: Action::Tau, arguments: Vec::new(), span }, None);
        let body = Draft::atom(Node::Call(DIVERGENCE.into(), Vec::new()), span).under(tau, span).finish();
        self.define(Definition { name: DIVERGENCE.into(), span, parameters: Vec::new(), body });
        self.defines_divergence = true;
    }

    /// The definitions of the text.
    pub fn written(&self) -> &[Definition] {
        &self.definitions[..self.definitions.len() - usize::from(self.defines_divergence)]
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        self.definitions.iter().map(|definition| &definition.body).chain(self.last.iter().map(|(_, last)| last))
    }

    fn gates(&self) -> FxHashSet<&str> {
        self.templates().flat_map(Template::gates).map(Name::as_str).collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.written().iter().map(|definition| &*definition.name)
    }

    /// Says of a name that is not defined that it may be in the file of a skipped `input`.
    pub fn with_skipped_input(&self, error: ParseError) -> ParseError {
        let input = self.commands.iter().copied().find(|command| self.text[command.range()].starts_with("input"));
        dialects::with_skipped_input(error, &self.text, input)
    }
}

/// `const`, `enum` and `fn` are also actions, which no word can follow.
fn at_declaration(cursor: &Cursor<'_>) -> bool {
    ["const", "enum", "fn"].iter().any(|word| cursor.at_word(word)) && matches!(cursor.ahead().token(), Token::Word(_))
}

/// Whether a `=` follows the name at the cursor and its parameters.
fn at_definition(cursor: &Cursor<'_>) -> bool {
    let mut next = cursor.ahead();
    if next.at('(') {
        next.skip_brackets();
    }
    next.at('=')
}

/// `x` or `x: Domain`. It is left in scope.
fn parameter(names: &mut Names, cursor: &mut Cursor<'_>) -> Result<(Arc<str>, Option<Expression>), ParseError> {
    let span = cursor.span();
    let name = identifier(cursor, "a parameter")
        .map_err(|error| error.with_help("a parameter is a variable; choose by its value with `if`"))?;
    if names.variables.contains(&name) {
        return Err(cursor.error(ParseErrorKind::Redefined, span, format!("there are two parameters `{name}`")));
    }
    let domain = cursor.eat(':').then(|| names.domain(cursor)).transpose()?;
    names.variables.push(name.clone());
    Ok((name, domain))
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
