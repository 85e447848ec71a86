//! From the glyphs of terms to the signs of figures.

use std::sync::Arc;

use ccsk_figures::sign::{Name, Role, Sign, Symbol};
use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::{Glyph, pictured, pictured_name};
use ccsk_syntax::notation::latex::{is_prose, latex_of};
use ccsk_syntax::notation::quoting::is_plain_process_name;

pub(super) fn signs(glyphs: &[Glyph]) -> Vec<Sign> {
    glyphs.iter().map(sign).collect()
}

fn sign(glyph: &Glyph) -> Sign {
    if let Some(symbol) = glyph.symbol() {
        return Sign::Symbol(Symbol { plain: symbol.paper, tex: symbol.latex, role: role(glyph) });
    }
    let plain = || pictured(std::slice::from_ref(glyph));
    let name = |plain| Name { plain, tex: latex_of(glyph), barred: 0, is_typewriter: false, is_title: false };
    let name = match glyph {
        Glyph::Quote => return Sign::Symbol(Symbol { plain: "\"", tex: "", role: Role::Other }),
        Glyph::Action(Action::Name(own)) => Name { is_typewriter: own.needs_quotes(), ..name(plain()) },
        Glyph::Action(Action::CoName(own)) => {
            let plain = pictured_name(own);
            // A bar goes on the gate alone.
            let barred = if own.looks_valued() { own.gate().len() } else { plain.len() };
            Name { barred, is_typewriter: own.needs_quotes(), ..name(plain) }
        }
        Glyph::Action(Action::Tau) | Glyph::Key(_) => name(plain()),
        Glyph::Constant(own) => {
            let is_title = is_plain_process_name(own);
            Name { is_title, is_typewriter: !is_title, ..name(plain()) }
        }
        Glyph::Text(text) if !is_prose(text) => Name { is_typewriter: true, ..name(plain()) },
        _ => return Sign::Text(plain()),
    };
    Sign::Name(Arc::new(name))
}

fn role(glyph: &Glyph) -> Role {
    match glyph {
        Glyph::Infix(_) => Role::Infix,
        Glyph::Comma => Role::Separator,
        Glyph::Backslash => Role::Postfix,
        Glyph::Turn(_) => Role::Subscripted,
        Glyph::Punct(_) | Glyph::OpenPair | Glyph::ClosePair => Role::Punctuation,
        Glyph::Nil => Role::Zero,
        _ => Role::Other,
    }
}
