fn main() {
    let _ = ccsk::ccsk! { A = A + a; A };
    let _ = ccsk::ccsk!("A = a.B; A");
    let _ = ccsk::ccsk! { A = a.A; A = b.A; A };
    let _ = ccsk::ccsk! { A = a[k].A; A };
    let _ = ccsk::ccsk! { a[b/tau] };
}
