//! What is asked of a script: the values of its constants, and one of its terms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::script::{Declaration, Definition, EnumVariant, Script};
use super::template::Template;
use crate::check::fault::{Cause, Fault};
use crate::label::value::{Trouble, Value};
use crate::notation::glyph::abridge;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::faults::undefined;
use crate::text::lexer::{Cursor, Dialect};
use crate::text::span::Span;
use crate::values::evaluate::{Environment, Failure, Splices};
use crate::values::expression::Expression;
use crate::values::parser::{Names, bracketed_list, wrong_count};

/// Values that take the place of some constants.
pub type Replacements = FxHashMap<Arc<str>, Value>;

/// Works out the constants of a script, if they turn out to be needed.
pub type Constants<'c> = &'c dyn Fn() -> Result<Environment, ParseError>;

/// The term of a model that is asked for.
pub struct Root {
    pub template: Template,
    /// Where a fault is shown that has no place of its own.
    pub span: Span,
}

impl Script {
    /// The constants and the enums.
    pub fn environment(&self, replacements: &Replacements, splices: Splices) -> Result<Environment, ParseError> {
        let mut environment = Environment::default();
        environment.splices = splices;
        for (name, span, declaration) in &self.declarations {
            match declaration {
                Declaration::Function(function) => {
                    environment.functions.insert(name.clone(), function.clone());
                }
                Declaration::Enum(variants) => declare_enum(name, variants, &mut environment)
                    .map_err(|trouble| self.in_declaration(trouble.at(*span), name))?,
                Declaration::Constant(_) => environment.pending.push(name.clone()),
            }
        }
        for (name, _, declaration) in &self.declarations {
            let Declaration::Constant(expression) = declaration else { continue };
            let value = replacements.get(name).cloned().map_or_else(|| environment.value(expression), Ok);
            environment.globals.insert(name.clone(), value.map_err(|failure| self.in_declaration(failure, name))?);
        }
        environment.pending.clear();
        Ok(environment)
    }

    fn in_declaration(&self, failure: Failure, name: &str) -> ParseError {
        failure.in_text(&self.text, &format!(", in `{name}`"))
    }

    /// The last term or, without one, a call of the first definition.
    pub fn main(&self) -> Result<Template, ParseError> {
        match (&self.last, self.definitions.first()) {
            (Some((_, last)), _) => Ok(last.clone()),
            (None, Some(Definition { name, span, parameters, .. })) if !parameters.is_empty() => {
                let error = wrong_count(name, parameters.len(), 0).at(&self.text, *span);
                Err(error.with_help(format!("end with the call that you mean, as in `{name}(…)`")))
            }
            (None, first) => Ok(Template::of_call(first.map(|first| (first.name.clone(), first.span)), Vec::new())),
        }
    }

    /// The last term of a model or, failing that, its only definition.
    pub fn main_root(&self) -> Result<Root, ParseError> {
        let missing = |message| ParseError::new(ParseErrorKind::Undefined, message).in_file(self.file.as_deref());
        let span = match (&self.last, self.written()) {
            (Some((span, _)), _) => *span,
            (None, [only]) => only.span,
            (None, []) => return Err(missing("the model holds no process")),
            _ => {
                let names = abridge(&Vec::from_iter(self.names()).join(", "), 200);
                let help = format!("end it with a term, or ask for one of: {names}");
                return Err(missing("the model has no last term").with_help(help));
            }
        };
        Ok(Root { template: self.main().map_err(|error| self.located(error))?, span })
    }

    /// For a name, or a call such as `Buf(2)`.
    pub fn root_of_call(&self, text: &str, constants: Constants<'_>) -> Result<Root, ParseError> {
        let missing = |name: &str| self.located(self.with_skipped_input(undefined("process", name, self.names())));
        let mut cursor = Cursor::new(text, Dialect::Model)?;
        let name = cursor.capitalised().ok_or_else(|| missing(text))?.to_owned();
        cursor.advance();
        let mut names = Names::default();
        let mut arguments = Vec::new();
        if cursor.at('(') {
            arguments = bracketed_list(&mut cursor, |cursor| names.expression(cursor))?;
        }
        cursor.end("").map_err(|_| missing(text))?;
        let number = *self.numbers.get(&*name).ok_or_else(|| missing(&name))?;
        let Definition { name, span, parameters, .. } = &self.definitions[number];
        if arguments.len() != parameters.len() {
            return Err(self.located(wrong_count(name, parameters.len(), arguments.len()).at(&self.text, *span)));
        }
        let values = self.values_from(text, &arguments, &names, constants)?;
        let arguments = values.into_iter().map(|value| Expression::literal(value, *span)).collect();
        Ok(Root { template: Template::of_call(Some((name.clone(), *span)), arguments), span: *span })
    }

    /// The value of another text, which may use the constants and symbols of this one.
    pub fn value_of(&self, text: &str, constants: Constants<'_>) -> Result<Value, ParseError> {
        let mut names = Names::default();
        let expression = Cursor::whole(text, |cursor| names.expression(cursor))?;
        Ok(self.values_from(text, &[expression], &names, constants)?.swap_remove(0))
    }

    fn values_from(
        &self,
        text: &str,
        expressions: &[Expression],
        names: &Names,
        constants: Constants<'_>,
    ) -> Result<Vec<Value>, ParseError> {
        if let Some(mistake) = self.mistakes([].into_iter(), names, text).into_iter().next() {
            return Err(mistake);
        }
        // A constant that is being replaced need not have a value yet.
        let mut environment = if names.globals.is_empty() && names.calls.is_empty() {
            Environment::default()
        } else {
            constants().map_err(|error| self.located(error))?
        };
        expressions.iter().map(|each| environment.value(each).map_err(|failure| failure.in_text(text, ""))).collect()
    }

    pub fn told(&self, fault: Fault) -> ParseError {
        let is_about_keys = matches!(fault.error.cause(), Cause::Unreachable(_) | Cause::RepeatedKey);
        let error = fault.in_text(&self.text, self.source, &Vec::from_iter(self.names()));
        match self.keys_named_after_variables.first() {
            Some(habit) if is_about_keys => error.with_help(habit),
            _ => error,
        }
    }

    /// An error in the text, with the file that the text came from and the line there.
    pub fn located(&self, error: ParseError) -> ParseError {
        error.in_file(self.file.as_deref()).on_lines(&self.text, &self.lines)
    }
}

fn declare_enum(name: &Arc<str>, variants: &[EnumVariant], environment: &mut Environment) -> Result<(), Trouble> {
    for EnumVariant { name, domains, .. } in variants {
        if !domains.is_empty() {
            environment.variants.insert(name.clone(), domains[..].into());
        } else if &**name == "bool" {
            environment.globals.insert(name.clone(), Value::Symbol(name.clone()));
        }
    }
    let names = variants.iter().map(|variant| variant.name.clone());
    if variants.iter().all(|variant| variant.domains.is_empty()) {
        environment.globals.insert(name.clone(), Value::list(names.map(Value::Symbol))?);
    } else {
        environment.enums.insert(name.clone(), names.collect());
    }
    Ok(())
}
