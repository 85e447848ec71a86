#![no_main]

use ccsk_fuzz::round_trip_and_search;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(model) = ccsk::Model::read(bytes, "fuzz") {
        round_trip_and_search(model.main());
        round_trip_and_search(model.wholly_on_demand().main());
        model.names().take(4).for_each(|name| round_trip_and_search(model.get(name)));
    }
});
