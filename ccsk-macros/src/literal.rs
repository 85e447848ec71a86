//! A term in a string literal.

use ccsk_syntax::model::script::{Script, Source};
use syn::LitStr;

use crate::expand::all_of;
use crate::lines;

pub fn checked(literal: &LitStr, kind: Source) -> syn::Result<Script> {
    let error = |message: String| syn::Error::new(literal.span(), message);
    if !literal.suffix().is_empty() {
        return Err(error(format!("the string has a suffix, `{}`", literal.suffix())));
    }
    let source = literal.token().to_string();
    if let Some(name) = escaped_restriction(&source) {
        return Err(error(format!(
            "`\\{name}` starts an escape in a plain string, so it is not a restriction\n  = help: use a raw string, r\"…\", or write `/{name}`"
        )));
    }
    // Stable Rust cannot point inside a literal, so the message carries an excerpt.
    let (mut script, _) = Script::of_macro(&literal.value(), kind)
        .map_err(|faults| all_of(faults.iter().map(|fault| error(fault.to_string()))))?;
    lines::note_literal(&mut script, &source, literal.span());
    Ok(script)
}

/// The name in the first escape that stands where a restriction could.
fn escaped_restriction(source: &str) -> Option<&str> {
    let mut rest = source.strip_prefix('"')?;
    while let Some((before, after)) = rest.split_once('\\') {
        let follows_operand = before.trim_end().ends_with(|last: char| !"|+.(,\\/{;=".contains(last));
        if follows_operand && after.starts_with(['n', 't', 'r', 'x', '0']) {
            return after.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next();
        }
        rest = after.strip_prefix('\\').unwrap_or(after);
    }
    None
}
