//! What a macro checks at compile time, beyond the names of its text.
//!
//! A script without values needs no expansion, so its recursion, its size and its keys are checked here. With values,
//! those wait for the run time.

use super::entry::Root;
use super::script::{Script, Source};
use super::template::{Node, Template};
use crate::check::bodies::Bodies;
use crate::check::expansion::{Expansion, Unfold};
use crate::check::fault::{Fault, MAX_SIZE};
use crate::check::reachability::{Unreachable, check_keys};
use crate::check::shape::{DefinitionId, Shape, Shaped};
use crate::label::name::{Action, Key, Name};
use crate::label::relabelling::Relabelling;
use crate::label::value::Trouble;
use crate::notation::glyph::Operator;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::span::Span;
use crate::values::label::Label;
use crate::values::parser::Role;

#[derive(Clone)]
enum PlainPiece {
    Prefix(Action, Option<Key>),
    Restrict(Name),
    Relabel(Relabelling),
    Infix(Operator),
    Use(DefinitionId),
    /// `0`, or a splice.
    Leaf,
}

impl Shaped for PlainPiece {
    fn shape(&self) -> Shape<'_> {
        match self {
            Self::Prefix(action, key) => Shape::Prefix(action, key.as_ref()),
            Self::Restrict(name) => Shape::Restrict(name),
            Self::Relabel(relabelling) => Shape::Relabel(relabelling),
            Self::Infix(operator) => Shape::Infix(*operator),
            Self::Use(id) => Shape::Use(*id),
            Self::Leaf => Shape::Leaf,
        }
    }
}

impl Script {
    /// Reads the text of a macro. Also gives the role of each splice, in the order of the text.
    pub fn of_macro(text: &str, source: Source) -> Result<(Self, Vec<Role>), Vec<ParseError>> {
        let (script, roles) = Self::checked(text, source)?;
        // A splice may bring the missing partner, or the name on which two prefixes meet.
        let may_mend = |error: &ParseError| match error.kind() {
            ParseErrorKind::Unreachable(Unreachable::Restricted) => !roles.is_empty(),
            ParseErrorKind::Unreachable(Unreachable::SharedKey) => roles.iter().any(|role| *role != Role::Term),
            _ => false,
        };
        let main = if matches!(source, Source::ModelTokens | Source::File) {
            Ok(Template::of_call(None, Vec::new()))
        } else {
            script.main()
        };
        match main.and_then(|main| script.check_early(&main, None)) {
            Err(error) if !may_mend(&error) => Err(vec![error]),
            _ => Ok((script, roles)),
        }
    }

    /// Reads a file that a macro includes. Its last term is the one that is asked for.
    pub fn of_included(text: &str, file: &str, call: Option<&str>) -> Result<Self, ParseError> {
        let mut script = Self::read(text, Source::File).map_err(|error| error.in_file(Some(file)))?;
        script.file = Some(file.to_owned());
        let Root { template, span } = match call {
            Some(call) => script.root_of_call(call, &|| script.environment(&Default::default(), Default::default()))?,
            None => script.main_root()?,
        };
        script.check_early(&template, Some(span)).map_err(|error| script.located(error))?;
        script.last = Some((span, template));
        Ok(script)
    }

    /// A fault that has no place of its own is shown at `span`.
    fn check_early(&self, root: &Template, span: Option<Span>) -> Result<(), ParseError> {
        if self.has_values {
            return Ok(());
        }
        let mut flattener = Flattener { script: self, is_exact: true };
        let term = flattener.pieces(root)?;
        let mut bodies = Vec::new();
        for definition in &self.definitions {
            bodies.push((definition.name.clone(), flattener.pieces(&definition.body)?));
        }
        let check = || {
            let expansion = Expansion::of(&term, &Bodies::new(bodies)?, Unfold::Finite, MAX_SIZE)?;
            if flattener.is_exact { check_keys(&expansion.pieces) } else { Ok(()) }
        };
        check().map_err(|fault| self.told(Fault { at: fault.at.or(span), ..fault }))
    }
}

struct Flattener<'s> {
    script: &'s Script,
    /// Not so once a name ends in `(..)`. What that covers is known only after an expansion.
    is_exact: bool,
}

impl Flattener<'_> {
    fn pieces(&mut self, template: &Template) -> Result<Vec<(PlainPiece, Span)>, ParseError> {
        let mut pieces = Vec::new();
        for (node, span) in &template.nodes {
            let own = match node {
                Node::Prefix(label, key) => vec![PlainPiece::Prefix(label.gate.clone(), key.clone())],
                Node::Restrict(labels) => self.restrictions(labels),
                Node::RestrictSet(set) => self.restrictions(&self.script.sets[set]),
                Node::Relabel(pairs) => vec![self.relabelling(pairs)?],
                Node::Infix(operator) => vec![PlainPiece::Infix(*operator)],
                Node::Call(name, _) => vec![PlainPiece::Use(DefinitionId::new(self.script.numbers[name]))],
                // One round stands for all.
                Node::Repeat(..) => Vec::new(),
                _ => vec![PlainPiece::Leaf],
            };
            pieces.extend(own.into_iter().map(|piece| (piece, *span)));
        }
        Ok(pieces)
    }

    fn restrictions(&mut self, labels: &[Label]) -> Vec<PlainPiece> {
        self.is_exact &= labels.iter().all(|label| label.arguments.is_empty());
        labels.iter().rev().filter_map(|label| label.gate.name().cloned()).map(PlainPiece::Restrict).collect()
    }

    fn relabelling(&mut self, pairs: &[[Label; 2]]) -> Result<PlainPiece, ParseError> {
        let mut exact = Vec::new();
        let mut spans = Vec::new();
        for [new, old] in pairs {
            self.is_exact &= old.arguments.is_empty();
            match &old.gate {
                _ if !old.arguments.is_empty() => continue,
                Action::Name(name) => exact.push((new.gate.clone(), name.clone())),
                Action::CoName(name) => exact.push((new.gate.complement(), name.clone())),
                Action::Tau => continue,
            }
            spans.push(old.span);
        }
        let told =
            |(at, message): (usize, String)| Trouble::Relabelling(message).at(spans[at]).in_text(&self.script.text, "");
        Relabelling::new(exact).map(PlainPiece::Relabel).map_err(told)
    }
}
