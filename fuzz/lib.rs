//! The property that every target checks.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use ccsk::ParseError;

/// An error can be shown, and a value prints and parses back equal in both notations.
pub fn round_trip<T: FromStr<Err = ParseError> + Display + Debug + PartialEq>(parsed: Result<T, ParseError>) {
    match parsed {
        Ok(value) => {
            // The expansion of a short model may be longer than a text can be.
            for printed in [format!("{value}"), format!("{value:#}")].iter().filter(|text| text.len() <= 16 << 20) {
                assert_eq!(printed.parse().as_ref(), Ok(&value), "{printed:?}");
            }
        }
        Err(error) => assert!(error.to_string().starts_with(error.message())),
    }
}

/// A process that is on demand prints as its model, which reads back but need not be the very same text.
/// A short search of it ends with an answer or an error.
pub fn round_trip_and_search(parsed: Result<ccsk::Process, ParseError>) {
    match &parsed {
        Ok(process) if process.is_on_demand() => {
            let printed = format!("{process:#}");
            let is_misprinted = |error: &ParseError| error.kind() == ccsk::ParseErrorKind::Syntax;
            assert!(!printed.parse::<ccsk::Process>().as_ref().is_err_and(is_misprinted), "{printed:?}");
            let limits = ccsk::Limits::default().with_work(20_000);
            _ = process
                .evaluate_within(&"always !deadlock".parse().unwrap(), limits)
                .map(|outcome| outcome.to_string());
            _ = process.warnings();
        }
        _ => round_trip(parsed),
    }
}
