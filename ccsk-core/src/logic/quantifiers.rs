//! The values in a formula. A quantifier is written out as it is read: its body is read once for each value.

use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::pattern::{ActionPattern, Pattern};
use ccsk_syntax::label::value::Value;
use ccsk_syntax::model::habits::list_of_one_range;
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::lexer::{Cursor, Token};
use ccsk_syntax::values::evaluate::{Environment, Failure};
use ccsk_syntax::values::label::{Allowed, Argument, Instance, Label};
use ccsk_syntax::values::parser::Names;

use super::actions::Actions;
use crate::term::remarks::Remarks;

/// The variables of the quantifiers around the cursor.
#[derive(Default)]
pub(super) struct Values {
    names: Names,
    environment: Environment,
    /// How many of them have no value to go through.
    over_nothing: usize,
    pub remarks: Remarks,
}

/// A `forall` or an `exists` whose body is being read.
pub(super) struct Quantifier<'t> {
    pub is_forall: bool,
    /// Whether there is no value. The body is then read once, for its syntax.
    pub is_empty: bool,
    body: Cursor<'t>,
    /// The variables that were in scope before its own.
    outer: usize,
    values_left: std::vec::IntoIter<Vec<Value>>,
}

impl Values {
    /// Not so inside a quantifier over nothing.
    fn are_known(&self) -> bool {
        self.over_nothing == 0
    }

    /// Reads `forall x in Domain {` or `exists x in Domain {`, if it follows.
    pub fn open<'t>(&mut self, cursor: &mut Cursor<'t>) -> Result<Option<Quantifier<'t>>, ParseError> {
        let is_forall = cursor.at_word("forall");
        // In `forall < k` the word is a key.
        if !(is_forall || cursor.at_word("exists"))
            || !matches!(cursor.ahead().token(), Token::Word(_) | Token::Symbol('('))
        {
            return Ok(None);
        }
        cursor.advance();
        let are_known = self.are_known();
        let outer = self.names.variables.len();
        let [pattern, domain] = self.names.binder(cursor)?;
        if let Some(habit) = list_of_one_range(&domain, cursor.text()) {
            self.remarks.add_habit(habit);
        }
        let rounds = if are_known { self.environment.rounds(&pattern, &domain) } else { Ok(Vec::new()) };
        let mut values_left = rounds.map_err(|failure| self.placed(failure, cursor))?.into_iter();
        let is_empty = values_left.len() == 0;
        self.environment.variables.extend(values_left.next().into_iter().flatten());
        self.over_nothing += usize::from(is_empty);
        Ok(Some(Quantifier { is_forall, is_empty, body: cursor.clone(), outer, values_left }))
    }

    /// At the `}`. Takes the cursor back to the start of the body if a value is left, and says whether one was.
    pub fn go_round<'t>(
        &mut self,
        quantifier: &mut Quantifier<'t>,
        cursor: &mut Cursor<'t>,
    ) -> Result<bool, ParseError> {
        cursor.expect('}')?;
        let body = cursor.since(quantifier.body.span());
        self.environment.charge(body.range().len(), body).map_err(|failure| self.placed(failure, cursor))?;
        self.environment.variables.truncate(quantifier.outer);
        self.names.globals.clear();
        let Some(value) = quantifier.values_left.next() else {
            self.names.variables.truncate(quantifier.outer);
            self.over_nothing -= usize::from(quantifier.is_empty);
            return Ok(false);
        };
        self.environment.variables.extend(value);
        *cursor = quantifier.body.clone();
        Ok(true)
    }

    fn label(&mut self, allowed: Allowed, cursor: &mut Cursor<'_>) -> Result<(Label, Instance), ParseError> {
        let label = self.names.label(allowed, cursor)?;
        let instances = if self.are_known() { label.instances(&mut self.environment) } else { Ok(Vec::new()) };
        let instance = instances.map_err(|failure| self.placed(failure, cursor))?.pop().unwrap_or_default();
        Ok((label, instance))
    }

    pub fn action(&mut self, cursor: &mut Cursor<'_>) -> Result<Action, ParseError> {
        self.label(Allowed::VALUES, cursor).map(|(label, instance)| instance.action(&label.gate))
    }

    /// Reads an action or a pattern into a set.
    pub fn member(&mut self, set: &mut Actions, cursor: &mut Cursor<'_>) -> Result<(), ParseError> {
        let (label, instance) = self.label(Allowed::WILDCARDS, cursor)?;
        let is_open = matches!(label.arguments.last(), Some(Argument::Rest));
        match label.gate.name() {
            Some(gate) if is_open || instance.values.contains(&None) => {
                let is_co = matches!(label.gate, Action::CoName(_));
                set.patterns.push(ActionPattern { is_co, names: instance.pattern(gate, is_open) });
            }
            _ => set.listed.push(instance.action(&label.gate)),
        }
        Ok(())
    }

    /// After `is`.
    pub fn fact(&mut self, cursor: &mut Cursor<'_>) -> Result<Pattern, ParseError> {
        let (label, instance) = self.label(Allowed::WILDCARDS, cursor)?;
        let Action::Name(gate) = &label.gate else {
            return Err(cursor.syntax(label.span, "a fact is a name, with no bar"));
        };
        let is_open = matches!(label.arguments.last(), Some(Argument::Rest));
        Ok(if is_open { instance.pattern(gate, true) } else { Pattern::of(gate, instance.values) })
    }

    fn placed(&self, failure: Failure, cursor: &Cursor<'_>) -> ParseError {
        let has_symbol =
            self.names.globals.iter().any(|(_, word, _)| failure.span.range().contains(&word.range().start));
        let error = failure.in_text(cursor.text(), "");
        if has_symbol {
            error.with_help("a formula knows no constants of the model, so write their values out")
        } else {
            error
        }
    }
}
