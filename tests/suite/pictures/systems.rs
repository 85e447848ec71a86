//! State graphs and transition systems.

use ccsk::{DiagramOptions, Interleaving, Limits, ccsk};
use ccsk_reference::games::holds_out;
use ccsk_reference::graph::Graph;
use ccsk_reference::labels::Label;
use ccsk_reference::random;
use ccsk_reference::term::Term;

use super::read::{Look, Picture, listed};
use super::{input, options};
use crate::common::process;

/// The action at the start of a label of a state graph.
pub fn action(label: &str) -> &str {
    label.trim_start_matches("undo ").split(['(', ' ', '[']).next().unwrap()
}

/// A label without the numbers that it has in a play.
fn unnumbered(label: &str) -> &str {
    label.split(" (").next().unwrap()
}

fn channel(label: &Label) -> Option<&str> {
    match label {
        Label::Act(..) => None,
        Label::Par(_, inner) | Label::Sum(_, inner) => channel(inner),
        Label::Syn(halves) => Some(halves[0].action().trim_start_matches('\'')),
    }
}

fn relabels(term: &Term) -> bool {
    term.model().contains('/')
}

/// Each edge is a move of the term at its tail, and each move has an edge unless a cut is marked there.
pub fn assert_is_state_graph(picture: &Picture, terms: &[Option<Term>]) {
    for (node, term) in terms.iter().enumerate().filter_map(|(node, term)| Some((node, term.as_ref()?))) {
        let edges = picture.edges_from(node, Look::Arrow);
        let drawn: Vec<(&str, usize)> =
            edges.flat_map(|edge| listed(&edge.label).into_iter().map(|label| (unnumbered(label), edge.to))).collect();
        let is_drawn_as = |(label, next): &(Label, Term), &(shown, to): &(&str, usize)| {
            let meets_there = shown.strip_prefix("tau(").is_none_or(|name| channel(label) == name.strip_suffix(')'));
            label.action() == action(shown)
                && (meets_there || relabels(term))
                && holds_out("strong", &[next.clone(), terms[to].clone().unwrap()], 1)
        };
        let moves = term.ccs_moves();
        let false_edge = drawn.iter().find(|edge| !moves.iter().any(|next| is_drawn_as(next, edge)));
        assert_eq!(false_edge, None, "from {term} in {picture:?}");
        let is_whole = moves.iter().all(|next| drawn.iter().any(|edge| is_drawn_as(next, edge)));
        assert!(is_whole || picture.is_cut_at(node), "a move of {term} is missing in {picture:?}");
    }
}

/// Whether each node, as a state of the drawn graph, is equivalent to its term. `None` if the reference gives up.
pub fn is_equivalent_to_its_terms(picture: &Picture, terms: &[Term], kind: &str) -> Option<bool> {
    let mut graph = Graph::of(terms, 50)?;
    let first = graph.states.len();
    for node in 0..terms.len() {
        let edges = picture.edges_from(node, Look::Arrow);
        let moves =
            edges.flat_map(|edge| listed(&edge.label).into_iter().map(|label| (action(label).into(), first + edge.to)));
        graph.edges.push(moves.collect());
        graph.states.push(Term::Nil);
    }
    let related = graph.largest(kind);
    Some(graph.roots.iter().enumerate().all(|(node, root)| related[*root][first + node]))
}

#[test]
fn a_state_graph_shows_the_moves_of_its_terms() {
    let mut whole = 0;
    let mut cut = 0;
    let mut with_context = 0;
    for mut rng in random::seeds(120) {
        let term = input(&mut rng);
        let options = options(&mut rng);
        let depth = rng.usize(..8);
        let options = if depth < 3 { options.depth(depth) } else { options };
        let Ok(diagram) = process(term.model()).state_graph_diagram(&options) else { continue };
        for picture in Picture::both(&diagram) {
            let terms = picture.terms(&[&term]);
            assert!(picture.nodes[0].is_framed && holds_out("strong", &[term.pruned(), terms[0].clone().unwrap()], 2));
            assert_is_state_graph(&picture, &terms);
            with_context += usize::from(picture.says("•"));
            let Some(terms) = terms.into_iter().collect::<Option<Vec<Term>>>() else {
                cut += 1;
                continue;
            };
            let is_true = is_equivalent_to_its_terms(&picture, &terms, "strong");
            assert_ne!(is_true, Some(false), "{picture:?}");
            whole += usize::from(is_true.is_some());
        }
    }
    assert!(
        whole > random::share(100) && cut > random::share(20) && with_context > random::share(10),
        "{whole} {cut} {with_context}"
    );
}

