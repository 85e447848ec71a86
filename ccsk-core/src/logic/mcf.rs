//! The words of mCRL2's formulas, without data variables and time.

use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::lexer::{Cursor, Token};

use super::actions::Actions;
use super::node::{Equation, Modality, Node};
use super::regular::{PathNotation, Regular};

/// The words that are refused, with what they are about.
const UNSUPPORTED: [(&[&str], &str); 3] = [
    (&["forall", "exists", "val"], "data variables"),
    (&["delay", "yaled"], "time"),
    (&["sort", "cons", "map", "var", "eqn", "act"], "data specifications"),
];

fn unsupported(cursor: &Cursor<'_>, what: &str) -> ParseError {
    let message =
        format!("`{}` is about {what}, which `.mcf` formulas may not use here", &cursor.text()[cursor.span().range()]);
    let help = "write the values out; in our own notation, `forall i in 0..3 { … }` ranges over some";
    if what == "time" {
        cursor.syntax(cursor.span(), message)
    } else {
        cursor.syntax(cursor.span(), message).with_help(help)
    }
}

fn refuse_unsupported(cursor: &Cursor<'_>) -> Result<(), ParseError> {
    let found = UNSUPPORTED.iter().find(|(words, _)| words.iter().any(|word| cursor.at_word(word)));
    found.map_or(Ok(()), |(_, what)| Err(unsupported(cursor, what)))
}

/// `sup`, `inf` and `sum` may also be variables, which no word follows.
fn refuse_quantities(cursor: &Cursor<'_>) -> Result<(), ParseError> {
    let binds = ["sup", "inf", "sum"].iter().any(|word| cursor.at_word(word))
        && matches!(cursor.ahead().token(), Token::Word(_));
    let is_number = matches!(cursor.token(), Token::Word(word) if word.text.bytes().all(|byte| byte.is_ascii_digit()));
    if !binds && !is_number {
        return Ok(());
    }
    let message = format!(
        "`{}` is about quantities, which `.mcf` formulas may not use here",
        &cursor.text()[cursor.span().range()]
    );
    Err(cursor
        .syntax(cursor.span(), message)
        .with_help("a formula here is true or false; mCRL2's real-valued logic is not read"))
}

fn word(cursor: &mut Cursor<'_>, what: &str) -> Result<String, ParseError> {
    let Token::Word(word) = cursor.token() else { return Err(cursor.expected(what)) };
    let text = word.text.to_string();
    cursor.advance();
    Ok(text)
}

/// Our variables start with a capital. No name of mCRL2 has a `^`, so this meets no other.
fn variable(cursor: &mut Cursor<'_>, what: &str) -> Result<String, ParseError> {
    let name = word(cursor, what)?;
    if cursor.at('(') {
        return Err(cursor
            .syntax(cursor.span(), format!("`{name}` has data variables, which `.mcf` formulas may not use here")));
    }
    Ok(if name.starts_with(|first: char| first.is_ascii_uppercase()) { name } else { format!("X^{name}") })
}

/// `used` gives the node for a variable.
pub(super) fn unary_or_atom(cursor: &mut Cursor<'_>, used: impl FnOnce(&str) -> Node) -> Result<Node, ParseError> {
    refuse_unsupported(cursor)?;
    refuse_quantities(cursor)?;
    let is_greatest = cursor.at_word("nu");
    if cursor.eat('!') {
        Ok(Node::Not)
    } else if cursor.eat('<') {
        modality(cursor, '>').map(Node::Some)
    } else if cursor.eat('[') {
        modality(cursor, ']').map(Node::Every)
    } else if let Some(truth) = [true, false].into_iter().find(|truth| cursor.eat_word(&truth.to_string())) {
        Ok(Node::Constant(truth))
    } else if cursor.eat_word("nu") || cursor.eat_word("mu") {
        let name = variable(cursor, "a variable")?.into();
        cursor.expect('.').map(|()| Node::Fixpoint(Equation { name, is_greatest }))
    } else {
        Ok(used(&variable(cursor, "a formula")?))
    }
}

