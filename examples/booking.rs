//! A protocol that needs undoing, and one that undoing cannot save: `cargo run --example booking`.

use ccsk::{Equivalence, assert_bisimilar, assert_not_bisimilar, assert_satisfies, check, include_ccsk};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let booking = include_ccsk!("models/booking.ccsk", Booking);
    let spec = include_ccsk!("models/booking.ccsk", Spec);
    let no_deadlock = "always !deadlock".parse()?;

    println!("As it stands, {}\n", booking.evaluate(&no_deadlock)?);
    assert_satisfies!(booking, "possibly deadlock");
    assert_not_bisimilar!(booking, spec, Equivalence::Weak);

    assert_satisfies!(booking.backtracking()?, no_deadlock);
    assert_bisimilar!(booking.backtracking()?, spec, Equivalence::Strong);
    assert_bisimilar!(booking, spec, Equivalence::Mixed);
    println!("If what is not paid for can be given back, it meets its specification.\n");

    let hasty = include_ccsk!("models/booking.ccsk", Hasty);
    let stuck = hasty.backtracking()?.evaluate(&no_deadlock)?;
    let why = check(&hasty, &spec, Equivalence::Mixed)?.explanation()?.ok_or("paying early must be caught")?;
    println!("If each pays early, even with backtracking {stuck}\n\nAgainst the specification, {why}");
    assert!(stuck.run().is_some_and(|run| run.len() == 2) && why.to_string().contains("the left can do pay("));
    Ok(())
}

#[test]
fn undoing_saves_the_booking_unless_it_commits_early() {
    main().unwrap();
}
