//! Reads `const N = 3;`, `enum Mail { Ask(0..N), Stop }` and `fn next(i) { … }`.

use std::sync::Arc;

use super::script::{Declaration, EnumVariant};
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::lexer::{Cursor, Dialect, Token};
use crate::text::span::Span;
use crate::values::evaluate::Function;
use crate::values::parser::{Names, bracketed_list, identifier};

/// From its keyword on.
pub(super) fn declaration(
    cursor: &mut Cursor<'_>,
    names: &mut Names,
) -> Result<(Arc<str>, Span, Declaration), ParseError> {
    let keyword = cursor.clone();
    cursor.advance();
    cursor.within(Dialect::Expression, |cursor| {
        let span = cursor.span();
        let name = identifier(cursor, "a name")?;
        let declaration = if keyword.at_word("enum") {
            Declaration::Enum(variants(cursor, names)?)
        } else if keyword.at_word("fn") {
            Declaration::Function(function(cursor, names)?.into())
        } else {
            cursor.expect('=').map_err(|error| error.with_help("a constant has no type: write `const N = 3;`"))?;
            Declaration::Constant(names.expression(cursor)?)
        };
        Ok((name, span, declaration))
    })
}

fn variants(cursor: &mut Cursor<'_>, names: &mut Names) -> Result<Vec<EnumVariant>, ParseError> {
    cursor.expect('{')?;
    let mut variants = Vec::new();
    while !cursor.eat('}') {
        let span = cursor.span();
        let name = identifier(cursor, "a symbol")?;
        let domains = if cursor.at('(') { bracketed_list(cursor, |cursor| names.domain(cursor))? } else { Vec::new() };
        variants.push(EnumVariant { name, span, domains });
        if cursor.at('{') {
            return Err(cursor
                .expected("`,` or `}`")
                .with_help("the items of a variant have no names: write `Ask(0..3, _)`"));
        } else if !cursor.eat(',') && !cursor.at('}') {
            return Err(cursor.expected("`,` or `}`"));
        }
    }
    Ok(variants)
}

const NO_TYPES: &str = "a function has no types: write `fn next(i) { i + 1 }`";

fn function(cursor: &mut Cursor<'_>, names: &mut Names) -> Result<Function, ParseError> {
    let parameters = bracketed_list(cursor, |cursor| {
        let span = cursor.span();
        let name = identifier(cursor, "a parameter")?;
        if cursor.at(':') {
            return Err(cursor.expected("`,` or `)`").with_help(NO_TYPES));
        } else if names.variables.contains(&name) {
            return Err(cursor.error(ParseErrorKind::Redefined, span, format!("there are two parameters `{name}`")));
        }
        names.variables.push(name.clone());
        Ok(name)
    })?;
    if !cursor.at('{') {
        return Err(cursor.expected("`{`").with_help(NO_TYPES));
    }
    let body = names.block(cursor)?;
    names.variables.clear();
    Ok(Function { parameters, body })
}

/// The constants and symbols that start with a small letter. A pattern may use one that is declared after it.
pub(super) fn small_constants(mut cursor: Cursor<'_>) -> Vec<Arc<str>> {
    let mut found = Vec::new();
    let has_any = ["const", "enum"].iter().any(|word| cursor.text().contains(word));
    let mut note = |cursor: &Cursor<'_>| match cursor.token() {
        Token::Word(word) if !word.text.starts_with(char::is_uppercase) => found.push(Arc::from(&*word.text)),
        _ => {}
    };
    cursor.switch_to(Dialect::Expression);
    while has_any && *cursor.token() != Token::End {
        if cursor.at_word("const") && cursor.ahead().ahead().at('=') {
            note(&cursor.ahead());
        } else if cursor.at_word("enum") && cursor.ahead().ahead().at('{') {
            cursor.advance();
            cursor.advance();
            while cursor.eat('{') || cursor.eat(',') {
                note(&cursor);
                cursor.advance();
                if cursor.at('(') {
                    cursor.skip_brackets();
                }
            }
        }
        cursor.advance();
    }
    found
}
