//! Notations that are not ours, and what to say to those who use them.

use rustc_hash::FxHashSet;

use super::error::{ParseError, ParseErrorKind};
use super::lexer::{Cursor, Dialect, Token};
use super::span::Span;
use crate::label::name::Name;
use crate::notation::characters::is_word_part;
use crate::notation::glyph::abridge;

const LATEX: &str = "this looks like LaTeX; write `|` for `\\mid`, `'a` for `\\overline{a}`, \
                     `\\` for `\\setminus`, `tau` for `\\tau` and `0` for `\\mathbf{0}`, without `$`";

const PSEUCO: &str = "this looks like pseuCo, which is not read: its `+` binds tighter than `|`, so the meaning would \
                      change; write `Name = …;`, `'a` for `a!` and `a` for `a?`, and bracket each sum within a `|`";

const FENCE: &str = "this looks like a Markdown fence; remove its first and its last line";

pub const COMMENT: &str = "in a model or a formula, a comment starts with `//` or `*`, and runs to the end of its line";

const BINDER: &str = "restriction comes after the process: write `P\\a` for `νa.P`";

/// The statements of the Concurrency Workbench that define no process.
const COMMANDS: &str = "prop checkprop checkpropold cp eq strongeq weakeq branchingeq cong diveq mayeq musteq testeq \
    maypre mustpre testpre pre precong strongpre twothirdseq twothirdspre contraction stable size states statesexp \
    statesobs sort min sim deadlocks deadlocksobs derivatives diverges closure transitions init obs vs random \
    reachable findinit findinitobs freevars dfstrong dfweak dftrace dfmay pb prefixform normalform graph game print echo input";

/// Skips such a statement, if one follows. An action with values is told from one by the operator after it.
pub fn skip_command(cursor: &mut Cursor<'_>) -> Result<bool, ParseError> {
    let start = cursor.span();
    let mut next = cursor.ahead();
    let has_operand = next.at('(') || matches!(next.token(), Token::Word(_) | Token::Quoted(_) | Token::Invalid(_));
    if !has_operand || !COMMANDS.split(' ').any(|command| cursor.at_word(command)) {
        return Ok(false);
    } else if next.at('(') {
        next.skip_brackets();
        if ".|+\\/[".chars().any(|operator| next.at(operator)) && !cursor.at_word("prop") {
            return Ok(false);
        }
    }
    cursor.advance();
    while !cursor.eat(';') && *cursor.token() != Token::End {
        // Running on would lose a definition.
        if cursor.starts_line()
            && (cursor.at_word("agent")
                || cursor.at_word("set")
                || (cursor.capitalised().is_some() && cursor.ahead().at('=')))
        {
            return Err(cursor.syntax(start, "this statement runs into the next").with_help("end it with `;`"));
        }
        cursor.advance();
    }
    Ok(true)
}

/// Says of a name that is not defined that it may be in the file of a skipped `input`.
pub fn with_skipped_input(error: ParseError, text: &str, input: Option<Span>) -> ParseError {
    if error.kind() != ParseErrorKind::Undefined {
        return error;
    }
    let Some(input) = input else { return error };
    let command = abridge(text[input.range()].trim_end_matches(';'), 80);
    error.with_help(format!("`{command}` was skipped; if the name is defined there, put both files into one"))
}

/// The `*` of `(* … *)` and `/* … */` starts a comment of ours, so the fault shows only later. This points to the cause.
pub fn blaming_a_comment(error: ParseError, text: &str, dialect: Dialect) -> ParseError {
    if error.kind() != ParseErrorKind::Syntax || !text.contains('*') {
        return error;
    }
    let (Some(fault), Ok(mut cursor)) = (error.span(), Cursor::new(text, dialect)) else { return error };
    while *cursor.token() != Token::End && cursor.span().start as usize <= fault.start {
        let start = cursor.advance().start as usize;
        for (open, close) in [("(*", "*)"), ("/*", "*/")] {
            if text[start..].strip_prefix(open).is_some_and(|rest| rest.contains(close)) {
                let message = format!("`{open} … {close}` is not a comment here");
                return cursor.syntax(Span::new(start..start + open.len()), message).with_help(COMMENT);
            }
        }
    }
    error
}

