//! Characters as people bring them: the look-alikes of a paste, and bars.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub(super) fn is_line_break(letter: char) -> bool {
    matches!(letter, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

pub(super) fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{200e}' | '\u{200f}')
}

pub(super) fn is_word_part(letter: char) -> bool {
    // Joiners are invisible, so they would make two names that look the same.
    unicode_ident::is_xid_continue(letter) && !matches!(letter, '\u{200c}' | '\u{200d}' | '·')
}

/// Maps a typeset symbol to the one that the grammar uses.
pub(super) fn fold_symbol(letter: char) -> char {
    match letter {
        '∣' | '│' | 'ǀ' => '|',
        '∖' | '⧵' => '\\',
        '’' | '‘' | '′' | 'ʼ' => '\'',
        '∼' | '˜' => '~',
        '⟨' | '\u{2329}' | '\u{3008}' => '<',
        '⟩' | '\u{232a}' | '\u{3009}' => '>',
        // Full-width forms of ASCII.
        '\u{ff01}'..='\u{ff5e}' => char::from((letter as u32 - 0xfee0) as u8),
        _ => letter,
    }
}

/// Only fonts are folded. Full compatibility folding would merge distinct
/// names such as `ℓ` and `l`.
fn is_font_variant(letter: char) -> bool {
    matches!(letter, '\u{1d400}'..='\u{1d7ff}' | 'ℎ' | '\u{fb00}'..='\u{fb06}' | '\u{ff01}'..='\u{ff5e}')
}

/// Splits a word into its letters, in normal form C, and whether it is barred.
pub(super) fn unbar(word: &str) -> Result<(String, bool), &'static str> {
    if word.is_ascii() {
        return Ok((word.to_owned(), false));
    }
    let mut folded = String::new();
    for letter in word.chars() {
        if is_font_variant(letter) {
            folded.extend(std::iter::once(letter).nfkc());
        } else {
            folded.push(letter);
        }
    }
    let (mut bare, mut bars, mut barred) = (String::new(), 0, false);
    for letter in folded.nfd() {
        if matches!(letter, '\u{304}' | '\u{305}') {
            if std::mem::replace(&mut barred, true) {
                return Err("a letter has two bars");
            }
            bars += 1;
        } else {
            barred &= is_combining_mark(letter);
            bare.push(letter);
        }
    }
    let bare: String = bare.nfc().collect();
    // Normalising can turn a letter into punctuation, or into a lone accent.
    if bare.starts_with(is_combining_mark) || !bare.chars().all(|letter| is_word_part(fold_symbol(letter))) {
        return Err("this is not a name once it is in Unicode normal form");
    }
    let letters = bare.chars().filter(|c| c.is_alphabetic() && !is_combining_mark(*c)).count();
    if bars > 1 && bars < letters {
        return Err("only some letters of this name have a bar");
    }
    Ok((bare, bars > 0))
}
