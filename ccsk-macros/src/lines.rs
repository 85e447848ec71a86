//! Where the text of a macro stands in the Rust file, so that a mistake at run time can name its line.

use ccsk_syntax::compiled::RustLine;
use ccsk_syntax::model::script::Script;
use proc_macro2::Span;

/// The file and the line. Only the compiler knows them, so a unit test gets none.
fn place(span: Span) -> Option<(String, u32)> {
    proc_macro::is_available().then(|| (span.unwrap().file(), span.unwrap().line() as u32))
}

/// For a text that was written out from tokens, each with its start in the text.
pub fn note_tokens(script: &mut Script, tokens: impl Iterator<Item = (usize, Span)>) {
    for (start, span) in tokens {
        let Some((file, number)) = place(span) else { return };
        // A token that another macro has passed in from another file stays on the line where it lands.
        let is_in_the_file = *script.file.get_or_insert_with(|| file.clone()) == file;
        if is_in_the_file && script.lines.last().is_none_or(|last| last.number != number) {
            script.lines.push(RustLine { start: start as u32, number });
        }
    }
}

/// For the text of a string literal, which is written as `source`.
pub fn note_literal(script: &mut Script, source: &str, span: Span) {
    let Some((file, first)) = place(span) else { return };
    script.file = Some(file);
    script.lines = (first..).zip(line_starts(source)).map(|(number, start)| RustLine { start, number }).collect();
}

/// Where each line of a literal starts in its value.
fn line_starts(source: &str) -> Vec<u32> {
    let is_raw = source.starts_with('r');
    let mut rest = source.split_once('"').map_or("", |(_, inside)| inside);
    let mut starts = vec![0];
    let mut length = 0;
    while let Some(letter) = rest.chars().next() {
        let (written, value) =
            if letter == '\\' && !is_raw { escape(rest) } else { (letter.len_utf8(), letter.len_utf8()) };
        length += value as u32;
        starts.extend(rest[..written].matches('\n').map(|_| length));
        rest = &rest[written..];
    }
    starts
}

/// The bytes of the escape that a text starts with, and the bytes of its value.
fn escape(text: &str) -> (usize, usize) {
    let after = &text[1..];
    if after.starts_with('\n') {
        (text.len() - after.trim_ascii_start().len(), 0)
    } else if let Some((digits, _)) = after.strip_prefix("u{").and_then(|code| code.split_once('}')) {
        let letter = u32::from_str_radix(&digits.replace('_', ""), 16).ok().and_then(char::from_u32);
        (digits.len() + r"\u{}".len(), letter.map_or(1, char::len_utf8))
    } else if after.starts_with('x') {
        (r"\x00".len(), 1)
    } else {
        (2, 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_do_not_shift_the_lines() {
        assert_eq!(line_starts("r#\"a\\n\nb\"#"), [0, 4]);
        assert_eq!(line_starts("\"a\\n\\u{e9}\\x41\nb\\\n   c\""), [0, 6, 7]);
    }
}
