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
    assert!(draw().contains(r"<(a.b | <O>b</O>.c)\\b\\n>"));
    assert_eq!(draw(), draw());
    assert!(ccsk! { A = a.A; A }.state_graph().unwrap().to_dot().contains(r#"n0 -> n0 [label="a", "#));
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
    let (folder, p) = (tempfile::tempdir().unwrap(), ccsk! { a | b });
    let (lts, file) = (p.lts().unwrap(), |name: &str| folder.path().join(name));
    for (name, expected) in [("x.dot", lts.to_dot()), ("x.TEX", lts.to_tikz()), ("x.aut", lts.to_aut().unwrap())] {
        fs::write(file(name), "old").unwrap();
        lts.save(file(name)).unwrap();
        assert_eq!(fs::read_to_string(file(name)).unwrap(), expected);
    }
    assert!(matches!(p.event_structure().unwrap().save(file("x.aut")), Err(ExportError::NotAnLts)));
    assert!(matches!(lts.save(file("x.doc")), Err(ExportError::UnknownFormat(_))));
    assert!(matches!(lts.save(file("missing/x.dot")), Err(ExportError::Io { .. })));
    fs::create_dir(file("folder.dot")).unwrap();
    assert!(matches!(lts.save(file("folder.dot")), Err(ExportError::Io { .. })));
    assert_eq!(
        (fs::read_to_string(file("x.aut")).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (lts.to_aut().unwrap(), 4)
    );
}
