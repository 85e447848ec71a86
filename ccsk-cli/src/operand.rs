//! Operands: text, `@FILE`, `@FILE:Name`, or `-` for standard input.

use std::collections::BTreeSet;
use std::collections::HashSet;
use std::fmt::Display;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use ccsk::{Action, Aut, Effort, Formula, Limits, MachineError, Model, Name, Process, read_text};

use crate::arguments::{Constant, Pair, Reading};
use crate::outcome::{Failure, remark, warn};
use crate::project::Project;

/// What the flags that every command takes come to.
pub struct Settings {
    pub limits: Limits,
    pub reading: Reading,
    pub is_verbose: bool,
}

/// An operand before the flags are applied.
enum Content {
    Term(Process),
    System(Aut),
}

/// A process, with the `.aut` file that it came from, if any.
pub struct Operand {
    pub process: Process,
    file: Option<Aut>,
}

pub fn formula(operand: &str) -> Result<Formula, Failure> {
    let Some(file) = operand.strip_prefix('@').or((operand == "-").then_some("-")) else { return Ok(operand.parse()?) };
    let is_mcf = Path::new(file).extension().is_some_and(|own| own.eq_ignore_ascii_case("mcf"));
    let read = if is_mcf { Formula::from_mcf } else { str::parse };
    read(&text(file)?).map_err(|error| Failure::BadInput(format!("{file}: {error}")))
}

/// Prints the likely slips of a formula that is asked of a process.
pub fn warn_of(formula: &Formula, process: &Process) {
    for warning in [formula.warnings(process), formula.hints()].concat() {
        warn(&warning);
    }
}

/// Whether `--hide` or `--undoable` finds an action for a gate.
pub fn finds(gate: &str, names: &[Name], known: &HashSet<&str>) -> bool {
    known.contains(gate) || (gate.contains('(') && names.iter().any(|name| name.has_gate(gate)))
}

impl Operand {
    /// A formula to be asked of the process, in its labels.
    pub fn formula(&self, operand: &str) -> Result<Formula, Failure> {
        Ok(self.file.iter().fold(formula(operand)?, |formula, file| formula.in_labels_of(file)))
    }

    /// The action of the process that the user means by one.
    pub fn action_for(&self, action: Action) -> Action {
        self.file.iter().fold(action, |action, file| file.action_for(&action))
    }
}

impl Settings {
    /// Under `-v`, says how a question was answered.
    pub fn tell(&self, question: impl Display, effort: &Effort) {
        if self.is_verbose {
            remark(&format!("{question}: {effort}"));
        }
    }

    pub fn process(&self, operand: &str) -> Result<Process, Failure> {
        Ok(self.operand(operand)?.process)
    }

    pub fn operand(&self, operand: &str) -> Result<Operand, Failure> {
        let [content] = self.read_all([operand])?;
        let gates = self.gates(&[&content]);
        let operand = content.hide(&gates)?;
        for hint in ccsk::hints(&[&operand.process]).iter() {
            warn(hint);
        }
        Ok(operand)
    }

    /// Two processes that are to be compared.
    pub fn pair(&self, pair: &Pair) -> Result<[Process; 2], Failure> {
        not_both_stdin(&pair.left, &pair.right)?;
        let [left, right] = match self.read_all([&pair.left, &pair.right])? {
            [Content::Term(term), Content::System(file)] => {
                [Content::Term(term.in_labels_of(&file)), Content::System(file)]
            }
            [Content::System(file), Content::Term(term)] => {
                let term = term.in_labels_of(&file);
                [Content::System(file), Content::Term(term)]
            }
            both => both,
        };
        let chosen = pair.chosen();
        let gates = self.gates(&[&left, &right][chosen.clone()]);
        let gates_of = |side: usize| if chosen.contains(&side) { &gates[..] } else { &[] };
        let pair = [left.hide(gates_of(0))?.process, right.hide(gates_of(1))?.process];
        for warning in [pair[0].warnings_beside(&pair[1]), ccsk::hints(&pair.each_ref())].concat() {
            warn(&warning);
        }
        Ok(pair)
    }

