//! Paths: regular expressions over sets of actions.

use ccsk_syntax::label::name::Action;
use ccsk_syntax::text::error::ParseError;
use ccsk_syntax::text::lexer::Cursor;

use super::actions::Actions;
use crate::index::index_type;

index_type! {
    pub(crate) PartId
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PathPart {
    Set(Actions),
    Then(PartId, PartId),
    Or(PartId, PartId),
    Star(PartId),
    /// Once or more.
    Plus(PartId),
}

/// Each part comes after its operands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Regular(Vec<PathPart>);

/// An operator that waits for its last operand. They are in order, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PathOperator {
    Open,
    Or,
    Then,
    /// These four are mCRL2's, and work on sets.
    Implication,
    Union,
    Intersection,
    Complement,
}

/// What differs between our paths and mCRL2's.
pub(super) trait PathNotation {
    /// Reads a set that has no brackets around it.
    fn set(&mut self, cursor: &mut Cursor<'_>) -> Result<Actions, ParseError>;

    fn has_operators_on_sets(&self) -> bool;
}

impl Regular {
    pub fn whole(&self) -> PartId {
        PartId::new(self.0.len() - 1)
    }

    pub fn part(&self, part: PartId) -> &PathPart {
        &self.0[part.index()]
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn loops(&self) -> bool {
        self.0.iter().any(|part| matches!(part, PathPart::Star(_) | PathPart::Plus(_)))
    }

    pub fn sets(&self) -> impl Iterator<Item = &Actions> + Clone {
        self.0.iter().filter_map(|part| if let PathPart::Set(set) = part { Some(set) } else { None })
    }

    pub fn sets_mut(&mut self) -> impl Iterator<Item = &mut Actions> {
        self.0.iter_mut().filter_map(|part| if let PathPart::Set(set) = part { Some(set) } else { None })
    }

    /// The set, if the path is one move.
    pub fn as_set(&self) -> Option<&Actions> {
        if let [PathPart::Set(only)] = &self.0[..] { Some(only) } else { None }
    }

    pub(super) fn read(notation: &mut impl PathNotation, cursor: &mut Cursor<'_>) -> Result<Self, ParseError> {
        // Each operator is kept with its left operand, which is the last part before it.
        let mut path = Self::default();
        let mut pending = Vec::new();
        let on_sets = notation.has_operators_on_sets();
        loop {
            let opens = !cursor.ahead().at(')') && cursor.eat('(');
            if opens || (on_sets && cursor.eat('!')) {
                pending.push((if opens { PathOperator::Open } else { PathOperator::Complement }, PartId(0)));
                continue;
            }
            let set =
                if cursor.eat('(') { cursor.expect(')').map(|()| Actions::default()) } else { notation.set(cursor) };
            path.0.push(PathPart::Set(set?));
            loop {
                let is_once_or_more = cursor.at('+') && ".+*)]>".chars().any(|next| cursor.ahead().at(next));
                if is_once_or_more || cursor.at('*') {
                    path.apply_all(PathOperator::Implication, &mut pending, cursor)?;
                    path.0.push(if is_once_or_more {
                        PathPart::Plus(path.whole())
                    } else {
                        PathPart::Star(path.whole())
                    });
                    cursor.advance();
                } else if let Some(next) = infix(on_sets, cursor) {
                    let groups_to_the_right = next == PathOperator::Implication;
                    path.apply_all(if groups_to_the_right { PathOperator::Union } else { next }, &mut pending, cursor)?;
                    pending.push((next, path.whole()));
                    break;
                } else {
                    path.apply_all(PathOperator::Or, &mut pending, cursor)?;
                    let Some(_) = pending.pop() else { return Ok(path) };
                    cursor.expect(')')?;
                }
            }
        }
    }

    /// Applies the last operators, as long as they bind at least so tightly.
    fn apply_all(
        &mut self,
        loosest: PathOperator,
        pending: &mut Vec<(PathOperator, PartId)>,
        cursor: &Cursor<'_>,
    ) -> Result<(), ParseError> {
        while let Some((operator, left)) = pending.pop_if(|last| last.0 >= loosest) {
            let right = self.whole();
            let mut set = || match self.0.pop() {
                Some(PathPart::Set(set)) => Ok(set),
                _ => Err(cursor
                    .syntax(cursor.span(), "`!`, `&&`, `||` and `=>` work on actions, but a path comes before this")),
            };
            let part = match operator {
                PathOperator::Open => unreachable!("a bracket binds less tightly than all"),
                PathOperator::Or => PathPart::Or(left, right),
                PathOperator::Then => PathPart::Then(left, right),
                PathOperator::Complement => PathPart::Set(set()?.complement()),
                PathOperator::Implication | PathOperator::Union | PathOperator::Intersection => {
                    let second = set()?;
                    let first = set()?;
                    PathPart::Set(match operator {
                        PathOperator::Implication => first.complement().union(second),
                        PathOperator::Union => first.union(second),
                        _ => first.intersection(second),
                    })
                }
            };
            self.0.push(part);
        }
        Ok(())
    }

    pub fn spelt(&self, spell: &dyn Fn(&Action) -> String) -> String {
        enum Task {
            /// In brackets if it binds more loosely than this.
            Part(PartId, u8),
            Text(&'static str),
        }
        let mut out = String::new();
        let mut tasks = vec![Task::Part(self.whole(), 0)];
        while let Some(task) = tasks.pop() {
            let (part, least) = match task {
                Task::Part(part, least) => (self.part(part), least),
                Task::Text(text) => {
                    out.push_str(text);
                    continue;
                }
            };
            let binding = match part {
                PathPart::Or(..) => 0,
                PathPart::Then(..) => 1,
                // A comma or a minus would seem to reach further than it does.
                PathPart::Set(set) if set.listed.len() + set.patterns.len() > usize::from(!set.is_complement) => 0,
                _ => 2,
            };
            if binding < least {
                out.push('(');
                tasks.push(Task::Text(")"));
            }
            match *part {
                PathPart::Set(ref set) => out.push_str(&set.spelt(spell)),
                PathPart::Or(left, right) => {
                    tasks.extend([Task::Part(right, 1), Task::Text(" + "), Task::Part(left, 0)])
                }
                PathPart::Then(left, right) => {
                    tasks.extend([Task::Part(right, 2), Task::Text("."), Task::Part(left, 1)])
                }
                PathPart::Star(body) => tasks.extend([Task::Text("*"), Task::Part(body, 2)]),
                PathPart::Plus(body) => tasks.extend([Task::Text("+"), Task::Part(body, 2)]),
            }
        }
        out
    }
}

fn infix(on_sets: bool, cursor: &mut Cursor<'_>) -> Option<PathOperator> {
    let on_paths = [("+", PathOperator::Or), (".", PathOperator::Then)];
    let of_mcrl2 = [("=>", PathOperator::Implication), ("||", PathOperator::Union), ("&&", PathOperator::Intersection)];
    let of_sets: &[_] = if on_sets { &of_mcrl2 } else { &[] };
    on_paths.iter().chain(of_sets).find(|(spelling, _)| cursor.eat_symbols(spelling)).map(|(_, operator)| *operator)
}
