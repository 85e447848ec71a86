//! The operations that only need the values of their operands.

use std::cmp::Ordering;

use super::expression::Operation;
use crate::label::value::{MOST_ITEMS, Trouble, Value};

/// For an operation that needs all of its operands.
pub(super) fn applied(operation: Operation, operands: &[Value]) -> Result<Value, Trouble> {
    let number = |place: usize| operands[place].number();
    let checked = |result: Option<i64>| result.map(Value::Int).ok_or_else(Trouble::overflow);
    let compared = |holds: fn(Ordering) -> bool| Ok(Value::Bool(holds(operands[0].compare(&operands[1])?)));
    let is_a_set = matches!(operands.first(), Some(Value::Set(_)));
    match operation {
        Operation::Negate => checked(number(0)?.checked_neg()),
        Operation::Not => Ok(Value::Bool(!operands[0].boolean()?)),
        Operation::Add if is_a_set => Value::set(members(&operands[0])?.iter().chain(members(&operands[1])?).cloned()),
        Operation::Add if matches!(operands[1], Value::Set(_)) => Err(operands[0].is_not("a set")),
        Operation::Subtract if is_a_set => chosen_members(operands, false),
        Operation::Intersect => chosen_members(operands, true),
        Operation::Add if operands[0].len().is_ok() => Value::list(operands[0].items()?.chain(operands[1].items()?)),
        Operation::Add => checked(number(0)?.checked_add(number(1)?)),
        Operation::Subtract => checked(number(0)?.checked_sub(number(1)?)),
        Operation::Multiply => checked(number(0)?.checked_mul(number(1)?)),
        Operation::Divide | Operation::Remainder if number(1)? == 0 => Err(Trouble::Wrong("division by zero".into())),
        Operation::Divide => checked(number(0)?.checked_div_euclid(number(1)?)),
        Operation::Remainder => checked(number(0)?.checked_rem_euclid(number(1)?)),
        Operation::Equal => are_equal(&operands[0], &operands[1]).map(Value::Bool),
        Operation::Unequal => are_equal(&operands[0], &operands[1]).map(|equal| Value::Bool(!equal)),
        Operation::Less => compared(Ordering::is_lt),
        Operation::AtMost => compared(Ordering::is_le),
        Operation::Greater => compared(Ordering::is_gt),
        Operation::AtLeast => compared(Ordering::is_ge),
        Operation::Min => extreme(operands.iter().cloned(), Ordering::Less),
        Operation::Max => extreme(operands.iter().cloned(), Ordering::Greater),
        Operation::Range => Value::range(&operands[0], &operands[1]),
        Operation::InclusiveRange => Value::inclusive_range(&operands[0], &operands[1]),
        Operation::List => Value::list(operands.iter().cloned()),
        Operation::Repeat => match usize::try_from(number(1)?) {
            Ok(count) if count > MOST_ITEMS => Err(Trouble::too_many_items()),
            Ok(count) => Value::list(std::iter::repeat_n(operands[0].clone(), count)),
            Err(_) => Err(Trouble::Wrong(format!("a list cannot have {} items", operands[1]))),
        },
        Operation::Len => checked(operands[0].len()?.try_into().ok()),
        Operation::IsEmpty => Ok(Value::Bool(operands[0].len()? == 0)),
        Operation::Contains => operands[0].contains(&operands[1]).map(Value::Bool),
        Operation::Index | Operation::Suffix | Operation::With if is_a_set => Err(operands[0].is_not("a list")),
        Operation::Index => match &operands[1] {
            Value::Range(start, end) => slice(&operands[0], *start, Some(*end)),
            index => Ok(operands[0].items_at(place(&operands[0], index)?..u64::MAX).next().expect("it has that place")),
        },
        Operation::Suffix => slice(&operands[0], number(1)?, None),
        Operation::With => {
            let place = place(&operands[0], &operands[1])?;
            Value::list(
                operands[0].items()?.zip(0..).map(|(old, at)| if at == place { operands[2].clone() } else { old }),
            )
        }
        Operation::Tuple => Value::tuple(operands.iter().cloned()),
        Operation::Field => match &operands[0] {
            Value::Tuple(items) => {
                let item = usize::try_from(number(1)?).ok().and_then(|place| items.get(place));
                item.cloned()
                    .ok_or_else(|| Trouble::Wrong(format!("{} has no item {}", operands[0].described(), operands[1])))
            }
            other => Err(other.is_not("a tuple")),
        },
        Operation::Set => Value::set(operands.iter().cloned()),
        Operation::ToSet => Value::set(operands[0].items()?),
        Operation::Sum => listed(&operands[0])?
            .into_iter()
            .try_fold(Value::Int(0), |sum, item| checked(sum.number()?.checked_add(item.number()?))),
        Operation::Least => extreme(listed(&operands[0])?.into_iter(), Ordering::Less),
        Operation::Greatest => extreme(listed(&operands[0])?.into_iter(), Ordering::Greater),
        Operation::Subsets => subsets(&Value::set(operands[0].items()?)?),
        Operation::IsSubset => {
            let whole = Value::set(operands[1].items()?)?;
            let whole = members(&whole)?;
            Ok(Value::Bool(listed(&operands[0])?.iter().all(|item| whole.binary_search(item).is_ok())))
        }
        Operation::Wildcard => {
            Err(Trouble::Unlisted("the values of this input would have to be listed, and it has no domain".into()))
        }
        Operation::And
        | Operation::Or
        | Operation::If
        | Operation::All
        | Operation::Any
        | Operation::Filter
        | Operation::Map
        | Operation::Fold
        | Operation::Match
        | Operation::Named
        | Operation::Bind => unreachable!("the environment has these"),
    }
}

