//! Weak KP catches a needless lock: `cargo run --example shared_lock`.
//!
//! Two clients have nothing to do with each other, yet the server makes them share a lock.
//! No order of actions shows that. Causality does: a reply can depend on the other's request.

use ccsk::Equivalence::{Weak, WeakKp};
use ccsk::{assert_bisimilar, ccsk, check};

fn main() -> Result<(), ccsk::LimitError> {
    let for_each_client = |process: ccsk::Process| {
        let copies =
            [("ask1", "reply1"), ("ask2", "reply2")].map(|(ask, reply)| ccsk! { #process[#ask/ask, #reply/reply] });
        ccsk! { #(#copies)|* }
    };
    let spec = for_each_client(ccsk! { Serve = ask.'reply.Serve; Serve });
    let (handler, lock) =
        (ccsk! { Handle = ask.'take.'free.'reply.Handle; Handle }, ccsk! { Lock = take.free.Lock; Lock });

    let handlers = for_each_client(handler.clone());
    let one_lock = ccsk! { (#handlers | #lock)/{take, free} };
    assert_bisimilar!(one_lock, spec, Weak);
    let verdict = check(&one_lock, &spec, WeakKp)?;
    println!("with one lock: {verdict}\n{}", verdict.explanation()?.expect("the clients are serialised"));

    assert_bisimilar!(for_each_client(ccsk! { (#handler | #lock)/{take, free} }), spec, WeakKp);
    println!("with a lock each, the clients are independent");
    Ok(())
}

#[test]
fn the_needless_lock_is_caught() {
    main().unwrap();
}
