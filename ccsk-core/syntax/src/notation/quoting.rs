//! Names that are any text: when they need quotation marks, and what stands between those.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::{is_blank, is_line_break, skeleton, unbar, word_length};

/// Whether the lexer reads a text as one word, and as that very text.
fn is_word(text: &str) -> bool {
    word_length(text) == text.len() && (text.is_ascii() || unbar(text) == Ok((text.to_owned(), false)))
}

/// Whether the name of a channel parses back without quotation marks.
pub fn is_plain_name(text: &str) -> bool {
    let can_start = |first: char| first == '_' || (unicode_ident::is_xid_start(first) && !first.is_ascii_uppercase());
    text.starts_with(can_start) && is_word(text) && text != "tau" && text != "τ"
}

/// Whether the name of a process parses back without quotation marks.
pub fn is_plain_process_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_uppercase()) && is_word(text.trim_end_matches('\''))
}

/// The words that look like another of them. Unquoted, the lexer would take the two for one.
/// So too `νb` beside `b`, which it would take for a restriction.
pub fn confusable<'w>(words: impl Iterator<Item = &'w str> + Clone) -> FxHashSet<&'w str> {
    if words.clone().all(str::is_ascii) {
        return FxHashSet::default();
    }
    let mut spellings = FxHashMap::<String, FxHashSet<&str>>::default();
    for word in words {
        spellings.entry(skeleton(word.trim_end_matches('\''))).or_default().insert(word);
    }
    let all: FxHashSet<&str> = spellings.values().flatten().copied().collect();
    let binders = all.iter().copied().filter(|word| word.strip_prefix('ν').is_some_and(|bound| all.contains(bound)));
    spellings
        .into_values()
        .filter(|alike| alike.len() > 1)
        .flatten()
        .filter(|word| !word.is_ascii())
        .chain(binders)
        .collect()
}

/// Whether a character would be lost, or would do harm, if it were written as it is.
pub fn needs_escape(letter: char) -> bool {
    let turns_text = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let is_no_xml = matches!(letter, '\u{fffe}' | '\u{ffff}');
    letter.is_control() || (is_blank(letter) && letter != ' ') || turns_text || is_no_xml
}

/// The text in quotation marks, with Rust's escapes.
pub fn quote(text: &str) -> String {
    let mut out = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(letter.escape_default()),
            _ if needs_escape(letter) => _ = write!(out, "{}", letter.escape_unicode()),
            _ => out.push(letter),
        }
    }
    out + "\""
}

/// Reads the quotation that a text starts with, and gives its length too. A faulty one ends with its line at the latest.
pub fn unquote(text: &str) -> (usize, Result<String, &'static str>) {
    let mut rest = text[1..].chars();
    let mut name = Some(String::new());
    loop {
        let read = text.len() - rest.as_str().len();
        let letter = match rest.next().filter(|letter| !is_line_break(*letter)) {
            None => return (read, Err("this quotation mark is never closed")),
            Some('"') => {
                let name = name.ok_or(r#"a backslash in a name must start `\\`, `\"`, `\n`, `\r`, `\t` or `\u{…}`"#);
                return (read + 1, name.and_then(|name| (!name.is_empty()).then_some(name).ok_or(EMPTY_NAME)));
            }
            Some('\\') => escaped(&mut rest),
            letter => letter,
        };
        name = name.zip(letter).map(|(mut name, letter)| {
            name.push(letter);
            name
        });
    }
}

pub const EMPTY_NAME: &str = "a name cannot be empty";

/// The character that an escape stands for, from after its backslash.
fn escaped(rest: &mut std::str::Chars<'_>) -> Option<char> {
    let text = rest.as_str();
    if let Some(code) = text.strip_prefix("u{") {
        let (digits, after) = code.split_at(code.find(|letter: char| !letter.is_ascii_hexdigit())?);
        *rest = after.strip_prefix('}')?.chars();
        return char::from_u32(u32::from_str_radix(digits, 16).ok()?);
    }
    let known = [('"', '"'), ('\\', '\\'), ('\'', '\''), ('n', '\n'), ('r', '\r'), ('t', '\t'), ('0', '\0')];
    let (_, meant) = known.into_iter().find(|(written, _)| text.starts_with(*written))?;
    rest.next()?;
    Some(meant)
}
