//! Reads what stands between the brackets of a modality.

use super::formula::{Actions, Guard, Modality};
use super::quantifiers::Values;
use crate::term::name::Action;
use crate::text::error::ParseError;
use crate::text::lexer::{Cursor, Dialect, Token};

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

impl Values {
    pub fn modality(&mut self, cursor: &mut Cursor<'_>, open: char, close: char) -> Result<Modality, ParseError> {
        if cursor.eat(open) {
            let modality = if eat_undo(cursor) { self.weak_undo(cursor)? } else { self.weak(cursor)? };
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
            let (actions, binds, mut guards) = (self.actions(cursor)?, cursor.bracketed_key()?, Vec::new());
            while cursor.at_word("dep") || cursor.at_word("ind") {
                let dependent = cursor.at_word("dep");
                cursor.advance();
                guards.push(Guard { dependent, key: cursor.key()? });
            }
            Ok(Modality::Do { actions, binds, guards })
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
        let (mut set, mut has_any) = (Actions::default(), false);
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
        let (start, actions, binds) = (cursor.span(), self.actions(cursor)?, cursor.bracketed_key()?);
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
        cursor.expect(']').map(|()| Modality::Undo { action, key })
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