fn are_equal(left: &Value, right: &Value) -> Result<bool, Trouble> {
    let left = left.clone().listed()?;
    let right = right.clone().listed()?;
    if left.is_like(&right) {
        Ok(left == right)
    } else {
        Err(Trouble::Wrong(format!("cannot compare {} with {}", left.described(), right.described())))
    }
}

fn place(list: &Value, index: &Value) -> Result<u64, Trouble> {
    let length = list.len()?;
    let place = u64::try_from(index.number()?).ok().filter(|place| *place < length);
    place.ok_or_else(|| Trouble::Wrong(format!("the index {index} is out of range for {}", list.described())))
}

fn slice(list: &Value, start: i64, end: Option<i64>) -> Result<Value, Trouble> {
    let length = list.len()?;
    match (u64::try_from(start), end.map_or(Ok(length), u64::try_from)) {
        (Ok(start), Ok(end)) if start <= end && end <= length => Value::list(list.items_at(start..end)),
        _ => {
            let end = end.map(|end| end.to_string()).unwrap_or_default();
            Err(Trouble::Wrong(format!("the slice {start}..{end} is out of range for {}", list.described())))
        }
    }
}

/// The items of a list, a set or a range that is not too long to be a list.
fn listed(collection: &Value) -> Result<Vec<Value>, Trouble> {
    Ok(collection.clone().listed()?.items()?.collect())
}

fn members(set: &Value) -> Result<&[Value], Trouble> {
    if let Value::Set(members) = set { Ok(members) } else { Err(set.is_not("a set")) }
}

/// The members of the first set that are in the second, or those that are not.
fn chosen_members(sets: &[Value], are_in_both: bool) -> Result<Value, Trouble> {
    let second = members(&sets[1])?;
    Value::set(members(&sets[0])?.iter().filter(|member| second.binary_search(member).is_ok() == are_in_both).cloned())
}

fn extreme(mut items: impl Iterator<Item = Value>, wanted: Ordering) -> Result<Value, Trouble> {
    let empty = || Trouble::Wrong("an empty list or set has no least and no greatest item".into());
    let mut best = items.next().ok_or_else(empty)?;
    for item in items {
        if best.compare(&item)? == wanted.reverse() {
            best = item;
        }
    }
    Ok(best)
}

fn subsets(set: &Value) -> Result<Value, Trouble> {
    let members = members(set)?;
    if members.len() > MOST_ITEMS.ilog2() as usize {
        return Err(Trouble::too_many_items());
    }
    let subset =
        |bits: usize| Value::set((0..members.len()).filter(|at| bits >> at & 1 == 1).map(|at| members[at].clone()));
    Value::set((0..1 << members.len()).map(subset).collect::<Result<Vec<_>, _>>()?)
}
