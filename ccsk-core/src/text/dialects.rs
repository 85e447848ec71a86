//! Notations that are not ours, and what to say to those who use them.

use super::characters::is_word_part;
use super::error::ParseError;
use super::lexer::{Cursor, Token};
use crate::term::span::Span;

const LATEX: &str = "this looks like LaTeX; write `|` for `\\mid`, `'a` for `\\overline{a}`, \
                     `\\` for `\\setminus`, `tau` for `\\tau` and `0` for `\\mathbf{0}`, without `$`";

/// LaTeX's ways to write `|`.
const LATEX_BARS: [&str; 4] = ["mid", "parallel", "vert", "Par"];

/// Commands that are unlikely to be the names of channels.
const LATEX_COMMANDS: [&str; 10] =
    ["overline", "setminus", "backslash", "bs", "cdot", "mathbf", "nil", "langle", "alpha", "mathit"];

fn looks_like_latex(line: &str) -> bool {
    line.contains('$')
        || line.match_indices('\\').any(|(at, _)| {
            let rest = &line[at + 1..];
            let (command, after) = rest.split_at(rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()));
            let operand_expected = line[..at].trim_end().chars().last().is_none_or(|c| ".|+(".contains(c));
            LATEX_COMMANDS.contains(&command)
                || (LATEX_BARS.contains(&command) && after.starts_with([' ', '\\']))
                || (!command.is_empty() && after.starts_with('{'))
                || (operand_expected && (!command.is_empty() || after.starts_with(['(', '['])))
        })
}

/// The LaTeX hint, if the text near a fault deserves it.
pub(super) fn latex_hint(text: &str, span: Span) -> Option<&'static str> {
    let at = span.start as usize;
    let near = &text[text.floor_char_boundary(at.saturating_sub(40))..text.ceil_char_boundary(at + 40)];
    looks_like_latex(near).then_some(LATEX)
}

/// Our spelling for what the token at the cursor means elsewhere.
pub(super) fn hint(cursor: &Cursor<'_>) -> Option<&'static str> {
    latex_hint(cursor.text(), cursor.span()).or(match cursor.token() {
        Token::Symbol('!' | '?') => Some("write the output `a!` as `'a`, and the input `a?` as `a`"),
        Token::Symbol('|' | '‖' | '∥') => Some("parallel composition is one `|` between two processes"),
        Token::Symbol('-' | '→' | '·' | '⋅' | ';') => Some("a prefix is written `a.P`, and a co-name `'a`"),
        Token::Symbol('¯' | '‾' | '\u{304}' | '\u{305}' | '^' | '`' | '´') => {
            Some("write the co-name of `a` as `'a`")
        }
        Token::Symbol('\u{1b}') => Some("remove the terminal's colour codes"),
        Token::Symbol('□' | '⊕') => Some("choice is written `P + Q`"),
        Token::Symbol('₀'..='₉') => Some("write a subscript on the line: `a1` or `a_1`"),
        Token::Symbol('"' | '“' | '”') => Some("remove the quotation marks"),
        Token::Symbol('\u{8}' | '\u{7}' | '\u{b}' | '\u{c}' | '\0') => {
            Some("a backslash seems to have been read as an escape; write `/` for restriction, or use a raw string")
        }
        _ => None,
    })
}

/// `a \mid \nil` is also a well-formed restriction of two names, so no syntax
/// error would catch it. The cursor is at the restricted name.
pub(super) fn refuse_latex_bar(cursor: &Cursor<'_>, after_bare_action: bool) -> Result<(), ParseError> {
    if LATEX_BARS.iter().any(|bar| cursor.at_word(bar)) {
        let next = cursor.ahead();
        if next.at('\\') && (after_bare_action || next.span().start > cursor.span().end) {
            return Err(cursor.syntax(cursor.span(), "a LaTeX command stands where a name would").with_help(LATEX));
        }
    }
    Ok(())
}

/// Refuses a control character that was probably typed as a restriction.
///
/// In a plain Rust string `"(a)\n"` holds a newline. The cursor is just past an
/// operand that ends at `end`; `is_name` tells whether the term uses a name.
pub(super) fn refuse_escape(text: &str, end: usize, is_name: impl Fn(&str) -> bool) -> Result<(), ParseError> {
    let rest = &text[end..];
    let (letter, what) = match rest.as_bytes() {
        [b'\r', b'\n', ..] => return Ok(()),
        [b'\n', ..] => ('n', "a line break"),
        [b'\t', ..] => ('t', "a tab"),
        [b'\r', ..] => ('r', "a carriage return"),
        _ => return Ok(()),
    };
    let tail = &rest[1..];
    let name = format!("{letter}{}", &tail[..tail.find(|c| !is_word_part(c)).unwrap_or(tail.len())]);
    let indented = tail.starts_with("  ") || tail.starts_with(['\n', '\t', '\r']);
    if is_name(&name) || name.len() > 1 || (text[..end].ends_with(')') && !indented) {
        let error =
            ParseError::new(super::error::ParseErrorKind::Syntax, format!("{what} stands where `\\{name}` could"));
        return Err(error.at(text, Span::new(end..end + 1)).with_help(format!(
            "to restrict `{name}`, use a raw string or write `/{name}`; for layout, put a space first or read the text as a `Model`"
        )));
    }
    Ok(())
}
