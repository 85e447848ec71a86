//! Checks the rollback code of a saga coordinator against its design: `cargo run --example saga`.
//!
//! A hotel and a flight are booked concurrently, a car depends on the flight, and the payment commits them all.

use std::collections::BTreeSet;
use std::error::Error;

use ccsk::{Equivalence, Process, assert_bisimilar, assert_satisfies, ccsk, check};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Booking {
    Hotel,
    Flight,
    Car,
}

use Booking::{Car, Flight, Hotel};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Trip {
    booked: BTreeSet<Booking>,
    paid: bool,
}

/// Says whether a booking that has been made may be cancelled now.
type Rollback = fn(&Trip, Booking) -> bool;

impl Trip {
    fn can_book(&self, booking: Booking) -> bool {
        !self.paid && (booking != Car || self.booked.contains(&Flight))
    }

    fn can_cancel(&self, booking: Booking) -> bool {
        !self.paid && (booking != Flight || !self.booked.contains(&Car))
    }

    /// What the coordinator may do next.
    fn steps(&self, can_cancel: Rollback) -> Vec<(String, Self)> {
        let mut steps = Vec::new();
        for (booking, name) in [(Hotel, "hotel"), (Flight, "flight"), (Car, "car")] {
            let mut next = self.clone();
            if !self.booked.contains(&booking) && self.can_book(booking) {
                next.booked.insert(booking);
                steps.push((name.to_owned(), next));
            } else if self.booked.contains(&booking) && can_cancel(self, booking) {
                next.booked.remove(&booking);
                steps.push((format!("undo_{name}"), next));
            }
        }
        if self.booked.len() == 3 && !self.paid {
            steps.push(("pay".to_owned(), Self { paid: true, ..self.clone() }));
        }
        steps
    }
}

fn coordinator(can_cancel: Rollback) -> Result<Process, Box<dyn Error>> {
    Ok(Process::from_machine_named(Trip::default(), |trip| trip.steps(can_cancel))?)
}

fn design() -> Result<Process, Box<dyn Error>> {
    let forwards = ccsk! { (hotel.'booked | flight.car.'booked | booked.booked.pay) / booked };
    Ok(forwards.undoable(["hotel", "flight", "car"])?)
}

fn forgets_the_car(trip: &Trip, booking: Booking) -> bool {
    booking != Car && trip.can_cancel(booking)
}

fn ignores_the_order(trip: &Trip, _: Booking) -> bool {
    !trip.paid
}

fn refunds_the_hotel(trip: &Trip, booking: Booking) -> bool {
    booking == Hotel || trip.can_cancel(booking)
}

/// What a failed assertion would say.
fn fault(can_cancel: Rollback) -> Result<String, Box<dyn Error>> {
    let verdict = check(&coordinator(can_cancel)?, &design()?, Equivalence::Strong)?;
    Ok(verdict.explanation()?.ok_or("the fault must be caught")?.to_string())
}

/// Until the payment, undos alone can lead to a state in which each first booking is open again.
const CAN_ROLL_BACK: &str = "[(-pay)*] <(undo_hotel + undo_flight + undo_car)*>(<hotel>true & <flight>true)";

fn main() -> Result<(), Box<dyn Error>> {
    let code = coordinator(Trip::can_cancel)?;
    assert_bisimilar!(code, design()?, Equivalence::Strong);
    assert_satisfies!(code, CAN_ROLL_BACK);
    println!("The coordinator offers each compensation of the design, and no other.");

    println!("\nWith a compensation missing: {}", fault(forgets_the_car)?);
    println!("\nWith one that comes too early: {}", fault(ignores_the_order)?);
    println!("\nWith one after the payment: {}", fault(refunds_the_hotel)?);
    Ok(())
}

#[test]
fn the_coordinator_meets_its_design() {
    main().unwrap();
}

#[test]
fn a_missing_compensation_is_named() {
    let message = fault(forgets_the_car).unwrap();
    assert!(message.starts_with("after flight, car: the right can do undo_car, and the left cannot"), "{message}");
    assert!(message.contains("left cannot do undo_car in Trip { booked: {Flight, Car}, paid: false }"), "{message}");
    assert_satisfies!(coordinator(forgets_the_car).unwrap(), format!("!({CAN_ROLL_BACK})"), warnings = allow);
}

#[test]
fn a_compensation_before_that_of_its_dependant_is_shown_with_the_orphan() {
    let message = fault(ignores_the_order).unwrap();
    assert!(message.starts_with("after flight, car: the left can do undo_flight, and the right cannot"), "{message}");
    assert!(message.contains("left does undo_flight  →  Trip { booked: {Car}, paid: false }"), "{message}");
}

#[test]
fn a_compensation_after_the_payment_is_shown_with_the_paid_trip() {
    let message = fault(refunds_the_hotel).unwrap();
    assert!(
        message.lines().next().unwrap().ends_with("pay: the left can do undo_hotel, and the right cannot"),
        "{message}"
    );
    assert!(message.contains("left does undo_hotel  →  Trip { booked: {Flight, Car}, paid: true }"), "{message}");
}

#[test]
fn backtracking_misses_code_that_never_rolls_back() {
    let never = coordinator(|_, _| false).unwrap();
    let forwards = ccsk! { (hotel.'booked | flight.car.'booked | booked.booked.pay) / booked };
    assert_bisimilar!(never.backtracking().unwrap(), forwards.backtracking().unwrap(), Equivalence::Strong);
    assert!(fault(|_, _| false).unwrap().contains("the right can do undo_"));
}
