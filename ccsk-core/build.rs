//! Tells the crate whether it is optimised. `debug_assertions` does not: it stays on when `opt-level` is raised.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-env=CCSK_OPT_LEVEL={}", std::env::var("OPT_LEVEL").unwrap_or_default());
}
