//! Recursive inputs: seeded terms and pairs, and the growing families.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::families::{copies, shuffled};
use crate::random::{action, rewrite};
use crate::term::Term::{self, *};
use crate::term::{Definitions, call, par, prefix, restrict, sum};

const NAMES: [&str; 3] = ["A", "B", "C"];

fn name(rng: &mut Rng) -> Term {
    call(NAMES[rng.usize(..NAMES.len())])
}

/// A restriction or a relabelling, which may hide a name, join two or swap two.
fn wrapped(rng: &mut Rng, term: Term) -> Term {
    let relabellings: [&[(&str, &str)]; 6] = [
        &[("b", "a")],
        &[("tau", "b")],
        &[("'a", "c")],
        &[("a", "b"), ("b", "a")],
        &[("c", "a"), ("c", "b")],
        &[("tau", "a")],
    ];
    match relabellings.get(rng.usize(..12)) {
        Some(pairs) => {
            Relabel(term.into(), pairs.iter().map(|(new, old)| (new.to_string(), old.to_string())).collect())
        }
        None => restrict(term, ["a", "b"][rng.usize(..2)]),
    }
}

/// A guarded body. If it `spawns`, it may have any operator, and its graph may be infinite.
fn body(rng: &mut Rng, size: usize, spawns: bool) -> Term {
    match rng.u8(..10) {
        0..3 if size > 1 => sum(body(rng, size / 2, spawns), body(rng, size - size / 2, spawns)),
        3 | 4 if size > 1 && spawns => par(body(rng, size / 2, spawns), body(rng, size - size / 2, spawns)),
        5 if spawns => {
            let inner = body(rng, size, spawns);
            wrapped(rng, inner)
        }
        6 if size <= 1 => prefix(&action(rng), Nil),
        _ => prefix(&action(rng), if size > 1 { body(rng, size - 1, spawns) } else { name(rng) }),
    }
}

fn system(rng: &mut Rng, components: usize) -> Term {
    let term = if components > 1 { par(system(rng, 1), system(rng, components - 1)) } else { name(rng) };
    if rng.u8(..3) == 0 { wrapped(rng, term) } else { term }
}

fn primed(term: &Term) -> Term {
    if let Call(name, _) = term { call(&format!("{name}2")) } else { term.map(primed) }
}

fn unrolled(rng: &mut Rng, term: &Term, bodies: &BTreeMap<String, Term>) -> Term {
    match term {
        Call(name, _) if rng.u8(..3) == 0 => bodies[name].clone(),
        _ => term.map(|inner| unrolled(rng, inner, bodies)),
    }
}

fn is_guarded(term: &Term) -> bool {
    matches!(term, Prefix(..)) || (!matches!(term, Call(..)) && term.children().into_iter().all(is_guarded))
}

/// A recursive term of prefixes and sums.
pub fn sequential(rng: &mut Rng) -> Term {
    let bodies: BTreeMap<String, Term> = NAMES.iter().map(|name| (name.to_string(), body(rng, 2, false))).collect();
    name(rng).with(&Definitions(bodies.into()))
}

/// A recursive term, and a copy that is unrolled and rewritten, mostly soundly.
pub fn pair(rng: &mut Rng, spawns: bool) -> [Term; 2] {
    let mut bodies: BTreeMap<String, Term> = NAMES
        .iter()
        .map(|name| {
            (name.to_string(), {
                let size = rng.usize(1..=3);
                body(rng, size, spawns)
            })
        })
        .collect();
    let originals = Definitions(bodies.clone().into());
    for (name, body) in bodies.clone() {
        let copy = unrolled(rng, &body, &bodies).with(&originals);
        let is_unsound = rng.u8(..5) == 0;
        let changed =
            Some(if spawns || is_unsound { rewrite(rng, &copy, is_unsound) } else { copy.clone() }).filter(is_guarded);
        bodies.insert(format!("{name}2"), primed(&changed.unwrap_or(copy)));
    }
    let components = rng.usize(1..=3);
    let left = system(rng, components).with(&originals);
    let right = match rng.u8(..8) {
        // Where cancelling or counting, as for finite terms, would be wrong.
        0 => par(left.clone(), name(rng)),
        1 => par(left.clone(), prefix(&action(rng), Nil)),
        2 => left.ccs_moves().into_iter().map(|(label, next)| prefix(label.action(), next)).fold(Nil, sum),
        3 => rewrite(rng, &left, true),
        _ => rewrite(rng, &left, false),
    };
    let definitions = Definitions(bodies.into());
    [left.with(&definitions), primed(&right).with(&definitions)]
}

