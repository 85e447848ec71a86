//! Reads formulas, without recursion.

use std::collections::VecDeque;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::formula::{Actions, Equation, Formula, Guard, Modality, Node};
use crate::term::builder::{MAX_SIZE, concatenate};
use crate::term::name::Action;
use crate::term::span::Span;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::faults::nearest;
use crate::text::lexer::{Cursor, Dialect, Token};

const GENERAL_HELP: &str = "write `true`, `false`, `deadlock`, `k < m`, `!φ`, `φ & ψ`, `φ | ψ`, `φ -> ψ`, `<a>φ`, `[a]φ`, \
    `<<a>>φ`, `<undo k>φ`, `<a dep k ind m>φ`, `φ until <a>ψ`, `always φ`, `possibly φ`, `eventually φ`, `justly φ`, \
    `justly does a`, or `X max= φ` and `X min= φ`; CAAL's `tt`, `ff`, `and` and `or` are read too";

type Nodes = VecDeque<(Node, Span)>;

impl FromStr for Formula {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        statements(&mut Cursor::new(text, Dialect::Formula)?)
    }
}

/// Whether the sign of an equation is that of a greatest fixpoint, if there is one at the cursor.
fn sign(cursor: &Cursor<'_>) -> Option<bool> {
    let Token::Word(word) = cursor.token() else { return None };
    [("max", true), ("min", false)]
        .into_iter()
        .find(|(sign, _)| word.text.eq_ignore_ascii_case(sign))
        .map(|sign| sign.1)
}

/// Equations and one formula, in any order. Until the end, a variable has the number of its use.
fn statements(cursor: &mut Cursor<'_>) -> Result<Formula, ParseError> {
    let (mut reader, mut main, mut bodies) = (Reader::default(), None, Nodes::new());
    let (mut equations, mut numbers) = (Vec::<Equation>::new(), FxHashMap::default());
    loop {
        while cursor.eat(';') {}
        if *cursor.token() == Token::End && (main.is_some() || !equations.is_empty()) {
            break;
        } else if let Some((name, is_greatest)) = cursor.capitalised().zip(sign(&cursor.ahead())) {
            if numbers.insert(name.to_owned(), equations.len()).is_some() {
                return Err(cursor.error(
                    ParseErrorKind::Redefined,
                    cursor.span(),
                    format!("`{name}` is defined twice"),
                ));
            }
            equations.push(Equation { name: name.into(), is_greatest });
            *cursor = cursor.ahead().ahead();
            cursor.expect('=')?;
            bodies.extend(reader.formula(cursor)?);
        } else if main.is_none() {
            main = Some(reader.formula(cursor)?);
        } else {
            return Err(cursor.expected("an equation").with_help("there is one main formula; join several with `&`"));
        }
        if !cursor.at(';') {
            break;
        }
    }
    cursor.end("the end of the text")?;
    if let (None, [only]) = (&main, &equations[..]) {
        main = Some(Nodes::from([(reader.variable(&only.name), Span::default())]));
    }
    let Some(main) = main else {
        let help = format!("say what is to hold after the equations, as in `…; {}`", equations[0].name);
        return Err(cursor.syntax(cursor.span(), "there are equations, but no formula").with_help(help));
    };
    let (mut nodes, spans): (Vec<Node>, Vec<Span>) = main.into_iter().chain(bodies).unzip();
    for (node, span) in nodes.iter_mut().zip(&spans) {
        let Node::Variable(used) = *node else { continue };
        *node = match (numbers.get(&reader.variables[used]), &*reader.variables[used]) {
            (Some(number), _) => Node::Variable(*number),
            (None, constant @ ("T" | "F")) => Node::Constant(constant == "T"),
            (None, name) => {
                let help = nearest(name, numbers.keys())
                    .map_or(format!("give it an equation, as in `{name} max= …;`"), |near| {
                        format!("the nearest name is `{near}`")
                    });
                return Err(cursor
                    .error(ParseErrorKind::Undefined, *span, format!("the variable `{name}` is not defined"))
                    .with_help(help));
            }
        };
    }
    let formula = Formula::new(nodes, equations);
    match formula.fault() {
        Some(fault) => {
            Err(cursor.error(ParseErrorKind::Recursion, spans[fault.node], fault.message).with_help(fault.help))
        }
        None => Ok(formula),
    }
}

enum Pending {
    Open,
    /// A connective, with its left operand if it has one.
    Connective((Node, Span), Nodes, Binding),
}

/// How tightly a connective binds, loosest first. `φ -> ψ` is read as `!φ | ψ`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Implication,
    Or,
    And,
    Until,
    Unary,
}

impl Binding {
    /// `->` and `until` group to the right, and the others to the left.
    fn goes_before(self, next: Self) -> bool {
        self > next || (self == next && matches!(self, Self::Or | Self::And))
    }
}