    /// The gates to hide, and the labels that they stand for. It warns of the flags that will have no effect.
    fn gates(&self, contents: &[&Content]) -> Vec<String> {
        let files = || contents.iter().filter_map(|content| content.file());
        if self.reading.aut_silent.is_some() && files().next().is_none() {
            warn("`--aut-silent` has no effect without an .aut operand");
        }
        if self.reading.hide.is_empty() {
            return Vec::new();
        }
        let names: Vec<Name> = contents.iter().flat_map(|content| content.names()).collect();
        let known = names.iter().flat_map(Name::gates).collect::<HashSet<&str>>();
        let mut gates = Vec::new();
        for gate in self.reading.hide.iter().flat_map(|list| &list.0) {
            let action = Action::from_label(gate).unwrap_or(Action::Tau);
            let labels = files().map(|file| file.action_for(&action)).chain([action.clone()]);
            let meant: Vec<String> = labels.filter_map(|label| Some(label.name()?.as_str().to_owned())).collect();
            if !meant.iter().any(|gate| finds(gate, &names, &known)) {
                warn(&format!("`--hide` finds no action `{gate}`"));
            }
            gates.extend(meant);
        }
        gates
    }

    /// Refuses a `--const` that none of them has.
    fn read_all<const N: usize>(&self, operands: [&str; N]) -> Result<[Content; N], Failure> {
        let mut known = BTreeSet::new();
        let mut contents = Vec::new();
        for operand in operands {
            contents.push(self.read(operand, &mut known)?);
        }
        if let Some(Constant { name, .. }) =
            self.reading.constants.iter().find(|constant| !known.contains(&constant.name))
        {
            let others = if known.is_empty() {
                "there are none".into()
            } else {
                format!("there are {}", Vec::from_iter(known).join(", "))
            };
            return Err(Failure::BadInput(format!("`--const` finds no constant `{name}`; {others}")));
        }
        Ok(contents.try_into().unwrap_or_else(|_| unreachable!("there is one for each operand")))
    }

    /// A model under `--const`. Its constants are added to those that are `known`.
    fn with_constants(&self, mut model: Model, known: &mut BTreeSet<String>) -> Result<Model, Failure> {
        known.extend(model.constants().map(str::to_owned));
        for Constant { name, value } in &self.reading.constants {
            if model.constants().any(|own| own == name) {
                model = model
                    .with_const(name, value)
                    .map_err(|error| Failure::BadInput(format!("`--const {name}`: {error}")))?;
            }
        }
        Ok(model)
    }

    fn read(&self, operand: &str, known: &mut BTreeSet<String>) -> Result<Content, Failure> {
        let content = match operand.strip_prefix('@').or((operand == "-").then_some("-")) {
            Some(file) => self.read_file(file, known)?,
            None if !self.reading.constants.is_empty() && operand.contains("const") => {
                Content::Term(self.with_constants(operand.parse()?, known)?.main()?)
            }
            None => Content::Term(term(operand)?),
        };
        let warnings = match &content {
            Content::Term(process) => process.warnings(),
            Content::System(file) => file.warnings(),
        };
        for warning in warnings.iter() {
            warn(warning);
        }
        Ok(content)
    }

    fn read_file(&self, operand: &str, known: &mut BTreeSet<String>) -> Result<Content, Failure> {
        // A colon can also be part of a path.
        let is_name = |(_, name): &(&str, &str)| {
            !Path::new(operand).exists() && !name.split('(').next().unwrap_or(name).contains(['/', '\\'])
        };
        let (file, name) =
            operand.rsplit_once(':').filter(is_name).map_or((operand, None), |(file, name)| (file, Some(name)));
        let mut source = open(file)?;
        let shown = shown_name(file);
        let mut start = Vec::new();
        source.by_ref().take(SNIFFED).read_to_end(&mut start).map_err(|error| unreadable(file, error))?;
        let is_system = starts_system(&String::from_utf8_lossy(&start));
        let source = Cursor::new(start).chain(source);
        if is_system {
            return self.system(source, shown, name);
        }
        let text = read_text(source, shown)?;
        if starts_system(&text) || Path::new(file).extension().is_some_and(|own| own.eq_ignore_ascii_case("aut")) {
            return self.system(text.as_bytes(), shown, name);
        }
        let model = if Project::is_one(&text) {
            Project::parse(&text, shown).map_err(Failure::BadInput)?.model
        } else {
            Model::read(text.as_bytes(), shown)?
        };
        let model = self.with_constants(model, known)?;
        Ok(Content::Term(name.map_or_else(|| model.main(), |name| model.get(name))?))
    }