/// Refuses `Name := …` and `Name[n] := …`.
pub fn refuse_foreign_definition(cursor: &Cursor<'_>) -> Result<(), ParseError> {
    let mut next = cursor.ahead();
    if next.eat('[') {
        while !next.eat(']') && !next.at('/') && *next.token() != Token::End {
            next.advance();
        }
    }
    if next.at(':') && next.ahead().at('=') {
        Err(cursor.syntax(next.span().to(next.ahead().span()), "`:=` is pseuCo's dialect of CCS").with_help(PSEUCO))
    } else {
        Ok(())
    }
}

/// The binders in a row that are looked past.
const MOST_BINDERS: usize = 16;

/// Refuses `νb.(…)` in a text that also uses `b`. Without the bracket it may be a stored name, and only brings a warning.
pub fn refuse_binder(text: &str, name: &Name, span: Span, names: &FxHashSet<&str>) -> Result<(), ParseError> {
    let Some(bound) = name.as_str().strip_prefix('ν').filter(|bound| names.contains(bound)) else { return Ok(()) };
    let mut after = text[span.start as usize..].split('.').take(MOST_BINDERS).map(str::trim_start);
    if !after
        .find(|part| !part.starts_with('ν') || part.contains(['|', '+', ';']))
        .is_some_and(|part| part.starts_with('('))
    {
        return Ok(());
    }
    let error = ParseError::new(
        ParseErrorKind::Syntax,
        format!("`{name}` looks like a restriction of `{bound}`, but would be an action"),
    );
    Err(error.at(text, span).with_help(format!("write `(P)\\{bound}` for `{name}.P`, or pick another name")))
}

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
pub fn latex_hint(text: &str, span: Span) -> Option<&'static str> {
    let at = span.start as usize;
    let near = &text[text.floor_char_boundary(at.saturating_sub(40))..text.ceil_char_boundary(at + 40)];
    looks_like_latex(near).then_some(LATEX)
}

