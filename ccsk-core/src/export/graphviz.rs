//! Pictures through Graphviz's `dot` command.

use std::io::{self, ErrorKind, Write};
use std::process::{Command, Stdio};

use super::diagram::Diagram;
use super::dot::LABEL_POINTS;
use super::file::{ExportError, Format, Warnings};
use super::fit::{CM, PAGE_HEIGHT, SMALLEST, excess, too_large};
use super::layout::geometry::Point;

/// The nodes and edges above which a picture is laid out in haste, and above which it is refused.
const MOST_READABLE: usize = 600;
const MOST_DRAWN: usize = 6000;

const HASTE: [&str; 4] = ["-Gnslimit=0.2", "-Gnslimit1=0.2", "-Gmclimit=0.05", "-Gsplines=line"];

/// TeX points to an inch, and the inches that Graphviz adds round a picture.
const INCH: f64 = 72.27;
const MARGINS: f64 = 8.0 / 72.0;

impl Diagram {
    pub(super) fn through_graphviz(&self, format: Format) -> Result<(Vec<u8>, Warnings), ExportError> {
        let (items, mut warnings) = (self.nodes.len() + self.edges.len(), Vec::new());
        let mut arguments = match format {
            Format::Svg => vec!["-Tsvg"],
            Format::Pdf => vec!["-Tpdf", "-Gmargin=0"],
            _ => vec!["-Tpng", "-Gdpi=144"],
        };
        let (mut dot, size) = (self.clone().with_single_loops().to_dot(), &mut String::new());
        if items > MOST_DRAWN {
            return Err(ExportError::TooLarge(items));
        } else if items > MOST_READABLE {
            arguments.extend(HASTE);
            warnings
                .push(format!("{items} nodes and edges are too many to read; draw less with `--reduce` or `--depth`"));
        } else if let Some(width) = self.width {
            let (page, smallest) = ([width * CM, PAGE_HEIGHT], SMALLEST / LABEL_POINTS);
            let (version, least) = self.fitted_by_graphviz(page, smallest)?;
            warnings.extend((excess(least, page) > 1.0).then(|| too_large(least, page)));
            // Graphviz shrinks a picture to this size, and never enlarges it.
            let [width, height] = [0, 1].map(|axis| page[axis].max(least[axis]) / INCH - 0.01);
            (dot, *size) = (version, format!("-Gsize={width:.3},{height:.3}"));
            arguments.push(size);
        }
        run(&dot, &arguments).map(|(bytes, said)| (bytes, [warnings, said].concat()))
    }

    /// The fullest version that fits at some scale down to `smallest`, or else the one that comes nearest,
    /// with its size at that scale.
    fn fitted_by_graphviz(&self, page: Point, smallest: f64) -> Result<(String, Point), ExportError> {
        let mut best = (String::new(), [f64::MAX; 2]);
        for directions in self.versions() {
            for dot in directions.into_iter().map(|version| version.with_single_loops().to_dot()) {
                let plain = String::from_utf8_lossy(&run(&dot, &["-Tplain"])?.0).into_owned();
                let inches: Vec<f64> = plain.split_whitespace().skip(2).take(2).flat_map(str::parse).collect();
                let [width, height] = inches[..] else { return Err(ExportError::Graphviz("it gave no size".into())) };
                let size = [width, height].map(|side| (side + MARGINS) * INCH * smallest);
                if excess(size, page) < excess(best.1, page) {
                    best = (dot, size);
                }
            }
            if excess(best.1, page) <= 1.0 {
                break;
            }
        }
        Ok(best)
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