fn modality(cursor: &mut Cursor<'_>, close: char) -> Result<Modality, ParseError> {
    let path = Regular::read(&mut Mcrl2, cursor)?;
    if cursor.at('@') {
        return Err(unsupported(cursor, "time"));
    }
    cursor.expect(close)?;
    Ok(match path.as_set() {
        Some(actions) => Modality::Do { actions: actions.clone(), binds: None, guards: Vec::new() },
        None => Modality::Path(path),
    })
}

struct Mcrl2;

impl PathNotation for Mcrl2 {
    fn set(&mut self, cursor: &mut Cursor<'_>) -> Result<Actions, ParseError> {
        let set = if cursor.eat_word("true") {
            Actions::ANY
        } else if cursor.eat_word("false") {
            Actions::default()
        } else if cursor.eat_word("tau") {
            Actions::only(Action::Tau)
        } else if cursor.eat('\'') {
            Actions::only(Action::CoName(Name::new(&action(cursor)?)))
        } else {
            multi_action(cursor)?
        };
        if cursor.at('@') { Err(unsupported(cursor, "time")) } else { Ok(set) }
    }

    fn has_operators_on_sets(&self) -> bool {
        true
    }
}

/// Each order of a multi-action is listed.
const MOST_PERMUTED: usize = 5;

/// `a|b`, which is the label `b|a` too.
fn multi_action(cursor: &mut Cursor<'_>) -> Result<Actions, ParseError> {
    let start = cursor.span();
    let mut orders = vec![vec![action(cursor)?]];
    while !cursor.at_symbols("||") && cursor.eat('|') {
        let next = action(cursor)?;
        if orders[0].len() == MOST_PERMUTED {
            return Err(
                cursor.syntax(cursor.since(start), format!("a multi-action may have {MOST_PERMUTED} actions at most"))
            );
        }
        let with_next =
            |order: &[String], at: usize| [&order[..at], std::slice::from_ref(&next), &order[at..]].concat();
        orders = orders.iter().flat_map(|order| (0..=order.len()).rev().map(|at| with_next(order, at))).collect();
    }
    let listed = orders.iter().map(|order| Action::Name(Name::new(&order.join("|")))).collect();
    Ok(Actions { listed, ..Actions::default() })
}

/// The label of an action whose arguments are constant, spelt as mCRL2 spells it.
fn action(cursor: &mut Cursor<'_>) -> Result<String, ParseError> {
    if ["forall", "exists", "val"].iter().any(|word| cursor.at_word(word)) {
        return Err(unsupported(cursor, "data variables"));
    } else if cursor.at_word("nil") {
        return Err(cursor.syntax(cursor.span(), "`nil` is not read").with_help("the empty path is `false*`"));
    }
    let mut label = word(cursor, "an action")?;
    let mut closers = Vec::new();
    let mut wants_value = false;
    while cursor.at('(') || !closers.is_empty() {
        let is_empty = label.ends_with(['[', '{']);
        match *cursor.token() {
            Token::Word(ref word) if wants_value => label.push_str(&word.text),
            Token::Symbol('-') if wants_value && !label.ends_with('-') => label.push('-'),
            Token::Symbol(',') if !wants_value => label.push_str(", "),
            Token::Symbol(open @ ('(' | '[' | '{')) if wants_value != (open == '(') => {
                closers.push(if open == '(' {
                    ')'
                } else if open == '[' {
                    ']'
                } else {
                    '}'
                });
                label.push(open);
            }
            Token::Symbol(close) if (is_empty || !wants_value) && closers.last() == Some(&close) => {
                label.extend(closers.pop())
            }
            _ => {
                return Err(cursor.expected("a constant value").with_help("write the value as it stands in the label"));
            }
        }
        wants_value = label.ends_with(['(', '[', '{', ' ', '-']);
        cursor.advance();
    }
    Ok(label)
}
