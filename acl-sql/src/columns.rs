//! Where all the attributes of one kind of object are.

use std::collections::HashMap;

use acl_core::internal::{FieldDescription, NoColumn};
use acl_core::{Field, ObjectType};

use crate::column::{Column, FieldFacts};
use crate::derived;
use crate::error::SqlError;

/// Says which column holds each attribute of one kind of object, so that a filter can be written as
/// SQL. Make it once, and use it for every query.
///
/// ```
/// use acl_sql::{Column, Columns};
///
/// let issues = Columns::new()
///     .attribute("org", Column::text("issues.org").not_null())
///     .attribute("closed", Column::boolean("issues.closed_at IS NOT NULL"))
///     .attribute("watchers", Column::text("w.login").in_rows("watchers w", "w.issue = issues.id"))
///     .owner(Column::integer("issues.author_id"));
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Columns {
    attributes: HashMap<Box<str>, Mapping>,
    owner: Mapping,
}

/// What is known of one attribute. A derived field's facts outlast a change of its column.
#[derive(Debug, Clone, Default)]
enum Mapping {
    Column(Column),
    Absent,
    /// A derived field that has no column.
    Field(FieldFacts, NoColumn),
    #[default]
    Unmapped,
}

impl Mapping {
    fn of(field: &FieldDescription) -> Self {
        derived::column(field)
            .map_or_else(|cause| Self::Field(FieldFacts::of(field), cause), Self::Column)
    }

    fn column(&self, name: &str) -> Result<Option<&Column>, SqlError> {
        match self {
            Self::Column(column) => Ok(Some(column)),
            Self::Absent => Ok(None),
            Self::Field(_, cause) => {
                Err(SqlError::FieldWithoutColumn { name: name.into(), fix: cause.fix() })
            }
            Self::Unmapped => Err(SqlError::Unmapped { name: name.into() }),
        }
    }

    fn set(&mut self, column: Column) {
        let field = match self {
            Self::Column(Column { field, .. }) | Self::Field(field, _) => *field,
            Self::Absent | Self::Unmapped => FieldFacts::UNKNOWN,
        };
        *self = Self::Column(Column { field, ..column });
    }
}

impl Columns {
    /// Makes an empty mapping. Writing a filter that reads an unmapped attribute is an error.
    pub fn new() -> Self {
        Self::default()
    }

    /// Returns the columns that a struct describes with `#[derive(Resource)]`. The [crate's
    /// example](crate) uses it.
    ///
    /// The result knows each field's type, even after [`attribute`](Self::attribute) or
    /// [`owner`](Self::owner) gives the field another column. So it is an error if the policy
    /// declares a field with another type, and a stored text that is none of an enum's variants
    /// passes no test.
    pub fn of<T: ObjectType>() -> Self {
        let description = T::description();
        let fields = description.fields.iter().map(|field| (field.name.into(), Mapping::of(field)));
        let absent = description.absent.iter().map(|&name| (name.into(), Mapping::Absent));
        Self {
            attributes: fields.chain(absent).collect(),
            owner: description.owner.as_ref().map_or(Mapping::Absent, Mapping::of),
        }
    }

    /// Sets the column of an attribute, or of a scope such as `org`.
    pub fn attribute(mut self, name: &str, column: Column) -> Self {
        self.attributes.entry(name.into()).or_default().set(column);
        self
    }

    /// Declares that these objects never have this attribute. For example, objects that belong to
    /// no tenant have no `org`.
    pub fn absent(mut self, name: &str) -> Self {
        self.attributes.insert(name.into(), Mapping::Absent);
        self
    }

    /// Sets the column of the owner's user id, which the `owner` condition reads.
    pub fn owner(mut self, column: Column) -> Self {
        self.owner.set(column);
        self
    }

    /// `None` is absent.
    pub(crate) fn find(&self, field: &Field) -> Result<Option<&Column>, SqlError> {
        let (name, declared) = (|| field.name().to_owned(), field.kind());
        let found = match &self.owner {
            _ if !field.is_owner() => self.named(field.name()),
            Mapping::Unmapped => Err(SqlError::UnmappedOwner),
            owner => owner.column(field.name()),
        };
        let Some(column) = found? else { return Ok(None) };
        match column.field.type_at_odds_with(field) {
            Some(found) => Err(SqlError::FieldMismatch { name: name(), declared, found }),
            _ if !column.holds(declared) => Err(SqlError::Mismatch { name: name(), declared }),
            _ => Ok(Some(column)),
        }
    }

    /// The same for an attribute, whatever its type.
    pub(crate) fn named(&self, name: &str) -> Result<Option<&Column>, SqlError> {
        self.attributes.get(name).unwrap_or(&Mapping::Unmapped).column(name)
    }
}
