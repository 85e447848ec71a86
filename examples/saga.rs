//! A saga that drives itself, run once for each way in which its steps can fail: `cargo run --example saga`.

use ccsk::{Design, Probe, TestOptions, assert_every_run, ccsk, every_run};

/// The hotel and the flight are independent. The car needs the flight, and the payment waits for all three.
fn design() -> Design {
    let trip = ccsk! { (hotel.'x | flight.car.'x | x.x.pay)/x };
    Design::of(trip).undoable(["hotel", "flight", "car"]).failing(["hotel", "flight", "car", "pay"])
}

/// In real code, the probe would be behind fake services.
fn book_trip(services: &Probe, compensates_backwards: bool) {
    let mut booked = Vec::new();
    for step in ["hotel", "flight", "car", "pay"] {
        if services.attempt(step) {
            booked.push(step);
            continue;
        }
        if compensates_backwards {
            booked.reverse();
        }
        for step in booked {
            services.record(format!("undo_{step}"));
        }
        return services.record("aborted");
    }
}

fn main() {
    assert_every_run!(design(), |probe| book_trip(probe, true));

    let faulty = every_run(&design(), |probe| book_trip(probe, false), &TestOptions::default()).unwrap();
    assert!(!faulty.holds());
    println!("Compensating in the order of booking is wrong:\n{faulty}");
}

#[test]
fn it_runs() {
    main();
}