#[derive(Default)]
struct Reader {
    size: usize,
    variables: Vec<String>,
}

impl Reader {
    fn variable(&mut self, name: &str) -> Node {
        self.variables.push(name.to_owned());
        Node::Variable(self.variables.len() - 1)
    }

    fn formula(&mut self, cursor: &mut Cursor<'_>) -> Result<Nodes, ParseError> {
        let mut pending = Vec::new();
        loop {
            self.size += 1;
            let start = cursor.span();
            if self.size > MAX_SIZE {
                let message = format!("the formula is larger than the limit of {MAX_SIZE} connectives");
                return Err(cursor.error(ParseErrorKind::TooLarge, start, message));
            }
            if cursor.eat('(') {
                pending.push(Pending::Open);
                continue;
            }
            let node = (self.unary_or_atom(cursor)?, cursor.since(start));
            if node.0.arity() == 1 {
                pending.push(Pending::Connective(node, Nodes::new(), Binding::Unary));
                continue;
            }
            let mut operand = Nodes::from([node]);
            loop {
                let start = cursor.span();
                let next = binary(cursor)?;
                let binds_first = |top: &mut Pending| match top {
                    Pending::Open => false,
                    Pending::Connective(_, _, binding) => {
                        next.as_ref().is_none_or(|(_, next)| binding.goes_before(*next))
                    }
                };
                while let Some(Pending::Connective(node, left, _)) = pending.pop_if(binds_first) {
                    operand = concatenate(left, operand);
                    operand.push_front(node);
                }
                if let Some((node, binding)) = next {
                    if binding == Binding::Implication {
                        operand.push_front((Node::Not, cursor.since(start)));
                    }
                    pending.push(Pending::Connective((node, cursor.since(start)), operand, binding));
                    break;
                }
                match pending.pop() {
                    Some(_) => cursor.expect(')')?,
                    None => return Ok(operand),
                }
            }
        }
    }

    fn unary_or_atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Node, ParseError> {
        let words = [
            ("true", Node::Constant(true)),
            ("tt", Node::Constant(true)),
            ("false", Node::Constant(false)),
            ("ff", Node::Constant(false)),
            ("deadlock", Node::Deadlock),
            ("always", Node::Always),
            ("possibly", Node::Possibly),
            ("eventually", Node::Eventually),
            ("justly", Node::Justly),
        ];
        let word = words.into_iter().find(|(word, _)| cursor.at_word(word)).map(|(_, node)| node);
        if cursor.eat('!') || cursor.eat('¬') {
            Ok(Node::Not)
        } else if cursor.eat('<') {
            bracketed(cursor, '>', |cursor| modality(cursor, '<', '>')).map(Node::Some)
        } else if cursor.eat('[') {
            bracketed(cursor, ']', |cursor| modality(cursor, '[', ']')).map(Node::Every)
        } else if starts_order(cursor, word.as_ref().is_some_and(|node| node.arity() == 1)) {
            let first = cursor.key()?;
            cursor.advance();
            Ok(Node::Before(first, cursor.key()?))
        } else if let Some(node) = word {
            cursor.advance();
            if !matches!(node, Node::Eventually | Node::Justly) || !cursor.at_word("does") || cursor.ahead().at('<') {
                return Ok(node);
            }
            cursor.advance();
            cursor.switch_to(Dialect::Actions);
            let actions = action_list(cursor)?;
            cursor.switch_to(Dialect::Formula);
            Ok(Node::Does { is_just: node == Node::Justly, actions })
        } else if let Some(name) = cursor.capitalised() {
            let variable = self.variable(name);
            cursor.advance();
            Ok(variable)
        } else {
            let help =
                if cursor.at_word("does") { "write `eventually does a` or `justly does a`" } else { GENERAL_HELP };
            Err(cursor.expected("a formula").with_help(help))
        }
    }
}

fn binary(cursor: &mut Cursor<'_>) -> Result<Option<(Node, Binding)>, ParseError> {
    Ok(if eat_once_or_twice(cursor, '&') || cursor.eat('∧') || cursor.eat_word("and") {
        Some((Node::And, Binding::And))
    } else if eat_once_or_twice(cursor, '|') || cursor.eat('∨') || cursor.eat_word("or") {
        Some((Node::Or, Binding::Or))
    } else if cursor.eat('→') || (cursor.ahead().at('>') && cursor.eat('-') && cursor.eat('>')) {
        Some((Node::Or, Binding::Implication))
    } else if cursor.eat_word("until") {
        cursor.expect('<')?;
        Some((Node::Until(bracketed(cursor, '>', Cursor::action)?), Binding::Until))
    } else {
        None
    })
}

fn eat_once_or_twice(cursor: &mut Cursor<'_>, symbol: char) -> bool {
    let is_there = cursor.eat(symbol);
    _ = is_there && cursor.eat(symbol);
    is_there
}

