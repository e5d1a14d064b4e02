//! What a derived struct's field says of its column.

use std::borrow::Cow;

use acl_core::internal::{ColumnDescription, ColumnSource, FieldDescription, NoColumn};
use acl_core::{Attribute, AttributeType, AttributeValue, Field, Filter, Resource};

use crate::column::{Column, Expression, FieldFacts, Layout, Source};

impl FieldFacts {
    pub(crate) fn of(field: &FieldDescription) -> Self {
        let FieldDescription { kind, variants, spellings, is_uuid, optional, may_overflow, .. } =
            *field;
        Self { kind, variants, spellings, is_uuid, optional, may_overflow }
    }

    /// The texts that an enum's column may hold for a label.
    /// The label itself is one, as a `column` may translate, unless that is how a variant is stored.
    pub(crate) fn spellings_of(self, label: &str) -> Vec<&'static str> {
        let meaning =
            |text| self.spellings.iter().find(|it| it.stored == text).map_or(text, |it| it.label);
        let texts = self.spellings.iter().map(|it| it.stored);
        let mut texts = Vec::from_iter(texts.chain(self.variants.into_iter().flatten().copied()));
        texts.retain(|text| meaning(text) == label);
        texts.dedup();
        texts
    }

    /// The field's type, if a check would not take it for the declared one. An int will do as an
    /// owner or as a scope, though these are strings.
    pub(crate) fn type_at_odds_with(self, declared: &Field) -> Option<AttributeType> {
        let value: &dyn Attribute = match self.kind? {
            AttributeType::Bool => &true,
            AttributeType::Int => &0,
            AttributeType::String => &"",
            AttributeType::IntList => &[0],
            AttributeType::StringList => &[""],
            other => return Some(other).filter(|&kind| kind != declared.kind()),
        };
        self.kind.filter(|_| !passes(&Filter::Has(declared.clone()), value))
    }
}

pub(crate) fn column(field: &FieldDescription) -> Result<Column, NoColumn> {
    let ColumnDescription { source, scalar, layout, present, bytewise } = field.column?;
    let source = match source {
        ColumnSource::Written(sql) => Source::Written(sql),
        ColumnSource::InTable(table, name) => Source::InTable(table, name),
    };
    Ok(Column {
        layout,
        present,
        exact: bytewise,
        nullable: field.optional && !matches!(layout, Layout::Rows { .. }),
        field: FieldFacts::of(field),
        ..Column::new(Expression(source), scalar)
    })
}

/// Whether a filter that reads one field passes where that field has this value. The core answers,
/// so that what a test means is not written here again.
pub(crate) fn passes(filter: &Filter, value: &dyn Attribute) -> bool {
    filter.matches(Sample(value))
}

/// An object that has one value for everything.
struct Sample<'v>(&'v dyn Attribute);

impl Resource for Sample<'_> {
    fn resource_id(&self) -> &str {
        ""
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.0.to_attribute().into_text()
    }

    fn attribute(&self, _name: &str) -> AttributeValue<'_> {
        self.0.to_attribute()
    }
}
