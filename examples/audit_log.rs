//! A log from production against its design: `cargo run --example audit_log`.

use ccsk::{Design, TestOptions, assert_follows, ccsk, follows};

const LOG: &str = "debit(0)\ndebit(1)\ncredit(0)\nfail_credit(1)\nundo_debit(1)\naborted\n";

fn main() {
    let transfers = ccsk! { par i in 0..2 { debit(i).credit(i) } };
    let design = Design::of(transfers).undoable(["debit"]).failing(["credit"]);
    assert_follows!(design, LOG.lines(), finished = true);

    // The first transfer was complete, so it must not be refunded.
    let faulty =
        follows(&design, LOG.replace("undo_debit(1)", "undo_debit(0)").lines(), &TestOptions::default()).unwrap();
    assert_eq!(faulty.accepted(), 4);
    println!("{faulty}");
}

#[test]
fn it_runs() {
    main();
}
