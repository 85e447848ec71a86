//! Weak KP catches a needless lock: `cargo run --example shared_lock`.
//!
//! Two clients have nothing to do with each other, yet the server makes them share a lock.
//! No order of actions shows that. Causality does: a reply can depend on the other's request.

use ccsk::Equivalence::{Weak, WeakKp};
use ccsk::{assert_bisimilar, ccsk, check};

fn main() -> Result<(), ccsk::LimitError> {
    let spec = ccsk! { Serve(i) = ask(i).'reply(i).Serve(i); Serve(1) | Serve(2) };
    let handler = ccsk! { Handle = ask.'take.'free.'reply.Handle; Handle };
    let lock = ccsk! { Lock = take.free.Lock; Lock };

    let one_lock = ccsk! { (par i in 1..=2 { #handler[ask(i)/ask, reply(i)/reply] } | #lock)/{take, free} };
    assert_bisimilar!(one_lock, spec, Weak);
    let verdict = check(&one_lock, &spec, WeakKp)?;
    println!("with one lock: {verdict}\n{}", verdict.explanation()?.expect("the clients are serialised"));

    let a_lock_each = ccsk! { par i in 1..=2 { ((#handler | #lock)/{take, free})[ask(i)/ask, reply(i)/reply] } };
    assert_bisimilar!(a_lock_each, spec, WeakKp);
    println!("with a lock each, the clients are independent");
    Ok(())
}

#[test]
fn the_needless_lock_is_caught() {
    main().unwrap();
}
