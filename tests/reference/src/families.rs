//! Families of large pairs, as text. The right of each is shuffled and regrouped.

use fastrand::Rng;

pub struct Family {
    pub name: &'static str,
    pub pair: fn(usize) -> [String; 2],
    pub size: usize,
    pub kp: bool,
    pub fr: bool,
}

const fn family(name: &'static str, pair: fn(usize) -> [String; 2], size: usize, kp: bool, fr: bool) -> Family {
    Family { name, pair, size, kp, fr }
}

/// The first five grow linearly.
pub const FAMILIES: [Family; 8] = [
    family("wide", wide, 10_000, true, true),
    family("clones", clones, 1000, true, true),
    family("pipeline", pipeline, 1000, true, true),
    family("absorption", absorption, 1000, true, false),
    family("needle", needle, 1000, false, false),
    family("philosophers", philosophers, 12, true, true),
    family("lefty", lefty, 8, false, false),
    family("channel", channel, 12, true, true),
];

pub const ABSORPTION: [&str; 2] = ["a# | (b# + c#) + a# | b# + (a# + c#) | b#", "a# | (b# + c#) + (a# + c#) | b#"];

/// `n` copies of a pattern, with the copy's number for `#` and the next for `@`.
pub fn copies(pattern: &str, n: usize) -> Vec<String> {
    (0..n).map(|i| format!("({})", pattern.replace('#', &i.to_string()).replace('@', &(i + 1).to_string()))).collect()
}

/// A parallel composition in a random order and grouping.
pub fn shuffled(mut parts: Vec<String>) -> String {
    fn group(rng: &mut Rng, parts: &[String]) -> String {
        if let [only] = parts {
            return only.clone();
        }
        let (left, right) = parts.split_at(rng.usize(1..parts.len()));
        format!("({} | {})", group(rng, left), group(rng, right))
    }
    let mut rng = Rng::with_seed(parts.len() as u64);
    rng.shuffle(&mut parts);
    group(&mut rng, &parts)
}

pub fn restricted(body: &str, names: &[&str], n: usize) -> String {
    (0..n)
        .flat_map(|i| names.iter().map(move |name| format!("\\{name}{i}")))
        .fold(format!("({body})"), |term, name| term + &name)
}

pub fn side_by_side(left: Vec<String>, right: Vec<String>) -> [String; 2] {
    [left.join(" | "), shuffled(right)]
}

pub fn wide(n: usize) -> [String; 2] {
    side_by_side(copies("a#", n), copies("a#", n))
}

pub fn clones(n: usize) -> [String; 2] {
    side_by_side(copies("a.b", n), copies("a.b + a.(b + b)", n))
}

pub fn pipeline(n: usize) -> [String; 2] {
    let stage = |i: usize| {
        [(i > 0).then(|| format!("x{i}")), Some(format!("a{i}")), (i + 1 < n).then(|| format!("'x{}", i + 1))]
    };
    let stages = (0..n).map(|i| stage(i).into_iter().flatten().collect::<Vec<_>>().join(".")).collect();
    [(0..n).map(|i| format!("a{i}")).collect::<Vec<_>>().join(".tau."), restricted(&shuffled(stages), &["x"], n)]
}

pub fn absorption(n: usize) -> [String; 2] {
    side_by_side(copies(ABSORPTION[0], n), copies(ABSORPTION[1], n))
}

pub fn needle(n: usize) -> [String; 2] {
    side_by_side(
        [copies("c#.d#", n), copies("a | b", 1)].concat(),
        [copies("c#.d#", n), copies("a.b + b.a", 1)].concat(),
    )
}

/// The philosophers and forks of a ring. `meal` is the action of eating, with
/// `#` for the seat. The first may be left-handed, or have its meal written twice.
pub fn ring(n: usize, [up, down]: [&str; 2], meal: &str, lefty: bool, twice: bool) -> Vec<String> {
    let philosopher = |i: usize| {
        let [first, second] = if lefty && i == 0 { [1 % n, 0] } else { [i, (i + 1) % n] };
        let meal = format!("{}.'{down}{first}.'{down}{second}", meal.replace('#', &i.to_string()));
        let meal = if twice && i == 0 { format!("({meal} + {meal})") } else { meal };
        format!("'{up}{first}.'{up}{second}.{meal}")
    };
    (0..n).map(philosopher).chain(copies(&format!("{up}#.{down}#.{up}#.{down}#"), n)).collect()
}

pub fn rings(n: usize, meal: &str, lefty: bool) -> [String; 2] {
    let [left, right] =
        side_by_side(ring(n, ["up", "down"], meal, false, false), ring(n, ["get", "put"], meal, lefty, !lefty));
    [restricted(&left, &["up", "down"], n), restricted(&right, &["get", "put"], n)]
}

