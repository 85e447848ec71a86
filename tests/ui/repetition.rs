fn main() {
    let parts = [ccsk::ccsk! { a }];
    let _ = ccsk::ccsk! { #(#parts)* };
}
