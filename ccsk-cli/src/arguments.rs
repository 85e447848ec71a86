//! The command line.

use std::fmt::Display;

use ccsk::{Equivalence, Key, Limit, Limits, Name, Preorder};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::draw_flags::{Drawing, Reduction};

const ABOUT_OPERANDS: &str = r#"A process is a term, @FILE, @FILE:Name, @FILE:Name(1), or - for standard input.
A FILE is a model in our, CAAL's or CWB's notation, a .caal project or an .aut system.
Exit codes: 0 done or yes, 1 no, 2 bad input, 3 a limit was reached.

Examples:
  ccsk check -e kp 'a | b' 'a.b + b.a'
  ccsk compare @model.ccsk:Impl @model.ccsk:Spec
  ccsk lts "(a.b | 'b.c)/b" -o lts.svg
  ccsk graph 'A = a.b.A; A | A' -o graph.dot
  ccsk sat @model.ccsk:Impl 'always !deadlock'"#;

/// Bisimilarity checks, diagrams and a stepper for reversible CCS with keys.
#[derive(Parser)]
#[command(name = "ccsk", version, after_help = ABOUT_OPERANDS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Say on standard error which method answered, and the work and memory that it took
    #[arg(short, long, global = true)]
    pub verbose: bool,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// Make these actions silent; `send` also hides `send(1)` and `send !1`
    #[arg(long, global = true, value_name = "A,B", value_parser = gates)]
    pub hide: Vec<Gates>,
    /// The silent label of an .aut operand [default: tau, or else i]
    #[arg(long, global = true, value_name = "LABEL")]
    pub aut_silent: Option<String>,
    /// Replace a constant of the models; the later ones follow
    #[arg(long = "const", global = true, value_name = "NAME=VALUE", value_parser = constant)]
    pub constants: Vec<Constant>,
}

#[derive(Clone)]
pub struct Constant {
    pub name: String,
    pub value: String,
}

fn constant(text: &str) -> Result<Constant, &'static str> {
    let (name, value) = text.split_once('=').ok_or("write the name and the value, as in N=5")?;
    Ok(Constant { name: name.trim().to_owned(), value: value.to_owned() })
}

#[derive(Clone)]
pub struct Gates(pub Vec<String>);

/// Splits at the commas outside brackets and quotation marks.
fn gates(list: &str) -> Result<Gates, &'static str> {
    let mut depth = 0;
    let mut is_quoted = false;
    let parts = list.split(|letter| {
        is_quoted ^= letter == '"';
        if !is_quoted {
            depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        }
        letter == ',' && depth == 0 && !is_quoted
    });
    let gate = |part: &str| match part.trim() {
        "" => Err("an action cannot be empty"),
        quoted if quoted.starts_with('"') => {
            quoted.parse::<Name>().map(|name| name.as_str().to_owned()).map_err(|_| "this is not one quoted name")
        }
        bare => Ok(bare.to_owned()),
    };
    parts.map(gate).collect::<Result<_, _>>().map(Gates)
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// States of an LTS, and positions of a game
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().get(Limit::States))]
    max_states: u64,
    /// Events of an event structure
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().get(Limit::Events))]
    max_events: u64,
    /// Contents of a search's tables
    #[arg(long, global = true, value_name = "MIB", default_value_t = Limits::default().get(Limit::Memory))]
    max_memory: u64,
    /// Elementary steps of a search
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().get(Limit::Work))]
    max_work: u64,
    /// How deep to look for a difference where no procedure is exact
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().get(Limit::Depth))]
    max_depth: u64,
}

