//! Finds the definitions that are queues, because their two ends are independent.
//!
//! A queue has this shape, in either order and with any other parameters passed on unchanged:
//!
//! ```text
//! Q(items) = if items.len() < room { put(x: _).Q(items + more) } + if !items.is_empty() { 'get(items[0]).Q(items[1..]) };
//! ```
//!
//! The first condition is optional. Nothing else reads `items`, but that the send may read `items[0]`.
//!
//! Let both ends be possible. Putting keeps the list from being empty and keeps its first item, so the send stays as it
//! is. Taking makes room, so the input stays as it is. And `(items + more)[1..]` is `items[1..] + more`.

use ccsk_syntax::label::name::Action;
use ccsk_syntax::label::value::Value;
use ccsk_syntax::notation::glyph::Operator;
use ccsk_syntax::values::expression::{Expression, Form, Operation};

use super::analysis::{expressions_in, variables_in};
use super::model::{ClosedModel, Instruction, LineId};
use super::tables::{LocalId, Tables};

impl ClosedModel {
    /// If a definition is a queue, the place of the parameter that holds its items.
    pub(super) fn items_of_queue(&self, definition: usize) -> Option<usize> {
        let heading = &self.definitions[definition];
        // A domain could refuse a list that only some orders come to.
        if heading.has_domains || !matches!(self.line(heading.start).instruction, Instruction::Infix(Operator::Sum)) {
            return None;
        }
        let first = heading.start.next();
        let second = self.second_operand(heading.start);
        (0..heading.parameters.len()).find(|&items| {
            let queue = Queue { model: self, definition, items };
            (queue.puts(first) && queue.takes(second)) || (queue.puts(second) && queue.takes(first))
        })
    }
}

impl Tables {
    pub fn is_a_queue(&self, local: LocalId) -> bool {
        let (source, line) = self.place(local);
        let source = &self.sources[source];
        let heading = &source.model.definitions[source.model.line(line).definition];
        let Some(items) = heading.items_of_queue else { return false };
        // One that is cut off at a depth counts its moves, and so its ends are not independent.
        if heading.start != line || source.depth.is_some() {
            return false;
        }
        matches!(self.values.get(self.locals.get(local.index())[1 + items]), Value::List(_))
    }
}

/// A definition, with the parameter that might hold its items.
struct Queue<'m> {
    model: &'m ClosedModel,
    definition: usize,
    items: usize,
}

impl Queue<'_> {
    fn puts(&self, summand: LineId) -> bool {
        let (condition, prefix) = self.guarded(summand);
        let Instruction::Input(label) = &self.model.line(prefix).instruction else { return false };
        let appends = |next: &Expression| self.second_of(Operation::Add, next).is_some_and(|more| self.is_blind(more));
        condition.is_none_or(|condition| self.asks_for_room(condition))
            && expressions_in(label).all(|expression| self.is_blind(expression))
            && self.next_items(prefix).is_some_and(appends)
    }

    fn takes(&self, summand: LineId) -> bool {
        let (condition, prefix) = self.guarded(summand);
        let Instruction::Prefix(label) = &self.model.line(prefix).instruction else { return false };
        let is_the_first = |value| self.second_of(Operation::Index, value).is_some_and(|place| is_number(place, 0));
        let drops_the_first = |next| self.second_of(Operation::Suffix, next).is_some_and(|start| is_number(start, 1));
        matches!(label.gate, Action::CoName(_))
            && label.inputs() == 0
            && condition.is_some_and(|condition| self.asks_for_an_item(condition))
            && expressions_in(label).all(|value| self.is_blind(value) || is_the_first(value))
            && self.next_items(prefix).is_some_and(drops_the_first)
    }

    /// Splits an `if` with no `else`.
    fn guarded(&self, summand: LineId) -> (Option<&Expression>, LineId) {
        let has_no_else = || {
            let otherwise = self.model.line(self.model.second_operand(summand));
            matches!(otherwise.instruction, Instruction::Nothing | Instruction::Nil)
        };
        match &self.model.line(summand).instruction {
            Instruction::If(condition) if has_no_else() => (Some(condition), summand.next()),
            _ => (None, summand),
        }
    }

    /// If a prefix leads back to the definition with only the items changed, what they become.
    fn next_items(&self, prefix: LineId) -> Option<&Expression> {
        let Instruction::Call(callee, arguments) = &self.model.line(prefix.next()).instruction else { return None };
        let is_kept = |place: usize| place == self.items || is_variable(&arguments[place], place);
        (*callee == self.definition && (0..arguments.len()).all(is_kept)).then(|| &arguments[self.items])
    }

    /// `items.len() < room`
    fn asks_for_room(&self, condition: &Expression) -> bool {
        let Some([length, room]) = operands_of(Operation::Less, condition) else { return false };
        self.is_asked(Operation::Len, length) && self.is_blind(room)
    }

    /// `!items.is_empty()` or `items.len() > 0`
    fn asks_for_an_item(&self, condition: &Expression) -> bool {
        match (operands_of(Operation::Not, condition), operands_of(Operation::Greater, condition)) {
            (Some([is_empty]), _) => self.is_asked(Operation::IsEmpty, is_empty),
            (_, Some([length, least])) => self.is_asked(Operation::Len, length) && is_number(least, 0),
            _ => false,
        }
    }

    /// Whether it is a method on the items.
    fn is_asked(&self, method: Operation, expression: &Expression) -> bool {
        matches!(operands_of(method, expression), Some([only]) if is_variable(only, self.items))
    }

    /// For an operation whose first operand is the items.
    fn second_of<'e>(&self, operation: Operation, expression: &'e Expression) -> Option<&'e Expression> {
        let [first, second] = operands_of(operation, expression)? else { return None };
        is_variable(first, self.items).then_some(second)
    }

    /// Whether it does not read the items.
    fn is_blind(&self, expression: &Expression) -> bool {
        !variables_in(&[expression], self.items + 1).contains(&self.items)
    }
}

fn operands_of(operation: Operation, expression: &Expression) -> Option<&[Expression]> {
    match &expression.form {
        Form::Apply(own, operands) if *own == operation => Some(operands),
        _ => None,
    }
}

fn is_variable(expression: &Expression, place: usize) -> bool {
    matches!(expression.form, Form::Variable(own) if own == place)
}

fn is_number(expression: &Expression, number: i64) -> bool {
    matches!(expression.form, Form::Literal(Value::Int(own)) if own == number)
}
