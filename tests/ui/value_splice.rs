fn main() {
    let half = 0.5;
    let _ = ccsk::ccsk! { send(#half) };
}
