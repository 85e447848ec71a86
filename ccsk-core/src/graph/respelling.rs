//! Labels respelt as identifiers, for programs and scripts that know them by those.

use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::notation::characters::is_word_part;
use ccsk_syntax::notation::glyph::abridge;
use ccsk_syntax::text::error::{ParseError, ParseErrorKind};
use ccsk_syntax::text::span::Span;
use rustc_hash::FxHashMap;

use super::aldebaran::Aut;
use super::aut_reader::read;
use super::foreign::MachineError;
use crate::limits::{Limits, Meter};
use crate::term::process::Process;

impl Process {
    /// Reads a transition system in the `.aut` format into a sequential process, with its labels respelt.
    ///
    /// Prefer [`Aut`], which keeps the labels: here those of two different files can become one action.
    ///
    /// `tau` is silent, and so is `i` in a file that has no `tau`. A label that is not an identifier
    /// is respelt as one: `Send(1, true)` becomes `send_1_true`. Two labels that would become
    /// one action are refused.
    ///
    /// ```
    /// use ccsk::{Limits, Process, ccsk};
    ///
    /// let read = Process::from_aut("des (0, 2, 2)\n(0, \"a\", 1)\n(1, i, 0)", Limits::default())?;
    /// assert_eq!(read, ccsk! { A = a.tau.A; A });
    /// # Ok::<(), ccsk::MachineError>(())
    /// ```
    pub fn from_aut(text: &str, limits: Limits) -> Result<Self, MachineError> {
        let contents = read(text.as_bytes(), &mut Meter::new(limits))?;
        let has_tau = contents.labels.iter().any(|(label, _)| label == "tau");
        let mut actions = Vec::new();
        let mut labels = FxHashMap::default();
        for (label, place) in &contents.labels {
            let fault = |message| ParseError::new(ParseErrorKind::Syntax, message).at(text, Span::new(place.clone()));
            let action = if label == "i" && !has_tau { Some(Action::Tau) } else { respelt(label) };
            let action = action.ok_or_else(|| fault("this label has nothing that could name an action".into()))?;
            if let Some(other) = labels.insert(action.clone(), label) {
                let [other, action] = [other, &action.to_string()].map(|text| abridge(text, 40));
                let message = format!("this label and `{other}` would both be the action `{action}`");
                return Err(fault(message).with_help("read the file with `Aut`, which keeps labels").into());
            }
            actions.push(action);
        }
        let moves = |&state: &u32| {
            contents.moves.row(state as usize).iter().map(|link| (&actions[link.label as usize], link.target))
        };
        Self::from_machine_within(0, moves, limits)
    }

    /// The process with each name that [stands for a label](Aut::action_for) of a file relabelled to that label.
    #[must_use]
    pub fn in_labels_of(&self, file: &Aut) -> Self {
        self.relabelled_by(|name| file.action_for(&Action::Name(name.clone())))
    }
}

impl Aut {
    /// The label of this file that an action stands for.
    ///
    /// An identifier stands for a label if that is the only one which [`Process::from_aut`] respells as it:
    /// `send_1` for `Send(1)`. Any other action stands for itself.
    pub fn action_for(&self, action: &Action) -> Action {
        let labels = self.respellings.get_or_init(|| self.by_respelling());
        match (action, action.name().and_then(|name| labels.get(name)?.as_ref())) {
            (Action::Name(_), Some(label)) => label.clone(),
            (Action::CoName(_), Some(label)) => label.complement(),
            _ => action.clone(),
        }
    }

    /// `None` for a name that several labels would have.
    fn by_respelling(&self) -> FxHashMap<Name, Option<Action>> {
        let mut labels = FxHashMap::default();
        for (label, action) in self.labels().zip(self.unhidden_actions()) {
            let (name, meant) = match respelt(label) {
                _ if action == Action::Tau => continue,
                Some(Action::Name(name)) => (name, action),
                Some(Action::CoName(name)) => (name, action.complement()),
                _ => continue,
            };
            labels.entry(name).or_insert_with(|| Some(meant.clone())).take_if(|earlier| *earlier != meant);
        }
        labels
    }
}

fn respelt(label: &str) -> Option<Action> {
    let as_written = if label.contains(['"', '(']) { None } else { label.parse().ok() };
    as_written.or_else(|| {
        let name = label
            .split(|letter: char| !is_word_part(letter))
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_");
        let (first, rest) = name.split_at(name.chars().next()?.len_utf8());
        let action =
            format!("{}{rest}", first.to_ascii_lowercase()).parse().ok().filter(|action| *action != Action::Tau);
        action.or_else(|| format!("_{name}").parse().ok())
    })
}
