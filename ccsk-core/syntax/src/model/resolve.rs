//! The mistakes in a script that can be seen without working out any value.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::script::{Declaration, EnumVariant, Script, Source};
use super::template::{Node, Template};
use crate::check::fault::Fault;
use crate::text::error::{ParseError, ParseErrorKind};
use crate::text::faults::{nearest, redefined, undefined};
use crate::text::span::Span;
use crate::values::foreign::domain_for_type;
use crate::values::parser::{Names, Role, wrong_count};

/// Placing a mistake takes time in proportion to the text.
const MOST_MISTAKES: usize = 16;

impl Script {
    /// Reads a script whose names are all declared. The errors are in the order of the text.
    pub fn checked(text: &str, source: Source) -> Result<(Self, Vec<Role>), Vec<ParseError>> {
        let (script, names) = Self::parse(text, source).map_err(|error| vec![error])?;
        let mistakes = script.mistakes(script.templates(), &names, text);
        if mistakes.is_empty() { Ok((script, names.roles.unwrap_or_default())) } else { Err(mistakes) }
    }

    /// As `checked`, with the first error alone.
    pub fn read(text: &str, source: Source) -> Result<Self, ParseError> {
        Self::checked(text, source).map(|(script, _)| script).map_err(|mut errors| errors.swap_remove(0))
    }

