//! Reads formulas, without recursion.

use std::collections::VecDeque;
use std::str::FromStr;

use super::formula::{Formula, Guard, Modality, Node};
use crate::term::builder::{MAX_SIZE, concatenate};
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::lexer::{Cursor, Token};

impl FromStr for Formula {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Cursor::whole(text, formula).map(|nodes| Self::new(nodes.into()))
    }
}

enum Pending {
    Open,
    /// A connective, with its left operand if it has one.
    Connective(Node, VecDeque<Node>),
}

fn formula(cursor: &mut Cursor<'_>) -> Result<VecDeque<Node>, ParseError> {
    let (mut pending, mut size) = (Vec::new(), 0);
    loop {
        size += 1;
        if size > MAX_SIZE {
            let message = format!("the formula is larger than the limit of {MAX_SIZE} connectives");
            return Err(cursor.error(ParseErrorKind::TooLarge, cursor.span(), message));
        }
        if cursor.eat('(') {
            pending.push(Pending::Open);
            continue;
        }
        let node = unary_or_atom(cursor)?;
        if node.arity() == 1 {
            pending.push(Pending::Connective(node, VecDeque::new()));
            continue;
        }
        let mut operand = VecDeque::from([node]);
        loop {
            let next = match cursor.token() {
                Token::Symbol('&' | '∧') => Some(Node::And),
                Token::Symbol('|' | '∨') => Some(Node::Or),
                _ => None,
            };
            let binds = |top: &mut Pending| match top {
                Pending::Open => false,
                Pending::Connective(node, _) => *node != Node::Or || next != Some(Node::And),
            };
            while let Some(Pending::Connective(node, left)) = pending.pop_if(binds) {
                operand = concatenate(left, operand);
                operand.push_front(node);
            }
            if let Some(node) = next {
                cursor.advance();
                pending.push(Pending::Connective(node, operand));
                break;
            }
            match pending.pop() {
                Some(_) => cursor.expect(')')?,
                None => return Ok(operand),
            }
        }
    }
}

fn unary_or_atom(cursor: &mut Cursor<'_>) -> Result<Node, ParseError> {
    if cursor.eat('!') || cursor.eat('¬') {
        Ok(Node::Not)
    } else if cursor.eat('<') {
        modality(cursor, '<', '>').map(Node::Some)
    } else if cursor.eat('[') {
        modality(cursor, '[', ']').map(Node::Every)
    } else if matches!(cursor.token(), Token::Word(_)) && cursor.ahead().at('<') {
        let first = cursor.key()?;
        cursor.advance();
        Ok(Node::Before(first, cursor.key()?))
    } else if cursor.eat_word("true") {
        Ok(Node::Constant(true))
    } else if cursor.eat_word("false") {
        Ok(Node::Constant(false))
    } else {
        Err(cursor
            .expected("a formula")
            .with_help("write `true`, `false`, `!φ`, `φ & ψ`, `φ | ψ`, `<a>φ`, `[a]φ` or `k < m`"))
    }
}

fn modality(cursor: &mut Cursor<'_>, open: char, close: char) -> Result<Modality, ParseError> {
    let modality = if cursor.eat(open) {
        let action = cursor.action()?;
        cursor.expect(close)?;
        Modality::Weak(action)
    } else if cursor.eat('{') {
        let mut actions = vec![cursor.action()?];
        while cursor.eat(',') {
            actions.push(cursor.action()?);
        }
        cursor.expect('}')?;
        Modality::Step(actions)
    } else if starts_undo(cursor) {
        cursor.advance();
        undo(cursor)?
    } else {
        let (action, binds, mut guards) = (cursor.action()?, cursor.bracketed_key()?, Vec::new());
        while cursor.at_word("dep") || cursor.at_word("ind") {
            let dependent = cursor.at_word("dep");
            cursor.advance();
            guards.push(Guard { dependent, key: cursor.key()? });
        }
        Modality::Do { action, binds, guards }
    };
    cursor.expect(close).map(|()| modality)
}

/// `undo` is also a name, as in `<undo>` and `<undo dep k>`.
fn starts_undo(cursor: &Cursor<'_>) -> bool {
    let next = cursor.ahead();
    cursor.at_word("undo")
        && match next.token() {
            Token::Word(_) => !matches!(next.ahead().token(), Token::Word(_)),
            _ => next.at('\'') || next.at('~'),
        }
}

fn undo(cursor: &mut Cursor<'_>) -> Result<Modality, ParseError> {
    if matches!(cursor.token(), Token::Word(_)) && !cursor.ahead().at('[') {
        return Ok(Modality::Undo { action: None, key: Some(cursor.key()?) });
    }
    let action = Some(cursor.action()?);
    cursor.expect('[')?;
    let key = if cursor.eat('*') { None } else { Some(cursor.key()?) };
    cursor.expect(']').map(|()| Modality::Undo { action, key })
}
