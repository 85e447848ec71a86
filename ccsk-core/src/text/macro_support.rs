//! What the macros need of the parser, at compile time and at run time. Not part of the public interface.
//!
//! A macro emits its text, with `#` and a number for each splice. So a large expansion costs nothing to compile.

use std::fmt::Display;

use super::error::{ParseError, ParseErrorKind};
use super::expand::Replacements;
use super::model::{LoadError, Model};
pub use super::operand::{AsName, Operand, PrintsAsName};
use super::script::{Script, Source};
pub use super::values::expression::Role;
use crate::term::builder::Term;
use crate::term::process::Process;
use crate::term::quoting::quote;
use crate::term::reachability::Unreachable;

/// Whether a macro was given a string or bare tokens.
#[derive(Clone, Copy)]
pub enum Written {
    /// It has no splices.
    AsString,
    /// It may have splices.
    AsTokens,
}

impl From<Written> for Source {
    fn from(written: Written) -> Self {
        match written {
            Written::AsString => Self::Literal,
            Written::AsTokens => Self::Tokens,
        }
    }
}

/// Checks the text of a macro, and gives the role of each splice in the order of the text.
pub fn check(text: &str, written: Written) -> Result<Vec<Role>, Vec<ParseError>> {
    let (script, roles) = Script::checked(text, written.into())?;
    // A splice may bring the missing partner, or the name on which two prefixes meet.
    let may_mend = |error: &ParseError| match error.kind() {
        ParseErrorKind::Unreachable(Unreachable::Restricted) => !roles.is_empty(),
        ParseErrorKind::Unreachable(Unreachable::SharedKey) => roles.iter().any(|role| *role != Role::Term),
        _ => false,
    };
    match if script.has_values { script.main().map(drop) } else { script.process(&[]).map(drop) } {
        Err(error) if !may_mend(&error) => Err(vec![error]),
        _ => Ok(roles),
    }
}

/// Checks that a model has the process that `include_ccsk!` asks for.
pub fn check_model(model: &Model, name: Option<&str>) -> Result<(), ParseError> {
    model.check(name)
}

/// A string among the tokens of a macro, as a quoted name.
pub fn quoted(text: &str) -> String {
    quote(text)
}

/// For a text that has been checked. Only its values and what is spliced in can make this panic.
#[track_caller]
pub fn assemble(text: &str, written: Written, operands: &[Operand]) -> Process {
    let script = script(text, written);
    or_panic(script.process(operands), &script)
}

/// As `assemble`, for the body of a repetition that has definitions of its own.
#[track_caller]
pub fn assemble_term(text: &str, written: Written, operands: &[Operand]) -> Term {
    let script = script(text, written);
    let expand = || script.expand(&script.main()?, script.environment(&Replacements::default(), operands)?, operands);
    or_panic(expand(), &script).term
}

/// The process of a file that has been checked.
#[track_caller]
pub fn included(bytes: &[u8], file: &str, name: Option<&str>) -> Process {
    let load = || {
        Model::read(bytes, file)
            .and_then(|model| Ok::<_, LoadError>(name.map_or_else(|| model.main(), |name| model.get(name))?))
    };
    match load() {
        Ok(process) => process,
        Err(error) => panic!("the model cannot be expanded: {error}"),
    }
}

fn script(text: &str, written: Written) -> Script {
    Script::parse(text, written.into()).expect("the macro has checked its text").0
}

#[track_caller]
fn or_panic<T>(result: Result<T, impl Display>, script: &Script) -> T {
    match result {
        Ok(value) => value,
        Err(error) if script.has_values => panic!("the model cannot be expanded: {error}"),
        Err(error) => panic!("the spliced term is not a process: {error}"),
    }
}