    fn system(&self, source: impl Read, file: &str, name: Option<&str>) -> Result<Content, Failure> {
        if let Some(name) = name {
            return Err(Failure::BadInput(format!("{file} holds one process and no names, so leave out `:{name}`")));
        }
        let system = Aut::read(source, file, self.limits).map_err(|error| match error {
            MachineError::Limit(error) => Failure::LimitWith(format!("while reading {file}: {error}")),
            other => Failure::BadInput(other.to_string()),
        })?;
        Ok(Content::System(self.reading.aut_silent.iter().fold(system, |system, label| system.with_silent(label))))
    }
}

impl Content {
    fn file(&self) -> Option<&Aut> {
        if let Self::System(file) = self { Some(file) } else { None }
    }

    fn names(&self) -> Vec<Name> {
        match self {
            Self::Term(process) => process.names().into_iter().collect(),
            Self::System(file) => {
                file.labels().filter_map(|label| Action::from_label(label).ok()?.name().cloned()).collect()
            }
        }
    }

    fn hide(self, gates: &[String]) -> Result<Operand, Failure> {
        match self {
            Self::Term(process) if gates.is_empty() => Ok(Operand { process, file: None }),
            Self::Term(process) => Ok(Operand { process: process.hide(gates), file: None }),
            Self::System(file) => {
                let file = file.hide(gates);
                let process = file.process().map_err(|error| Failure::BadInput(error.to_string()))?;
                Ok(Operand { process, file: Some(file) })
            }
        }
    }
}

fn term(operand: &str) -> Result<Process, Failure> {
    // `model.ccsk` is also a term: the prefix `model`, then `ccsk`.
    if !operand.contains(' ') && (operand.ends_with(".ccsk") || operand.contains(".ccsk:")) {
        return Err(Failure::BadInput(format!("`{operand}` looks like a file; write `@{operand}` to read it")));
    } else if operand.contains('.') && Path::new(operand.split(':').next().unwrap_or(operand)).is_file() {
        warn(&format!("`{operand}` is read as a term; write `@{operand}` to read the file"));
    }
    Ok(operand.parse()?)
}

/// The bytes that show whether a source is an `.aut` file, which is then read as a stream.
const SNIFFED: u64 = 4096;

/// A term may start with an action `des(1)`, but then an operator follows it.
fn starts_system(text: &str) -> bool {
    let rest = text.trim_start_matches('\u{feff}').trim_start().strip_prefix("des");
    let after =
        |rest: &str| rest.split_once(')').is_some_and(|(_, after)| after.trim_start().starts_with(['.', '|', '+']));
    rest.is_some_and(|rest| rest.trim_start().starts_with('(') && !after(rest))
}

fn shown_name(file: &str) -> &str {
    if file == "-" { "standard input" } else { file }
}

fn unreadable(file: &str, error: std::io::Error) -> Failure {
    Failure::BadInput(format!("cannot read {}: {error}", shown_name(file)))
}

pub fn open(file: &str) -> Result<Box<dyn Read>, Failure> {
    Ok(match file {
        "-" => Box::new(std::io::stdin().lock()),
        _ => Box::new(File::open(file).map_err(|error| unreadable(file, error))?),
    })
}

/// The decoded text of a file or, for `-`, of standard input.
pub fn text(file: &str) -> Result<String, Failure> {
    Ok(read_text(open(file)?, shown_name(file))?)
}

pub fn not_both_stdin(first: &str, second: &str) -> Result<(), Failure> {
    if [first, second].iter().all(|operand| **operand == *"-" || **operand == *"@-" || operand.starts_with("@-:")) {
        Err(Failure::BadInput("only one operand can come from standard input".into()))
    } else {
        Ok(())
    }
}
