//! The macros that users call.

/// Writes a [`Process`](crate::Process) inline. It is parsed and checked at compile time.
///
/// Give the paper's notation in a raw string, or bare tokens with `/` for `\`.
/// Angle brackets around either are optional.
///
/// ```
/// use ccsk::ccsk;
///
/// let p = ccsk!(r"(a.b | b̄.c)\b");
/// assert_eq!(p, ccsk! { (a.b | 'b.c)/b });
/// assert_eq!(p, ccsk!(< (a.b | ~b.c)/{b} >));
/// ```
///
/// Definitions may come first, and may be recursive. `P[new/old]` relabels.
///
/// ```
/// use ccsk::ccsk;
///
/// let clock = ccsk! { Clock = tick.Clock; Clock[tock/tick] };
/// assert!(clock.is_recursive());
/// ```
///
/// Definitions may take parameters, and actions may carry values.
///
/// ```
/// use ccsk::ccsk;
///
/// let n = 2;
/// let count = ccsk! { Count(i) = if i < #n { at(i).Count(i + 1) }; Count(0) };
/// assert_eq!(count, ccsk! { at(0).at(1) });
/// ```
///
/// Among bare tokens, `#name` and `#(expression)` borrow a `Process` or a
/// [`Term`](crate::Term) from the code around. Where a name stands, they take
/// anything that displays as one; its co-name is `~#name`. `#(…)|*` and `#(…)+*` repeat
/// over the collections or iterators that they name.
///
/// ```
/// use ccsk::ccsk;
///
/// let worker = ccsk! { job.'done };
/// assert_eq!(ccsk! { #worker | #worker }, ccsk! { job.'done | job.'done });
///
/// let done = "done";
/// let jobs = ["wash", "dry"];
/// assert_eq!(ccsk! { (#(#jobs.~#done)|*)/#done }, ccsk! { (wash.'done | dry.'done)/done });
/// ```
///
/// # Panics
///
/// Values are worked out at run time, so a wrong type, an overflow or an index out of range panics. So does a spliced
/// name that is not one, and a splice that makes the whole unreachable or too large. [`Model`](crate::Model) and
/// [`Term::build`](crate::Term::build) return those as errors.
#[macro_export]
macro_rules! ccsk {
    ($($term:tt)*) => {
        $crate::__private::process! { $crate $($term)* }
    };
}

/// Writes a [`Model`](crate::Model) inline: definitions that several processes share. It takes what [`ccsk!`] takes,
/// and needs no last term.
///
/// ```
/// use ccsk::{Equivalence, assert_bisimilar, ccsk_model};
///
/// let model = ccsk_model! {
///     const N = 2;
///     Counter(n) = if n < N { up.Counter(n + 1) } + if n > 0 { down.Counter(n - 1) };
///     Bit = up.down.Bit;
///     Bits = par _ in 0..N { Bit };
/// };
/// assert_bisimilar!(model.get("Bits")?, model.get("Counter(0)")?, Equivalence::Strong);
/// # Ok::<(), ccsk::ParseError>(())
/// ```
#[macro_export]
macro_rules! ccsk_model {
    ($($model:tt)*) => {
        $crate::__private::model! { $crate $($model)* }
    };
}

/// Reads a [`Process`](crate::Process) from a [model file](crate::Model) at
/// compile time: its last term, or the definition or call named second.
///
/// The path is taken from the calling file's folder or, failing that, from the
/// package's. The caller is rebuilt when the file changes.
///
/// ```
/// use ccsk::{Equivalence, assert_bisimilar, include_ccsk};
///
/// let protocol = include_ccsk!("examples/models/two_phase_commit.ccsk");
/// let spec = include_ccsk!("examples/models/two_phase_commit.ccsk", Spec);
/// assert_bisimilar!(protocol, spec, Equivalence::Weak);
/// ```
#[macro_export]
macro_rules! include_ccsk {
    ($($arguments:tt)*) => {
        $crate::__private::include! { $crate $($arguments)* }
    };
}