/// Two systems that differ, if at all, in where they can stop or make `τ`s for ever.
pub fn spinning_pair(rng: &mut Rng) -> [Term; 2] {
    let mut bodies = BTreeMap::new();
    for own in NAMES {
        let size = rng.usize(1..=3);
        let original = body(rng, size, false);
        let mut changed = || match rng.u8(..8) {
            0 | 1 => sum(original.clone(), prefix("tau", call(own))),
            2 => prefix("tau", original.clone()),
            3 => sum(original.clone(), prefix("tau", Nil)),
            4 => sum(original.clone(), prefix("tau", original.clone())),
            _ => original.clone(),
        };
        bodies.extend([(own.to_string(), changed()), (format!("{own}2"), primed(&changed()))]);
    }
    let components = rng.usize(1..=3);
    let definitions = Definitions(bodies.into());
    let left = system(rng, components);
    [left.with(&definitions), primed(&left).with(&definitions)]
}

/// A model with a `Left` and a `Right`, and what is known of them.
pub struct Family {
    pub name: &'static str,
    pub model: fn(usize) -> String,
    /// A size for the tests, and one for the benchmarks.
    pub sizes: [usize; 2],
    /// The equivalences that hold, and those that do not.
    pub verdicts: [&'static str; 2],
}

const EVERY: &str = "weak branching weak-kp strong step dp kp fr";

pub const FAMILIES: [Family; 8] = [
    Family { name: "loops", model: loops, sizes: [1000, 10_000], verdicts: [EVERY, ""] },
    Family {
        name: "knotted",
        model: knotted,
        sizes: [4, 1000],
        verdicts: ["weak branching strong", "weak-kp step dp kp fr"],
    },
    Family {
        name: "buffer",
        model: buffer,
        sizes: [12, 200],
        verdicts: ["weak branching", "weak-kp strong step dp kp fr"],
    },
    Family {
        name: "scheduler",
        model: scheduler,
        sizes: [8, 11],
        verdicts: ["weak branching", "weak-kp strong step dp kp fr"],
    },
    Family { name: "rota", model: rota, sizes: [8, 100], verdicts: ["weak branching weak-kp", "strong step dp kp fr"] },
    Family {
        name: "clients",
        model: clients,
        sizes: [8, 200],
        verdicts: ["weak branching", "weak-kp strong step dp kp fr"],
    },
    Family { name: "diners", model: diners, sizes: [5, 10], verdicts: ["", EVERY] },
    Family { name: "crowd", model: crowd, sizes: [4, 20], verdicts: [EVERY, ""] },
];

/// `n` copies of a pattern, with the copy's number for `#` and the next round a ring for `@`.
fn each(pattern: &str, n: usize, joint: &str) -> String {
    (0..n)
        .map(|i| pattern.replace('#', &i.to_string()).replace('@', &((i + 1) % n).to_string()))
        .collect::<Vec<_>>()
        .join(joint)
}

/// Independent loops, against the same unrolled once and shuffled.
pub fn loops(n: usize) -> String {
    format!(
        "{} Left = {}; Right = {};",
        each("A# = a#.b#.A#; B# = a#.b#.a#.b#.B#;", n, "\n"),
        each("A#", n, " | "),
        shuffled(copies("B#", n))
    )
}

/// The same, with two more loops that only the left runs in parallel.
pub fn knotted(n: usize) -> String {
    let right = shuffled([copies("A#", n), copies("E", 1)].concat());
    format!(
        "{} C = c.C; D = d.D; E = c.E + d.E; Left = {} | C | D; Right = {right};",
        each("A# = a#.b#.A#;", n, "\n"),
        each("A#", n, " | ")
    )
}

/// A chain of one-place cells, against a counter.
pub fn buffer(n: usize) -> String {
    let wire = |i: usize| {
        if i == 0 {
            "in".into()
        } else if i == n {
            "out".into()
        } else {
            format!("m{i}")
        }
    };
    let cells: Vec<String> = (0..n).map(|i| format!("Cell[{}/x, {}/y]", wire(i), wire(i + 1))).collect();
    let counter = |i: usize| {
        format!(
            "B{i} = {};",
            choice([(i < n).then(|| format!("in.B{}", i + 1)), (i > 0).then(|| format!("'out.B{}", i - 1))])
        )
    };
    let wires: Vec<String> = (1..n).map(wire).collect();
    format!(
        "Cell = x.'y.Cell; {} Left = ({})\\{{{}}}; Right = B0;",
        (0..=n).map(counter).collect::<String>(),
        cells.join(" | "),
        wires.join(", ")
    )
}

fn choice(options: impl IntoIterator<Item = Option<String>>) -> String {
    options.into_iter().flatten().collect::<Vec<_>>().join(" + ")
}

/// The scheduler alone, as `Left`, with this action to finish a task.
pub fn cyclers(n: usize, finish: &str) -> String {
    let cyclers = each(&"W# = c#.R#; R# = a#.($.'c@.W# + 'c@.$.W#);".replace('$', finish), n, "\n");
    format!("{cyclers} Left = ({})\\{{{}}};", each("W#", n, " | ").replacen('W', "R", 1), each("c#", n, ", "))
}

/// Milner's scheduler, against its specification of n · 2ⁿ states.
pub fn scheduler(n: usize) -> String {
    let state = |(next, busy): (usize, usize)| {
        let finishes = (0..n).map(|i| (busy >> i & 1 == 1).then(|| format!("b{i}.S{next}x{}", busy ^ 1 << i)));
        let start = (busy >> next & 1 == 0).then(|| format!("a{next}.S{}x{}", (next + 1) % n, busy | 1 << next));
        format!("S{next}x{busy} = {};\n", choice(finishes.chain([start])))
    };
    let states: String = (0..n).flat_map(|next| (0..1 << n).map(move |busy| (next, busy))).map(state).collect();
    format!("{} {states} Right = S0x0;", cyclers(n, "b#"))
}

/// The scheduler with its finishing actions silent, against a cycle.
pub fn rota(n: usize) -> String {
    format!("{} Right = {}.Right;", cyclers(n, "tau"), each("a#", n, "."))
}

/// Like clients that share a lock, against one that counts them.
pub fn clients(n: usize) -> String {
    let free = |i: usize| {
        format!(
            "F{i} = {};",
            choice([(i < n).then(|| format!("ask.F{}", i + 1)), (i > 0).then(|| format!("enter.H{}", i - 1))])
        )
    };
    let held = |i: usize| {
        format!("H{i} = {};", choice([(i + 1 < n).then(|| format!("ask.H{}", i + 1)), Some(format!("exit.F{i}"))]))
    };
    let counter: String = (0..=n).map(free).chain((0..n).map(held)).collect();
    format!(
        "Lock = p.v.Lock; User = ask.'p.enter.exit.'v.User; {counter} Left = ({} | Lock)\\{{p, v}}; Right = F0;",
        each("User", n, " | ")
    )
}

/// Philosophers for ever. Left can deadlock, and in Right one is left-handed.
pub fn diners(n: usize) -> String {
    let table = format!("({} | {})\\{{{}}}", each("P#", n, " | "), each("F#", n, " | "), each("u#, d#", n, ", "));
    let seats = each("F# = u#.d#.F#; P# = 'u#.'u@.eat#.'d#.'d@.P#;", n, "\n");
    format!("{seats} Lefty = 'u1.'u0.eat0.'d1.'d0.Lefty; Left = {table}; Right = {};", table.replacen("P0", "Lefty", 1))
}

/// No recursion: like senders and receivers on a private channel, against copies of one handshake.
pub fn crowd(n: usize) -> String {
    format!(
        "Left = ({} | {})\\x; Right = {};",
        each("x.r", n, " | "),
        each("'x.s", n, " | "),
        each("tau.(r | s)", n, " | ")
    )
}

/// Diners who take two sticks and put them back after thinking. In Right one is left-handed.
pub fn feast(n: usize) -> String {
    let table = format!("({} | {})\\{{{}}}", each("P#", n, " | "), each("s#", n, " | "), each("s#", n, ", "));
    let seats = each("P# = 's#.'s@.eat#.think#.(P# | s# | s@);", n, "\n");
    let lefty = "Lefty = 's1.'s0.eat0.think0.(Lefty | s1 | s0);";
    format!("{seats} {lefty} Left = {table}; Right = {};", table.replacen("P0", "Lefty", 1))
}

/// A chain of alternating-bit links over lossy wires, against a counter.
pub fn relay(n: usize) -> String {
    let link = r"Ready0 = get.Send0; Send0 = 's0.(a0.Ready1 + a1.Send0 + tau.Send0);
        Ready1 = get.Send1; Send1 = 's1.(a1.Ready0 + a0.Send1 + tau.Send1);
        Expect0 = d0.'put.'r0.Expect1 + d1.'r1.Expect0; Expect1 = d1.'put.'r1.Expect0 + d0.'r0.Expect1;
        Data = s0.('d0.Data + tau.Data) + s1.('d1.Data + tau.Data);
        Acks = r0.('a0.Acks + tau.Acks) + r1.('a1.Acks + tau.Acks);
        Cell = (Ready0 | Data | Acks | Expect0)\{s0, s1, d0, d1, r0, r1, a0, a1};";
    buffer(n).replace("Cell = x.'y.Cell;", link).replace("/x", "/get").replace("/y", "/put")
}

/// Beside a clock, stations enter when they hold a token. In Right they compete for a lock.
pub fn ring(n: usize) -> String {
    let stations = each("Idle# = want#.t#.enter#.'t@.Idle# + t#.'t@.Idle#; User# = want#.'p.enter#.'v.User#;", n, "\n");
    let left = format!("({} | 't0 | Clock)\\{{{}}}", each("Idle#", n, " | "), each("t#", n, ", "));
    let right = format!("({} | Lock | Clock)\\{{p, v}}", each("User#", n, " | "));
    format!("Clock = tick.Clock; Lock = p.v.Lock; {stations} Left = {left}; Right = {right};")
}

/// Some concurrent bookings, and a payment that waits for all of them, in a loop.
pub fn bookings(n: usize) -> String {
    format!(
        r"Wait(i) = if i < {n} {{ done.Wait(i + 1) }} else {{ pay.Trip }};
          Trip = (par i in 0..{n} {{ book(i).'done }} | Wait(0)) \ done; Trip"
    )
}
