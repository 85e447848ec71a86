//! Names that are any text: they stay apart, parse back, and stay text in every export.

use ccsk::{
    Action, Aut, DiagramOptions, Equivalence, ExportError, Format, Formula, Limits, Model, Name, Process, Term,
    assert_bisimilar, assert_not_bisimilar, assert_satisfies, ccsk,
};
use ccsk_reference::random;
use fastrand::Rng;

use crate::common::{failure, label, process};
use crate::graphviz::without_warning;

const PIECES: [&str; 44] = [
    "a", "а", "b1", "Send", "tau", "τ", "i", "0", "3", "#", "#0", "(", ")", ", ", " ", "\"", "\\", "\\n", "\\N", "\n",
    "\r", "\t", "\0", "$", "%", "<", ">", "&", "&amp;", "{", "}", "'", "~", "ā", "e\u{301}", "é", "µ", "μ", "*", "//",
    "=", "|", "_^", "-",
];

fn text(rng: &mut Rng) -> String {
    (0..rng.usize(1..4)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect()
}

/// Every character is written as an escape, so this does not lean on the printer.
fn name(text: &str) -> Name {
    format!("\"{}\"", text.escape_unicode()).parse().unwrap()
}

fn action(rng: &mut Rng) -> Action {
    let name = name(&text(rng));
    if rng.u8(..4) == 0 { Action::CoName(name) } else { Action::Name(name) }
}

fn single(action: &Action) -> Process {
    Term::action(action.clone()).build().unwrap()
}

#[test]
fn terms_formulas_and_labels_with_any_names_parse_back() {
    for mut rng in random::seeds(600) {
        let [a, b, c] = [(); 3].map(|()| action(&mut rng));
        let [old, hidden] = [(); 2].map(|()| text(&mut rng));
        assert_eq!(name(&old).as_str(), old);
        let body = Term::prefix(a.clone(), Term::named("A")) | Term::action(b.clone());
        let term = Term::named("A").define([("A", body)]).unwrap().relabel([(c.clone(), name(&old))]).unwrap();
        let p = term.restrict(name(&hidden)).build().unwrap();
        for printed in [p.to_string(), format!("{p:#}")] {
            assert_eq!(process(&printed), p, "{printed}");
            assert_eq!(printed.parse::<Model>().unwrap().main().unwrap(), p, "{printed}");
        }
        for next in p.transitions() {
            assert_eq!(label(next.label()), next.label().clone());
        }

        let [a, b, c] = [a, b, c].map(|action| {
            let bar = if matches!(action, Action::CoName(_)) { "'" } else { "" };
            format!("{bar}\"{}\"", action.name().unwrap().as_str().escape_unicode())
        });
        let formula: Formula =
            format!("<{a}, {b}>[[{c}]]<undo {a}[*]>true until <{b}><{{{a}, {c}}}>true").parse().unwrap();
        for printed in [formula.to_string(), format!("{formula:#}")] {
            assert_eq!(printed.parse().as_ref(), Ok(&formula), "{printed}");
        }
    }
}

#[test]
fn two_different_texts_are_never_one_action() {
    for mut rng in random::seeds(600) {
        let texts = [text(&mut rng), text(&mut rng)];
        let [p, q] = texts.each_ref().map(|text| single(&Action::Name(name(text))));
        assert_eq!(ccsk::bisimilar(&p, &q, Equivalence::Strong), Ok(texts[0] == texts[1]), "{texts:?}");
        let own = action(&mut rng);
        for printed in [own.to_string(), format!("{own:#}")] {
            assert_eq!(Action::from_label(&printed).as_ref(), Ok(&own), "{printed}");
        }
    }
    assert_not_bisimilar!(ccsk! { "tau".0 }, ccsk! { tau }, Equivalence::Strong);
    assert_eq!(ccsk! { "a".~"b" }, ccsk! { a.'b });
}

#[test]
fn macros_splices_and_machines_take_labels_as_they_come() {
    let push = "Push(1)";
    let coin = "COIN !QUARTER";
    let expected = process(r##"("Push(1)".'"COIN !QUARTER"."#0" | "a\"\\")\"COIN !QUARTER""##);
    assert_eq!(ccsk! { (#push.~#coin."#0" | r#"a"\"#)/"COIN !QUARTER" }, expected);
    assert!(failure(|| drop(ccsk! { #("a b").0 })).contains(r#"splice `"a b"`"#));

    let labels = ["Push(1)", "push(1)", "Push(-1)", "a", " a", "\"a\"", "a b"];
    let machine = Process::from_machine((), |()| labels.map(|label| (label, ()))).unwrap();
    let found: Vec<Action> = machine.transitions().map(|next| next.action()).collect();
    assert_eq!(found, labels.map(|label| Action::Name(name(label))));
    assert!(Process::from_machine((), |()| [("a b", ()), ("\"a b\"", ())]).is_err());
}

#[test]
fn a_failure_shows_the_rust_value() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Stack {
        items: Vec<u8>,
    }
    let moves = |stack: &Stack| {
        (stack.items.len() < 2).then(|| ("Push(1)", Stack { items: [&stack.items[..], &[1]].concat() }))
    };
    let stack = Process::from_machine_named(Stack { items: Vec::new() }, moves).unwrap();
    assert!(
        failure(|| assert_satisfies!(stack, "always !deadlock")).contains("in the state:\n  Stack { items: [1, 1] }")
    );
    let message = failure(|| assert_bisimilar!(stack, ccsk! { A = "Push(1)".A; A }, Equivalence::Strong));
    assert!(message.contains("Stack { items: [1, 1] }"), "{message}");

    let looping = Process::from_machine_named((0, 'x'), |&(bit, letter)| [("flip", (1 - bit, letter)); 1]).unwrap();
    assert_eq!(process(&looping), looping);
    assert!(looping.state_graph().unwrap().to_dot().contains("(0, 'x')"));
}

#[test]
fn a_label_comes_out_of_an_aut_file_as_it_went_in_or_is_refused() {
    let mut kept = 0;
    let mut refused = 0;
    for mut rng in random::seeds(600) {
        let action = action(&mut rng);
        let (format, silent) = [(Format::Aut, "i"), (Format::AutMcrl2, "tau")][rng.usize(..2)];
        match single(&action).state_graph().unwrap().render(format) {
            Ok(bytes) => {
                assert!(String::from_utf8_lossy(&bytes).contains(action.name().unwrap().as_str()));
                let read = Aut::read(&bytes[..], "x.aut", Limits::default()).unwrap().with_silent(silent);
                assert_eq!(read.process().unwrap(), single(&action));
                kept += 1;
            }
            Err(ExportError::Label { .. } | ExportError::SilentName) => refused += 1,
            Err(other) => panic!("{other}"),
        }
    }
    assert!(refused > 0 && kept > 3 * refused, "{kept} {refused}");
}

#[test]
fn tex_gets_no_special_character_of_a_name() {
    let latex = ccsk! { r"$%&#_^~\{} <".0 }.to_latex();
    let codes = [36, 37, 38, 35, 95, 94, 126, 92, 123, 125].map(|code| format!(r"{{\char{code}}}")).concat();
    assert_eq!(latex, format!(r"\texttt{{{codes}\ {{\char60}}}}"));
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_shows_a_label_as_it_is() {
    for mut rng in random::seeds(80) {
        let action = action(&mut rng);
        let options = DiagramOptions::default().states(ccsk::StateStyle::Numbers);
        let svg = without_warning(&single(&action).state_graph_diagram(&options).unwrap().to_dot(), &["-Tsvg"]);
        let edge = svg.split_once(r#"class="edge""#).unwrap().1;
        let shown = edge.split_once("</text>").unwrap().0.rsplit_once('>').unwrap().1;
        let entities = [
            ("&lt;", "<"),
            ("&gt;", ">"),
            ("&quot;", "\""),
            ("&#39;", "'"),
            ("&#45;", "-"),
            ("&#160;", " "),
            ("&amp;", "&"),
        ];
        let shown = entities.into_iter().fold(shown.to_owned(), |text, (entity, letter)| text.replace(entity, letter));
        let name = action.name().unwrap();
        let is_unseen = name.as_str().contains(char::is_control) || name.as_str().trim() != name.as_str();
        assert_eq!(shown, if is_unseen || name.as_str() == "τ" { name.to_string() } else { name.as_str().to_owned() });
    }
}

#[test]
fn a_faulty_quotation_says_where_and_why() {
    for (text, column, cause) in
        [(r#"a."b"#, 3, "never closed"), (r#""a\q".b"#, 1, "backslash"), (r#"b + """#, 5, "empty")]
    {
        let error = text.parse::<Process>().unwrap_err();
        assert!(error.message().contains(cause) && error.line_and_column() == Some((1, column)), "{error}");
    }
    assert!(process(r#""a.b | c""#).warnings()[0].contains("remove the quotation marks"));
    assert!(process(r#""Send(1)""#).warnings().is_empty());
}

#[test]
fn names_that_only_look_the_same_bring_a_warning() {
    let micro = process("\u{b5}");
    let mu = process("\u{3bc}");
    assert!(micro.warnings_beside(&mu)[0].contains("(U+00B5) and `μ` (U+03BC)") && mu.warnings_beside(&mu).is_empty());
    assert!("<\u{b5}>true".parse::<Formula>().unwrap().warnings(&mu)[0].contains("only looks the same"));
}
