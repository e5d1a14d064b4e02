//! Runs a filter on an object in memory.

use super::tree::{Field, Filter, Operand, Source};
use crate::model::id::Resource;
use crate::value::attribute::{Attribute, AttributeValue, Owned};

impl Filter {
    /// Whether an object in memory passes. One with a value of the wrong type may be left out
    /// where the check would allow it.
    pub fn matches(&self, object: impl Resource) -> bool {
        self.passes(&object)
    }

    fn passes(&self, object: &dyn Resource) -> bool {
        match self {
            Self::Everything => true,
            Self::Nothing => false,
            Self::All(members) => members.iter().all(|member| member.passes(object)),
            Self::Any(members) => members.iter().any(|member| member.passes(object)),
            Self::Has(field) => field.meets(object, |_| true),
            Self::Lacks(field) => matches!(field.of(object), AttributeValue::Missing),
            Self::Test(left, relation, right) => {
                left.meets(object, |a| right.meets(object, |b| relation.holds(&a, &b)))
            }
        }
    }
}

impl Operand {
    /// Whether it has a value, and that passes the test.
    fn meets(&self, object: &dyn Resource, test: impl FnOnce(AttributeValue<'_>) -> bool) -> bool {
        match self {
            Self::Field(field) => field.meets(object, test),
            Self::Size(field) => field.meets(object, |value| match value {
                AttributeValue::List(items) => test(items.size()),
                _ => false,
            }),
            Self::Moved(field, micros) => field.meets(object, |value| {
                value
                    .to_timestamp()
                    .is_some_and(|it| test(AttributeValue::Timestamp(it.moved(*micros))))
            }),
            constant => test(constant.to_attribute()),
        }
    }
}

impl Field {
    fn of<'a>(&self, object: &'a dyn Resource) -> AttributeValue<'a> {
        match self.source {
            Source::Owner => {
                object.owner_id().map_or(AttributeValue::Missing, AttributeValue::String)
            }
            Source::Scope => as_text(object.attribute(&self.name)),
            Source::Attribute => object.attribute(&self.name),
        }
    }

    /// Whether it has a value of its type, and that passes the test.
    fn meets(&self, object: &dyn Resource, test: impl FnOnce(AttributeValue<'_>) -> bool) -> bool {
        let mut texts = Vec::<Owned>::new();
        let value = match self.of(object) {
            AttributeValue::List(items) if self.source == Source::Scope => {
                items.for_each(|item| texts.push(as_text(item).into()));
                texts.to_attribute()
            }
            value => value,
        };
        value.into_declared(self.kind).is_some_and(test)
    }
}

fn as_text(value: AttributeValue<'_>) -> AttributeValue<'_> {
    value.clone().into_text().map_or(value, AttributeValue::String)
}