/// For a guard that is written as in FSP, or as Rust's statements would be.
fn guard_hint(cursor: &Cursor<'_>) -> Option<&'static str> {
    let before = cursor.text()[..cursor.span().start as usize].trim_end();
    if cursor.at_word("if") && before.ends_with('}') {
        return Some("to offer both, put a `+` between the two `if`s; to offer one, write `else if`");
    }
    if matches!(cursor.token(), Token::Word(_)) && before.rsplit(|letter| !is_word_part(letter)).next() == Some("for") {
        return Some(crate::values::foreign::NO_FOR);
    }
    let near = &before[before.floor_char_boundary(before.len().saturating_sub(60))..];
    let summand = near.rsplit(['.', '\n', ';', '{', '}']).next().unwrap_or(near);
    let is_when = cursor.at_word("when") || summand.split(|letter| !is_word_part(letter)).any(|word| word == "when");
    is_when.then_some("a guard is written `if n > 0 { a.P }`, with no `when`")
}

/// Our spelling for what the token at the cursor means elsewhere.
pub fn hint(cursor: &Cursor<'_>) -> Option<&'static str> {
    latex_hint(cursor.text(), cursor.span()).or_else(|| guard_hint(cursor)).or(match cursor.token() {
        Token::Symbol('!' | '?') => Some("write the output `a!` as `'a`, and the input `a?` as `a`, or with values `'a(1)` and `a(x: 0..3)`; in pseuCo, which has these, `+` also binds tighter than `|`"),
        Token::Symbol(':') if cursor.ahead().at('=') => Some(PSEUCO),
        Token::Word(word) if word.text.starts_with(|first: char| first.is_ascii_digit()) && word.text.len() > 1 => {
            Some("a name cannot start with a digit; put a letter first, as in `n1`")
        }
        Token::Word(word) if word.text.starts_with(|first: char| first.is_ascii_digit()) && *word.text != *"0" => {
            Some("the inactive process is `0`, and a name cannot start with a digit")
        }
        Token::Symbol('%') => Some(COMMENT),
        Token::Symbol('#') if !cursor.text()[cursor.span().end as usize..].starts_with(|next: char| next.is_ascii_digit()) => Some(COMMENT),
        Token::Symbol('-') if cursor.at_symbols("--") && !cursor.at_symbols("-->") => Some(COMMENT),
        Token::Symbol('/') if cursor.at_symbols("//") => Some(COMMENT),
        Token::Symbol('(') if cursor.text()[..cursor.span().start as usize].contains("(ν") => Some(BINDER),
        Token::Symbol('`') if cursor.ahead().at('`') => Some(FENCE),
        Token::Symbol('~') if cursor.ahead().at('~') => Some(FENCE),
        Token::Symbol('|' | '‖' | '∥') => Some("parallel composition is one `|` between two processes"),
        Token::Symbol('-' | '→' | '·' | '⋅' | ';') => Some("a prefix is written `a.P`, and a co-name `'a`"),
        Token::Symbol('¯' | '‾' | '\u{304}' | '\u{305}' | '^' | '`' | '´') => {
            Some("write the co-name of `a` as `'a`")
        }
        Token::Symbol('\u{1b}') => Some("remove the terminal's colour codes"),
        Token::Symbol('□' | '⊕') => Some("choice is written `P + Q`"),
        Token::Symbol('₀'..='₉') => Some("write a subscript on the line: `a1` or `a_1`"),
        Token::Symbol('“' | '”') => Some("remove the quotation marks, or write straight ones around a name"),
        Token::Symbol('\u{8}' | '\u{7}' | '\u{b}' | '\u{c}' | '\0') => {
            Some("a backslash seems to have been read as an escape; write `/` for restriction, or use a raw string")
        }
        _ => None,
    })
}

/// `a \mid \nil` is also a well-formed restriction of two names, so no syntax
/// error would catch it. The cursor is at the restricted name.
pub fn refuse_latex_bar(cursor: &Cursor<'_>, after_bare_action: bool) -> Result<(), ParseError> {
    if LATEX_BARS.iter().any(|bar| cursor.at_word(bar)) {
        let next = cursor.ahead();
        if next.at('\\') && (after_bare_action || next.span().start > cursor.span().end) {
            return Err(cursor.syntax(cursor.span(), "a LaTeX command stands where a name would").with_help(LATEX));
        }
    }
    Ok(())
}

/// The name that would follow a backslash, if the control character at `end` came from an escape.
pub fn escaped_name(text: &str, end: usize) -> Option<String> {
    let letter = match text.as_bytes()[end..] {
        [b'\r', b'\n', ..] => return None,
        [b'\n', ..] => 'n',
        [b'\t', ..] => 't',
        [b'\r', ..] => 'r',
        _ => return None,
    };
    let tail = &text[end + 1..];
    Some(format!("{letter}{}", &tail[..tail.find(|c| !is_word_part(c)).unwrap_or(tail.len())]))
}

/// Refuses a control character that was probably typed as a restriction.
///
/// In a plain Rust string `"(a)\n"` holds a newline. The cursor is just past an
/// operand that ends at `end`; `is_name` tells whether the term uses a name.
pub fn refuse_escape(text: &str, end: usize, is_name: impl Fn(&str) -> bool) -> Result<(), ParseError> {
    let Some(name) = escaped_name(text, end) else { return Ok(()) };
    let tail = &text[end + 1..];
    let what = match text.as_bytes()[end] {
        b'\n' => "a line break",
        b'\t' => "a tab",
        _ => "a carriage return",
    };
    let indented = tail.starts_with("  ") || tail.starts_with(['\n', '\t', '\r']);
    if is_name(&name) || name.len() > 1 || (text[..end].ends_with(')') && !indented) {
        let error = ParseError::new(ParseErrorKind::Syntax, format!("{what} stands where `\\{name}` could"));
        return Err(error.at(text, Span::new(end..end + 1)).with_help(format!(
            "to restrict `{name}`, use a raw string or write `/{name}`; for layout, put a space first or read the text as a `Model`"
        )));
    }
    Ok(())
}
