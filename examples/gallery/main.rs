//! Regenerates `docs/gallery.md` and its pictures: `cargo run --example gallery [FOLDER [--figures-only]]`.
//!
//! It needs Graphviz, pdflatex with TikZ, pdftoppm, and ebproof for the derivations. It fails if a figure does not compile,
//! brings a warning, or is wider than its text block.

mod figures;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use figures::{Fallible, derivations, figures};

/// A page that is exactly as large as its one box.
const PAGE: &str = r"\documentclass{article}
\usepackage{PACKAGES}
\begin{document}
\setbox0=\hbox{CONTENT}
\ifdim\wd0>WIDTH\errmessage{the figure is \the\wd0 wide}\fi
\hoffset=-1in \voffset=-1in \advance\hoffset 4pt \advance\voffset 4pt
\pdfpagewidth=\dimexpr\wd0+8pt \pdfpageheight=\dimexpr\ht0+\dp0+8pt
\shipout\box0
\end{document}";

fn run(command: &mut Command) -> Fallible<()> {
    let output =
        command.output().map_err(|error| format!("cannot run {}: {error}", command.get_program().display()))?;
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
    }
}

/// Compiles LaTeX into `stem.png`.
fn compile(latex: &str, packages: &str, width: &str, stem: &Path) -> Fallible<()> {
    let scratch = tempfile::tempdir()?;
    fs::write(
        scratch.path().join("page.tex"),
        PAGE.replace("PACKAGES", packages).replace("WIDTH", width).replace("CONTENT", latex.trim_end()),
    )?;
    run(Command::new("pdflatex")
        .args(["-halt-on-error", "-interaction=nonstopmode", "page.tex"])
        .current_dir(&scratch))?;
    run(Command::new("pdftoppm")
        .args(["-png", "-r", "130", "-singlefile"])
        .arg(scratch.path().join("page.pdf"))
        .arg(stem))
}

fn main() -> Fallible<()> {
    let docs =
        std::env::args_os().nth(1).map_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("docs"), PathBuf::from);
    let folder = docs.join("gallery");
    fs::create_dir_all(&folder)?;
    let mut page = String::from(
        "# Gallery\n\n`cargo run --example gallery` writes this page from [figures.rs](../examples/gallery/figures.rs).\n\
         Each figure is shown as compiled TikZ and then through Graphviz. KP and FR are key-preserving and forward-reverse\n\
         [bisimilarity](equivalences.md).\n",
    );
    for (name, caption, diagram) in figures()? {
        diagram.save(folder.join(format!("{name}.png")))?;
        let mut tikz = Vec::new();
        if let Some(warning) = diagram.write_to(&mut tikz, ccsk::Format::Tikz)?.first() {
            return Err(format!("{name}: {warning}").into());
        }
        compile(
            &String::from_utf8(tikz)?,
            "tikz",
            if name == "column" { "8.5cm" } else { "12cm" },
            &folder.join(format!("{name}-tikz")),
        )?;
        write!(
            page,
            "\n## {name}\n\n{caption}\n\n![TikZ](gallery/{name}-tikz.png)\n![Graphviz](gallery/{name}.png)\n"
        )?;
    }
    if std::env::args().any(|argument| argument == "--figures-only") {
        return Ok(());
    }
    compile(
        &format!(r"\vbox{{\hsize=11cm\centering {}}}", derivations()?),
        "amsmath,amssymb,ebproof",
        "12cm",
        &folder.join("derivations"),
    )?;
    page += "\n## derivations\n\nAn undo, and the dependence of two labels, as ebproof trees.\n\n![ebproof](gallery/derivations.png)\n";
    Ok(fs::write(docs.join("gallery.md"), page)?)
}
