//! Characters as people bring them: the look-alikes of a paste, and bars.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::quoting::unquote;

pub fn is_line_break(letter: char) -> bool {
    matches!(letter, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

pub fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{200e}' | '\u{200f}')
}

pub fn is_word_part(letter: char) -> bool {
    // Joiners are invisible, so they would make two names that look the same.
    unicode_ident::is_xid_continue(letter) && !matches!(letter, '\u{200c}' | '\u{200d}' | '·')
}

/// The length of the word that a text starts with. As in CAAL, hyphens may join
/// its parts, and so may primes in the name of a process.
pub fn word_length(text: &str) -> usize {
    let joins = |letter| {
        letter == '-' || (fold_symbol(letter) == '\'' && text.starts_with(|first: char| first.is_ascii_uppercase()))
    };
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|letter| is_word_part(fold_symbol(letter)));
        let after = rest.trim_start_matches(joins);
        if !after.starts_with(|letter| is_word_part(fold_symbol(letter)) && !is_combining_mark(letter)) {
            return text.len() - rest.len();
        }
        rest = after;
    }
}

/// The length of what CAAL and CWB take into a name after a word, as the `?42` of `b?42`.
pub fn caal_tail_length(text: &str) -> usize {
    let belongs = |letter: char| letter.is_ascii_alphanumeric() || "_?!'-#^".contains(fold_symbol(letter));
    text.find(|letter| !belongs(letter)).unwrap_or(text.len())
}

/// The letter that another is drawn the same as, in most fonts.
fn twin(letter: char) -> char {
    const COPIES: &str = "аеорсухіјѕԁһԛԝοɡАВЕКМНОРСТХІЈЅΑΒΕΖΗΙΚΜΝΟΡΤΥΧµ";
    const TWINS: &str = "aeopcyxijsdhqwogABEKMHOPCTXIJSABEZHIKMNOPTYXμ";
    COPIES.chars().zip(TWINS.chars()).find(|pair| pair.0 == letter).map_or(letter, |pair| pair.1)
}

/// A name with each letter replaced by its twin, so that names which look the same are equal.
pub fn skeleton(name: &str) -> String {
    name.chars().map(|letter| if letter.is_ascii() { letter } else { twin(letter) }).collect()
}

/// Where words of a text look the same but are spelt differently, the one
/// spelling that each is read as. Nobody can have meant them as two names.
pub fn look_alikes(text: &str) -> Option<FxHashMap<String, String>> {
    if text.is_ascii() || text.chars().all(|letter| letter.is_ascii() || twin(letter) == letter) {
        return None;
    }
    let mut words = std::collections::BTreeSet::new();
    let mut rest = text;
    while let Some(start) = rest.find(|letter| letter == '"' || is_word_part(fold_symbol(letter))) {
        rest = &rest[start..];
        if rest.starts_with('"') {
            rest = &rest[unquote(rest).0..];
            continue;
        }
        let (word, after) = rest.split_at(word_length(rest));
        words.extend(unbar(word).ok().map(|(bare, _)| bare));
        rest = after;
    }
    // ASCII sorts first, so it is the spelling that is kept.
    let mut kept = FxHashMap::default();
    Some(words.into_iter().map(|word| (word.clone(), kept.entry(skeleton(&word)).or_insert(word).clone())).collect())
}

/// Maps a typeset symbol to the one that the grammar uses.
pub fn fold_symbol(letter: char) -> char {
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
pub fn unbar(word: &str) -> Result<(String, bool), &'static str> {
    if word.is_ascii() {
        return Ok((word.to_owned(), false));
    }
    let mut folded = String::new();
    for letter in word.chars() {
        if letter == 'ˉ' {
            // A PDF gives the bar as a letter of its own, before or after the one under it.
            folded.push('\u{304}');
        } else if fold_symbol(letter) == '\'' {
            folded.push('\'');
        } else if is_font_variant(letter) {
            folded.extend(std::iter::once(letter).nfkc());
        } else {
            folded.push(letter);
        }
    }
    let mut bare = String::new();
    let mut bars = 0;
    let mut barred = false;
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
    if bare.starts_with(is_combining_mark) || bare.is_empty() || word_length(&bare) < bare.len() {
        return Err("this is not a name once it is in Unicode normal form");
    }
    let letters = bare.chars().filter(|c| c.is_alphabetic() && !is_combining_mark(*c)).count();
    if bars > 1 && bars < letters {
        return Err("only some letters of this name have a bar");
    }
    Ok((bare, bars > 0))
}
