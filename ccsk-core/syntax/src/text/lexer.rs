//! Tokens, and the cursor that the term, label, formula and model parsers share.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unicode_normalization::char::is_combining_mark;

use super::dialects;
use super::error::{ParseError, ParseErrorKind};
use super::span::Span;
use super::stars::{StarBeforeBracket, is_star};
use crate::label::name::{Action, Key, Name};
use crate::notation::characters::{
    caal_tail_length, fold_symbol, is_blank, is_line_break, is_word_part, look_alikes, unbar, word_length,
};
use crate::notation::glyph::abridge;
use crate::notation::quoting::unquote;

/// The longest text that is read, in bytes.
pub const MAX_TEXT: usize = 16 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    /// Without bars, with primes.
    pub text: Box<str>,
    pub barred: bool,
}

impl Word {
    /// Whether the word names a process or a set.
    pub fn is_capitalised(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_uppercase())
    }

    fn is_number(&self) -> bool {
        !self.text.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Word(Word),
    Symbol(char),
    /// `"…"`, the name of a channel.
    Quoted(Name),
    /// `#"…"`, the name of a process.
    QuotedProcess(Box<str>),
    /// A word that cannot be read, and why.
    Invalid(&'static str),
    End,
}

/// What kind of text is being read, which decides its comments and how far its words go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// No comments.
    Term,
    Statements,
    /// A file with definitions, whose names are those of CAAL: `a'`, `b?42`, `P^2`.
    Model,
    /// The `*` of `[*]` starts no comment, and variables have CAAL's names.
    Formula,
    /// Between the brackets of a modality, where actions have them too. `stars` says which `*` starts a comment.
    Modality,
    /// The same with no `*` as a comment, for `stars` to look ahead in.
    Path,
    /// A formula of mCRL2, whose comments start with `%`.
    Mcf,
    /// The actions after `does`, which have them and may stand before `->`.
    Actions,
    /// In an expression, where `*` and `-` are operators.
    Expression,
}

impl Dialect {
    fn starts_comment(self, text: &str) -> bool {
        let is_any_key = matches!(self, Self::Formula | Self::Actions)
            && text.strip_prefix('*').is_some_and(|rest| rest.trim_start_matches([' ', '\t']).starts_with(']'));
        match self {
            Self::Term => false,
            Self::Mcf => text.starts_with('%'),
            Self::Expression | Self::Path => text.starts_with("//"),
            _ => text.starts_with("//") || (text.starts_with('*') && !is_any_key),
        }
    }

    fn has_caal_actions(self) -> bool {
        matches!(self, Self::Model | Self::Modality | Self::Path | Self::Actions)
    }

    /// How much of what follows a word belongs to it.
    fn tail_length(self, word: &str, after: &str) -> usize {
        if self == Self::Expression {
            return 0;
        }
        let length = caal_tail_length(after);
        let is_variable = self == Self::Formula && word.starts_with(|first: char| first.is_ascii_uppercase());
        if is_variable || (self.has_caal_actions() && !word.starts_with(|first: char| first.is_ascii_digit())) {
            let is_before_arrow = after[..length].ends_with('-') && after[length..].starts_with('>');
            length - usize::from(is_before_arrow && !matches!(self, Self::Modality | Self::Path))
        } else {
            after.find(|letter| fold_symbol(letter) != '\'').unwrap_or(after.len())
        }
    }
}