#[test]
fn a_reduced_graph_is_equivalent_to_its_terms() {
    let kinds =
        [(Interleaving::Strong, "strong"), (Interleaving::Branching, "branching"), (Interleaving::Weak, "weak")];
    let mut checked = 0;
    for mut rng in random::seeds(60) {
        let term = input(&mut rng);
        let options = options(&mut rng);
        let (equivalence, kind) = kinds[rng.usize(..3)];
        let Ok(graph) = process(term.model()).state_graph_within(Limits::default().with_states(14)) else { continue };
        for picture in Picture::both(&graph.reduce(equivalence).unwrap().diagram(&options).unwrap()) {
            let mut terms: Vec<Term> = picture.terms(&[&term]).into_iter().flatten().collect();
            assert_ne!(is_equivalent_to_its_terms(&picture, &terms, kind), Some(false), "{picture:?}");
            terms[0] = term.clone();
            let is_true = is_equivalent_to_its_terms(&picture, &terms, kind);
            assert_ne!(is_true, Some(false), "{picture:?}");
            checked += usize::from(is_true.is_some());
        }
    }
    assert!(checked > random::share(60), "{checked}");
}

/// Whether two terms are the same once their names are unfolded, to a depth that tells the test's terms apart.
fn is_same(one: &Term, other: &Term, unfoldings: usize) -> bool {
    match (one, other) {
        _ if one == other => true,
        (Term::Call(name, definitions), other) | (other, Term::Call(name, definitions)) => {
            unfoldings == 0 || is_same(&definitions.0[name].with(definitions), other, unfoldings - 1)
        }
        _ => {
            one.map(|_| Term::Nil) == other.map(|_| Term::Nil)
                && one.children().into_iter().zip(other.children()).all(|(x, y)| is_same(x, y, unfoldings))
        }
    }
}

fn is_spelt(label: &Label, shown: &str) -> bool {
    let action = label.action();
    let keyed = format!("{action}[{}]", label.key());
    let spellings = [label.to_string(), format!("undo {keyed}"), keyed, action.into()];
    spellings.iter().any(|spelling| spelling.replace(' ', "") == unnumbered(shown).replace(' ', ""))
}

/// Each edge is a transition with its very label, and each transition has one edge unless a cut is marked there.
pub fn assert_is_lts(picture: &Picture, terms: &[Option<Term>]) {
    for edge in picture.edges.iter().filter(|edge| edge.look != Look::DottedArrow) {
        let [source, target] = [edge.from, edge.to].map(|end| terms[end].as_ref().unwrap());
        let moves = match target.keys().into_iter().find(|key| !source.keys().contains(key)) {
            Some(key) if edge.look == Look::Arrow => source.forward(&key),
            _ if edge.look == Look::DashedArrow => source.backward(),
            _ => Vec::new(),
        };
        let is_move = moves.iter().any(|(label, next)| is_same(next, target, 8) && is_spelt(label, &edge.label));
        assert!(is_move, "{edge:?} in {picture:?}");
    }
    for (node, term) in terms.iter().enumerate().filter_map(|(node, term)| Some((node, term.as_ref()?))) {
        let mut targets: Vec<usize> = picture.edges_from(node, Look::Arrow).map(|edge| edge.to).collect();
        targets.sort_unstable();
        targets.dedup();
        let missing = term.forward_fresh().len() - targets.len();
        assert_eq!(missing > 0, picture.is_cut_at(node), "{term} in {picture:?}");
        assert_eq!(picture.nodes[node].is_framed, term.is_standard());
    }
}

