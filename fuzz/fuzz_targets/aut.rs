#![no_main]

use ccsk::{Limits, MachineError, Process};

libfuzzer_sys::fuzz_target!(|text: &str| match Process::from_aut(text, Limits::default().with_states(10_000)) {
    Ok(process) => ccsk_fuzz::round_trip(Ok(process)),
    Err(MachineError::Parse(error)) => ccsk_fuzz::round_trip::<Process>(Err(error)),
    Err(error) => assert!(!error.to_string().is_empty()),
});
