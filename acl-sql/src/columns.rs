//! Where all the attributes of one kind of object are.

use std::collections::HashMap;

use acl_core::{Field, Filter, Operand};

use crate::column::Column;
use crate::error::SqlError;

/// Maps the attributes of one kind of object to SQL. Make it once, and use it for every query.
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
    /// `None` is absent.
    attributes: HashMap<Box<str>, Option<Column>>,
    owner: Option<Column>,
}

impl Columns {
    /// No columns. A filter that reads what is not mapped is an error.
    pub fn new() -> Self {
        Self::default()
    }

    /// Maps an attribute, or a scope.
    pub fn attribute(mut self, name: &str, column: Column) -> Self {
        self.attributes.insert(name.into(), Some(column));
        self
    }

    /// Says that these objects never have this attribute, as those that belong to no tenant lack a
    /// scope's.
    pub fn absent(mut self, name: &str) -> Self {
        self.attributes.insert(name.into(), None);
        self
    }

    /// Maps the owner's id, for the `owner` condition.
    pub fn owner(self, column: Column) -> Self {
        Self { owner: Some(column), ..self }
    }

    /// `None` is absent.
    pub(crate) fn find(&self, field: &Field) -> Result<Option<&Column>, SqlError> {
        let name = || field.name().to_owned();
        let column = match field.is_owner() {
            true => Some(self.owner.as_ref().ok_or(SqlError::UnmappedOwner)?),
            false => self
                .attributes
                .get(field.name())
                .ok_or_else(|| SqlError::Unmapped { name: name() })?
                .as_ref(),
        };
        match column {
            Some(column) if !column.holds(field.kind()) => {
                Err(SqlError::Mismatch { name: name(), declared: field.kind() })
            }
            column => Ok(column),
        }
    }

    /// The filter, less what the mapping settles.
    pub(crate) fn narrow(&self, filter: &Filter) -> Result<Filter, SqlError> {
        let each = |members: &[Filter]| {
            members.iter().map(|it| self.narrow(it)).collect::<Result<Vec<_>, _>>()
        };
        let is_absent = |side: &Operand| match side {
            Operand::Field(field) => self.find(field).map(|column| column.is_none()),
            _ => Ok(false),
        };
        Ok(match filter {
            Filter::All(members) => Filter::all(each(members)?),
            Filter::Any(members) => Filter::any(each(members)?),
            Filter::Has(field) | Filter::Lacks(field) => match self.find(field)? {
                Some(column) if column.nullable => filter.clone(),
                column if column.is_some() == matches!(filter, Filter::Has(_)) => {
                    Filter::Everything
                }
                _ => Filter::Nothing,
            },
            Filter::Test(left, _, right) if is_absent(left)? | is_absent(right)? => Filter::Nothing,
            _ => filter.clone(),
        })
    }
}
