//! Reads what follows a dot in an expression: a field, or a method with its arguments and closures.

use super::expression::{Expression, Operation};
use super::parser::{Names, bracketed_list, identifier, is_number, number, wrong_count};
use crate::label::value::Value;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::faults::nearest;
use crate::text::lexer::Cursor;

/// Each with the number of its arguments.
const METHODS: [(&str, Operation, usize); 17] = [
    ("len", Operation::Len, 0),
    ("is_empty", Operation::IsEmpty, 0),
    ("contains", Operation::Contains, 1),
    ("with", Operation::With, 2),
    ("min", Operation::Min, 1),
    ("max", Operation::Max, 1),
    ("min", Operation::Least, 0),
    ("max", Operation::Greatest, 0),
    ("sum", Operation::Sum, 0),
    ("to_set", Operation::ToSet, 0),
    ("subsets", Operation::Subsets, 0),
    ("is_subset", Operation::IsSubset, 1),
    ("all", Operation::All, 1),
    ("any", Operation::Any, 1),
    ("filter", Operation::Filter, 1),
    ("map", Operation::Map, 1),
    ("fold", Operation::Fold, 2),
];

/// Our spelling for a method of Rust that we lack.
fn spelling_for(method: &str) -> Option<&'static str> {
    Some(match method {
        "iter" | "into_iter" | "cloned" | "copied" | "clone" => {
            "leave it out: a list or a set has `all`, `any`, `filter`, `map` and `fold` itself, and values are never borrowed"
        }
        "collect" | "to_vec" => {
            "leave it out: `filter` and `map` give a list for a list and a set for a set, and `to_set()` makes a set"
        }
        "count" => "write `len()`",
        "push" | "append" | "extend" => "values never change; write `xs + [x]` for a longer list",
        "insert" | "union" => "values never change; write `s + {x}` or `s + t`",
        "remove" | "difference" => "values never change; write `s - {x}` or `s - t`",
        "intersection" => "write `s & t`",
        "first" | "last" | "get" | "pop" => "index the list, as in `xs[0]`, and take its rest with `xs[1..]`",
        "is_some" | "is_none" => "write `x != None` or `x == None`",
        "unwrap" | "unwrap_or" | "expect" => "write `match x { Some(v) => v, None => … }`",
        "enumerate" => "go through the places, as in `(0..xs.len()).map(|i| (i, xs[i]))`",
        _ => return None,
    })
}

impl Names {
    /// After `.`. Gives the operands other than the one before the dot.
    pub(super) fn method(&mut self, cursor: &mut Cursor<'_>) -> Result<(Operation, Vec<Expression>), ParseError> {
        let start = cursor.span();
        if is_number(cursor) {
            return Ok((Operation::Field, vec![Expression::literal(Value::Int(number(cursor)?), start)]));
        }
        let name = identifier(cursor, "a method such as `len()`")?;
        let versions = || METHODS.iter().filter(|method| *method.0 == *name);
        let Some(&(_, operation, count)) = versions().next() else {
            let error = cursor.error(ParseErrorKind::Undefined, start, format!("there is no method `{name}`"));
            return Err(error.with_help(spelling_for(&name).map_or_else(|| methods_near(&name), str::to_owned)));
        };
        if let Operation::All | Operation::Any | Operation::Filter | Operation::Map | Operation::Fold = operation {
            cursor.expect('(')?;
            let mut operands = Vec::new();
            if operation == Operation::Fold {
                operands.push(self.whole(cursor)?);
                cursor.expect(',')?;
            }
            operands.extend(self.closure(&name, count, cursor)?);
            cursor.eat(',');
            cursor.expect(')')?;
            return Ok((operation, operands));
        }
        let arguments = bracketed_list(cursor, |cursor| self.whole(cursor))?;
        match versions().find(|version| version.2 == arguments.len()) {
            Some(version) => Ok((version.1, arguments)),
            None => Err(wrong_count(&name, count, arguments.len()).at(cursor.text(), start)),
        }
    }

    /// `|x| body`: its patterns, and then its body.
    fn closure(&mut self, method: &str, count: usize, cursor: &mut Cursor<'_>) -> Result<Vec<Expression>, ParseError> {
        let example =
            if count == 1 { format!("{method}(|x| …)") } else { format!("{method}(first, |so_far, x| …)") };
        let with_example =
            |error: ParseError| error.with_help(format!("write a closure with no types, as in `{example}`"));
        cursor.expect('|').map_err(with_example)?;
        let mut variables = Vec::new();
        let mut operands = Vec::new();
        for place in 1..=count {
            operands.push(self.binding_pattern(&mut variables, cursor)?);
            cursor.expect(if place < count { ',' } else { '|' }).map_err(with_example)?;
        }
        operands.push(self.with_variables(variables, |names| names.whole(cursor))?);
        Ok(operands)
    }
}

fn methods_near(name: &str) -> String {
    let near = nearest(name, METHODS.iter().map(|method| method.0)).unwrap_or_default();
    let mut all = Vec::new();
    for (method, ..) in METHODS {
        if !all.contains(&method) {
            all.push(method);
        }
    }
    format!("the nearest is `{near}`; there are `{}`", all.join("`, `"))
}

/// For a cursor at a `.`: whether a field or one of our methods follows, or a misspelt one and then the body.
pub(super) fn looks_like_a_method(cursor: &Cursor<'_>) -> bool {
    let name = cursor.ahead();
    let mut after = name.ahead();
    if after.at('(') {
        after.skip_brackets();
    }
    let is_known = |word: &str| METHODS.iter().any(|method| method.0 == word) || spelling_for(word).is_some();
    is_number(&name) || is_known(&name.text()[name.span().range()]) || after.at('{')
}
