//! From two operands and an operator to a test in one of the forms that the tree promises.

use super::tree::{Field, Filter, Operand, Relation};
use crate::expression::tree::Operator;
use crate::model::logic::Truth;
use crate::value::attribute::Attribute;
use crate::value::timestamp::Timestamp;

/// The objects on which `left` and `right` have values, and the operator comes out as `wanted`.
pub(super) fn test(left: Operand, operator: Operator, right: Operand, wanted: bool) -> Filter {
    use Operand::{Int, List, Size};
    use Operator::{Equal, In, NotEqual, Overlaps, SubsetOf};
    let relation = Relation::of(operator, wanted);
    let holds =
        |a: &dyn Attribute, b: &dyn Attribute| relation.holds(&a.to_attribute(), &b.to_attribute());
    // For a test that comes out the same whatever the field's value.
    let settled =
        |field: &Field, passes| if passes { Filter::Has(field.clone()) } else { Filter::Nothing };
    let (left, right) = gather_durations(left, right);
    match (&left, operator, &right) {
        _ if left.field().or(right.field()).is_none() => Filter::of(holds(&left, &right)),
        (Operand::Field(field) | Size(field), In, List(items)) => {
            match Filter::one_of(left.clone(), items.to_vec()) {
                among if wanted => among,
                among => among.opposite().unwrap_or(Filter::Has(field.clone())),
            }
        }
        (Operand::Field(field), _, List(items)) if let Some(operator) = operator.for_one_item() => {
            let each = items.iter().map(|item| test(left.clone(), operator, item.clone(), wanted));
            if items.is_empty() { settled(field, !wanted) } else { Truth::join(!wanted, each) }
        }
        (_, Equal | NotEqual | Overlaps, _) if left.field().is_none() => {
            test(right, operator, left, wanted)
        }
        (Operand::Field(field), Overlaps, List(items)) if items.is_empty() => {
            settled(field, !wanted)
        }
        (List(items), SubsetOf, Operand::Field(field)) if items.is_empty() => {
            settled(field, wanted)
        }
        (Operand::Field(field), SubsetOf, List(items)) if items.is_empty() => {
            test(Size(field.clone()), Equal, Int(0), wanted)
        }
        (Operand::Field(field), _, Operand::Timestamp(instant)) if !instant.is_in_range() => {
            settled(field, holds(&Timestamp::MIN, instant))
        }
        (Operand::Timestamp(instant), _, Operand::Field(field)) if !instant.is_in_range() => {
            settled(field, holds(instant, &Timestamp::MIN))
        }
        _ => Filter::Test(left, relation, right),
    }
}

/// Takes a duration off a field where the other side can bear it, so that an index serves the field.
fn gather_durations(left: Operand, right: Operand) -> (Operand, Operand) {
    use Operand::{Field, Moved, Timestamp};
    match (left, right) {
        (Moved(field, micros), Timestamp(instant)) => {
            (Field(field), Timestamp(instant.moved(-micros)))
        }
        (Timestamp(instant), Moved(field, micros)) => {
            (Timestamp(instant.moved(-micros)), Field(field))
        }
        (Moved(field, micros), Field(other)) => (Field(field), Moved(other, -micros)),
        (Moved(field, micros), Moved(other, own)) => (Field(field), Moved(other, own - micros)),
        other => other,
    }
}
