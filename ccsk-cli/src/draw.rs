//! `graph`, `lts`, `events` and `order`, and the flags of every command that draws.

use std::io::Write;
use std::path::Path;

use ccsk::{
    Diagram, DiagramOptions, ExportError, Format, Interleaving, Key, LabelStyle, Limits, Orientation, Process,
    StateStyle,
};

use crate::arguments::{System, Undoing};
use crate::draw_flags::{Drawing, Labels, Reduction, Way};
use crate::operand::Settings;
use crate::outcome::{Answer, Failure, Outcome, warn};
use crate::progress;

/// A path holds each of its states, so its size is quadratic in its length.
const MOST_HIGHLIGHTED: usize = 1000;

/// Writes a value to the file if there is one, and otherwise to standard output.
macro_rules! deliver {
    ($value:expr, $drawing:expr, $out:expr) => {{
        let value = progress::during("drawing", || Ok::<_, ExportError>($value))?;
        let format = $drawing.format()?;
        match $drawing.file() {
            Some(file) => progress::during("writing", || value.save_as(file, format))?,
            None => value.write_to(&mut *$out, format)?.iter().for_each(|warning| warn(warning)),
        }
        Ok(Answer::Yes)
    }};
}

impl Drawing {
    /// Standard output goes through our own handle, so that it stays in order with the rest.
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !["-", "/dev/stdout"].map(Path::new).contains(path))
    }

    fn format(&self) -> Result<Format, ExportError> {
        let is_special = |file: &&Path| {
            file.extension().is_none()
                && (file.starts_with("/dev") || file.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()))
        };
        self.format
            .map_or_else(|| self.file().filter(|file| !is_special(file)).map_or(Ok(Format::Dot), Format::of_path), Ok)
    }

    /// Warns of each flag that was given, but is not among those that `subject` honours.
    fn honour(&self, subject: &str, honoured: &[&str]) {
        let given = [
            ("width", self.width.is_some()),
            ("direction", self.direction.is_some()),
            ("labels", self.labels.is_some()),
            ("numbers", self.numbers),
            ("terms", self.terms),
            ("legend", self.legend),
            ("no-legend", self.no_legend),
            ("backward", self.backward),
            ("colour", self.colour),
            ("highlight", self.highlight),
            ("depth", self.depth.is_some()),
        ];
        for (flag, _) in given.into_iter().filter(|(flag, is_given)| *is_given && !honoured.contains(flag)) {
            warn(&format!("`--{flag}` has no effect on {subject}"));
        }
    }

    /// The options for a picture of `subject`, which honours the width and these flags.
    pub fn options(&self, subject: &str, honoured: &[&str], limits: Limits) -> Result<DiagramOptions, Failure> {
        match self.format()? {
            format if format.is_aut() && self.depth.is_some() => {
                return Err(Failure::BadInput(
                    "the aut format cannot mark a cut, so `--depth` does not go with it".into(),
                ));
            }
            format if format.is_aut() => self.honour("the aut format", &[]),
            _ => self.honour(subject, &[honoured, &["width"]].concat()),
        }
        let mut options =
            DiagramOptions::default().limits(limits).backward_arrows(self.backward).colour_by_event(self.colour);
        if self.numbers || self.terms {
            options = options.states(if self.numbers { StateStyle::Numbers } else { StateStyle::Terms });
        }
        if self.legend || self.no_legend {
            options = options.legend(self.legend);
        }
        let orientation = self
            .direction
            .map(|way| if let Way::Right = way { Orientation::LeftToRight } else { Orientation::TopToBottom });
        let labels = self.labels.map(|labels| match labels {
            Labels::Proved => LabelStyle::Proved,
            Labels::Keyed => LabelStyle::Keyed,
            Labels::Plain => LabelStyle::Plain,
        });
        options = orientation.into_iter().fold(options, DiagramOptions::orientation);
        options = labels.into_iter().fold(options, DiagramOptions::labels);
        options = self.width.into_iter().fold(options, DiagramOptions::width_cm);
        Ok(self.depth.into_iter().fold(options, DiagramOptions::depth))
    }

    /// What a picture of events honours. Of the styles of label, only proofs change it.
    fn of_events(&self) -> Vec<&'static str> {
        ["direction"].into_iter().chain(matches!(self.labels, Some(Labels::Proved)).then_some("labels")).collect()
    }

    /// As `options`, for a command that draws only if it is given a file.
    pub fn if_asked(
        &self,
        subject: &str,
        honoured: &[&str],
        limits: Limits,
    ) -> Result<Option<DiagramOptions>, Failure> {
        if self.output.is_some() {
            return self.options(subject, honoured, limits).map(Some);
        }
        self.honour("a command without `--output`", &[]);
        if self.format.is_some() {
            warn("`--format` has no effect on a command without `--output`");
        }
        Ok(None)
    }

    /// Draws a run beside the answer of a command, which a closed pipe does not change. `absence` says why there may be none.
    pub fn run(&self, diagram: Option<Diagram>, absence: &str, out: &mut impl Write) -> Result<(), Failure> {
        match diagram.map(|diagram| self.picture(|| Ok(diagram), out)) {
            None => warn(&format!("{absence}, so nothing is drawn")),
            Some(Ok(_) | Err(Failure::Closed)) => {}
            Some(Err(failure)) => return Err(failure),
        }
        Ok(())
    }

    pub fn picture(&self, draw: impl FnOnce() -> Result<Diagram, ExportError>, out: &mut impl Write) -> Outcome {
        deliver!(draw()?, self, out)
    }
}

