fn main() {
    let parts = std::collections::BTreeMap::from([(1, "a")]);
    let _ = ccsk::ccsk! { #(#parts)|* };
}