pub fn philosophers(n: usize) -> [String; 2] {
    rings(n, "eat#", false)
}

pub fn lefty(n: usize) -> [String; 2] {
    rings(n, "eat#", true)
}

pub fn channel(n: usize) -> [String; 2] {
    let users = |name: &str| [copies(&format!("'{name}.s#"), n), copies(&format!("{name}.r#"), n)].concat();
    let [left, right] = side_by_side(users("x"), users("y"));
    [format!("({left})\\x"), format!("({right})\\y")]
}

/// A process behind a token that `n` workers compete for, so that nothing splits.
fn behind_a_token(n: usize, body: &str) -> String {
    format!("({} | x.({body}))\\x", copies("w#.'x", n).join(" | "))
}

/// No shortcut applies: the absorption law, in a sum too large to be tried by
/// itself. KP yes, FR no.
pub fn tangle(n: usize) -> [String; 2] {
    let padding = copies("p#", 48).join(" + ");
    ABSORPTION.map(|law| behind_a_token(n, &format!("{} + {padding}", law.replace('#', ""))))
}

/// No shortcut applies, and both answers are yes: a choice on one side is a
/// race between synchronisations on the other, with one outcome repeated.
pub fn knot(n: usize) -> [String; 2] {
    ["tau.a + tau.b", r"('y | y.a | y.b | y.b)\y"].map(|body| behind_a_token(n, body))
}

/// Small pairs that are hard for a plain search, `up` sizes above those in the table of that name.
/// Each has a name, an equivalence and its verdict.
pub fn awkward(up: usize) -> Vec<(&'static str, &'static str, bool, [String; 2])> {
    let all = |pattern: &str, n: usize| copies(pattern, n + up).join(" | ");
    let chain = [all("a", 40), "a.".repeat(40 + up) + "0"];
    let pasts = ["a[m].b[n] | b", "a[m].b | b[n]"].map(|rest| format!("{} | {rest}", all("a[k#]", 14)));
    let meetings = |send: &str, receive: &str, both: &str, n: usize| {
        [format!("({} | {})\\x", all(send, n), all(receive, n)), all(both, n)]
    };
    let tokens =
        |user: &str, n: usize| ["'l | 'l", "'l | 'l | 'l"].map(|free| format!("({free} | {})\\l", all(user, n)));
    let wide = format!("{} + b", all("a#", 24));
    let common = format!("b | b.a | a.a.a | a.b.b | {} | a.a | b.a", all("a", 2));
    let locks = [
        format!("({} | {}0)\\p\\v", all("'p.enter#.exit#.'v", 7), "p.v.".repeat(7 + up)),
        format!("({} | 't)\\t", all("t.enter#.exit#.'t", 7)),
    ];
    vec![
        ("like actions", "step", false, chain.clone()),
        ("like actions", "strong", true, chain.clone()),
        ("like actions", "weak", true, chain),
        ("one pair in a row", "dp", false, [all("a", 16), format!("a.a | {}", all("a", 14))]),
        ("like pasts", "kp", false, pasts.clone()),
        ("like pasts", "hhp", false, pasts),
        ("handshakes", "fr", true, meetings("'x", "x", "tau", 10)),
        ("relays", "kp", true, meetings("a.'x", "x.b", "a.tau.b", 10)),
        ("relays", "fr", true, meetings("a.'x", "x.b", "a.tau.b", 8)),
        (
            "a covered summand",
            "step",
            true,
            [wide.clone(), format!("{wide} + a0.({})", copies("a@", 23 + up).join(" | "))],
        ),
        ("like users of tokens", "strong", false, tokens("l.a.b.'l", 14)),
        ("users of tokens", "weak", false, tokens("l.a#.b#.'l", 8)),
        ("common components", "weak", false, ["(b.'a + 'a.b + tau)", "b | 'a"].map(|own| format!("{own} | {common}"))),
        ("a lock against a token", "weak", true, locks),
        ("two-phase commit", "weak", true, commit(4 + up)),
    ]
}

/// One round of two-phase commit, against its outcomes.
fn commit(n: usize) -> [String; 2] {
    fn votes(next: usize, n: usize, order: &str) -> String {
        if next == n {
            return copies(order, n).join(" | ");
        }
        format!("yes{next}.({}) + no{next}.({})", votes(next + 1, n, order), votes(next + 1, n, "'stop#"))
    }
    let all = |pattern: &str| copies(pattern, n).join(" | ");
    let members = all("ask#.(tau.'yes#.(go#.commit# + stop#.abort#) + tau.'no#.stop#.abort#)");
    let system = format!("req.({} | ({})) | {members}", all("'ask#"), votes(0, n, "'go#"));
    [
        restricted(&system, &["ask", "yes", "no", "go", "stop"], n),
        format!("req.(tau.({}) + tau.({}))", all("commit#"), all("abort#")),
    ]
}