    /// For some templates that were read from `text`, which may be another than the script's own.
    pub fn mistakes<'t>(
        &self,
        templates: impl Iterator<Item = &'t Template>,
        names: &Names,
        text: &str,
    ) -> Vec<ParseError> {
        let (declared, clashes) = self.declared();
        let paths: Vec<(Span, ParseError)> = names
            .paths
            .iter()
            .filter_map(|(owner, name, span)| Some((*span, self.path_mistake(owner, name)?.at(text, *span))))
            .take(MOST_MISTAKES)
            .collect();
        // The last word of a wrong path needs no error of its own.
        let other_words = names.globals.iter().filter(|(_, span, _)| paths.iter().all(|(path, _)| path != span));
        let words = other_words.filter_map(|(name, span, variable)| {
            self.word_mistake(name, *span, variable.as_ref(), &declared, text == self.text)
                .map(|error| error.at(text, *span))
        });
        let calls = templates
            .flat_map(|template| &template.nodes)
            .filter_map(|(node, span)| self.node_mistake(node, *span, text));
        let applications = names
            .calls
            .iter()
            .filter_map(|(name, span, count)| Some(self.application_mistake(name, *count)?.at(text, *span)));
        let calls = calls.chain(applications).chain(paths.iter().map(|(_, error)| error.clone()));
        let mut all: Vec<ParseError> =
            clashes.into_iter().chain(words.take(MOST_MISTAKES)).chain(calls.take(MOST_MISTAKES)).collect();
        all.sort_by_key(|error| error.span().map(|span| span.start));
        all
    }

    /// Each word that expressions may use, with the place of its declaration if it is a constant. Also gives the clashes.
    pub fn declared(&self) -> (FxHashMap<&str, Option<Span>>, Vec<ParseError>) {
        let mut declared = FxHashMap::default();
        let mut clashes = Vec::new();
        let mut clash = |name: &str, span| {
            if clashes.len() < MOST_MISTAKES {
                clashes.push(redefined(name).at(&self.text, span));
            }
        };
        for (name, span, declaration) in &self.declarations {
            if declared.insert(&**name, matches!(declaration, Declaration::Constant(_)).then_some(*span)).is_some() {
                clash(name, *span);
            }
        }
        // Two enums may share a symbol.
        let mut enum_of = FxHashMap::default();
        for (name, _, declaration) in &self.declarations {
            let Declaration::Enum(symbols) = declaration else { continue };
            for EnumVariant { name: symbol, span, domains } in symbols {
                match enum_of.insert(symbol, (name, domains.is_empty())) {
                    Some((earlier, is_bare)) if earlier == name || !is_bare || !domains.is_empty() => {
                        clash(symbol, *span)
                    }
                    None if declared.insert(symbol, None).is_some() => clash(symbol, *span),
                    _ => {}
                }
            }
        }
        for built_in in ["None", "bool"] {
            declared.entry(built_in).or_insert(None);
        }
        (declared, clashes)
    }

    fn word_mistake(
        &self,
        name: &str,
        span: Span,
        near_variable: Option<&Arc<str>>,
        declared: &FxHashMap<&str, Option<Span>>,
        is_in_script: bool,
    ) -> Option<ParseError> {
        let Some(place) = declared.get(name) else {
            let error =
                ParseError::new(ParseErrorKind::Undefined, format!("`{name}` is no variable, constant or symbol"));
            if let Some(help) = domain_for_type(name) {
                return Some(error.with_help(help));
            }
            let near = nearest(name, declared.keys()).filter(|near| 2 * strsim::osa_distance(near, name) < name.len());
            // Any two single letters are near each other.
            let near_variable = if name.len() > 1 { near_variable } else { None };
            let splice =
                if self.source.is_tokens() { format!(", or write `#{name}` for a Rust value") } else { String::new() };
            return Some(error.with_help(match near.or(near_variable.map(|near| near.to_string())) {
                Some(near) => format!("the nearest name is `{near}`"),
                None => format!("bind it as in `get({name}: 0..3)`, or declare it with `const` or `enum`{splice}"),
            }));
        };
        if let Some(count) = self
            .arity(name)
            .filter(|count| *count > 0 || matches!(self.declaration_of(name), Some(Declaration::Function(_))))
        {
            return Some(wrong_count(name, count, 0).with_help(format!("write `{name}(…)`")));
        }
        // The declaration that the word stands in, if it stands in one.
        let before = self.declarations.partition_point(|(_, declared, _)| declared.start <= span.start);
        let Some((_, own, Declaration::Constant(value))) = self.declarations[..before].last() else { return None };
        let is_too_early =
            is_in_script && span.end <= value.span.end && place.is_some_and(|place| place.start >= own.start);
        let error = || {
            ParseError::new(ParseErrorKind::Undefined, format!("the constant `{name}` is used before it is defined"))
        };
        is_too_early.then(|| error().with_help("a constant can use only those above it"))
    }

    pub fn variants(&self) -> impl Iterator<Item = &EnumVariant> {
        self.declarations.iter().flat_map(|(_, _, declaration)| {
            if let Declaration::Enum(variants) = declaration { &variants[..] } else { &[] }
        })
    }

    /// The number of arguments of a function, or of items of a variant.
    fn arity(&self, name: &str) -> Option<usize> {
        match self.declaration_of(name) {
            Some(Declaration::Function(function)) => Some(function.parameters.len()),
            Some(_) => None,
            None => self.item_counts.get(name).copied().or((name == "Some").then_some(1)),
        }
    }

    fn application_mistake(&self, name: &str, given: usize) -> Option<ParseError> {
        let is_a_function = |name: &&str| matches!(self.declaration_of(name), Some(Declaration::Function(_)));
        let Some(count) = self.arity(name).filter(|count| *count > 0 || given > 0 || is_a_function(&name)) else {
            let error = ParseError::new(
                ParseErrorKind::Undefined,
                format!("`{name}` is no function, and no variant with items"),
            );
            let functions = self.declarations.iter().map(|(name, ..)| &**name).filter(is_a_function);
            let known = functions.chain(self.variants().map(|variant| &*variant.name)).chain(["Some"]);
            return Some(error.with_help(
                match nearest(name, known).filter(|near| 2 * strsim::osa_distance(near, name) < name.len()) {
                    _ if ["min", "max", "len"].contains(&name) => format!("it is a method: write `x.{name}(…)`"),
                    Some(near) => format!("the nearest name is `{near}`"),
                    None => "declare it with `fn`, or in an `enum`".to_owned(),
                },
            ));
        };
        (count != given).then(|| wrong_count(name, count, given))
    }

    fn path_mistake(&self, owner: &str, name: &str) -> Option<ParseError> {
        match self.declaration_of(owner) {
            Some(Declaration::Enum(variants)) if variants.iter().any(|variant| *variant.name == *name) => None,
            Some(Declaration::Enum(_)) => {
                Some(ParseError::new(ParseErrorKind::Undefined, format!("`{owner}` has no variant `{name}`")))
            }
            None if owner == "Option" && ["Some", "None"].contains(&name) => None,
            _ => Some(
                ParseError::new(ParseErrorKind::Undefined, format!("`{owner}` is no enum"))
                    .with_help("an empty list is `[]`, and an empty set is `{}`"),
            ),
        }
    }

    fn node_mistake(&self, node: &Node, span: Span, text: &str) -> Option<ParseError> {
        match node {
            Node::Call(name, arguments) => {
                match self.numbers.get(name).map(|number| self.definitions[*number].parameters.len()) {
                    Some(count) => {
                        (count != arguments.len()).then(|| wrong_count(name, count, arguments.len()).at(text, span))
                    }
                    None => {
                        let error =
                            Fault::undefined(name, span).in_text(text, self.source, &Vec::from_iter(self.names()));
                        Some(self.with_skipped_input(error))
                    }
                }
            }
            Node::RestrictSet(set) if !self.sets.contains_key(set) => {
                let end = span.end as usize;
                let start = text[..end].rfind(&**set).filter(|start| *start >= span.start as usize);
                let error =
                    undefined("set", set, self.sets.keys()).at(text, start.map_or(span, |start| Span::new(start..end)));
                Some(self.with_skipped_input(error))
            }
            _ => None,
        }
    }
}
