//! A term in a string literal.

use ccsk_core::macro_support::{self, Constructor};
use syn::LitStr;

pub fn parse(literal: &LitStr) -> syn::Result<Vec<Constructor<String>>> {
    let error = |message: String| syn::Error::new(literal.span(), message);
    if !literal.suffix().is_empty() {
        return Err(error(format!("the string has a suffix, `{}`", literal.suffix())));
    }
    if let Some(name) = escaped_restriction(&literal.token().to_string()) {
        return Err(error(format!(
            "`\\{name}` starts an escape in a plain string, so it is not a restriction\n  = help: use a raw string, r\"…\", or write `/{name}`"
        )));
    }
    // Stable Rust cannot point inside a literal, so the message carries an excerpt.
    macro_support::parse(&literal.value(), false, &[]).map_err(|fault| error(fault.to_string()))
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
