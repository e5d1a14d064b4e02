//! Making, negating and refuting filters.

use super::tree::{Field, Filter, Operand, Relation};
use crate::model::logic::Truth;
use crate::value::attribute::Attribute;

/// Past these, a filter is taken to be satisfiable.
const STEPS: usize = 4096;
const LIST_COMPARED: usize = 32;

impl Truth for Filter {
    fn join(needs_every: bool, members: impl Iterator<Item = Self>) -> Self {
        if needs_every { Self::all(members) } else { Self::any(members) }
    }
}

impl Filter {
    /// The field is among the values, which are distinct or few.
    pub(super) fn among(field: &Field, values: Vec<Operand>) -> Self {
        Self::one_of(Operand::Field(field.clone()), values)
    }

    /// The same for whatever reads a field.
    pub(super) fn one_of(field: Operand, mut values: Vec<Operand>) -> Self {
        match values.len() {
            0 | 1 => values
                .pop()
                .map_or(Self::Nothing, |value| Self::Test(field, Relation::Equal, value)),
            _ => Self::Test(field, Relation::In, Operand::List(values.into())),
        }
    }

    /// For a test, the objects that have its fields and fail it.
    pub(super) fn opposite(&self) -> Option<Self> {
        Some(match self {
            Self::Test(field, relation, Operand::Bool(flag)) => {
                Self::Test(field.clone(), *relation, Operand::Bool(!flag))
            }
            Self::Test(left, relation, right) => {
                Self::Test(left.clone(), relation.opposite(), right.clone())
            }
            _ => return None,
        })
    }

    fn fields(&self) -> impl Iterator<Item = &Field> {
        let sides = if let Self::Test(left, _, right) = self {
            [left.field(), right.field()]
        } else {
            [None; 2]
        };
        sides.into_iter().flatten().chain(if let Self::Has(field) = self {
            Some(field)
        } else {
            None
        })
    }

    /// The objects that do not pass.
    pub(super) fn complement(&self) -> Self {
        match self {
            Self::Everything => Self::Nothing,
            Self::Nothing => Self::Everything,
            Self::All(members) => Self::any(members.iter().map(Self::complement)),
            Self::Any(members) => Self::all(members.iter().map(Self::complement)),
            Self::Lacks(field) => Self::Has(field.clone()),
            Self::Has(_) | Self::Test(..) => Self::any(
                self.opposite().into_iter().chain(self.fields().cloned().map(Self::Lacks)),
            ),
        }
    }

    /// `false` only if no object can pass.
    pub(super) fn is_satisfiable(&self) -> bool {
        satisfiable(vec![self], Vec::new(), &mut { STEPS })
    }

    /// Whether no object passes both of two leaves.
    fn excludes(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Lacks(field), _) => other.fields().any(|it| it == field),
            (
                Self::Test(field, Relation::Overlaps, some @ Operand::List(_)),
                Self::Test(same, Relation::NotOverlaps, none @ Operand::List(_)),
            ) => {
                field == same
                    && Relation::SubsetOf.holds(&some.to_attribute(), &none.to_attribute())
            }
            (Self::Test(field, own, values), Self::Test(same, relation, right))
                if field == same =>
            {
                let values = match (own, values) {
                    (Relation::Equal, one) if one.field().is_none() => std::slice::from_ref(one),
                    (Relation::In, Operand::List(all)) if all.len() <= LIST_COMPARED => all,
                    _ => return own.opposite() == *relation && values == right,
                };
                right.field().is_none()
                    && !values
                        .iter()
                        .any(|it| relation.holds(&it.to_attribute(), &right.to_attribute()))
            }
            _ => false,
        }
    }
}

/// Takes in every leaf that must hold, then tries each way out of one choice.
fn satisfiable<'f>(
    mut open: Vec<&'f Filter>,
    mut leaves: Vec<&'f Filter>,
    steps: &mut usize,
) -> bool {
    let mut choices = Vec::new();
    while let Some(filter) = open.pop() {
        *steps = steps.saturating_sub(1 + leaves.len() / 8);
        match filter {
            _ if *steps == 0 => return true,
            Filter::Everything => {}
            Filter::Nothing => return false,
            Filter::All(members) => open.extend(members),
            Filter::Any(_) => choices.push(filter),
            leaf if leaves.iter().any(|it| it.excludes(leaf) || leaf.excludes(it)) => return false,
            leaf => leaves.push(leaf),
        }
    }
    let Some(Filter::Any(ways)) = choices.pop() else { return true };
    ways.iter().any(|way| satisfiable([&choices[..], &[way]].concat(), leaves.clone(), steps))
}
