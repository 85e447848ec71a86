//! Text as people bring it.

use ccsk::{CcsLabel, Formula, LoadError, Model, ParseErrorKind, Process, ProofLabel};
use ccsk_reference::random;

use crate::common::process;

const CLEAN: &str = "// café\nSend = café.'x; * sender\n\n(Send | x.tau.0) \\ {x}\n";

fn read(bytes: &[u8]) -> Result<Process, LoadError> {
    Ok(Model::read(bytes, "input")?.main()?)
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_layout_do_not_matter() {
    let marked = format!("\u{feff}{CLEAN}");
    let texts = [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\u{a0}"), ("é", "e\u{301}"), ("\n", "\u{2028}")];
    let texts = texts.map(|(from, to)| CLEAN.replace(from, to).into_bytes());
    let wide =
        [CLEAN, &marked].into_iter().flat_map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
    for bytes in texts.into_iter().chain(wide).chain([marked.clone().into_bytes()]) {
        assert_eq!(read(&bytes).unwrap(), process(r"(café.'x | x.tau)\x"), "{bytes:?}");
    }
}

#[test]
fn other_encodings_are_refused_with_their_place() {
    let latin: Vec<u8> = CLEAN.chars().map(|letter| letter as u8).collect();
    let utf32: Vec<u8> = CLEAN.chars().flat_map(|letter| (letter as u32).to_le_bytes()).collect();
    for (bytes, place) in [(latin, (2, 11)), (utf32, (1, 1)), (vec![0xff, 0xfe, b'a', 0, 0, 0xd8], (1, 2))] {
        let Err(LoadError::Parse(error)) = read(&bytes) else { panic!("{bytes:?} was read") };
        assert_eq!((error.kind(), error.line_and_column()), (ParseErrorKind::Encoding, Some(place)));
    }
}

#[test]
fn a_paste_from_a_pdf_is_read() {
    assert_eq!(process("(𝑎[𝑘′].𝑏 ∣ ’𝑏.𝟎 + 𝜏.𝑐\u{304}.ℎ.ﬁn)∖𝑏"), process(r"(a[k'].b | 'b + tau.'c.h.fin)\b"));
    assert_eq!("⟨∣L𝑎[𝑘], ∣R+L𝑎\u{304}[𝑘]⟩".parse::<ProofLabel>(), "<|L a[k], |_R +ₗ 'a[k]>".parse());
    assert_ne!(process("ℓ"), process("l"));
}

#[test]
fn latex_and_other_dialects_are_refused_with_our_spelling() {
    let latex = [
        r"a \mid b",
        r"a \mid \nil",
        r"a\mid\alpha",
        r"\overline{a}.b",
        r"(a|b) \setminus a",
        r"a.\tau",
        "$a | b$",
        r"a \mid \bar{a}",
        r"a \mid \tau",
    ];
    let others = [
        ("a!.b", "`'a`"),
        ("a?", "`'a`"),
        ("!a", "`'a`"),
        ("b'", "`'b`"),
        ("a || b", "one `|`"),
        ("a -> b", "`a.P`"),
        ("¯a", "`'a`"),
        ("a.STOP", "`0`"),
    ];
    for (text, hint) in latex.map(|text| (text, "LaTeX")).into_iter().chain(others) {
        let error = text.parse::<Process>().unwrap_err();
        assert!(error.help().is_some_and(|help| help.contains(hint)), "{error}");
    }
}

#[test]
fn a_word_must_still_be_a_word_in_normal_form() {
    // U+0387 continues an identifier, but normalises to a middle dot.
    assert_eq!("a\u{387}b".parse::<Process>().unwrap_err().kind(), ParseErrorKind::Syntax);
    let letters = ('\u{80}'..='\u{1ffff}').flat_map(|letter| [format!("{letter}"), format!("'a{letter}")]);
    for p in letters.filter_map(|text| text.parse::<Process>().ok()) {
        assert_eq!(process(&p), p);
    }
}

/// A quick stand-in for the fuzz targets, which need a nightly compiler.
#[test]
fn random_text_never_panics_and_what_parses_prints_back() {
    fn round_trip<T: std::str::FromStr + std::fmt::Display + PartialEq>(text: &str) -> usize {
        let Ok(value) = text.parse::<T>() else { return 0 };
        assert!(
            [format!("{value}"), format!("{value:#}")]
                .iter()
                .all(|printed| printed.parse().ok().as_ref() == Some(&value)),
            "{text:?}"
        );
        1
    }
    let pieces: Vec<&str> = "a a b 'a ~ ā \u{304} é 0 tau . . | + ( ) \\ / { } , [k] [ ] |L +R < > ! & true undo dep k A = ; set \n \u{feff} 𝑎 *".split(' ').collect();
    let mut parsed = 0;
    for mut rng in random::seeds(30_000) {
        let text: String = (0..rng.usize(..8)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        parsed += round_trip::<Process>(&text)
            + round_trip::<ProofLabel>(&text)
            + round_trip::<CcsLabel>(&text)
            + round_trip::<Formula>(&text);
        if let Ok(p) = read(text.as_bytes()) {
            assert_eq!(process(&p), p);
        }
    }
    assert!(parsed > random::share(1000), "{parsed}");
}

#[test]
fn pasted_notation_is_read_as_meant_or_refused() {
    for text in ["a | a\u{2c9}", "a | a\u{af}", "νb.(a.b | 'b.c)", "pay | 'p\u{430}y", "\u{b5} | '\u{3bc}"] {
        let read = text.parse::<Process>();
        let meets = |p: &Process| p.forward_transitions().any(|next| next.action() == ccsk::Action::Tau);
        assert!(read.as_ref().map_or(true, |p| meets(p) || !p.warnings().is_empty()), "{text}: {read:?}");
    }
}

#[test]
fn a_comment_holds_any_bytes() {
    assert_eq!(read(b"* caf\xe9 \x80\xff\na.b // \xe9").unwrap(), ccsk::ccsk! { a.b });
}

#[test]
fn a_name_that_starts_with_nu_is_refused_only_as_a_binder() {
    assert!(["νb.(a.b | 'b.c)", "νb.νc. (b | c)"].iter().all(|text| text.parse::<Process>().is_err()));
    let printed_with_a_bracket = r"νb.b\c".parse::<Process>().unwrap();
    assert_eq!(printed_with_a_bracket.to_string().parse(), Ok(printed_with_a_bracket));
    assert!("νb.a | b.(c | d)".parse::<Process>().unwrap().warnings()[0].contains(r"(P)\b"));
}

#[test]
fn a_comment_of_another_tool_is_blamed_where_it_starts() {
    for (comment, column) in
        [("/* c */", 1), ("(* c *)", 1), ("/* c\n d */", 1), ("# c", 1), ("#c", 1), ("% c", 1), ("-- c", 1)]
    {
        let places = [("", "A = a.A;", 0), ("A = a.A; ", "B = b.A;", 9), ("A = a.A ", "+ b.A;", 8)];
        // After a term, the one on two lines is a restriction of `d`, which brings a warning.
        for (before, after, shift) in places.into_iter().take(if comment.contains('\n') { 2 } else { 3 }) {
            let error = format!("// One line.\n{before}{comment}\n{after}\n").parse::<Model>().unwrap_err();
            assert_eq!(error.line_and_column(), Some((2, column + shift)), "{error}");
            assert!(error.help().is_some_and(|help| help.contains("a comment starts with `//`")), "{error}");
        }
        let error = format!("{comment}\n<a>true").parse::<Formula>().unwrap_err();
        assert!(
            error.line_and_column() == Some((1, 1)) && error.help().unwrap().contains("a comment starts"),
            "{error}"
        );
    }
    // These have always been a bracket and a comment.
    assert_eq!("A = (* one *)\n a.A); A".parse::<Model>().unwrap().main().unwrap(), "A = a.A; A".parse().unwrap());
}

#[test]
fn the_workbench_has_named_relabellings_and_a_divergent_agent() {
    let text = "agent A = a.@; agent B = A[R] | c[S]; relabel R = [b/a]; relabel S = [d/c, e/f];";
    let model: Model = text.parse().unwrap();
    assert_eq!(model.get("B").unwrap(), "D = tau.D; (a.D)[b/a] | c[d/c, e/f]".parse().unwrap());
    assert_eq!(Vec::from_iter(model.names()), ["A", "B"]);
    let only = "agent A = a.@;".parse::<Model>().unwrap().main().unwrap();
    assert_eq!(only.to_string().parse(), Ok(only));
    for (text, message) in [("A = a.A[R];", "`R` is no relabelling"), ("relabel R = [b/a]; relabel R = [c/a];", "`R`")]
    {
        assert!(text.parse::<Model>().unwrap_err().message().contains(message), "{text}");
    }
    // Without such a statement, `relabel` is an action and `R` a key.
    assert_eq!("A = relabel.b; a[R] | A".parse::<Model>().unwrap().main().unwrap().keys().len(), 1);
}

#[test]
fn a_failed_assertion_mentions_nil_and_none_is_denied_for_it() {
    use ccsk::{Equivalence::Strong, assert_bisimilar, assert_satisfies, ccsk, hints};

    let p = ccsk! { a.nil };
    assert!(
        crate::common::failure(|| assert_bisimilar!(p, ccsk! { a.0 }, Strong)).contains("`nil` is read as an action")
    );
    assert!(crate::common::failure(|| assert_satisfies!(p, "<a>deadlock")).contains("`nil` is read as an action"));
    assert_bisimilar!(p, p, Strong, warnings = deny);
    assert!(hints(&[&ccsk! { a.nil | 'nil }, &ccsk! { nil.a }]).is_empty());
}
