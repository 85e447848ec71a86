//! Reads formulas, without recursion.

use std::collections::VecDeque;
use std::str::FromStr;

use ccsk_syntax::check::fault::MAX_SIZE;
use ccsk_syntax::model::queues::concatenate;
use ccsk_syntax::notation::characters::is_line_break;
use ccsk_syntax::text::dialects::{COMMENT, blaming_a_comment};
use ccsk_syntax::text::error::{ParseError, ParseErrorKind};
use ccsk_syntax::text::faults::nearest;
use ccsk_syntax::text::lexer::{Cursor, Dialect, Token};
use ccsk_syntax::text::span::Span;
use ccsk_syntax::text::stars::StarBeforeBracket;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::Formula;
use super::mcf;
use super::modalities::bracketed;
use super::node::{Assumption, Equation, Node};
use super::quantifiers::{Quantifier, Values};
use crate::term::remarks::Remarks;

const GENERAL_HELP: &str = "write `true`, `false`, `deadlock`, `is fact`, `k < m`, `!φ`, `φ & ψ`, `φ | ψ`, `φ -> ψ`, `<a>φ`, `[a]φ`, \
    `<<a>>φ`, `<undo k>φ`, `<a dep k ind m>φ`, `φ until <a>ψ`, `always φ`, `possibly φ`, `eventually φ`, `justly φ`, \
    `fairly φ`, `justly does a`, `livelock`, `[a.b*]φ`, `nu X. φ`, `mu X. φ`, `forall i in 0..3 { φ }`, or `X max= φ` and `X min= φ`; CAAL's `tt`, `ff`, `and` and `or` are read too";

const WORDS: [(&str, Node); 11] = [
    ("true", Node::Constant(true)),
    ("tt", Node::Constant(true)),
    ("false", Node::Constant(false)),
    ("ff", Node::Constant(false)),
    ("deadlock", Node::Deadlock),
    ("always", Node::Always),
    ("possibly", Node::Possibly),
    ("livelock", Node::Livelock),
    ("eventually", Node::Eventually(Assumption::Progress)),
    ("justly", Node::Eventually(Assumption::Justness)),
    ("fairly", Node::Eventually(Assumption::Fairness)),
];

type Nodes = VecDeque<(Node, Span)>;

impl FromStr for Formula {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let cursor = Cursor::new(text, Dialect::Formula)?;
        let read = |stars| statements(&mut cursor.clone().reading(stars), Reader::default());
        let error = match read(StarBeforeBracket::Star) {
            Ok(formula) => return Ok(formula),
            Err(error) => error,
        };
        // A comment in a modality may have the closing bracket in its text.
        let may_have_comment = text.contains('*') && text.trim().contains(is_line_break);
        if may_have_comment
            && let Ok(formula) = read(StarBeforeBracket::ByWhatFollows).or_else(|_| read(StarBeforeBracket::Comment))
        {
            return Ok(formula);
        }
        Err(blaming_a_comment(error, text, Dialect::Formula))
    }
}

