//! Against merc_vpg, from `.aut` and `.mcf` text to a verdict.

use ccsk::Formula;
use ccsk_reference::Rng;
use merc_syntax::UntypedStateFrmSpec;
use merc_vpg::{solve_zielonka, translate};

use crate::systems::{Large, large, ours, seeded_pair, theirs, transitions};
use crate::timed;

fn by_us(aut: &[u8], formula: &str) -> bool {
    ours(aut).satisfies(&Formula::from_mcf(formula).unwrap()).unwrap()
}

fn by_merc(aut: &[u8], formula: &str) -> bool {
    let game = translate(&theirs(aut), &UntypedStateFrmSpec::parse(formula).unwrap().formula).unwrap();
    solve_zielonka(&game, false).0[0][0]
}

/// It avoids two faults of merc_vpg 2.0.0, which finds `[a + b]false` true of `a`, and `nu X. mu Y. nu Z. (Y || X)` false.
/// So no path has a `+`, and nested fixpoints are least, greatest and least at most: `level` counts those.
fn seeded_formula(rng: &mut Rng, depth: u8, scope: &[String], level: u8) -> String {
    let set = |rng: &mut Rng| ["a", "b", "co_a", "true", "!a", "(!b && !c)", "(a || c)"][rng.usize(..7)];
    let inner_level = 2.min(level + rng.u8(..2));
    let is_greatest = inner_level == 1;
    match rng.u8(..10) {
        0..8 if depth == 0 && !scope.is_empty() => scope[rng.usize(..scope.len())].clone(),
        _ if depth == 0 => rng.bool().to_string(),
        0..3 => {
            let [left, right] = [(); 2].map(|()| seeded_formula(rng, depth - 1, scope, level));
            format!("({left} {} {right})", ["&&", "||"][rng.usize(..2)])
        }
        3..6 => {
            let name = format!("X{}", rng.u32(..));
            let body = seeded_formula(rng, depth - 1, &[scope, std::slice::from_ref(&name)].concat(), inner_level);
            format!("({} {name}. {body})", if is_greatest { "nu" } else { "mu" })
        }
        kind => {
            let (path, body) = match kind {
                6 => (format!("({})*.{}", set(rng), set(rng)), seeded_formula(rng, depth - 1, scope, inner_level)),
                _ => (set(rng).to_owned(), seeded_formula(rng, depth - 1, scope, level)),
            };
            let is_a_box = if kind == 6 { is_greatest } else { rng.bool() };
            if is_a_box { format!("[{path}]{body}") } else { format!("<{path}>{body}") }
        }
    }
}

pub fn table() {
    let mut agreed = [0, 0];
    for mut rng in (0..5000).map(Rng::with_seed) {
        let [aut, _] = seeded_pair(&mut rng);
        let formula = format!("mu X. {}", seeded_formula(&mut rng, 6, &["X".into()], 0));
        let holds = by_us(&aut, &formula);
        assert_eq!(holds, by_merc(&aut, &formula), "{formula} on {}", String::from_utf8_lossy(&aut));
        agreed[usize::from(holds)] += 1;
    }
    println!("{} noes and {} yeses agree\n", agreed[0], agreed[1]);
    println!("| System | Transitions | Holds | merc ms | ccsk ms | Ratio |\n|---|--:|---|--:|--:|--:|");
    for Large { name, pair: [aut, _], actions: [a, b] } in large() {
        // Some run has endlessly many of the first action, and only finitely many of the second.
        let formula = format!("mu X. nu Y. mu Z. (<{b}>X || <{a}>Y || <!{a} && !{b}>Z)");
        let [mut own, mut peer] = [f64::MAX; 2];
        let mut holds = false;
        for _ in 0..3 {
            holds = timed(&mut own, || by_us(&aut, &formula));
            assert_eq!(holds, timed(&mut peer, || by_merc(&aut, &formula)));
        }
        println!(
            "| {name} | {} | {holds} | {:.0} | {:.0} | {:.1} |",
            transitions(&aut),
            1e3 * peer,
            1e3 * own,
            peer / own
        );
    }
}
