//! Pictures through Graphviz's `dot` command.

use std::io;
use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use ccsk_figures::diagram::Warnings;

use super::drawing::Diagram;
use super::file::{ExportError, Format};

/// The nodes and edges above which Graphviz would take minutes over a picture.
const MOST_DRAWN: usize = 6000;

impl Diagram {
    pub(super) fn through_graphviz(&self, format: Format) -> Result<(Vec<u8>, Warnings), ExportError> {
        let of_graph = self.figure.nodes.len() + self.figure.edges.len();
        let items = self.figure.chart.as_ref().map_or(of_graph, |chart| chart.steps.len());
        if items > MOST_DRAWN {
            return Err(ExportError::TooLarge(items));
        }
        let arguments = match format {
            Format::Svg => vec!["-Tsvg"],
            Format::Pdf => vec!["-Tpdf"],
            _ => vec!["-Tpng", "-Gdpi=144"],
        };
        let (dot, warnings) = self.dot();
        run(&dot, &arguments).map(|(bytes, said)| (bytes, [warnings, said].concat()))
    }
}

fn run(dot: &str, arguments: &[&str]) -> Result<(Vec<u8>, Warnings), ExportError> {
    let failed = |error: io::Error| match error.kind() {
        ErrorKind::NotFound => ExportError::GraphvizMissing,
        _ => ExportError::Graphviz(error.to_string()),
    };
    let mut command = Command::new("dot");
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(failed)?;
    let input = child.stdin.take();
    // Feeding and reading at once keeps full pipes from blocking each other.
    let output = std::thread::scope(|scope| {
        scope.spawn(|| input.map(|mut input| input.write_all(dot.as_bytes())));
        child.wait_with_output().map_err(failed)
    })?;
    let said = String::from_utf8_lossy(&output.stderr);
    if output.status.success() && !output.stdout.is_empty() {
        return Ok((
            output.stdout,
            said.lines().filter(|line| !line.trim().is_empty()).map(|line| format!("Graphviz: {line}")).collect(),
        ));
    }
    Err(ExportError::Graphviz(format!("{} ({})", said.trim(), output.status)))
}