impl From<Reduction> for Interleaving {
    fn from(reduction: Reduction) -> Self {
        match reduction {
            Reduction::Weak => Self::Weak,
            Reduction::Branching => Self::Branching,
            Reduction::DivergenceBranching => Self::DivergenceBranching,
            Reduction::Strong => Self::Strong,
        }
    }
}

/// What a picture of a state graph honours.
pub const OF_GRAPHS: [&str; 6] = ["direction", "numbers", "terms", "legend", "no-legend", "depth"];

/// What a picture of an LTS honours, apart from a highlighted path.
pub const OF_SYSTEMS: [&str; 9] =
    ["direction", "numbers", "terms", "legend", "no-legend", "depth", "labels", "backward", "colour"];

pub fn graph(
    System { process, reduce, drawing }: &System,
    undoing: &Undoing,
    settings: &Settings,
    out: &mut impl Write,
) -> Outcome {
    let limits = settings.limits;
    let process = settings.process(process)?;
    let options = drawing.options("a state graph", &OF_GRAPHS, limits)?;
    let process = undoing.applied_to(process, limits)?;
    let graph = || {
        process
            .state_graph_within(limits)
            .and_then(|graph| if let Some(reduction) = *reduce { graph.reduce(reduction.into()) } else { Ok(graph) })
    };
    if drawing.format()?.is_aut() {
        deliver!(graph()?, drawing, out)
    } else if reduce.is_some() {
        drawing.picture(|| graph()?.diagram(&options), out)
    } else {
        drawing.picture(|| process.state_graph_diagram(&options), out)
    }
}

pub fn lts(
    System { process, reduce, drawing }: &System,
    keys: Option<&[Key]>,
    settings: &Settings,
    out: &mut impl Write,
) -> Outcome {
    let limits = settings.limits;
    let process = settings.process(process)?;
    let is_aut = drawing.format()?.is_aut();
    let system = || keys.map_or_else(|| process.lts_within(limits), |keys| process.literal_lts_within(keys, limits));
    if let Some(reduction) = *reduce {
        if drawing.depth.is_some()
            || drawing.labels.is_some()
            || drawing.backward
            || drawing.colour
            || drawing.highlight
        {
            return Err(Failure::BadInput(
                "`--reduce` cannot be used with `--depth`, `--labels`, `--backward`, `--colour` or `--highlight`"
                    .into(),
            ));
        }
        let options = drawing.options("a reduced system", &["direction", "numbers"], limits)?;
        let quotient = || system()?.reduce_within(reduction.into(), limits);
        return if is_aut {
            deliver!(quotient()?, drawing, out)
        } else {
            drawing.picture(|| quotient()?.diagram_with(&options), out)
        };
    }
    let mut options = drawing.options("a transition system", &[&OF_SYSTEMS[..], &["highlight"]].concat(), limits)?;
    if is_aut {
        return deliver!(system()?, drawing, out);
    } else if drawing.highlight {
        options = options.highlight(rooted_path(&process)?);
    }
    drawing.picture(|| if keys.is_some() { system()?.diagram(&options) } else { process.lts_diagram(&options) }, out)
}

fn rooted_path(process: &Process) -> Result<ccsk::Path, Failure> {
    if process.keys().len() > MOST_HIGHLIGHTED {
        return Err(Failure::BadInput(format!("`--highlight` takes a process with at most {MOST_HIGHLIGHTED} keys")));
    }
    Ok(process.rooted_path())
}

pub fn events(process: &str, visible: bool, drawing: &Drawing, settings: &Settings, out: &mut impl Write) -> Outcome {
    let limits = settings.limits;
    let process = settings.process(process)?;
    let options = drawing.options("an event structure", &[&drawing.of_events()[..], &["depth"]].concat(), limits)?;
    let structure = || {
        drawing.depth.map_or_else(
            || process.event_structure_within(limits),
            |depth| process.event_structure_to_depth(depth, limits),
        )
    };
    drawing.picture(|| structure()?.diagram_with(&options.visible_events(visible)), out)
}

pub fn order(process: &str, drawing: &Drawing, settings: &Settings, out: &mut impl Write) -> Outcome {
    let process = settings.process(process)?;
    let options = drawing.options("an order on keys", &drawing.of_events(), settings.limits)?;
    drawing.picture(|| Ok(process.key_order_diagram_with(&options)), out)
}
