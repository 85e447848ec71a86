fn main() {
    let _ = ccsk::ccsk! {
        enum Drink { Tea, Coffee }
        Buf(count) = put(cuont, Tae).Buf(count, 1) + Bfu(count);
        Buf(0)
    };
    let _ = ccsk::ccsk! { send(1 +).0 };
    let _ = ccsk::ccsk!("Buf(n) = put(m).Buf(n); Buf(0)");
    let _ = ccsk::include_ccsk!("../cases/values/chain.ccsk", Queue(1, 2));
}
