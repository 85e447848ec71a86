#![no_main]

use ccsk::{Aut, Limits, MachineError, Process};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = Limits::default().with_states(10_000);
    let kept = Aut::read(text.as_bytes(), "input", limits).and_then(|file| file.process());
    for read in [kept, Process::from_aut(text, limits)] {
        match read {
            Ok(process) => ccsk_fuzz::round_trip(Ok(process)),
            Err(MachineError::Parse(error)) => ccsk_fuzz::round_trip::<Process>(Err(error)),
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
});
