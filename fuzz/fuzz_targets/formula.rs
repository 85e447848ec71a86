#![no_main]

use ccsk::Formula;
use ccsk_fuzz::round_trip;

libfuzzer_sys::fuzz_target!(|text: &str| [text.parse(), Formula::from_mcf(text)].into_iter().for_each(round_trip));
