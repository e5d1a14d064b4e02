//! A filter in the style of an expression.

use std::fmt;

use super::tree::{Filter, Operand, Relation};
use crate::expression::duration::Printed;

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (members, joint) = match self {
            Self::Everything => return f.write_str("everything"),
            Self::Nothing => return f.write_str("nothing"),
            Self::Has(field) => return write!(f, "has({})", field.name()),
            Self::Lacks(field) => return write!(f, "!has({})", field.name()),
            Self::Test(left, relation, right) => return write_test(f, left, *relation, right),
            Self::All(members) => (members, " && "),
            Self::Any(members) => (members, " || "),
        };
        members.iter().enumerate().try_for_each(|(at, member)| {
            f.write_str(if at == 0 { "" } else { joint })?;
            match member {
                Self::All(_) | Self::Any(_) => write!(f, "({member})"),
                _ => member.fmt(f),
            }
        })
    }
}

fn write_test(
    f: &mut fmt::Formatter<'_>,
    left: &Operand,
    relation: Relation,
    right: &Operand,
) -> fmt::Result {
    match relation {
        Relation::Equal => write!(f, "{left} == {right}"),
        Relation::NotEqual => write!(f, "{left} != {right}"),
        Relation::Less => write!(f, "{left} < {right}"),
        Relation::LessOrEqual => write!(f, "{left} <= {right}"),
        Relation::Greater => write!(f, "{left} > {right}"),
        Relation::GreaterOrEqual => write!(f, "{left} >= {right}"),
        Relation::In => write!(f, "{left} in {right}"),
        Relation::NotIn => write!(f, "!({left} in {right})"),
        Relation::StartsWith => write!(f, "{left}.startsWith({right})"),
        Relation::EndsWith => write!(f, "{left}.endsWith({right})"),
        Relation::Contains => write!(f, "{left}.contains({right})"),
        Relation::Overlaps => write!(f, "{left}.exists(x, x in {right})"),
        Relation::SubsetOf => write!(f, "{left}.all(x, x in {right})"),
        Relation::StartsWithAny => write!(f, "{right}.exists(x, {left}.startsWith(x))"),
        Relation::EndsWithAny => write!(f, "{right}.exists(x, {left}.endsWith(x))"),
        Relation::NotStartsWith
        | Relation::NotStartsWithAny
        | Relation::NotEndsWithAny
        | Relation::NotEndsWith
        | Relation::NotContains
        | Relation::NotOverlaps
        | Relation::NotSubsetOf => {
            f.write_str("!")?;
            write_test(f, left, relation.opposite(), right)
        }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(field) => f.write_str(field.name()),
            Self::Size(field) => write!(f, "size({})", field.name()),
            Self::Timestamp(instant) => write!(f, "timestamp(\"{instant}\")"),
            Self::Moved(field, micros) => {
                let (sign, length) =
                    (if *micros < 0 { '-' } else { '+' }, Printed(micros.unsigned_abs()));
                write!(f, "{} {sign} duration(\"{length}\")", field.name())
            }
            Self::Bool(flag) => flag.fmt(f),
            Self::Int(number) => number.fmt(f),
            Self::String(text) => write!(f, "{text:?}"),
            Self::List(items) => {
                write!(f, "[{}]", Vec::from_iter(items.iter().map(Self::to_string)).join(", "))
            }
        }
    }
}
