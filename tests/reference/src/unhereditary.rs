//! Pairs that are KP bisimilar and not HHP bisimilar, which random rewriting all but never gives.
//!
//! Each is a small core in a dressing that keeps both facts, and that misleads a shortcut.

use fastrand::Rng;

use crate::term::Term;

fn pick<'t>(rng: &mut Rng, options: &[&'t str]) -> &'t str {
    options[rng.usize(..options.len())]
}

/// Two finite terms.
pub fn core(rng: &mut Rng) -> [Term; 2] {
    let mut texts = if rng.u8(..4) == 0 { absorption(rng) } else { crossed_channels(rng) };
    rng.shuffle(&mut texts);
    texts.map(|text| Term::parse(&text))
}

/// The middle summand is needless going forward, since the first move can choose one of the others.
fn absorption(rng: &mut Rng) -> [String; 2] {
    let [a, b, c] = ["a", "b", "c"].map(|action| format!("{action}{}", pick(rng, &["", "", ".e", ".tau"])));
    let outer = format!("{a} | ({b} + {c}) + ({a} + {c}) | {b}");
    [format!("{outer} + {a} | {b}"), outer]
}

/// Two threads each choose a channel, and meet if they chose the same. The left has one channel and a way to
/// choose none. The right has a second channel, so the answer to its later choice depends on the earlier.
fn crossed_channels(rng: &mut Rng) -> [String; 2] {
    let [quiet_a, beside_a] = decoys(rng, "q", "u");
    let [quiet_b, beside_b] = decoys(rng, "p", "z");
    // The summands on `w` never run. They give the choices one sort, and keep the dead threads from looking so.
    let a = |own: &str, other: &str| format!("a.(('{own}.c + w.'{other}) | {beside_a})");
    let b = |own: &str, other: &str| format!("b.(({own} + w.{other}) | {beside_b})");
    let [none_a, none_b] = [format!("a.{quiet_a} + w.'z.c"), format!("b.{quiet_b} + w.'u")];
    let one = [format!("{none_a} + {}", a("x", "y")), format!("{none_b} + {}", b("x", "y"))];
    let two = [format!("{} + {}", one[0], a("y", "x")), format!("{} + {}", one[1], b("y", "x"))];
    [one, two].map(|[first, second]| format!(r"(({first}) | ({second}))\x\y\z\u\w"))
}

/// Two terms that can only do `shown`. The second may hold a twin of the first, which is dead.
fn decoys(rng: &mut Rng, shown: &str, private: &str) -> [String; 2] {
    let thread = format!("({shown} + {private})");
    let alike = format!("({shown} + {private}.{private})");
    match rng.u8(..6) {
        0 => ["0".into(), "0".into()],
        1 => [thread, alike],
        _ => [thread.clone(), format!(r"({thread}\{shown} | {alike})")],
    }
}

/// A model whose `Left` and `Right` are a core behind some prefixes, with a loop, and perhaps with twins
/// and dead threads beside it. The dressing shares no action with the core.
pub fn model(rng: &mut Rng) -> String {
    let cores = core(rng);
    let lead = "g.".repeat(rng.usize(1..=7));
    let beside = pick(rng, &["", "", " | Clock", " | Clock | Clock", " | h | h", " | 'dead.h", " | 'dead | 'dead"]);
    let looping = pick(rng, &["d.SELF + ", "d.d.SELF + ", "d.SELF + d.d.SELF + "]);
    let side = |name: &str, core: &Term| {
        let again = looping.replace("SELF", &format!("{name}Loop"));
        format!(r"{name}Loop = {again}{lead}({core}); {name} = ({name}Loop{beside})\dead;")
    };
    format!("Clock = tick.Clock; {} {}", side("Left", &cores[0]), side("Right", &cores[1]))
}