#[test]
fn a_transition_system_shows_the_transitions_of_its_terms() {
    let mut checked = 0;
    let mut with_context = 0;
    for mut rng in random::seeds(100) {
        let term = input(&mut rng);
        let is_backward = rng.u8(..4) == 0;
        let given = process(term.model());
        let options = options(&mut rng).backward_arrows(is_backward);
        let options = if given.is_recursive() || rng.bool() { options.depth(2) } else { options };
        let Ok(diagram) = given.lts_diagram(&options) else { continue };
        for picture in Picture::both(&diagram) {
            let terms = picture.terms(&[&term]);
            assert_is_lts(&picture, &terms);
            assert!(is_same(terms[0].as_ref().unwrap(), &term.origin(), 8));
            for (node, shown) in
                picture.nodes.iter().zip(&terms).filter_map(|(node, term)| Some((node, term.as_ref()?)))
            {
                assert_eq!(node.is_shaded, is_same(shown, &term, 8), "{shown} in {picture:?}");
            }
            let count = |look| picture.edges.iter().filter(|edge| edge.look == look).count();
            assert_eq!(count(Look::DashedArrow), if is_backward { count(Look::Arrow) } else { 0 });
            checked += 1;
            with_context += usize::from(picture.says("•"));
        }
    }
    assert!(checked > random::share(120) && with_context > random::share(10), "{checked} {with_context}");
}

#[test]
fn components_keep_their_places_and_a_meeting_shows_its_channel() {
    let chain = ccsk! { Cell = put.'get.Cell; (Cell[link/get] | Cell[link/put])/link };
    let draw = |width| Picture::both(&chain.state_graph_diagram(&DiagramOptions::default().width_cm(width)).unwrap());
    for picture in draw(30.0) {
        assert_eq!(picture.nodes[1].text, r"(('get.Cell)[link/get] | Cell[link/put])\link");
        assert!(picture.edges.iter().any(|edge| edge.label == "tau(link)"));
    }
    for picture in draw(6.0) {
        assert_eq!(picture.caption, [r"the parts of each state fill (•[link/get] | •[link/put])\link"]);
        let parts: Vec<&str> = picture.nodes.iter().map(|node| &*node.text).collect();
        assert_eq!(parts, ["Cell, Cell", "'get.Cell, Cell", "Cell, 'get.Cell", "'get.Cell, 'get.Cell"]);
    }
}

#[test]
fn a_depth_bounds_the_search_of_an_endless_graph() {
    let options = DiagramOptions::default().depth(3).limits(Limits::default().with_states(5));
    for picture in Picture::both(&ccsk! { S = up.(S | down); S }.state_graph_diagram(&options).unwrap()) {
        let texts: Vec<&str> = picture.nodes.iter().map(|node| &*node.text).collect();
        assert_eq!(texts, ["S", "S | down", "S | down | down", "S | down | down | down", "..."]);
    }
}

#[test]
fn a_reduced_graph_has_a_legend_only_on_request() {
    let graph = ccsk::include_ccsk!("examples/models/mutex.ccsk").state_graph().unwrap();
    let reduced = graph.reduce(Interleaving::Weak).unwrap();
    let narrow = DiagramOptions::default().width_cm(3.0);
    let lines = |options| Picture::both(&reduced.diagram(&options).unwrap()).map(|picture| picture.caption.len());
    assert_eq!((lines(narrow.clone()), lines(narrow.legend(true))), ([0, 0], [5, 5]));
}

#[test]
fn the_states_of_backtracking_are_shortened_like_any_others() {
    let p = ccsk! { A = 'x.'y.first.(A | x | y); B = 'y.'x.second.(B | x | y); C = wind_the_clock.tick.tock.C; (A | B | C | x | y)/{x, y} };
    for picture in
        Picture::both(&p.backtracking().unwrap().state_graph_diagram(&DiagramOptions::default().width_cm(4.0)).unwrap())
    {
        assert!(
            picture.says(r"•)\{x, y}") && picture.nodes.iter().all(|node| !node.text.contains('\\')),
            "{picture:?}"
        );
    }
}
