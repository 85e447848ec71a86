//! Pictures through Graphviz's `dot` command.

use std::io::{self, ErrorKind, Write};
use std::process::{Command, Stdio};

use super::diagram::Diagram;
use super::file::{ExportError, Format, Warnings};

impl Diagram {
    pub(super) fn through_graphviz(&self, format: Format) -> Result<(Vec<u8>, Warnings), ExportError> {
        run(
            &self.to_dot(),
            match format {
                Format::Svg => &["-Tsvg"],
                Format::Pdf => &["-Tpdf"],
                _ => &["-Tpng", "-Gdpi=144"],
            },
        )
    }

    pub(super) fn tikz(&self) -> (Vec<u8>, Warnings) {
        (self.to_tikz().into(), Vec::new())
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
