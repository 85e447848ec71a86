fn main() {
    let _ = ccsk::ccsk! { 'tau };
    let _ = ccsk::ccsk! { a/tau };
    let _ = ccsk::ccsk! { a | Worker };
    let _ = ccsk::ccsk! { a!.b };
    let _ = ccsk::ccsk! { (a | b)[c/a, d/a] };
}
