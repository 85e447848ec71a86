//! The figures of the gallery. The snapshot tests draw the same ones.

use ccsk::Orientation::{LeftToRight, TopToBottom};
use ccsk::{Diagram, DiagramOptions, Equivalence, Interleaving, LabelStyle, StateStyle, ccsk, check};

pub type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// A file name, a caption and a diagram.
pub type Figure = (&'static str, &'static str, Diagram);

pub fn figures() -> Fallible<Vec<Figure>> {
    let default = DiagramOptions::default;
    let keyed = || default().labels(LabelStyle::Keyed);
    let bare = || default().labels(LabelStyle::Plain).states(StateStyle::Numbers);
    let [more, fewer] = [ccsk! { a | (b + c) + a | b + (a + c) | b }, ccsk! { a | (b + c) + (a + c) | b }];
    let halfway = ccsk! { a[k] | b[m].c };
    let names = ccsk!(r"((node[k'].send_1 | 'café.λόγος)\n)\l");
    let chain = ccsk! { Cell = put.'get.Cell; (Cell[link/get] | Cell[link/put])/link };
    let mutex = |name| include_str!("../models/mutex.ccsk").parse::<ccsk::Model>()?.get(name);
    let table = ccsk! {
        Fork1 = up1.down1.Fork1; Left = think.'up1.'up2.eat.'down1.'down2.Left;
        Fork2 = up2.down2.Fork2; Right = think.'up2.'up1.eat.'down1.'down2.Right;
        (Fork1 | Left | Right | Fork2)/{up1, down1, up2, down2}
    };
    let deadlock = table.evaluate(&"always !deadlock".parse()?)?.diagram(&default()).ok_or("the table deadlocks")?;
    let booked = ccsk! { Guest = book.'hold.pay; Hotel = hold.confirm; (Guest | Hotel)/hold };
    let mut rollback = ccsk::Path::empty(&booked);
    for action in ["book", "tau", "confirm"] {
        rollback.push(rollback.target().step(&action.parse()?)?)?;
    }
    for undo in rollback.target().rollback(&"k".parse()?)?.transitions() {
        rollback.push(undo.clone())?;
    }
    let commit: ccsk::Process = include_str!("../models/two_phase_commit.ccsk").parse()?;
    let commit = commit.state_graph()?.reduce(ccsk::Interleaving::Branching)?;
    let choice = ccsk! { a + b + c + d + e };
    Ok(vec![
        ("buffer", "The state graph of two cells in a chain.", chain.state_graph()?.diagram(&default())?),
        (
            "loops",
            "Loops, back edges and parallel edges.",
            ccsk! { Idle = tick.Idle + call.Busy + page.Busy; Busy = tick.Busy + work.Busy + done.Idle; Idle }
                .state_graph()?
                .diagram(&default())?,
        ),
        (
            "mutex",
            "The state graphs of a lock and of its specification, with a weak bisimulation.",
            check(&mutex("System")?, &mutex("Spec")?, Equivalence::Weak)?.diagram(&default())?,
        ),
        (
            "race",
            "The same with a worker who forgets the lock, and the play that shows it.",
            check(&mutex("Racy")?, &mutex("Spec")?, Equivalence::Weak)?.diagram(&default())?,
        ),
        (
            "private",
            "A KP bisimulation between a loop with a private step and one with a `τ`.",
            check(&ccsk! { A = a.'x.A; B = x.B; (A | B)/x }, &ccsk! { C = a.tau.C; C }, Equivalence::Kp)?
                .diagram(&default())?,
        ),
        (
            "counter",
            "The first three moves of an endless state graph.",
            ccsk! { S = up.(S | down); S }.state_graph_diagram(&default().depth(3))?,
        ),
        ("deadlock", "A run to a deadlock, with a lane for each component.", deadlock),
("rollback", "A run and its rollback. Each undo is tied to its event.", rollback.diagram(&default())),
("outside", "Two-phase commit, reduced, in a column of 8 cm.", commit.diagram(&default().width_cm(8.0))?),
        (
            "column",
            "`a.b | c | d`, fitted to a column of 8.5 cm.",
            ccsk! { a.b | c | d }.lts_diagram(&default().width_cm(8.5))?,
        ),
        (
            "conflicts",
            "The events of `a.b + c.d + e.f + g.h`.",
            ccsk! { a.b + c.d + e.f + g.h }.event_structure()?.diagram(TopToBottom)?,
        ),
        (
            "choice",
            "A five-way choice against itself.",
            check(&choice, &choice, Equivalence::Strong)?.diagram(&default())?,
        ),
        (
            "handshake",
            r"The LTS of `(a.b | b̄.c)\b`.",
            ccsk!(r"(a.b | b̄.c)\b").lts_diagram(&default().orientation(TopToBottom))?,
        ),
        ("paper-transitions", "The paper's sample of transitions around `a[k] | (ā + b)`.", sample()?),
        ("paper-ltsi", "The paper's LTS of `a.(b | c.d)`.", ccsk! { a.(b | c.d) }.lts_diagram(&bare())?),
        (
            "whole",
            "All of `a[k] | (ā + b)` up to renaming, with the default options.",
            ccsk! { a[k] | ('a + b) }.lts_diagram(&default())?,
        ),
        (
            "absorption-left",
            "The events of `a | (b + c) + a | b + (a + c) | b`.",
            more.event_structure()?.diagram(TopToBottom)?,
        ),
        (
            "absorption-right",
            "The events of `a | (b + c) + (a + c) | b`.",
            fewer.event_structure()?.diagram(TopToBottom)?,
        ),
        (
            "events",
            "The events of `a[k].b | ā[k].c`, with the past shaded.",
            ccsk! { a[k].b | 'a[k].c }.event_structure()?.diagram(TopToBottom)?,
        ),
        (
            "order",
            "The order on the keys of `a[1].b[3].d[5] | c[2].b̄[3].e[4]`.",
            ccsk! { a[1].b[3].d[5] | c[2].'b[3].e[4] }.key_order_diagram(LeftToRight),
        ),
        (
            "colours",
            "Colour by event, and a highlighted path.",
            halfway.lts_diagram(&keyed().colour_by_event(true).highlight(halfway.rooted_path()))?,
        ),
        ("backward", "Backward arrows.", ccsk! { a | b }.lts_diagram(&default().backward_arrows(true))?),
        ("cut", "`a.b.c | d.e`, cut at depth 2.", ccsk! { a.b.c | d.e }.lts_diagram(&keyed().depth(2))?),
        (
            "reduced",
            r"`(a.x̄ | x.b)\x + c.b + d`, reduced by weak bisimilarity.",
            ccsk!(r"(a.'x | x.b)\x + c.b + d").lts()?.reduce(Interleaving::Weak)?.diagram(LeftToRight)?,
        ),
        (
            "bisimulation",
            "A KP bisimulation between `a.b` and `a.b + a.b`.",
            check(&ccsk! { a.b }, &ccsk! { a.b + a.b }, Equivalence::Kp)?.diagram(&keyed())?,
        ),
        (
            "play",
            "The play that refutes FR between `a | b` and `a.b + b.a`.",
            check(&ccsk! { a | b }, &ccsk! { a.b + b.a }, Equivalence::Fr)?.diagram(&keyed())?,
        ),
        (
            "values",
            "A queue of two drinks.",
            ccsk! {
                enum Drink { Tea, Coffee }
                Queue(q) = if q.len() < 2 { put(d: Drink).Queue(q + [d]) } + if !q.is_empty() { 'get(q[0]).Queue(q[1..]) };
                Queue([])
            }
            .state_graph_diagram(&default())?,
        ),
        (
            "saga",
            "`flight.car.pay`, where the two bookings can be undone.",
            ccsk! { flight.car.pay }.undoable(["flight", "car"])?.state_graph_diagram(&default())?,
        ),
        ("names", "Names stay text.", names.lts_diagram(&keyed().orientation(TopToBottom).depth(2))?),
    ])
}

fn sample() -> Fallible<Diagram> {
    let origin = ccsk! { a | ('a + b) };
    let given = ccsk! { a[k] | ('a + b) };
    let k = "k".parse()?;
    let transitions = [
        origin.forward(&"<|L a[m], |R +L 'a[m]>".parse()?)?,
        given.undo(&k)?,
        origin.forward(&"|R +L 'a[m]".parse()?)?,
        given.forward(&"|R +R b[n]".parse()?)?,
        given.forward(&"|R +R b[m]".parse()?)?,
        given.forward(&"|R +L 'a[m]".parse()?)?,
        ccsk! { a[k] | ('a[m] + b) }.undo(&k)?,
    ];
    Ok(Diagram::of_transitions(&transitions, &given, &DiagramOptions::default())?)
}

/// Two proof trees as LaTeX.
pub fn derivations() -> Fallible<String> {
    let undo = ccsk!(r"(a[k].b[m] | (b̄[m] + c))\b").undo(&"m".parse()?)?;
    let dependent = ccsk::Relation::Dependent.derive(&"|R +L 'a[m]".parse()?, &"<|L a[m], |R +L 'a[m]>".parse()?);
    Ok(format!(
        "{}\n\\bigskip\n{}",
        undo.derivation().to_latex(),
        dependent.ok_or("the labels are dependent")?.to_latex()
    ))
}