impl LimitFlags {
    pub fn get(&self) -> Limits {
        Limits::default()
            .with_states(self.max_states)
            .with_events(self.max_events)
            .with_memory(self.max_memory)
            .with_work(self.max_work)
            .with_depth(self.max_depth)
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide one equivalence, and say why
    #[command(after_help = "Example:\n  ccsk check -e fr 'a | a' 'a | a + a.a'")]
    Check(Check),
    /// Decide the seven equivalences from weak to FR
    #[command(after_help = "Example:\n  ccsk compare 'a | b' 'a.b + b.a'")]
    Compare {
        #[command(flatten)]
        pair: Pair,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Decide whether the right can do all that the left does, and say why not
    #[command(after_help = "Example:\n  ccsk refines -r traces 'a | b' 'a.b'")]
    Refines(Refines),
    /// Decide whether a design allows a log, and say where it does not
    #[command(after_help = "Example:\n  printf 'book\\nundo_book\\n' | ccsk follow book.pay - --undoable book")]
    Follow(Follow),
    /// Run the properties saved in a CAAL project
    #[command(after_help = "Example:\n  ccsk verify project.caal")]
    Verify {
        /// A .caal file
        file: String,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Draw or export the state graph, in which pasts are forgotten
    #[command(after_help = "Example:\n  ccsk graph 'A = a.tau.b.A; A' --reduce weak -o graph.tikz")]
    Graph {
        #[command(flatten)]
        undoing: Undoing,
        #[command(flatten)]
        system: System,
    },
    /// Draw or export the reversible transition system
    #[command(after_help = "Example:\n  ccsk lts 'a.(b | c.d)' --width 8.5cm -o figure.tikz")]
    Lts {
        #[command(flatten)]
        system: System,
        /// Use the literal system over these keys, with no renaming
        #[arg(long, value_delimiter = ',')]
        keys: Option<Vec<Key>>,
    },
    /// Draw the event structure
    #[command(after_help = "Example:\n  ccsk events \"a.b | 'a\" -o events.pdf")]
    Events {
        /// A term, @FILE, @FILE:Name or -
        process: String,
        /// Erase the silent events, and keep the causes and conflicts that pass through them
        #[arg(long)]
        visible: bool,
        #[command(flatten)]
        drawing: Drawing,
    },
    /// Draw the order on keys
    #[command(after_help = "Example:\n  ccsk order 'a[k].(b[m] | c[n])'")]
    Order {
        /// A term, @FILE, @FILE:Name or -
        process: String,
        #[command(flatten)]
        drawing: Drawing,
    },
    /// Count states, transitions, events and related pairs of events
    #[command(after_help = "Example:\n  ccsk stats \"a.b | 'a\" --json")]
    Stats {
        /// A term, @FILE, @FILE:Name or -
        process: String,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List the forward and backward transitions
    #[command(after_help = "Example:\n  ccsk moves 'a[k].b | c' --key z")]
    Moves {
        /// A term, @FILE, @FILE:Name or -
        process: String,
        /// The key of the forward transitions [default: a fresh one]
        #[arg(long)]
        key: Option<Key>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Relate two proof labels, with the derivation
    #[command(after_help = "Example:\n  ccsk relate '|L a[k]' '|R +R b[n]'")]
    Relate {
        /// A proof label
        first: String,
        /// Another
        second: String,
        /// Print the derivation as an ebproof tree
        #[arg(long)]
        latex: bool,
    },
    /// Check the axioms of reversibility on the transition system
    #[command(after_help = "Example:\n  ccsk axioms \"a | 'a\" --keys k,m")]
    Axioms {
        /// A term, @FILE, @FILE:Name or -
        process: String,
        /// Use the literal system over these keys, with no renaming
        #[arg(long, value_delimiter = ',')]
        keys: Option<Vec<Key>>,
    },
    /// Decide whether a process satisfies a formula
    #[command(after_help = "Example:\n  ccsk sat 'a | b' '<a[k]><b><undo k>true'")]
    Sat(Sat),
    /// Walk a process forward and back
    #[command(after_help = "Example:\n  printf '1\\nundo k\\n' | ccsk step 'a.b | c'")]
    Step {
        /// A term, @FILE or @FILE:Name
        process: String,
        /// Start at the end of the run that shows whether this formula holds
        #[arg(long, value_name = "FORMULA")]
        from: Option<String>,
        /// With `--output`, the walk is drawn when it ends
        #[command(flatten)]
        drawing: Drawing,
    },
    /// Print a process or a formula as LaTeX mathematics
    #[command(after_help = "Example:\n  ccsk latex \"(a[k].b | 'b.c)/b\"")]
    Latex {
        /// A term, @FILE, @FILE:Name or -
        process: String,
        /// Read the operand as a formula
        #[arg(long)]
        formula: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(ccsk completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args, Default)]
pub struct Undoing {
    /// Let silent steps be undone until a visible action commits them
    #[arg(long)]
    pub backtracking: bool,
    /// As --backtracking, and let these actions be undone too, by `undo_A` and `undo_B`
    #[arg(long, value_name = "A,B", value_parser = gates)]
    pub undoable: Vec<Gates>,
    /// As --backtracking, and these actions only look, so they commit nothing
    #[arg(long, value_name = "A,B", value_parser = gates)]
    pub reading: Vec<Gates>,
    /// As --backtracking, and these actions can fail, by `fail_A`; undos are then compensations
    #[arg(long, value_name = "A,B", value_parser = gates)]
    pub failing: Vec<Gates>,
    /// When these undoable actions fail they may have had their effect, so their undo is owed
    #[arg(long, value_name = "A,B", value_parser = gates)]
    pub uncertain: Vec<Gates>,
}

#[derive(Args)]
pub struct Pair {
    /// A term, @FILE, @FILE:Name or -
    pub left: String,
    /// Another
    pub right: String,
    /// Apply --hide, --backtracking and the roles to this operand alone
    #[arg(long, value_name = "SIDE")]
    pub only: Option<Only>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Only {
    Left,
    Right,
}

/// Lists the names for help and completions, and lets the library parse them.
pub fn one_of<T>(names: impl IntoIterator<Item = impl Display>) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err: std::error::Error + Send + Sync> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names.into_iter().map(|name| format!("{name:#}"))).try_map(|name| name.parse::<T>())
}

#[derive(Args)]
pub struct Check {
    /// The equivalence [default: kp, or strong with --backtracking or a role]
    #[arg(short, long, ignore_case = true)]
    #[arg(value_parser = one_of::<Equivalence>(Equivalence::EVERY))]
    pub equivalence: Option<Equivalence>,
    #[command(flatten)]
    pub undoing: Undoing,
    #[command(flatten)]
    pub pair: Pair,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Tell the whole play or run, with every silent step
    #[arg(long)]
    pub full: bool,
    /// For a yes, list the bisimulation
    #[arg(long)]
    pub witness: bool,
    /// Print nothing, and look for no explanation
    #[arg(short, long, conflicts_with_all = ["json", "witness"])]
    pub quiet: bool,
    /// With `--output`, both systems are drawn with the bisimulation or the play
    #[command(flatten)]
    pub drawing: Drawing,
}

#[derive(Args)]
pub struct Refines {
    /// The preorder
    #[arg(short = 'r', long, visible_alias = "preorder", default_value = "weak-traces", ignore_case = true)]
    #[arg(value_parser = one_of::<Preorder>(Preorder::EVERY))]
    pub relation: Preorder,
    /// Tell the whole play or run, with every silent step
    #[arg(long)]
    pub full: bool,
    #[command(flatten)]
    pub undoing: Undoing,
    #[command(flatten)]
    pub pair: Pair,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Print nothing, and look for no explanation
    #[arg(short, long, conflicts_with = "json")]
    pub quiet: bool,
    /// With `--output`, the run that shows a failure is drawn
    #[command(flatten)]
    pub drawing: Drawing,
}

#[derive(Args)]
pub struct Follow {
    /// A term, @FILE, @FILE:Name or -
    pub process: String,
    /// A file with one label on each line, or -
    pub log: String,
    /// Ask that the design can stop at the end of the log
    #[arg(long)]
    pub finished: bool,
    /// Show more of the log before a mismatch, and all that was allowed
    #[arg(long)]
    pub full: bool,
    #[command(flatten)]
    pub undoing: Undoing,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// With `--output`, the end of the log is drawn
    #[command(flatten)]
    pub drawing: Drawing,
}

#[derive(Args)]
pub struct Sat {
    /// A term, @FILE, @FILE:Name or -
    pub process: String,
    /// A formula, @FILE or -
    pub formula: String,
    /// Tell the whole play or run, with every silent step
    #[arg(long)]
    pub full: bool,
    #[command(flatten)]
    pub undoing: Undoing,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// With `--output`, the run that shows the answer is drawn
    #[command(flatten)]
    pub drawing: Drawing,
}

#[derive(Args)]
pub struct System {
    /// A term, @FILE, @FILE:Name or -
    pub process: String,
    /// Merge bisimilar states
    #[arg(long)]
    pub reduce: Option<Reduction>,
    #[command(flatten)]
    pub drawing: Drawing,
}
