//! Finds a bug in a Rust implementation of a protocol: `cargo run --example stop_and_wait`.
//!
//! The receiver drops a frame that it has seen before. If its first acknowledgement was
//! lost, the sender then repeats that frame for ever.

use ccsk::{Equivalence, Process, assert_bisimilar, assert_satisfies, ccsk};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Sender {
    bit: bool,
    is_busy: bool,
}

impl Sender {
    fn on_ack(&mut self, bit: bool) {
        if self.is_busy && bit == self.bit {
            self.bit = !bit;
            self.is_busy = false;
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Receiver {
    expected: bool,
    is_mended: bool,
}

impl Receiver {
    /// Whether the frame is delivered, and the acknowledgement for it.
    fn on_frame(&mut self, bit: bool) -> (bool, Option<bool>) {
        if bit != self.expected {
            return (false, self.is_mended.then_some(bit));
        }
        self.expected = !bit;
        (true, Some(bit))
    }
}

/// The two ends, and a lossy wire each way.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct World {
    sender: Sender,
    receiver: Receiver,
    frame: Option<bool>,
    ack: Option<bool>,
}

impl World {
    fn moves(&self) -> Vec<(&'static str, Self)> {
        let mut moves = vec![match self.sender {
            Sender { bit, is_busy: false } => {
                ("accept", Self { sender: Sender { bit, is_busy: true }, ..self.clone() })
            }
            Sender { bit, is_busy: true } => ("tau", Self { frame: Some(bit), ..self.clone() }),
        }];
        if let Some(bit) = self.frame {
            let mut next = Self { frame: None, ..self.clone() };
            moves.push(("tau", next.clone()));
            let (is_delivered, ack) = next.receiver.on_frame(bit);
            moves.push((if is_delivered { "'deliver" } else { "tau" }, Self { ack: ack.or(next.ack), ..next }));
        }
        if let Some(bit) = self.ack {
            let mut next = Self { ack: None, ..self.clone() };
            moves.push(("tau", next.clone()));
            next.sender.on_ack(bit);
            moves.push(("tau", next));
        }
        moves
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let explore = |is_mended| {
        Process::from_machine_named(
            World { receiver: Receiver { expected: false, is_mended }, ..World::default() },
            World::moves,
        )
    };
    let faulty = explore(false)?;
    let mended = explore(true)?;
    let can_go_on = "always possibly <accept>true";

    let outcome = faulty.evaluate(&can_go_on.parse()?)?;
    println!("{can_go_on}: {outcome}");
    assert!(!outcome.holds() && outcome.to_string().contains("is_busy: true"));

    assert_satisfies!(mended, can_go_on);
    assert_bisimilar!(mended, ccsk! { Buffer = accept.'deliver.Buffer; Buffer }, Equivalence::Weak);
    println!("once it acknowledges repeats too, the protocol is a buffer");
    Ok(())
}

#[test]
fn the_bug_is_found_and_mended() {
    main().unwrap();
}
