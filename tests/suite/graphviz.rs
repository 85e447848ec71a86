//! What Graphviz makes of our DOT. These tests need its `dot` command and `pdfinfo`, so they run with `--ignored`.

use std::io::Write;
use std::process::{Command, Stdio};

use ccsk::{Diagram, DiagramOptions, Equivalence, Format, Interleaving, Limits, Model, Orientation, ccsk, check};
use ccsk_reference::{loops, random};

use crate::common::process;
use crate::export::figures::figures;

#[track_caller]
pub fn without_warning(dot: &str, arguments: &[&str]) -> String {
    let mut command = Command::new("dot");
    let piped = command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    child.stdin.take().unwrap().write_all(dot.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{}\n{dot}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The size in centimetres of the page that plain `dot -Tpdf` makes.
fn page(dot: &str) -> [f64; 2] {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("figure.pdf");
    without_warning(dot, &["-Tpdf", &format!("-o{}", file.display())]);
    let info = String::from_utf8(Command::new("pdfinfo").arg(file).output().unwrap().stdout).unwrap();
    let words = Vec::from_iter(info.split_once("Page size:").unwrap().1.split_whitespace());
    // Graphviz rounds the size up to whole points.
    [words[0], words[2]].map(|points| (points.parse::<f64>().unwrap() - 1.0) * 2.54 / 72.0)
}

/// Renders a diagram, which must keep every edge, and either warn or fit with type of 7 pt. Says whether it fits.
#[track_caller]
fn assert_renders(diagram: &Diagram, width_cm: f64) -> bool {
    let mut bytes = Vec::new();
    let fits = diagram.write_to(&mut bytes, Format::Dot).unwrap().iter().all(|warning| !warning.contains("--depth"));
    let dot = String::from_utf8(bytes).unwrap();
    let svg = without_warning(&dot, &["-Tsvg"]);
    assert_eq!(svg.matches(r#"class="edge""#).count(), dot.matches(" -> ").count(), "{dot}");

    let number = |text: &str| text.split(['"', ' ', 'p']).next().unwrap().parse::<f64>().unwrap();
    let after = |start: &str| number(svg.split_once(start).unwrap().1);
    let smallest = svg.split("font-size=\"").skip(1).map(number).fold(f64::MAX, f64::min);
    let [width, height] = page(&dot);
    let is_legible = smallest * after("scale(") >= 7.0;
    assert!(!fits || (width <= width_cm && height <= 18.0 && is_legible), "{width} by {height} cm\n{dot}");
    fits
}

#[test]
#[ignore = "needs Graphviz"]
fn the_gallery_fits_and_can_be_placed_anew() {
    for (name, _, diagram) in figures().unwrap() {
        let width = if name == "column" { 8.5 } else { 12.0 };
        assert!(assert_renders(&diagram, width), "{name}");
        let unplaced: Vec<String> =
            diagram.to_dot().lines().filter(|line| !line.contains("layout=")).map(str::to_owned).collect();
        let svg = without_warning(&unplaced.join("\n"), &["-Tsvg"]);
        let text: String = svg.split("<text").skip(1).map(|span| span.split(['>', '<']).nth(1).unwrap()).collect();
        assert!(name != "handshake" || text.contains(r".c)\b"));
        let names = [r"\{n,", "send_1", "café", "[k&#39;]", "node"];
        assert!(name != "names" || names.iter().all(|name| text.contains(name)), "{text}");
        assert!(svg.contains("italic"), "{name}");
        assert!(page(&unplaced.join("\n"))[0] <= width, "{name}");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn every_example_model_renders_plain_and_reduced() {
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models")).unwrap() {
        let path = file.unwrap().path();
        // Its 17 reduced states have over 50 labelled edges, and the picture says that they do not fit.
        let is_dense = path.ends_with("raft.ccsk");
        let model: Model = std::fs::read_to_string(&path).unwrap().parse().unwrap();
        let graph = model.main().unwrap().state_graph().unwrap();
        let options = DiagramOptions::default();
        match graph.diagram(&options) {
            Ok(diagram) => _ = assert_renders(&diagram, 12.0),
            Err(limit) => assert!(path.ends_with("paxos.ccsk") && graph.state_count() > 10_000, "{path:?}: {limit}"),
        }
        for equivalence in [Interleaving::Strong, Interleaving::Branching, Interleaving::Weak] {
            let fits = assert_renders(&graph.reduce(equivalence).unwrap().diagram(&options).unwrap(), 12.0);
            assert!(fits != is_dense || equivalence == Interleaving::Strong, "{path:?}");
        }
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn random_figures_render_and_fit_or_say_so() {
    let mut fitted = 0;
    for mut rng in random::seeds(40) {
        let [p, q] = random::keyed_pair(&mut rng).map(process);
        let equivalence = Equivalence::ALL[rng.usize(..7)];
        let width = [5.0, 8.5, 12.0][rng.usize(..3)];
        let options = DiagramOptions::default().width_cm(width).limits(Limits::default().with_states(60));
        let orientation = [Orientation::LeftToRight, Orientation::TopToBottom][rng.usize(..2)];
        let diagrams = [
            check(&p, &q, equivalence).unwrap().diagram(&options),
            p.lts_diagram(&options.clone().backward_arrows(true).orientation(orientation)),
            p.event_structure().unwrap().diagram_with(&options),
            process(loops::pair(&mut rng, true)[0].model()).state_graph_diagram(&options.clone().depth(3)),
            Ok(p.rooted_path().diagram(&options)),
        ];
        fitted += diagrams.iter().flatten().filter(|diagram| assert_renders(diagram, width)).count();
    }
    assert!(fitted > random::share(150), "{fitted}");
    assert_renders(&ccsk! { 0 }.event_structure().unwrap().diagram(Orientation::TopToBottom).unwrap(), 12.0);
    let lts = ccsk! { a }.lts().unwrap();
    assert!(lts.render(Format::Pdf).unwrap().starts_with(b"%PDF"));
    assert!(lts.render(Format::Png).unwrap().starts_with(b"\x89PNG"));
}
