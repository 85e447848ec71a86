//! Model files: comments, named definitions and an optional last term.

use std::io::Read;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use ccsk_syntax::check::fault::Fault;
use ccsk_syntax::check::shape::DefinitionId;
use ccsk_syntax::model::entry::{Replacements, Root};
use ccsk_syntax::model::script::{Declaration, Script, Source};
use ccsk_syntax::model::template::Node;
use ccsk_syntax::text::encoding::{LoadError, read_text};
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::faults::undefined;
use ccsk_syntax::values::evaluate::Environment;

use super::data::Data;
use super::expand::{Expanded, Request, expand, expand_main};
use super::instantiate::Budget;
use super::operand::Operand;
use crate::term::builder::Term;
use crate::term::piece::Piece;
use crate::term::process::Process;

/// The contents of a `.ccsk` file.
///
/// Definitions may come in any order, and may be recursive. The files of CAAL
/// and of the Concurrency Workbench are read too.
///
/// ```
/// use ccsk::{Model, ccsk};
///
/// let model: Model = r"
///     set Hidden = {x};      // names to restrict
///     Send = a.'x;
///     (Send | x.b) \ Hidden
/// ".parse()?;
/// assert_eq!(model.get("Send")?, ccsk! { a.'x });
/// assert_eq!(model.main()?, ccsk! { (a.'x | x.b)/x });
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    script: Arc<Script>,
    replacements: Replacements,
    /// What a macro has spliced in.
    operands: Arc<[Operand]>,
    /// A script without values is expanded once, and one with values for each process that is asked for.
    plain: Option<Expanded>,
    early: Budget,
}

impl Model {
    /// Reads a UTF-8 or UTF-16 file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        let file = std::fs::File::open(path).map_err(|error| LoadError::unreadable(path, error))?;
        Self::read(file, path)
    }

    /// Reads UTF-8 or UTF-16 from any source. Errors call it `name`.
    pub fn read(source: impl Read, name: impl AsRef<Path>) -> Result<Self, LoadError> {
        let text = read_text(source, name.as_ref())?;
        let file = Some(name.as_ref().display().to_string());
        let mut script = Script::read(&text, Source::File).map_err(|error| error.in_file(file.as_deref()))?;
        script.file = file;
        Ok(Self::of_script(script, Vec::new())?)
    }

    pub(super) fn of_script(script: Script, operands: Vec<Operand>) -> Result<Self, ParseError> {
        let replacements = Replacements::default();
        let mut plain = None;
        if !script.has_values && operands.is_empty() {
            let expanded = expand_main(&script, &[], Budget::WHOLE);
            plain = Some(expanded.map_err(|error| script.located(error))?);
        }
        Ok(Self { script: script.into(), replacements, operands: operands.into(), plain, early: Budget::EARLY })
    }

    /// The defined process names, in the order of the file.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.script.names()
    }

    /// The names of the constants, in the order of the file.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        let constants = self.script.declarations.iter().filter(|entry| matches!(entry.2, Declaration::Constant(_)));
        constants.map(|(name, ..)| &**name)
    }

    /// The model with another value for one constant. The constants after it follow.
    ///
    /// The value is an integer, a boolean or a collection of those, or text such as `"[Tea, Coffee]"`.
    ///
    /// ```
    /// use ccsk::{Model, ccsk};
    ///
    /// let model: Model = "const N = 1; const M = N + 1; par i in 0..M { go(i) }".parse()?;
    /// assert_eq!(model.with_const("N", 2)?.main()?, ccsk! { go(0) | go(1) | go(2) });
    /// assert!(model.with_const("K", 2).is_err());
    /// # Ok::<(), ccsk::ParseError>(())
    /// ```
    pub fn with_const(&self, name: &str, value: impl Data) -> Result<Self, ParseError> {
        if !self.constants().any(|known| known == name) {
            return Err(self.script.located(undefined("constant", name, self.constants())));
        }
        let value = value.value(&|text| self.script.value_of(text, &|| self.environment()))?;
        let mut model = self.clone();
        model.replacements.insert(name.into(), value);
        Ok(model)
    }

    /// The model with nothing expanded early. This is for tests, which compare the two ways.
    #[doc(hidden)]
    #[must_use]
    pub fn wholly_on_demand(&self) -> Self {
        Self { early: Budget::NONE, ..self.clone() }
    }

    /// How many commands and `prop` statements of the Concurrency Workbench were skipped.
    pub fn skipped_commands(&self) -> usize {
        self.script.commands.len()
    }

    /// The process with this name, or that of a call such as `Buf(2)`.
    pub fn get(&self, name: &str) -> Result<Process, ParseError> {
        self.process(&self.script.root_of_call(name, &|| self.environment())?)
    }

    /// The last term of the file or, failing that, its only definition.
    pub fn main(&self) -> Result<Process, ParseError> {
        self.process(&self.script.main_root()?)
    }

    fn environment(&self) -> Result<Environment, ParseError> {
        self.script.environment(&self.replacements, Operand::values(&self.operands))
    }

    fn process(&self, root: &Root) -> Result<Process, ParseError> {
        let term = match (&self.plain, &root.template.nodes[..]) {
            (Some(Expanded { definitions, .. }), [(Node::Call(name, _), span)]) => {
                let id = DefinitionId::new(self.script.numbers[name]);
                Ok(Term::using(definitions, [(Piece::Local(id), *span)]))
            }
            (Some(Expanded { term, .. }), _) => Ok(term.clone()),
            (None, _) => expand(
                Request {
                    script: &self.script,
                    root: &root.template,
                    replacements: &self.replacements,
                    operands: &self.operands,
                },
                self.early,
            )
            .map(|expanded| expanded.term),
        };
        let told = |fault: Fault| self.script.told(Fault { at: fault.at.or(Some(root.span)), ..fault });
        term.and_then(|term| term.check().map_err(told)).map_err(|error| self.script.located(error))
    }
}

impl FromStr for Model {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::of_script(Script::read(text, Source::File)?, Vec::new())
    }
}