/// `always` is also a key, as in `always < k`, which `always <k>φ` starts like.
fn starts_order(cursor: &Cursor<'_>, is_connective: bool) -> bool {
    if !matches!(cursor.token(), Token::Word(_)) || !cursor.ahead().at('<') {
        return false;
    }
    let second = cursor.ahead().ahead();
    let ends = |next: Cursor<'_>| {
        *next.token() == Token::End
            || ")&|∧∨;-→".chars().any(|end| next.at(end))
            || ["and", "or", "until"].iter().any(|end| next.at_word(end))
    };
    !is_connective || (matches!(second.token(), Token::Word(_)) && ends(second.ahead()))
}

fn action_list(cursor: &mut Cursor<'_>) -> Result<Vec<Action>, ParseError> {
    let mut actions = vec![cursor.action()?];
    while cursor.eat(',') {
        actions.push(cursor.action()?);
    }
    Ok(actions)
}

/// A `-` before a list means every other action. As in CAAL, one within a list makes that every action.
fn actions(cursor: &mut Cursor<'_>) -> Result<Actions, ParseError> {
    let next = cursor.ahead();
    let starts_action = matches!(next.token(), Token::Word(_) | Token::Quoted(_) | Token::Symbol('\'' | '~'));
    // In `<- dep k>` the word is a guard.
    let starts_guard = (next.at_word("dep") || next.at_word("ind")) && matches!(next.ahead().token(), Token::Word(_));
    if starts_action && !starts_guard && cursor.eat('-') {
        return action_list(cursor).map(Actions::AllBut);
    }
    let (mut listed, mut has_any) = (Vec::new(), false);
    loop {
        if cursor.eat('-') {
            has_any = true
        } else {
            listed.push(cursor.action()?)
        }
        if !cursor.eat(',') {
            return Ok(if has_any { Actions::Any } else { Actions::OneOf(listed) });
        }
    }
}

/// Reads the inside of a modality, and its closing bracket.
fn bracketed<'t, T>(
    cursor: &mut Cursor<'t>,
    close: char,
    inside: impl FnOnce(&mut Cursor<'t>) -> Result<T, ParseError>,
) -> Result<T, ParseError> {
    cursor.switch_to(Dialect::Modality);
    let value = inside(cursor)?;
    cursor.expect(close)?;
    cursor.switch_to(Dialect::Formula);
    Ok(value)
}

fn modality(cursor: &mut Cursor<'_>, open: char, close: char) -> Result<Modality, ParseError> {
    let is_weak = cursor.eat(open);
    let modality = if is_weak && starts_undo(cursor) {
        cursor.advance();
        let modality = weak_undo(cursor)?;
        cursor.expect(close)?;
        modality
    } else if is_weak {
        let (start, actions, binds) = (cursor.span(), actions(cursor)?, cursor.bracketed_key()?);
        if binds.is_some() && actions.contains(&Action::Tau) {
            let error =
                cursor.syntax(cursor.since(start), "a weak modality may take no `τ` or many, so a key cannot name one");
            return Err(error.with_help("list visible actions only, or use single brackets"));
        }
        cursor.expect(close)?;
        Modality::Weak { actions, binds }
    } else if cursor.eat('{') {
        let actions = action_list(cursor)?;
        cursor.expect('}')?;
        Modality::Step(actions)
    } else if starts_undo(cursor) {
        cursor.advance();
        undo(cursor)?
    } else {
        let (actions, binds, mut guards) = (actions(cursor)?, cursor.bracketed_key()?, Vec::new());
        while cursor.at_word("dep") || cursor.at_word("ind") {
            let dependent = cursor.at_word("dep");
            cursor.advance();
            guards.push(Guard { dependent, key: cursor.key()? });
        }
        Modality::Do { actions, binds, guards }
    };
    Ok(modality)
}

/// `undo` is also a name, as in `<undo>` and `<undo dep k>`.
fn starts_undo(cursor: &Cursor<'_>) -> bool {
    let next = cursor.ahead();
    cursor.at_word("undo")
        && match next.token() {
            Token::Word(_) => !matches!(next.ahead().token(), Token::Word(_)),
            Token::Quoted(_) => true,
            _ => next.at('\'') || next.at('~'),
        }
}

fn weak_undo(cursor: &mut Cursor<'_>) -> Result<Modality, ParseError> {
    if cursor.eat_word("tau") || cursor.eat_word("τ") {
        return Ok(Modality::UNDO_TAUS);
    }
    let start = cursor.span();
    match undo(cursor)? {
        Modality::Undo { action, key: key @ Some(_) } => Ok(Modality::WeakUndo { action, key }),
        _ => Err(cursor.syntax(cursor.since(start), "a weak undo needs the key of its event")),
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