impl Formula {
    /// Reads a formula of mCRL2, as from an `.mcf` file. Data variables and time are refused.
    ///
    /// ```
    /// use ccsk::Formula;
    ///
    /// let formula = Formula::from_mcf("% No deadlock.\n[true*]<true>true")?;
    /// assert_eq!(formula, "[-*]<->true".parse()?);
    /// # Ok::<(), ccsk::ParseError>(())
    /// ```
    pub fn from_mcf(text: &str) -> Result<Self, ParseError> {
        let cursor = &mut Cursor::new(text, Dialect::Mcf)?;
        let mut reader = Reader { is_mcf: true, ..Reader::default() };
        let is_a_section = cursor.eat_word("form");
        let nodes = reader.formula(cursor)?;
        if is_a_section {
            cursor.eat(';');
        }
        cursor.end("`&&`, `||`, `=>` or the end of the text")?;
        reader.resolved(nodes, Vec::new(), cursor)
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
fn statements(cursor: &mut Cursor<'_>, mut reader: Reader) -> Result<Formula, ParseError> {
    let mut main = None;
    let mut bodies = Nodes::new();
    let mut equations = Vec::<Equation>::new();
    let mut names = FxHashSet::default();
    loop {
        while cursor.eat(';') {}
        if *cursor.token() == Token::End && (main.is_some() || !equations.is_empty()) {
            break;
        } else if let Some((name, is_greatest)) = cursor.capitalised().zip(sign(&cursor.ahead())) {
            if !names.insert(name.to_owned()) {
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
    reader.resolved(concatenate(main, bodies), equations, cursor)
}

enum PendingOperator<'t> {
    Open,
    /// With its place, and what its body came to for the values so far.
    Quantifier(Quantifier<'t>, Span, Nodes),
    /// A connective, with its left operand if it has one.
    Connective((Node, Span), Nodes, Precedence),
}

/// How tightly a connective binds, loosest first. `φ -> ψ` is read as `!φ | ψ`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Fixpoint,
    Implication,
    Or,
    And,
    Until,
    Unary,
}

impl Precedence {
    /// `->` and `until` group to the right, and the others to the left.
    fn goes_before(self, next: Self) -> bool {
        self > next || (self == next && matches!(self, Self::Or | Self::And))
    }
}

#[derive(Default)]
struct Reader {
    is_mcf: bool,
    size: usize,
    variables: Vec<String>,
    values: Values,
}

impl Reader {
    fn variable(&mut self, name: &str) -> Node {
        self.variables.push(name.to_owned());
        Node::Variable(self.variables.len() - 1)
    }

    /// Says what each variable stands for, and checks the fixpoints.
    fn resolved(&self, nodes: Nodes, equations: Vec<Equation>, cursor: &Cursor<'_>) -> Result<Formula, ParseError> {
        let (nodes, spans): (Vec<Node>, Vec<Span>) = nodes.into_iter().unzip();
        let numbers: FxHashMap<_, _> = equations.iter().map(|equation| equation.name.clone()).zip(0..).collect();
        let mut formula = Formula::new(nodes, equations);
        formula.remarks = if self.is_mcf { Remarks::of_mcf() } else { self.values.remarks.clone() };
        let written = |node: &Node| if let Node::Variable(used) = node { Some(&*self.variables[*used]) } else { None };
        let binders = formula.binders(|at| written(&formula.nodes[at]));
        for ((node, span), binder) in formula.nodes.iter_mut().zip(&spans).zip(binders) {
            let Some(name) = written(node) else { continue };
            *node = match numbers.get(name) {
                _ if binder.is_some() => Node::Bound(name.into()),
                Some(number) => Node::Variable(*number),
                None if !self.is_mcf && (name == "T" || name == "F") => Node::Constant(name == "T"),
                None => {
                    let name = if self.is_mcf { &cursor.text()[span.range()] } else { name };
                    let help = match nearest(name, numbers.keys()) {
                        Some(near) => format!("the nearest name is `{near}`"),
                        None if !self.is_mcf
                            && let Some(meant) = meant_word(name) =>
                        {
                            format!("write `{meant}`")
                        }
                        None if self.is_mcf => format!("bind it, as in `nu {name}. …`"),
                        None => format!("give it an equation, as in `{name} max= …;`, or bind it with `nu {name}.`"),
                    };
                    let message = format!("the variable `{name}` is not defined");
                    return Err(cursor.error(ParseErrorKind::Undefined, *span, message).with_help(help));
                }
            };
        }
        let Some(fault) = formula.fault() else { return Ok(formula) };
        Err(cursor.error(ParseErrorKind::Recursion, spans[fault.node], fault.message).with_help(fault.help))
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
                pending.push(PendingOperator::Open);
                continue;
            } else if !self.is_mcf
                && let Some(quantifier) = self.values.open(cursor)?
            {
                pending.push(PendingOperator::Quantifier(quantifier, start, Nodes::new()));
                continue;
            }
            let node = if self.is_mcf {
                mcf::unary_or_atom(cursor, |name| self.variable(name))?
            } else {
                self.unary_or_atom(cursor)?
            };
            self.size += node.path().map_or(0, |path| path.len());
            let node = (node, cursor.since(start));
            if node.0.arity() == 1 {
                let binding = if let Node::Fixpoint(_) = node.0 { Precedence::Fixpoint } else { Precedence::Unary };
                pending.push(PendingOperator::Connective(node, Nodes::new(), binding));
                continue;
            }
            let mut operand = Nodes::from([node]);
            loop {
                let start = cursor.span();
                let next = if self.is_mcf { binary_of_mcrl2(cursor) } else { binary(&mut self.values, cursor)? };
                let binds_first = |top: &mut PendingOperator<'_>| match top {
                    PendingOperator::Open | PendingOperator::Quantifier(..) => false,
                    PendingOperator::Connective(_, _, binding) => {
                        next.as_ref().is_none_or(|(_, next)| binding.goes_before(*next))
                    }
                };
                while let Some(PendingOperator::Connective(node, left, _)) = pending.pop_if(binds_first) {
                    operand = concatenate(left, operand);
                    operand.push_front(node);
                }
                if let Some((node, binding)) = next {
                    if binding == Precedence::Implication {
                        operand.push_front((Node::Not, cursor.since(start)));
                    }
                    pending.push(PendingOperator::Connective((node, cursor.since(start)), operand, binding));
                    break;
                }
                match pending.pop() {
                    Some(PendingOperator::Quantifier(mut quantifier, start, earlier)) => {
                        operand = joined(&quantifier, start, earlier, operand);
                        if self.values.go_round(&mut quantifier, cursor)? {
                            pending.push(PendingOperator::Quantifier(quantifier, start, operand));
                            break;
                        }
                    }
                    Some(_) => cursor.expect(')')?,
                    None => return Ok(operand),
                }
            }
        }
    }

    fn unary_or_atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Node, ParseError> {
        let word = WORDS.into_iter().find(|(word, _)| cursor.at_word(word)).map(|(_, node)| node);
        if word.is_none() {
            refuse_misspelt_word(cursor)?;
        }
        if cursor.eat('!') || cursor.eat('¬') {
            Ok(Node::Not)
        } else if cursor.eat('<') {
            bracketed(cursor, '>', |cursor| self.values.modality(cursor, '<', '>')).map(Node::Some)
        } else if cursor.eat('[') {
            bracketed(cursor, ']', |cursor| self.values.modality(cursor, '[', ']')).map(Node::Every)
        } else if starts_order(cursor, word.as_ref().is_some_and(|node| node.arity() == 1)) {
            let first = cursor.key()?;
            cursor.advance();
            Ok(Node::Before(first, cursor.key()?))
        } else if cursor.eat_word("is") {
            cursor.switch_to(Dialect::Actions);
            let fact = self.values.fact(cursor)?;
            cursor.switch_to(Dialect::Formula);
            Ok(Node::Fact(fact))
        } else if let Some(node) = word {
            cursor.advance();
            if node == Node::Livelock && cursor.eat_word("while") {
                return Ok(Node::LivelockWhile);
            }
            let has_does = cursor.at_word("does") && !cursor.ahead().at('<');
            if !has_does {
                return Ok(node);
            }
            let Some(assumption) = node.assumption() else { return Ok(node) };
            cursor.advance();
            cursor.switch_to(Dialect::Actions);
            let actions = self.values.members(cursor)?;
            cursor.switch_to(Dialect::Formula);
            Ok(Node::Does(assumption, actions))
        } else if cursor.at_word("nu") || cursor.at_word("mu") {
            let is_greatest = cursor.at_word("nu");
            cursor.advance();
            let name =
                cursor.capitalised().ok_or_else(|| cursor.expected("a variable that starts with a capital"))?.into();
            cursor.advance();
            cursor.expect('.').map(|()| Node::Fixpoint(Equation { name, is_greatest }))
        } else if let Some(name) = cursor.capitalised() {
            let variable = self.variable(name);
            cursor.advance();
            Ok(variable)
        } else {
            let help =
                if cursor.at_word("does") { "write `eventually does a` or `justly does a`" } else { GENERAL_HELP };
            let error = cursor.expected("a formula");
            Err(if error.help() == Some(COMMENT) { error } else { error.with_help(help) })
        }
    }
}

/// The word of the logic that a word is a slip or two away from.
fn meant_word(written: &str) -> Option<&'static str> {
    let lower = written.to_lowercase();
    let words = WORDS.into_iter().map(|(word, _)| word).chain(["forall", "exists"]);
    let nearest = words.filter(|word| word.len() > 2).min_by_key(|word| strsim::osa_distance(word, &lower))?;
    match lower.as_str() {
        "not" => Some("!"),
        "never" => Some("always !"),
        _ => (3 * strsim::osa_distance(nearest, &lower) < nearest.len() + 1).then_some(nearest),
    }
}