/// Asserts that two processes are bisimilar, and explains why if they are not.
///
/// The processes are borrowed. `limits = …`, `warnings = …`, `diagram = "file.svg"` and a message may follow. Reaching
/// a limit fails the assertion.
///
/// The [warnings](crate::Process::warnings) of the processes go to the terminal, once each, even if the test passes.
/// `warnings = deny` makes them a failure, `warnings = strict` does so for the [hints](crate::hints) too, and
/// `warnings = allow` silences both. The environment variable `CCSK_WARNINGS` does the same for each assertion that has no such option.
///
/// ```
/// use ccsk::{Equivalence, Limits, assert_bisimilar, ccsk};
///
/// let p = ccsk! { a | b };
/// assert_bisimilar!(p, ccsk! { b | a }, Equivalence::Fr);
/// assert_bisimilar!(p, ccsk! { a.b + b.a }, Equivalence::Strong, "{p} must interleave");
/// assert_bisimilar!(p, p, Equivalence::Kp, limits = Limits::default().with_states(100));
/// ```
#[macro_export]
macro_rules! assert_bisimilar {
    ($left:expr, $right:expr, $equivalence:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!(bisimilar(true, &$left, &$right, $equivalence) $($($rest)*)?)
    };
}

/// Asserts that two processes are not bisimilar.
///
/// It takes what [`assert_bisimilar!`](crate::assert_bisimilar) takes. Reaching
/// a limit fails this assertion too.
///
/// ```
/// use ccsk::{Equivalence, assert_not_bisimilar, ccsk};
///
/// assert_not_bisimilar!(ccsk! { a[k] }, ccsk! { a[m] }, Equivalence::Fr);
/// ```
#[macro_export]
macro_rules! assert_not_bisimilar {
    ($left:expr, $right:expr, $equivalence:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!(bisimilar(false, &$left, &$right, $equivalence) $($($rest)*)?)
    };
}

/// Asserts that the right process can do all that the left does, under a
/// [`Preorder`](crate::Preorder). It takes the options of [`assert_bisimilar!`](crate::assert_bisimilar).
///
/// ```
/// use ccsk::{Preorder, assert_refines, ccsk};
///
/// assert_refines!(ccsk! { A = a.tau.b.A; A }, ccsk! { B = a.B + b.B; B }, Preorder::WeakTraces);
/// ```
#[macro_export]
macro_rules! assert_refines {
    ($left:expr, $right:expr, $preorder:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!(refines(&$left, &$right, $preorder) $($($rest)*)?)
    };
}

/// Asserts that a process satisfies a [`Formula`](crate::Formula), given as a
/// value or as text. It takes the options of [`assert_bisimilar!`](crate::assert_bisimilar), and
/// the formula's [warnings](crate::Formula::warnings) count too.
///
/// ```
/// use ccsk::{assert_satisfies, ccsk};
///
/// assert_satisfies!(ccsk! { a | b }, "<a[k]><b><undo k>true");
/// assert_satisfies!(ccsk! { A = a.A; A | b }, "justly does b", warnings = deny);
/// ```
#[macro_export]
macro_rules! assert_satisfies {
    ($process:expr, $formula:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!(satisfies(&$process, &$formula) $($($rest)*)?)
    };
}

/// Asserts that each state of a Rust machine satisfies a predicate.
///
/// It takes what [`Process::from_machine_named`](crate::Process::from_machine_named) takes, and then the predicate.
/// `limits = …` and a message may follow. It stops at the first bad state, and shows a shortest run to it with every
/// state. It keeps the states and no moves; what a state holds on the heap does not count towards the memory limit.
///
/// ```
/// use ccsk::assert_invariant;
///
/// let moves = |&held: &u8| [(held < 3).then(|| ("put", held + 1)), (held > 0).then(|| ("get", held - 1))];
/// assert_invariant!(0, |held| moves(held).into_iter().flatten(), |held| *held <= 3);
/// ```
#[macro_export]
macro_rules! assert_invariant {
    ($initial:expr, $moves:expr, $is_good:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!(invariant($initial, $moves, $is_good) $($($rest)*)?)
    };
}

/// Asserts that a [`Design`](crate::Design) or a process allows some labels, one after another.
///
/// With `finished = true`, the design must also be able to stop there. It takes the options of
/// [`assert_bisimilar!`](crate::assert_bisimilar) too. [`follows`](crate::follows) gives the outcome instead.
///
/// ```
/// use ccsk::{assert_follows, ccsk};
///
/// let log = "put(0,1)\nget(0)\n";
/// assert_follows!(ccsk! { put(k: 0..2, v: 0..2).get(k) }, log.lines(), finished = true);
/// ```
#[macro_export]
macro_rules! assert_follows {
    ($design:expr, $labels:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!(follows(&$design, $labels) $($($rest)*)?)
    };
}

