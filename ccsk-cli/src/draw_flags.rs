//! The flags of the commands that draw.

use std::path::PathBuf;

use ccsk::Format;
use clap::{Args, ValueEnum};

use crate::arguments::one_of;

/// Every command that draws takes these, and warns of those that it cannot honour.
#[derive(Args)]
#[command(next_help_heading = "Drawing")]
pub struct Drawing {
    /// Write to a file, or with - to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format [default: by the file's extension, or dot]
    #[arg(long, value_parser = one_of::<Format>(["dot", "tikz", "aut", "aut-mcrl2", "svg", "pdf", "png"]))]
    pub format: Option<Format>,
    /// Fit the picture to a width in cm, mm, in or pt [default: 12cm]
    #[arg(long, value_name = "LENGTH", value_parser = centimetres)]
    pub width: Option<f64>,
    /// The way that arrows point [default: what fits]
    #[arg(long)]
    pub direction: Option<Way>,
    /// What is written on transitions [default: the most that fits]
    #[arg(long)]
    pub labels: Option<Labels>,
    /// Number the states instead of writing their terms
    #[arg(long)]
    pub numbers: bool,
    /// Write the terms on the states, even where numbers would fit better
    #[arg(long, conflicts_with = "numbers")]
    pub terms: bool,
    /// List what numbered states stand for, even on a reduced graph or with `--numbers`
    #[arg(long, conflicts_with = "terms")]
    pub legend: bool,
    /// Number states without listing them
    #[arg(long, conflicts_with = "legend")]
    pub no_legend: bool,
    /// Draw backward transitions too
    #[arg(long)]
    pub backward: bool,
    /// Colour transitions by event
    #[arg(long)]
    pub colour: bool,
    /// Draw a path from the origin to the process in bold
    #[arg(long)]
    pub highlight: bool,
    /// Draw only the start: N keys, N moves of a state graph, or chains of N events
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
}

fn centimetres(text: &str) -> Result<f64, String> {
    let units = [("cm", 1.0), ("mm", 0.1), ("in", 2.54), ("pt", 2.54 / 72.27)];
    let length =
        units.into_iter().find_map(|(unit, size)| Some(size * text.strip_suffix(unit)?.trim().parse::<f64>().ok()?));
    length
        .filter(|length| (1.0..=500.0).contains(length))
        .ok_or_else(|| "write a length from 1cm to 500cm with its unit, such as 8.5cm, 85mm, 3.3in or 240pt".into())
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Way {
    Right,
    Down,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Labels {
    Proved,
    Keyed,
    Plain,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Reduction {
    Weak,
    Branching,
    DivergenceBranching,
    Strong,
}