/// For a cursor at the start of a formula. The word may also be a key, as in `alwys < k`, or a variable.
fn refuse_misspelt_word(cursor: &Cursor<'_>) -> Result<(), ParseError> {
    let Token::Word(word) = cursor.token() else { return Ok(()) };
    let next = cursor.ahead();
    let is_legal =
        if next.at('<') { ends_formula(&next.ahead().ahead()) } else { word.is_capitalised() && ends_formula(&next) };
    if is_legal || word.text.len() > 16 {
        return Ok(());
    }
    let Some(meant) = meant_word(&word.text).filter(|meant| **meant != *word.text) else { return Ok(()) };
    let message = format!("`{}` is not a word of the logic", word.text);
    Err(cursor.syntax(cursor.span(), message).with_help(format!("write `{meant}`")))
}

/// What a quantifier comes to after one more value.
fn joined(quantifier: &Quantifier<'_>, span: Span, earlier: Nodes, body: Nodes) -> Nodes {
    if quantifier.is_empty {
        return Nodes::from([(Node::Constant(quantifier.is_forall), span)]);
    } else if earlier.is_empty() {
        return body;
    }
    let mut both = concatenate(earlier, body);
    both.push_front((if quantifier.is_forall { Node::And } else { Node::Or }, span));
    both
}