/// Asserts that a [`Design`](crate::Design) allows each run of some code, however its steps fail.
///
/// The closure gets a [`&Probe`](crate::Probe), and is called once for each combination of failures that it meets. It
/// takes the options of [`assert_bisimilar!`](crate::assert_bisimilar). [`every_run`](crate::every_run) gives the
/// outcome instead.
///
/// ```
/// use ccsk::{Design, assert_every_run, ccsk};
///
/// let design = Design::of(ccsk! { book.pay }).undoable(["book"]).failing(["pay"]);
/// assert_every_run!(design, |probe| {
///     probe.record("book");
///     if !probe.attempt("pay") {
///         probe.record("undo_book");
///         probe.record("aborted");
///     }
/// });
/// ```
#[macro_export]
macro_rules! assert_every_run {
    ($design:expr, $code:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!(every_run(&$design, $code) $($($rest)*)?)
    };
}

/// Asserts that objects answer as a [`Design`](crate::Design) allows, in many runs that the design chooses.
///
/// It takes a function that makes a fresh object, and a closure that does an [`Action`](crate::Action) on one and gives
/// the label of what happened, or `None` for a refusal. `steps = …`, `seed = …` and `refusals = false` may follow, with
/// the options of [`assert_bisimilar!`](crate::assert_bisimilar). [`conforms`](crate::conforms) has the rules, and
/// gives the outcome instead.
///
/// ```
/// use ccsk::{Design, Value, assert_conforms, ccsk};
///
/// let design = Design::of(ccsk! { A = push(x: 0..3).A; A }).undoable(["push"]);
/// assert_conforms!(design, Vec::new, |stack, action| match (action.gate(), action.values()) {
///     ("push", &[Value::Int(x)]) => {
///         stack.push(x);
///         Some(action.label())
///     }
///     _ => stack.pop().map(|x| format!("undo_push({x})")),
/// });
/// ```
#[macro_export]
macro_rules! assert_conforms {
    ($design:expr, $fresh:expr, $apply:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!(conforms(&$design, $fresh, $apply) $($($rest)*)?)
    };
}

/// Adds the options and the message to a call of an assertion.
#[doc(hidden)]
#[macro_export]
macro_rules! __assert {
    ($name:ident $operands:tt $({$($set:tt)*})? limits = $limits:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!($name $operands {$($($set)*)? limits: $limits,} $($($rest)*)?)
    };
    ($name:ident $operands:tt $({$($set:tt)*})? finished = $value:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!($name $operands {$($($set)*)? finished: $value,} $($($rest)*)?)
    };
    ($name:ident $operands:tt $({$($set:tt)*})? steps = $value:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!($name $operands {$($($set)*)? steps: $value,} $($($rest)*)?)
    };
    ($name:ident $operands:tt $({$($set:tt)*})? seed = $value:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!($name $operands {$($($set)*)? seed: $value,} $($($rest)*)?)
    };
    ($name:ident $operands:tt $({$($set:tt)*})? refusals = $value:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!($name $operands {$($($set)*)? refusals: $value,} $($($rest)*)?)
    };
    ($name:ident $operands:tt $({$($set:tt)*})? diagram = $file:expr $(, $($rest:tt)*)?) => {
        $crate::__assert!($name $operands {$($($set)*)? diagram: $file,} $($($rest)*)?)
    };
    ($name:ident $operands:tt $({$($set:tt)*})? warnings = $level:ident $(, $($rest:tt)*)?) => {
        $crate::__assert!($name $operands {
            $($($set)*)? warnings: $crate::__private::assertions::Warnings::$level,
        } $($($rest)*)?)
    };
    ($name:ident($($operand:expr),*) {$($field:ident: $value:expr,)*} $($($message:tt)+)?) => {
        $crate::__private::assertions::$name(
            $($operand,)*
            <$crate::__private::assertions::Options as ::core::default::Default>::default()$(.$field($value))*,
            || ::core::option::Option::None$(.or(::core::option::Option::Some(::std::format!($($message)+))))?,
        )
    };
    ($name:ident $operands:tt $($message:tt)*) => {
        $crate::__assert!($name $operands {} $($message)*)
    };
}
