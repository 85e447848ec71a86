//! What the macros need of the parser, at compile time and at run time. Not part of the public interface.
//!
//! A macro emits its text, with `#` and a number for each splice. So a large expansion costs nothing to compile.

use std::fmt::Display;

use ccsk_syntax::model::entry::Replacements;
use ccsk_syntax::model::script::{Script, Source};
use ccsk_syntax::notation::quoting::quote;
use ccsk_syntax::text::encoding::LoadError;
use ccsk_syntax::text::error::ParseError;

use super::expand::{expand, process_of};
use super::model::Model;
use crate::term::builder::Term;
use crate::term::process::Process;

pub use super::operand::{AsName, Operand, PrintsAsName};
pub use ccsk_syntax::values::expression::Role;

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
    Script::of_macro(text, written.into()).map(|(_, roles)| roles)
}

/// Checks that a model has the process that `include_ccsk!` asks for.
pub fn check_model(text: &str, file: &str, name: Option<&str>) -> Result<(), ParseError> {
    Script::of_included(text, file, name).map(drop)
}

/// A string among the tokens of a macro, as a quoted name.
pub fn quoted(text: &str) -> String {
    quote(text)
}

/// For a text that has been checked. Only its values and what is spliced in can make this panic.
#[track_caller]
pub fn assemble(text: &str, written: Written, operands: &[Operand]) -> Process {
    let script = script(text, written);
    or_panic(process_of(&script, operands), &script)
}

/// As `assemble`, for the body of a repetition that has definitions of its own.
#[track_caller]
pub fn assemble_term(text: &str, written: Written, operands: &[Operand]) -> Term {
    let script = script(text, written);
    let expand = || expand(&script, &script.main()?, &Replacements::default(), operands);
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
