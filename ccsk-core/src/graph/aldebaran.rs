//! Transition systems from `.aut` files, with their labels and the numbers of their states.

use std::fmt;
use std::io::{BufReader, Read};
use std::path::Path;
use std::sync::OnceLock;

use ccsk_syntax::label::gates::Gates;
use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::notation::glyph::abridge;
use rustc_hash::FxHashMap;

use super::aut_reader::{AutContents, read};
use super::foreign::MachineError;
use crate::limits::{Limits, Meter};
use crate::term::definitions::Definitions;
use crate::term::process::Process;
use crate::term::ready_made::Listed;

/// The labels that tools use for the silent action. A file's is guessed to be the first of these that it has.
const SILENT_LABELS: [&str; 3] = ["tau", "i", "τ"];

/// A transition system in the `.aut` format of CADP and mCRL2.
///
/// Each label is a name as it stands or, after a `'`, a co-name. State 7 of the file is named `S7`.
///
/// ```
/// use ccsk::{Aut, Limits, assert_satisfies};
///
/// let text = "des (0, 2, 2)\n(0, \"COIN !QUARTER\", 1)\n(1, \"Pour(tea)\", 0)";
/// let machine = Aut::read(text.as_bytes(), "machine.aut", Limits::default())?;
/// assert_satisfies!(machine.process()?, r#"["COIN !QUARTER"]<"Pour(tea)">true"#);
/// assert_satisfies!(machine.hide(["COIN"]).process()?, r#"<<"Pour(tea)">>true"#);
/// # Ok::<(), ccsk::MachineError>(())
/// ```
#[derive(Clone)]
pub struct Aut {
    name: String,
    contents: AutContents,
    /// The silent label, if the user has said which it is.
    silent: Option<String>,
    hidden: Gates,
    pub(super) respellings: OnceLock<FxHashMap<Name, Option<Action>>>,
}

impl Aut {
    /// Reads UTF-8 a line at a time, so that only the limits bound its length. Errors call the source `name`.
    pub fn read(source: impl Read, name: impl AsRef<Path>, limits: Limits) -> Result<Self, MachineError> {
        let name = name.as_ref().display().to_string();
        let contents = read(BufReader::with_capacity(1 << 16, source), &mut Meter::new(limits));
        let contents = contents.map_err(|error| match error {
            MachineError::Parse(error) => error.in_file(Some(&name)).into(),
            MachineError::Read(cause) => MachineError::Read(format!("{name}: {cause}")),
            other => other,
        })?;
        Ok(Self { name, contents, silent: None, hidden: Gates::default(), respellings: OnceLock::new() })
    }

    /// Says which label is silent. Otherwise that is `tau` or, in a file without one, `i`.
    #[must_use]
    pub fn with_silent(self, label: &str) -> Self {
        Self { silent: Some(label.to_owned()), respellings: OnceLock::new(), ..self }
    }

    /// Makes more labels silent, as [`Process::hide`] does.
    #[must_use]
    pub fn hide(mut self, gates: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.hidden.extend(gates);
        self
    }

    /// The labels as the file has them, each once.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.contents.labels.iter().map(|(label, _)| &**label)
    }

    /// A line if the silent label is a guess, and one if the file has LTSA's error state.
    pub fn warnings(&self) -> Vec<String> {
        let name = abridge(&self.name, 80);
        let error = format!("state -1 in {name} is LTSA's error state; it is read as a state `ERROR` with no moves");
        self.guess(&name).into_iter().chain(self.contents.has_an_error_state.then_some(error)).collect()
    }

    fn guess(&self, name: &str) -> Option<String> {
        let guess = match self.silent_candidates().collect::<Vec<_>>()[..] {
            _ if self.silent.is_some() => return None,
            [] | ["tau"] => return None,
            [only] => format!("`{only}` in {name} is taken to be silent"),
            [first, second, ..] => format!("`{first}` in {name} is taken to be silent, and `{second}` to be visible"),
        };
        Some(format!("{guess}; say which label is silent with `--aut-silent` or `Aut::with_silent`"))
    }

    fn silent_candidates(&self) -> impl Iterator<Item = &str> {
        SILENT_LABELS.into_iter().filter(|silent| self.labels().any(|label| label == *silent))
    }

    /// The action of each label.
    pub(super) fn unhidden_actions(&self) -> impl Iterator<Item = Action> {
        let silent = self.silent.as_deref().or_else(|| self.silent_candidates().next());
        self.labels().map(move |label| {
            if silent == Some(label) {
                Action::Tau
            } else {
                Action::from_text(label).expect("the reader refuses an empty label")
            }
        })
    }

    /// The first state as a sequential process. It fails if one state has more moves than a term can hold.
    pub fn process(&self) -> Result<Process, MachineError> {
        let actions: Vec<Action> = self.unhidden_actions().map(|action| self.hidden.hide(&action)).collect();
        let listed = Listed::new(self.contents.names.clone(), self.contents.moves.clone(), actions);
        Ok(Definitions::first_state_of(listed)?)
    }
}

impl fmt::Debug for Aut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let transitions = self.contents.moves.items().len();
        f.debug_struct("Aut").field("name", &self.name).field("transitions", &transitions).finish_non_exhaustive()
    }
}
