//! What the expansion of a macro calls. Not part of the public interface.

pub use ccsk_syntax::compiled;
use ccsk_syntax::compiled::Compiled;
use ccsk_syntax::model::script::Script;
use ccsk_syntax::text::error::ParseError;

use super::expand::{expand_main, process_of};
use super::instantiate::Budget;
use super::model::Model;
use crate::term::builder::Term;
use crate::term::process::Process;

pub use super::operand::{AsName, Operand, PrintsAsName};

/// The macro has checked its script, so only its values and what is spliced in can make this panic.
#[track_caller]
pub fn assemble(compiled: &Compiled<'_>, operands: &[Operand]) -> Process {
    let script = compiled.rebuilt();
    or_panic(process_of(&script, operands), &script)
}

/// As `assemble`, for definitions that need no last term.
#[track_caller]
pub fn assemble_model(compiled: &Compiled<'_>, operands: &[Operand]) -> Model {
    let script = compiled.rebuilt();
    or_panic(Model::of_script(script.clone(), operands.to_vec()), &script)
}

/// As `assemble`, for the body of a repetition that has definitions of its own.
#[track_caller]
pub fn assemble_term(compiled: &Compiled<'_>, operands: &[Operand]) -> Term {
    let script = compiled.rebuilt();
    or_panic(expand_main(&script, operands, Budget::EARLY), &script).term
}

#[track_caller]
fn or_panic<T>(result: Result<T, ParseError>, script: &Script) -> T {
    match result.map_err(|error| script.located(error)) {
        Ok(value) => value,
        Err(error) if script.has_values => panic!("the model cannot be expanded: {error}"),
        Err(error) => panic!("the spliced term is not a process: {error}"),
    }
}
