//! Diagrams, LaTeX, Aldebaran and files.

#[path = "../../examples/gallery/figures.rs"]
pub mod figures;

use std::fs;

use ccsk::{DiagramOptions, ExportError, Format, Interleaving, ccsk};
use ccsk_reference::families;
use insta::assert_snapshot;

use crate::common::process;

#[test]
fn the_gallery_is_as_it_was_reviewed() {
    for (name, _, diagram) in figures::figures().unwrap() {
        assert_snapshot!(name, diagram.to_dot() + "\n" + &diagram.to_tikz());
    }
    assert_snapshot!("derivations", figures::derivations().unwrap());
}

#[test]
fn dot_is_escaped_and_repeatable() {
    let draw = || ccsk!(r"(a.b | b̄.c)\b\n").lts().unwrap().to_dot();
    assert!(draw().contains(r"<(<I>a.b</I> | <I><O>b</O>.c</I>)\\<I>b</I>\\<I>n</I>>"));
    assert_eq!(draw(), draw());
    assert!(ccsk! { A = a.A; A }.state_graph().unwrap().to_dot().contains("n0 -> n0 [label=<<I>a</I>>, "));
    // Graphviz draws bars with the pen of the node.
    assert!(!draw().contains("penwidth"));
}

#[test]
fn latex_keeps_names_as_written() {
    let latex = ccsk!(r"(send_1[k'].'café | α.0 + tau.(0 | x))\n").to_latex();
    let expected = r"(\mathit{send\_1}[k'].\overline{\textit{café}} \mid \textit{\ensuremath{\alpha}} + \tau .(\mathbf{0} \mid x))\backslash n";
    assert_eq!(latex, expected);
}

#[test]
fn a_formula_is_set_as_mathematics() {
    for (formula, latex) in [
        (
            "<<'a[k]>>[undo k]false",
            r"\langle\!\langle \overline{a}[k]\rangle\!\rangle [\mathsf{undo}\ k]\mathsf{false}",
        ),
        (
            "nu X. <get(2, Tea)>X & !deadlock",
            r"\nu X.\ \langle \mathit{get}(2, \mathit{Tea})\rangle X \wedge \neg \mathsf{deadlock}",
        ),
        (
            "[-*.(a + b)+]<send(_, ..)>true",
            r"[{-}{}^{\ast}.(a + b){}^{+}]\langle \mathit{send}(\_, \ldots )\rangle \mathsf{true}",
        ),
        ("<{a, b}><undo a[*]>true", r"\langle \{a, b\}\rangle \langle \mathsf{undo}\ a[{\ast}]\rangle \mathsf{true}"),
        (r#"<"100% & more">true"#, r"\langle \texttt{100{\char37}\ {\char38}\ more}\rangle \mathsf{true}"),
    ] {
        assert_eq!(formula.parse::<ccsk::Formula>().unwrap().to_latex(), latex);
    }
}

#[test]
fn a_picture_that_graphviz_places_is_hasty_and_has_no_size() {
    let moves = |&state: &u32| [1, 7, 31].map(|step| (format!("a{step}"), (state * 3 + step) % 101));
    let graph = ccsk::Process::from_machine_named(0, moves).unwrap().state_graph().unwrap();
    let mut dot = Vec::new();
    let warnings = graph.write_to(&mut dot, Format::Dot).unwrap();
    assert!(warnings[0].contains("`--reduce` or `--depth`") && !warnings[0].contains(" cm"), "{warnings:?}");
    assert!(String::from_utf8(dot).is_ok_and(|dot| dot.contains("mclimit=") && !dot.contains("pos=")));
}

#[test]
fn a_cut_is_marked_and_explores_no_further() {
    let wide = process(families::copies("a#", 64).join(" | "));
    let cut = |p: &ccsk::Process, depth| p.lts_diagram(&DiagramOptions::default().depth(depth)).unwrap().to_dot();
    assert_eq!((cut(&wide, 1).matches(r#""...""#).count(), cut(&wide, 1).contains("cut at depth 1")), (64, true));
    assert_eq!(cut(&ccsk! { a.b }, 2), ccsk! { a.b }.lts().unwrap().to_dot());
    assert!(!cut(&ccsk! { a[k].b[m] }, 1).contains("filled"));
}

#[test]
fn a_path_of_another_system_is_refused() {
    let options = DiagramOptions::default().highlight(ccsk! { b[k] }.rooted_path());
    assert!(matches!(ccsk! { a }.lts_diagram(&options), Err(ExportError::ForeignPath)));
}

#[test]
fn aut_follows_the_format() {
    let lts = ccsk! { tau.'a + b }.lts().unwrap();
    let expected = "des (0, 3, 4)\n(0, \"i\", 1)\n(0, \"b\", 2)\n(1, \"'a\", 3)\n";
    assert_eq!(lts.to_aut().unwrap(), expected);
    assert_eq!(lts.render(Format::AutMcrl2).unwrap(), expected.replace("\"i\"", "\"tau\"").into_bytes());
    assert!(lts.reduce(Interleaving::Strong).unwrap().render(Format::Aut).unwrap().starts_with(b"des (0, 3, 3)\n"));
    assert!(matches!(ccsk! { i }.lts().unwrap().to_aut(), Err(ExportError::SilentName)));
}

#[test]
fn a_file_is_written_by_its_extension_or_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let p = ccsk! { a | b };
    let lts = p.lts().unwrap();
    let file = |name: &str| folder.path().join(name);
    for (name, expected) in [("x.dot", lts.to_dot()), ("x.TEX", lts.to_tikz()), ("x.aut", lts.to_aut().unwrap())] {
        fs::write(file(name), "old").unwrap();
        lts.save(file(name)).unwrap();
        assert_eq!(fs::read_to_string(file(name)).unwrap(), expected);
    }
    assert!(matches!(p.event_structure().unwrap().save(file("x.aut")), Err(ExportError::NotAnLts)));
    assert!(matches!(lts.save(file("x.doc")), Err(ExportError::UnknownFormat(_))));
    let missing = lts.save(file("missing/x.dot")).unwrap_err();
    assert!(
        matches!(missing, ExportError::Io { .. }) && missing.to_string().ends_with("missing does not exist"),
        "{missing}"
    );
    fs::create_dir(file("folder.dot")).unwrap();
    assert!(matches!(lts.save(file("folder.dot")), Err(ExportError::Io { .. })));
    assert_eq!(
        (fs::read_to_string(file("x.aut")).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (lts.to_aut().unwrap(), 4)
    );
}