/// Reads tokens on demand, so that a parser's first complaint is the first fault.
#[derive(Clone)]
pub struct Cursor<'t> {
    text: &'t str,
    dialect: Dialect,
    token: Token,
    span: Span,
    previous: Span,
    places_errors: bool,
    star_before_bracket: StarBeforeBracket,
    /// The spelling that stands for each of several that look the same.
    look_alikes: Option<Rc<FxHashMap<String, String>>>,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, dialect: Dialect) -> Result<Self, ParseError> {
        if text.len() > MAX_TEXT {
            return Err(too_long());
        }
        let mut cursor = Self {
            text,
            dialect,
            token: Token::End,
            span: Span::default(),
            previous: Span::default(),
            places_errors: true,
            star_before_bracket: StarBeforeBracket::Star,
            look_alikes: look_alikes(text).map(Rc::new),
        };
        cursor.advance();
        Ok(cursor)
    }

    /// Runs a parser that must use all of the text.
    pub fn whole<T>(text: &'t str, parse: impl FnOnce(&mut Self) -> Result<T, ParseError>) -> Result<T, ParseError> {
        let mut cursor = Self::new(text, Dialect::Term)?;
        let value = parse(&mut cursor)?;
        cursor.end("the end of the text")?;
        Ok(value)
    }

    /// Refuses anything more, saying what might have come.
    pub fn end(&self, what: &str) -> Result<(), ParseError> {
        if self.token == Token::End { Ok(()) } else { Err(self.expected(what)) }
    }

    /// Whether the token is the first on its line.
    pub fn starts_line(&self) -> bool {
        self.text[self.previous.end as usize..self.span.start as usize].contains(is_line_break)
    }

    /// Whether nothing stands between the token and the one before.
    pub fn touches_previous(&self) -> bool {
        self.previous.end == self.span.start
    }

    pub fn reading(self, star_before_bracket: StarBeforeBracket) -> Self {
        Self { star_before_bracket, ..self }
    }

    pub fn text(&self) -> &'t str {
        self.text
    }

    pub fn token(&self) -> &Token {
        &self.token
    }

    pub fn span(&self) -> Span {
        self.span
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous)
    }

    /// The cursor as it will be one token on.
    pub fn ahead(&self) -> Self {
        let mut next = self.clone();
        next.advance();
        next
    }

    /// Moves on, and gives the place of the token that was taken.
    pub fn advance(&mut self) -> Span {
        self.previous = self.span;
        self.read_from(self.span.end as usize);
        self.previous
    }

    /// Reads the current token again, and those after it, in another dialect.
    pub fn switch_to(&mut self, dialect: Dialect) {
        self.dialect = dialect;
        self.read_from(self.previous.end as usize);
    }

    /// Reads from the current token on in another dialect, and then goes back to this one.
    pub fn within<T>(
        &mut self,
        dialect: Dialect,
        read: impl FnOnce(&mut Self) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        let outer = self.dialect;
        self.switch_to(dialect);
        let value = read(self)?;
        self.switch_to(outer);
        Ok(value)
    }

    /// From an opening bracket of values to just past its closing one.
    pub fn skip_brackets(&mut self) {
        let outer = self.dialect;
        let mut depth = 0;
        self.switch_to(Dialect::Expression);
        loop {
            depth += i32::from(self.at('(')) - i32::from(self.at(')'));
            self.advance();
            if depth <= 0 || self.token == Token::End {
                return self.switch_to(outer);
            }
        }
    }

    /// For a trial reading. Finding the line of an error takes time in proportion to the text.
    pub fn skip_placing_errors(&mut self) {
        self.places_errors = false;
    }

    /// Takes only the first character of the current token.
    pub fn advance_letter(&mut self) {
        let start = self.span.start as usize;
        let width = self.text[start..].chars().next().map_or(0, char::len_utf8);
        self.span = Span::new(start..start + width);
        self.advance();
    }

    /// Whether the rest of the text starts with the star of a path.
    fn starts_with_star(&self, rest: &str) -> bool {
        if self.dialect != Dialect::Modality || !rest.starts_with('*') {
            return false;
        }
        let start = self.text.len() - rest.len();
        let span = Span::new(start..start + 1);
        let at_star = Self { dialect: Dialect::Path, token: Token::Symbol('*'), span, ..self.clone() };
        let before = self.text[self.previous.range()].chars().next_back().map(fold_symbol);
        is_star(at_star, before, self.star_before_bracket)
    }

    fn read_from(&mut self, offset: usize) {
        let mut rest = self.text[offset..].trim_start_matches(is_blank);
        while self.dialect.starts_comment(rest) && !self.starts_with_star(rest) {
            rest = rest.trim_start_matches(|c| !is_line_break(c)).trim_start_matches(is_blank);
        }
        let start = self.text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            // The end is shown after the last token, not on a blank line below it.
            self.token = Token::End;
            self.span = Span::new(offset..offset);
            return;
        };
        if first == '"' || rest.starts_with("#\"") {
            let hash = usize::from(first == '#');
            let (length, name) = unquote(&rest[hash..]);
            self.span = Span::new(start..start + hash + length);
            self.token = match name {
                Ok(name) if first == '#' => Token::QuotedProcess(name.into()),
                Ok(name) => Token::Quoted(Name::new(&name)),
                Err(fault) => Token::Invalid(fault),
            };
            return;
        }
        if !is_word_part(fold_symbol(first)) || is_combining_mark(first) {
            self.token = Token::Symbol(fold_symbol(first));
            self.span = Span::new(start..start + first.len_utf8());
            return;
        }
        let length = match self.dialect {
            Dialect::Expression | Dialect::Mcf => {
                rest.find(|letter| !is_word_part(fold_symbol(letter))).unwrap_or(rest.len())
            }
            _ => word_length(rest),
        };
        let (word, after) = rest.split_at(length);
        let tail = &after[..self.dialect.tail_length(word, after)];
        self.span = Span::new(start..start + word.len() + tail.len());
        self.token = match unbar(word) {
            Ok((mut text, barred)) => {
                if let Some(meant) = self.look_alikes.as_ref().and_then(|table| table.get(&text)) {
                    text.clone_from(meant);
                }
                text.extend(tail.chars().map(fold_symbol));
                Token::Word(Word { text: text.into(), barred })
            }
            Err(fault) => Token::Invalid(fault),
        };
    }

    pub fn at(&self, symbol: char) -> bool {
        self.token == Token::Symbol(symbol)
    }

    /// Whether these symbols follow, with nothing between them.
    pub fn at_symbols(&self, symbols: &str) -> bool {
        let written = self.text[self.span.start as usize..].chars().map(fold_symbol);
        matches!(self.token, Token::Symbol(_)) && written.take(symbols.len()).eq(symbols.chars())
    }

    pub fn eat_symbols(&mut self, symbols: &str) -> bool {
        self.at_symbols(symbols).then(|| symbols.chars().for_each(|_| _ = self.advance())).is_some()
    }

    pub fn at_word(&self, text: &str) -> bool {
        matches!(&self.token, Token::Word(word) if !word.barred && *word.text == *text)
    }

    /// The process or set name at the cursor.
    pub fn capitalised(&self) -> Option<&str> {
        match &self.token {
            Token::Word(word) if word.is_capitalised() && !word.barred => Some(&word.text),
            Token::QuotedProcess(name) => Some(name),
            _ => None,
        }
    }

    pub fn eat(&mut self, symbol: char) -> bool {
        self.at(symbol).then(|| self.advance()).is_some()
    }

    pub fn eat_word(&mut self, text: &str) -> bool {
        self.at_word(text).then(|| self.advance()).is_some()
    }

    pub fn expect(&mut self, symbol: char) -> Result<(), ParseError> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn error(&self, kind: ParseErrorKind, span: Span, message: impl Into<String>) -> ParseError {
        let error = ParseError::new(kind, message);
        if self.places_errors { error.at(self.text, span) } else { error }
    }

    pub fn syntax(&self, span: Span, message: impl Into<String>) -> ParseError {
        self.error(ParseErrorKind::Syntax, span, message)
    }

    /// The error for a token that does not belong here.
    pub fn expected(&self, what: &str) -> ParseError {
        let found = match &self.token {
            Token::Invalid(fault) if self.text[self.span.range()].contains('"') => {
                return self
                    .syntax(self.span, *fault)
                    .with_help(r#"a name in quotes is one line of any text, as in `"Send(1)".P`"#);
            }
            Token::Invalid(fault) => {
                return self.syntax(self.span, *fault).with_help("write a name in letters, digits and `_`, and its co-name as `'name` or with a bar on one letter or on all");
            }
            Token::End => "the end of the text".to_owned(),
            Token::Symbol(symbol) if symbol.is_ascii_graphic() => format!("`{symbol}`"),
            Token::Symbol(symbol) if symbol.escape_debug().len() > 1 => format!("U+{:04X}", *symbol as u32),
            Token::Symbol(symbol) => format!("`{symbol}` (U+{:04X})", *symbol as u32),
            Token::Word(_) | Token::Quoted(_) | Token::QuotedProcess(_) => {
                format!("`{}`", abridge(&self.text[self.span.range()], 40))
            }
        };
        let error = self.syntax(self.span, format!("expected {what}, found {found}"));
        match dialects::hint(self) {
            Some(hint) => error.with_help(hint),
            None => error,
        }
    }

    /// An action without its values.
    pub fn gate(&mut self) -> Result<Action, ParseError> {
        let start = self.span;
        let marked = self.eat('\'') || self.eat('~');
        let word = match &self.token {
            Token::Word(word) if !word.is_number() => word.clone(),
            Token::Quoted(name) => {
                let action = if marked { Action::CoName(name.clone()) } else { Action::Name(name.clone()) };
                self.advance();
                return Ok(action);
            }
            _ => return Err(self.expected(if marked { "a name" } else { "an action" })),
        };
        self.advance();
        let refuse = |message: String, help: String| Err(self.syntax(self.since(start), message).with_help(help));
        let text = &*word.text;
        if word.is_capitalised() {
            let help = format!("start the name of an action with a small letter, or quote it: `\"{text}\"`");
            return refuse(format!("`{text}` starts with a capital, so it names a process"), help);
        }
        if text.ends_with('\'') && !self.dialect.has_caal_actions() {
            let bare = text.trim_end_matches('\'');
            let help = format!("write the co-name as `'{bare}`, or pick another name such as `{bare}1`");
            return refuse(format!("the name `{bare}` cannot end with a prime"), help);
        }
        match (text, marked, word.barred) {
            ("tau" | "τ", false, false) => Ok(Action::Tau),
            ("tau" | "τ", ..) => refuse("`τ` has no complement".into(), "write `tau`".into()),
            (_, true, true) => {
                refuse(format!("`{text}` is complemented twice"), format!("write `'{text}` or `{text}`"))
            }
            (_, false, false) => Ok(Action::Name(Name::new(text))),
            _ => Ok(Action::CoName(Name::new(text))),
        }
    }

    pub fn key(&mut self) -> Result<Key, ParseError> {
        let digits = |word: &Word| word.text.trim_end_matches('\'').bytes().all(|byte| byte.is_ascii_digit());
        let has_caal_tail = |word: &Word| word_length(&word.text) < word.text.trim_end_matches('\'').len();
        let key = match &self.token {
            Token::Word(word) if !word.barred && !has_caal_tail(word) && (!word.is_number() || digits(word)) => {
                Key::trusted(&word.text)
            }
            _ => return Err(self.expected("a key such as `k` or `1`")),
        };
        self.advance();
        Ok(key)
    }

    /// `[k]`, if it follows.
    pub fn bracketed_key(&mut self) -> Result<Option<Key>, ParseError> {
        if !self.eat('[') {
            return Ok(None);
        }
        let key = self.key()?;
        self.expect(']')?;
        Ok(Some(key))
    }
}

pub fn too_long() -> ParseError {
    ParseError::new(ParseErrorKind::TooLarge, format!("the text is longer than the limit of {} MiB", MAX_TEXT >> 20))
}