fn binary(values: &mut Values, cursor: &mut Cursor<'_>) -> Result<Option<(Node, Precedence)>, ParseError> {
    Ok(if eat_once_or_twice(cursor, '&') || cursor.eat('∧') || cursor.eat_word("and") {
        Some((Node::And, Precedence::And))
    } else if eat_once_or_twice(cursor, '|') || cursor.eat('∨') || cursor.eat_word("or") {
        Some((Node::Or, Precedence::Or))
    } else if cursor.eat('→') || (cursor.ahead().at('>') && cursor.eat('-') && cursor.eat('>')) {
        Some((Node::Or, Precedence::Implication))
    } else if cursor.eat_word("until") {
        cursor.expect('<')?;
        Some((Node::Until(bracketed(cursor, '>', |cursor| values.action(cursor))?), Precedence::Until))
    } else {
        None
    })
}

fn binary_of_mcrl2(cursor: &mut Cursor<'_>) -> Option<(Node, Precedence)> {
    let known = [
        ("&&", Node::And, Precedence::And),
        ("||", Node::Or, Precedence::Or),
        ("=>", Node::Or, Precedence::Implication),
    ];
    known.into_iter().find(|(spelling, ..)| cursor.eat_symbols(spelling)).map(|(_, node, binding)| (node, binding))
}

fn eat_once_or_twice(cursor: &mut Cursor<'_>, symbol: char) -> bool {
    let is_there = cursor.eat(symbol);
    if is_there {
        cursor.eat(symbol);
    }
    is_there
}

/// `always` is also a key, as in `always < k`, which `always <k>φ` starts like.
fn starts_order(cursor: &Cursor<'_>, is_connective: bool) -> bool {
    if !matches!(cursor.token(), Token::Word(_)) || !cursor.ahead().at('<') {
        return false;
    }
    let mut second = cursor.ahead().ahead();
    if is_connective {
        let mut after = second.clone();
        after.switch_to(Dialect::Modality);
        second = if after.ahead().at('*') { after } else { second };
    }
    !is_connective || (matches!(second.token(), Token::Word(_)) && ends_formula(&second.ahead()))
}

fn ends_formula(cursor: &Cursor<'_>) -> bool {
    *cursor.token() == Token::End
        || ")}&|∧∨;-→".chars().any(|end| cursor.at(end))
        || ["and", "or", "until"].iter().any(|end| cursor.at_word(end))
}
