//! Faults of a term that was read, told at their place in its text.

use super::error::{ParseError, ParseErrorKind};
use crate::check::fault::{Cause, Fault};
use crate::model::script::Source;
use crate::notation::glyph::abridge;

impl Fault {
    /// `known` are the names that the text defines.
    pub fn in_text(self, text: &str, source: Source, known: &[impl AsRef<str>]) -> ParseError {
        let error = |kind, help: &str| ParseError::new(kind, self.error.to_string()).with_help(help);
        let error = match self.error.cause() {
            Cause::Unreachable(kind) => error(ParseErrorKind::Unreachable(*kind), kind.mend()),
            Cause::TooLarge if known.is_empty() => too_large(),
            Cause::TooLarge => too_large().with_help("each use of a definition is a copy of it, and the copies add up"),
            Cause::Undefined(name) if source.is_tokens() && known.is_empty() && !is_nil_elsewhere(name) => error(
                ParseErrorKind::Undefined,
                &format!(
                    "define it first, as `{name} = …;`, or write `#{name}` to splice a Rust value; an action starts with a small letter"
                ),
            ),
            Cause::Undefined(name) => undefined("process", name, known.iter()),
            Cause::Unguarded(_) => {
                error(ParseErrorKind::Recursion, "put an action before one of these uses, as in `A = a.A`")
            }
            Cause::RepeatedKey => {
                error(ParseErrorKind::Recursion, "keep the keys in the last term, as in `A = a.A; a[k].A`")
            }
            Cause::Redefined => ParseError::new(ParseErrorKind::Redefined, self.error.to_string()),
            Cause::Relabelling | Cause::BadName => ParseError::new(ParseErrorKind::Syntax, self.error.to_string()),
        };
        match self.at {
            Some(at) => error.at_both(text, at, self.related),
            None => error,
        }
    }
}

pub fn too_large() -> ParseError {
    ParseError::new(ParseErrorKind::TooLarge, Fault::too_large().error.to_string())
}

pub fn redefined(name: &str) -> ParseError {
    ParseError::new(ParseErrorKind::Redefined, format!("`{name}` is defined twice"))
}

fn is_nil_elsewhere(name: &str) -> bool {
    ["nil", "stop", "skip"].contains(&name.to_lowercase().as_str())
}

/// The known name that the fewest slips of the keyboard lead to.
pub fn nearest(name: &str, known: impl Iterator<Item = impl AsRef<str>>) -> Option<String> {
    // Names are cut short because the distance takes quadratic time.
    let start = |name: &str| name.chars().take(40).collect::<String>().to_lowercase();
    let distance = |known: &str| strsim::osa_distance(&start(known), &start(name));
    known
        .map(|known| (distance(known.as_ref()), known.as_ref().to_owned()))
        .min()
        .map(|(_, nearest)| abridge(&nearest, 60))
}

pub fn undefined(what: &str, name: &str, known: impl Iterator<Item = impl AsRef<str>>) -> ParseError {
    let error =
        ParseError::new(ParseErrorKind::Undefined, format!("the {what} `{}` is not defined", abridge(name, 60)));
    match nearest(name, known) {
        _ if is_nil_elsewhere(name) => error.with_help("the inactive process is written `0`"),
        None if what == "constant" => error.with_help("the model has no constants"),
        Some(nearest) => error.with_help(format!("the nearest name is `{nearest}`")),
        None => error.with_help("an action starts with a small letter; a capital needs a definition"),
    }
}
