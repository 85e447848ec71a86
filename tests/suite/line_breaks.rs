//! A line break between two tokens changes no meaning.

use std::fmt::Debug;

use ccsk::{Formula, Model, ParseError, Process, assert_satisfies, ccsk};
use ccsk_reference::mu::Mu;
use ccsk_reference::random::{self, Tally, seeds};
use ccsk_reference::{Rng, logic, loops, values};

use crate::common::rows;

/// The symbols of several characters, longest first.
const LONG_SYMBOLS: [&str; 9] = ["..=", "..", "==", "!=", "<=", ">=", "&&", "||", "->"];

/// For a text without comments or quotation marks. Each token has the space that follows it.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        let word = text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len());
        let symbol = LONG_SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
        let length = symbol.map_or(word.max(first.len_utf8()), |symbol| symbol.len());
        let rest = text[length..].trim_start();
        found.push(&text[..text.len() - rest.len()]);
        text = rest;
    }
    found
}

/// The text with one break at each place in turn, and then with breaks at many places.
fn layouts(text: &str, rng: &mut Rng) -> Vec<String> {
    let tokens = tokens(text);
    let mut layouts = Vec::new();
    for _ in 0..tokens.len().min(24) {
        let place = rng.usize(..tokens.len());
        layouts.push(format!("{}\n{}", tokens[..place].concat(), tokens[place..].concat()));
    }
    for one_in in [1, 2, 4, 8] {
        let gap = ["\n", "\r\n", " \n  ", "\r", " // a note\n"][rng.usize(..5)];
        let with_gap = |token: &&str| format!("{token}{}", if rng.u8(..one_in) == 0 { gap } else { "" });
        layouts.push(tokens.iter().map(with_gap).collect());
    }
    layouts
}

/// Each layout must mean what the text does, or be refused.
#[track_caller]
fn assert_same_meaning<T: PartialEq + Debug>(
    text: &str,
    read: impl Fn(&str) -> Result<T, ParseError>,
    rng: &mut Rng,
    tally: &mut Tally,
) {
    let meant = read(text).ok();
    for layout in layouts(text, rng) {
        if let Ok(found) = read(&layout) {
            assert_eq!(Some(found), meant, "{text}  laid out as  {layout:?}");
            tally.note("read");
        }
    }
}

#[test]
fn terms_and_models_keep_their_meaning() {
    let mut tally = Tally::default();
    for mut rng in seeds(60) {
        let texts = [
            random::reachable(&mut rng, 6).model(),
            loops::pair(&mut rng, true)[0].model(),
            values::Model::random(&mut rng).to_string(),
        ];
        for text in texts {
            assert_same_meaning(&text, str::parse::<Process>, &mut rng, &mut tally);
            assert_same_meaning(&text, |text| text.parse::<Model>()?.main(), &mut rng, &mut tally);
        }
    }
    tally.demand("read", 6000);
}

#[test]
fn a_formula_keeps_its_meaning_and_is_never_refused_for_its_layout() {
    let mut texts: Vec<String> = rows(include_str!("../cases/fixpoints.tsv")).map(|row| row[1].to_owned()).collect();
    texts.extend(
        [
            "[-*.enter(0).(-leave(0))*.enter(1)]false",
            "always <a*>true & possibly [('b, c(_, 2 * 3))**.-*.()*+.d(..)*]<undo_a*>true",
            "forall i in 0..2 * 2 { [a(i * 2)* + b*]false }",
            "<a><undo a[*]>true",
        ]
        .map(String::from),
    );
    for mut rng in seeds(200) {
        texts.push(Mu::alternating(&mut rng, 4, &[]).to_string());
        let fragment = rng.usize(..7);
        texts.push(logic::Formula::random(&mut rng, fragment, 3, &[]).to_string());
    }
    let mut rng = Rng::with_seed(0);
    for text in &texts {
        let meant: Formula = text.parse().unwrap();
        for layout in layouts(text, &mut rng) {
            assert_eq!(layout.parse().as_ref(), Ok(&meant), "{layout:?}");
        }
    }
    assert!(texts.iter().filter(|text| text.contains('*')).count() > 100);
}

#[test]
fn a_refused_path_stays_refused() {
    let mut rng = Rng::with_seed(0);
    for text in ["[true*]<a>true", "[true*.a]false", "<<a*>>true", "<a[k]*>true", "<a*.b[k]>true", "[a*.!b]false"] {
        assert!(text.parse::<Formula>().is_err(), "{text}");
        for _ in 0..8 {
            assert_same_meaning(text, str::parse::<Formula>, &mut rng, &mut Tally::default());
        }
    }
}

#[test]
fn a_wrapped_formula_catches_a_broken_lock() {
    assert_satisfies!(ccsk! { a.a.b }, "![a*\n.b]false");
    let broken = ccsk! { W(i) = ask.enter(i).leave(i).W(i); W(0) | W(1) };
    assert_satisfies!(broken, "![-*\n.enter(0).(-leave(0))*\n.enter(1)]false");
}

#[test]
fn a_comment_in_a_modality_stays_one() {
    for (text, meant) in [
        ("<a * a note\n>true", "<a>true"),
        ("<a* note\n>true", "<a>true"),
        ("<a *** a note ***\n>true", "<a>true"),
        ("<a * ... and so on\n>true", "<a>true"),
        ("<a *> a note\n>true", "<a>true"),
        ("< * + first\n a, * + second\n b *\n, c>true", "<a, b, c>true"),
        ("<a>true * why\n", "<a>true"),
        ("<<a * a note\n>>true", "<<a>>true"),
        ("<a[k] * a note\n>true", "<a[k]>true"),
        ("always <a * a note\n>true", "always <a>true"),
        ("[a* * any number\n.b * and then this\n]false", "[a*.b]false"),
        ("<a\n * if x > 1\n>[b*]false", "<a>[b*]false"),
    ] {
        assert_eq!(text.parse::<Formula>(), meant.parse(), "{text:?}");
    }
}
