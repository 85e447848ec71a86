#![no_main]

use ccsk_fuzz::round_trip_and_search;

libfuzzer_sys::fuzz_target!(|text: &str| round_trip_and_search(text.parse::<ccsk::Process>()));
