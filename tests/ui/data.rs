fn main() {
    let _ = ccsk::ccsk_model! {
        enum Mail { Ask(0..2), Stop }
        fn next(i) { i + 1 }
        P(i) = send(nxet(i), Ask(i, i), Mail::Halt, next).P(next(i, 1));
    };
    let _ = ccsk::ccsk! { P(xs) = a(xs.iter().sum()); P([1]) };
    let _ = ccsk::ccsk! { P(xs) = a(xs.contains(&1)); P([1]) };
    let _ = ccsk::ccsk! { fn f(x: u8) { x } a(f(1)) };
    let _ = ccsk::ccsk! { for i in 0..2 { a(i) } };
    let _ = ccsk::ccsk! { P(x) = match x { 0 | 1 => a }; P(1) };
}
