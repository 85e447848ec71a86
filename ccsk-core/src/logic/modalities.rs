//! Reads what stands between the brackets of a modality.

use ccsk_syntax::label::name::Action;
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::lexer::{Cursor, Dialect, Token};
use ccsk_syntax::text::span::Span;

use super::actions::Actions;
use super::node::{Guard, Modality};
use super::quantifiers::Values;
use super::regular::{PathNotation, Regular};

/// Reads the inside of a modality, and its closing bracket.
pub(super) fn bracketed<'t, T>(
    cursor: &mut Cursor<'t>,
    close: char,
    inside: impl FnOnce(&mut Cursor<'t>) -> Result<T, ParseError>,
) -> Result<T, ParseError> {
    cursor.switch_to(Dialect::Modality);
    let value = inside(cursor)?;
    cursor.expect(close)?;
    cursor.switch_to(Dialect::Formula);
    Ok(value)
}

const ANY_ACTION: &str = "any action is `-`, so write `[-*]` for mCRL2's `[true*]`, or keep its spelling in an `.mcf` file; \
                          an action named true is `\"true\"`";

const SPLIT_THE_PATH: &str =
    "give the move with the key a modality of its own, as in `<a[k]><b.c>`; no key may cross a star";

fn refuse_path(cursor: &Cursor<'_>, help: &str) -> Result<(), ParseError> {
    if ".+*".chars().any(|operator| cursor.at(operator)) {
        Err(cursor.syntax(cursor.span(), "this modality cannot be a path").with_help(help))
    } else {
        Ok(())
    }
}

/// Reads the sets of a path.
struct ActionSets<'v> {
    values: &'v mut Values,
    /// Where one is `true` without quotes.
    bare_true: Option<Span>,
}

impl PathNotation for ActionSets<'_> {
    fn set(&mut self, cursor: &mut Cursor<'_>) -> Result<Actions, ParseError> {
        if cursor.at('!') {
            let help = "every other action than `a` is `-a`; mCRL2's `!a` is read in an `.mcf` file";
            return Err(cursor.expected("an action").with_help(help));
        }
        let is_true = cursor.at_word("true") && !cursor.ahead().at('(') && !cursor.ahead().at(',');
        self.bare_true = self.bare_true.or(is_true.then_some(cursor.span()));
        self.values.actions(cursor)
    }

    fn has_operators_on_sets(&self) -> bool {
        false
    }
}

impl Values {
    pub fn modality(&mut self, cursor: &mut Cursor<'_>, open: char, close: char) -> Result<Modality, ParseError> {
        if cursor.eat(open) {
            let modality = if eat_undo(cursor) { self.weak_undo(cursor)? } else { self.weak(cursor)? };
            refuse_path(cursor, "a path stands in single brackets; for a weak `a`, write `tau*.a.tau*`")?;
            cursor.expect(close).map(|()| modality)
        } else if cursor.eat('{') {
            let mut actions = vec![self.action(cursor)?];
            while cursor.eat(',') {
                actions.push(self.action(cursor)?);
            }
            cursor.expect('}').map(|()| Modality::Step(actions))
        } else if eat_undo(cursor) {
            self.undo(cursor)
        } else {
            let mut sets = ActionSets { values: self, bare_true: None };
            let path = Regular::read(&mut sets, cursor)?;
            let Some(actions) = path.as_set().cloned() else {
                return match (sets.bare_true, cursor.at('[')) {
                    (Some(word), _) => {
                        Err(cursor.syntax(word, "`true` would be an action of that name here").with_help(ANY_ACTION))
                    }
                    (None, true) => {
                        Err(cursor.syntax(cursor.span(), "a key cannot stand in a path").with_help(SPLIT_THE_PATH))
                    }
                    (None, false) => Ok(Modality::Path(path)),
                };
            };
            let binds = cursor.bracketed_key()?;
            let mut guards = Vec::new();
            while cursor.at_word("dep") || cursor.at_word("ind") {
                let dependent = cursor.at_word("dep");
                cursor.advance();
                guards.push(Guard { dependent, key: cursor.key()? });
            }
            refuse_path(cursor, SPLIT_THE_PATH).map(|()| Modality::Do { actions, binds, guards })
        }
    }

    /// Actions and patterns, with commas between them.
    pub fn members(&mut self, cursor: &mut Cursor<'_>) -> Result<Actions, ParseError> {
        let mut set = Actions::default();
        self.member(&mut set, cursor)?;
        while cursor.eat(',') {
            self.member(&mut set, cursor)?;
        }
        Ok(set)
    }

    /// A `-` before a list means every other action. As in CAAL, one within a list makes that every action.
    fn actions(&mut self, cursor: &mut Cursor<'_>) -> Result<Actions, ParseError> {
        let next = cursor.ahead();
        let starts_action = matches!(next.token(), Token::Word(_) | Token::Quoted(_) | Token::Symbol('\'' | '~'));
        // In `<- dep k>` the word is a guard.
        let starts_guard =
            (next.at_word("dep") || next.at_word("ind")) && matches!(next.ahead().token(), Token::Word(_));
        if starts_action && !starts_guard && cursor.eat('-') {
            return self.members(cursor).map(Actions::complement);
        }
        let mut set = Actions::default();
        let mut has_any = false;
        loop {
            if cursor.eat('-') {
                has_any = true;
            } else {
                self.member(&mut set, cursor)?;
            }
            if !cursor.eat(',') {
                return Ok(if has_any { Actions::ANY } else { set });
            }
        }
    }

    fn weak(&mut self, cursor: &mut Cursor<'_>) -> Result<Modality, ParseError> {
        let start = cursor.span();
        let actions = self.actions(cursor)?;
        let binds = cursor.bracketed_key()?;
        if binds.is_some() && actions.contains(&Action::Tau) {
            let message = "a weak modality may take no `τ` or many, so a key cannot name one";
            let error = cursor.syntax(cursor.since(start), message);
            return Err(error.with_help("list visible actions only, or use single brackets"));
        }
        Ok(Modality::Weak { actions, binds })
    }

    fn weak_undo(&mut self, cursor: &mut Cursor<'_>) -> Result<Modality, ParseError> {
        if cursor.eat_word("tau") || cursor.eat_word("τ") {
            return Ok(Modality::UNDO_TAUS);
        }
        let start = cursor.span();
        match self.undo(cursor)? {
            Modality::Undo { action, key: key @ Some(_) } => Ok(Modality::WeakUndo { action, key }),
            _ => Err(cursor.syntax(cursor.since(start), "a weak undo needs the key of its event")),
        }
    }

    fn undo(&mut self, cursor: &mut Cursor<'_>) -> Result<Modality, ParseError> {
        if matches!(cursor.token(), Token::Word(_)) && !cursor.ahead().at('[') && !cursor.ahead().at('(') {
            return Ok(Modality::Undo { action: None, key: Some(cursor.key()?) });
        }
        let action = Some(self.action(cursor)?);
        cursor.expect('[')?;
        let key = if cursor.eat('*') { None } else { Some(cursor.key()?) };
        cursor.expect(']')?;
        Ok(Modality::Undo { action, key })
    }
}

/// `undo` is also a name, as in `<undo>` and `<undo dep k>`.
fn eat_undo(cursor: &mut Cursor<'_>) -> bool {
    let next = cursor.ahead();
    let has_operand = match next.token() {
        Token::Word(_) => !matches!(next.ahead().token(), Token::Word(_)),
        Token::Quoted(_) => true,
        _ => next.at('\'') || next.at('~'),
    };
    has_operand && cursor.eat_word("undo")
}
