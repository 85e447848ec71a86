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
