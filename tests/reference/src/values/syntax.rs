//! Models with values as plain trees, and their text.

use std::collections::BTreeSet;
use std::fmt;
use std::fmt::Display;

/// Every definition takes a number and a list of numbers.
pub const PARAMETERS: [&str; 2] = ["n", "q"];

pub struct Model {
    pub(super) bodies: Vec<Process>,
    pub(super) main: Process,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Number(i64),
    Boolean(bool),
    Symbol(&'static str),
    List(Vec<Value>),
    Set(BTreeSet<Value>),
    /// A tuple has no name.
    Compound(&'static str, Vec<Value>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Expression {
    Literal(Value),
    Variable(String),
    /// Its text, with a `$` for each operand.
    Form(&'static str, Vec<Expression>),
}

#[derive(PartialEq, Eq, Hash)]
pub struct Label {
    pub gate: &'static str,
    pub arguments: Vec<Argument>,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Argument {
    Value(Expression),
    Input(String, Expression),
}

#[derive(PartialEq, Eq, Hash)]
pub enum Process {
    Nil,
    Tau(Box<Process>),
    /// With whether it is a co-name.
    Prefix(bool, Label, Box<Process>),
    If(Expression, Box<Process>, Option<Box<Process>>),
    Choice(Box<Process>, Box<Process>),
    Parallel(Box<Process>, Box<Process>),
    Each {
        is_par: bool,
        variable: String,
        domain: Expression,
        body: Box<Process>,
    },
    Restrict(Box<Process>, Label),
    /// The new start comes first.
    Relabel(Box<Process>, Label, Label),
    Call(usize, Vec<Expression>),
    Fact(Expression),
    Let(String, Expression, Box<Process>),
    /// On a pair of numbers. The first arm is for a pair that starts with 0, and binds the second.
    Match(Expression, String, [Box<Process>; 2]),
    /// A sum over the items of a list that are not 0, by a pattern.
    SumOfSome(String, Expression, Box<Process>),
}

fn joined(items: &[impl Display]) -> String {
    Vec::from_iter(items.iter().map(ToString::to_string)).join(", ")
}

pub fn applied(head: &str, arguments: &[impl Display]) -> String {
    if arguments.is_empty() { head.into() } else { format!("{head}({})", joined(arguments)) }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Boolean(truth) => write!(f, "{truth}"),
            Self::Symbol(symbol) => write!(f, "{symbol}"),
            Self::List(items) => write!(f, "[{}]", joined(items)),
            Self::Set(members) => write!(f, "{{{}}}", joined(&Vec::from_iter(members))),
            Self::Compound(name, items) => write!(f, "{name}({})", joined(items)),
        }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(value) => write!(f, "{value}"),
            Self::Variable(name) => write!(f, "{name}"),
            Self::Form(form, operands) => {
                let fill = |text: String, operand: &Self| text.replacen('$', &operand.to_string(), 1);
                f.write_str(&operands.iter().fold(form.to_string(), fill))
            }
        }
    }
}

impl Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(expression) => write!(f, "{expression}"),
            Self::Input(variable, domain) => write!(f, "{variable}: {domain}"),
        }
    }
}

impl Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&applied(self.gate, &self.arguments))
    }
}

impl Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => write!(f, "0"),
            Self::Tau(then) => write!(f, "tau.{then}"),
            Self::Prefix(is_co, label, then) => write!(f, "{}{label}.{then}", if *is_co { "'" } else { "" }),
            Self::If(condition, then, None) => write!(f, "if {condition} {{ {then} }}"),
            Self::If(condition, then, Some(otherwise)) => {
                write!(f, "if {condition} {{ {then} }} else {{ {otherwise} }}")
            }
            Self::Choice(left, right) => write!(f, "({left} + {right})"),
            Self::Parallel(left, right) => write!(f, "({left} | {right})"),
            Self::Each { is_par, variable, domain, body } => {
                write!(f, "{} {variable} in {domain} {{ {body} }}", if *is_par { "par" } else { "sum" })
            }
            Self::Restrict(inner, label) => write!(f, "(({inner}) \\ {{{label}}})"),
            Self::Relabel(inner, new, old) => write!(f, "(({inner})[{new}/{old}])"),
            Self::Fact(value) => write!(f, "(is f({value}))"),
            Self::Let(variable, value, body) => write!(f, "(let {variable} = {value}; {body})"),
            Self::Match(pair, variable, [first, second]) => {
                write!(f, "match {pair} {{ (0, {variable}) => {first}, _ => {second} }}")
            }
            Self::SumOfSome(variable, list, body) => {
                write!(
                    f,
                    "sum Some({variable}) in {list}.map(|z| if z == 0 {{ None }} else {{ Some(z) }}) {{ {body} }}"
                )
            }
            Self::Call(number, arguments) => write!(f, "P{number}({})", joined(arguments)),
        }
    }
}

impl Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "enum Drink {{ Tea, coffee }}")?;
        writeln!(f, "enum Mail {{ Ask(0..2, _), Stop }}")?;
        writeln!(f, "fn total(xs) {{ if xs.is_empty() {{ 0 }} else {{ xs[0] + total(xs[1..]) }} }}")?;
        for (number, body) in self.bodies.iter().enumerate() {
            writeln!(f, "P{number}({}) = {body};", joined(&PARAMETERS))?;
        }
        write!(f, "{}", self.main)
    }
}
