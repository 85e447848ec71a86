//! Prints formulas so that they parse back.

use std::fmt;

use ccsk_syntax::debug_as_display;
use ccsk_syntax::label::name::{Action, Key, Name};
use ccsk_syntax::notation::glyph::Notation;
use ccsk_syntax::notation::quoting::confusable;

use super::actions::Actions;
use super::formula::Formula;
use super::node::{Equation, Modality, Node};

enum FormulaTask {
    /// Print a subformula, in brackets if it binds more loosely than this.
    Node(usize, u8),
    /// The same for an operand of a binary connective.
    Operand(usize, u8),
    Text(String),
}

/// Prints with `⟨⟩`, `¬`, `∧` and `∨`; `{:#}` prints ASCII.
impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.spelt(Notation::of(f)))
    }
}

debug_as_display!(Formula);

impl Formula {
    /// The formula as a message shows it.
    pub(crate) fn spoken(&self) -> String {
        self.spelt(Notation::Spoken)
    }

    fn spelt(&self, notation: Notation) -> String {
        let names = self.nodes.iter().flat_map(Node::actions).filter_map(Action::name);
        let confusable = confusable(names.map(Name::as_str));
        let ascii = notation == Notation::Ascii;
        let is_confusable = |name: &Name| confusable.contains(name.as_str());
        let spell = &|action: &Action| notation.action(action, action.name().is_some_and(is_confusable));
        self.spelt_with(ascii, spell)
    }

    pub(crate) fn spelt_with(&self, ascii: bool, spell: &dyn Fn(&Action) -> String) -> String {
        let pick = |paper: &'static str, plain| if ascii { plain } else { paper };
        let mut out = String::new();
        let mut tasks = vec![FormulaTask::Node(0, 0)];
        let angles = [pick("⟨", "<"), pick("⟩", ">")];
        for (equation, body) in self.equations.iter().zip(self.bodies()).rev() {
            let head = format!("{} {}= ", equation.name, if equation.is_greatest { "max" } else { "min" });
            tasks.extend([FormulaTask::Text("; ".into()), FormulaTask::Node(body, 0), FormulaTask::Text(head)]);
        }
        while let Some(task) = tasks.pop() {
            let (at, least, is_operand) = match task {
                FormulaTask::Node(at, least) => (at, least, false),
                FormulaTask::Operand(at, least) => (at, least, true),
                FormulaTask::Text(text) => {
                    out.push_str(&text);
                    continue;
                }
            };
            let node = &self.nodes[at];
            let binding = match node {
                Node::Or | Node::Fixpoint(_) => 0,
                Node::And => 1,
                Node::Before(..) | Node::Until(_) => 2,
                _ => 3,
            };
            // Beside a binary connective, a word such as `always` would seem to reach further than it does.
            let mut unary_chain = self.nodes[at..].iter().take_while(|node| node.arity() == 1 || node.is_temporal());
            let reaches_on = matches!(node, Node::Fixpoint(_));
            if binding < least || (is_operand && (reaches_on || unary_chain.any(Node::is_temporal))) {
                out.push('(');
                tasks.push(FormulaTask::Text(")".into()));
            }
            let text = match node {
                Node::Constant(value) => value.to_string(),
                Node::Before(first, second) => format!("{first} < {second}"),
                Node::Deadlock => "deadlock".into(),
                Node::Fact(pattern) => format!("is {}", pattern.spelt(&spell(&Action::Name(pattern.gate.clone())))),
                Node::Variable(number) => self.equations[*number].name.to_string(),
                Node::Fixpoint(Equation { name, is_greatest }) => {
                    format!("{} {name}. ", if *is_greatest { "nu" } else { "mu" })
                }
                Node::Bound(name) => name.to_string(),
                Node::Livelock => "livelock".into(),
                Node::LivelockWhile => "livelock while ".into(),
                Node::Not => pick("¬", "!").into(),
                Node::Always => "always ".into(),
                Node::Possibly => "possibly ".into(),
                Node::Eventually(assumption) => format!("{} ", assumption.word()),
                Node::Does(assumption, actions) => format!("{} does {}", assumption.word(), actions.spelt(spell)),
                Node::Some(inside) => modality(inside, angles, spell),
                Node::Every(inside) => modality(inside, ["[", "]"], spell),
                Node::And => pick(" ∧ ", " & ").into(),
                Node::Or => pick(" ∨ ", " | ").into(),
                Node::Until(action) => format!(" until {}{}{}", angles[0], spell(action), angles[1]),
            };
            match node.arity() {
                2 => tasks.extend([
                    FormulaTask::Operand(self.second(at), binding + 1),
                    FormulaTask::Text(text),
                    FormulaTask::Operand(at + 1, binding + binding / 2),
                ]),
                1 => tasks.extend([FormulaTask::Node(at + 1, binding), FormulaTask::Text(text)]),
                _ => out.push_str(&text),
            }
        }
        out
    }
}

fn modality(modality: &Modality, [open, close]: [&str; 2], spell: &dyn Fn(&Action) -> String) -> String {
    let list = modality.actions().iter().map(spell).collect::<Vec<_>>().join(", ");
    let bound = |actions: &Actions, binds: &Option<Key>| {
        let key = binds.as_ref().map(|key| format!("[{key}]")).unwrap_or_default();
        actions.spelt(spell) + &key
    };
    let inside = match modality {
        Modality::WeakUndo { action: Some(_), key: Some(key) } => format!("{open}undo {list}[{key}]{close}"),
        Modality::WeakUndo { key, .. } => {
            format!("{open}undo {}{close}", key.as_ref().map_or_else(|| spell(&Action::Tau), Key::to_string))
        }
        Modality::Weak { actions, binds } | Modality::Commit { actions, binds } => {
            format!("{open}{}{close}", bound(actions, binds))
        }
        Modality::Path(path) => {
            let is_true = |action: &Action| matches!(action, Action::Name(name) if name.as_str() == "true");
            path.spelt(&|action| if is_true(action) { "\"true\"".into() } else { spell(action) })
        }
        Modality::Step(_) => format!("{{{list}}}"),
        Modality::Undo { action: None, key: Some(key) } => format!("undo {key}"),
        Modality::Undo { key, .. } => format!("undo {list}[{}]", key.as_ref().map_or("*", Key::as_str)),
        Modality::Do { actions, binds, guards } => {
            let guards =
                guards.iter().map(|guard| format!(" {} {}", if guard.dependent { "dep" } else { "ind" }, guard.key));
            bound(actions, binds) + &guards.collect::<String>()
        }
    };
    format!("{open}{inside}{close}")
}
