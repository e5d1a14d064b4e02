//! Sizes and instants, which are compared as integers that are computed from a column.

use acl_core::{Operand, Relation, Timestamp};

use super::Writer;
use crate::column::{Column, Expression, Scalar, Source};
use crate::error::SqlError;
use crate::sql::{Bind, Sql};

/// In seconds. No zone is this far from UTC.
const DAY: i64 = 86_400;

impl Writer<'_> {
    /// `None` for a constant, and for a column that is compared as it stands.
    pub(super) fn computed(&self, operand: &Operand) -> Result<Option<Column>, SqlError> {
        let Some(field) = operand.field() else { return Ok(None) };
        let column = self.column(field)?;
        let sql = match (operand, column.kind) {
            (Operand::Field(_), Scalar::Timestamp) => Some(self.micros(column)),
            (Operand::Field(_), _) => return Ok(None),
            (Operand::Moved(_, micros), Scalar::Timestamp) => Some(Sql::fill(
                "({a} + {b})",
                &[&self.micros(column), &Sql::bind(Bind::Int(*micros))],
            )),
            (Operand::Size(_), _) => self.items(column).map(|items| items.count()),
            _ => None,
        };
        let source = Source::Computed(sql.ok_or_else(|| SqlError::unsupported(operand))?);
        Ok(Some(Column::new(Expression(source), Scalar::Integer)))
    }

    pub(super) fn micros(&self, column: &Column) -> Sql {
        self.dialect.micros(&self.name(column))
    }

    /// Conditions that follow from a test of a column against an instant, and that an index on the
    /// column can serve. They are a day wider than the test, so no zone makes them hide a row.
    pub(super) fn index_bounds(
        &self,
        left: &Operand,
        relation: Relation,
        right: &Operand,
    ) -> Result<Vec<Sql>, SqlError> {
        let (left_is_earlier, left_is_later) = match relation {
            Relation::Less | Relation::LessOrEqual => (true, false),
            Relation::Greater | Relation::GreaterOrEqual => (false, true),
            Relation::Equal => (true, true),
            _ => (false, false),
        };
        let (field, instant, earlier, later) = match (left, right) {
            (Operand::Field(field), Operand::Timestamp(it)) => {
                (field, it, left_is_earlier, left_is_later)
            }
            (Operand::Timestamp(it), Operand::Field(field)) => {
                (field, it, left_is_later, left_is_earlier)
            }
            _ => return Ok(Vec::new()),
        };
        let name = self.name(self.column(field)?);
        let bound = |template, margin: i64| {
            let seconds = instant.unix_micros().div_euclid(1_000_000) + margin;
            Timestamp::from_unix_micros(seconds * 1_000_000)?;
            Some(Sql::fill(
                template,
                &[&name, &self.dialect.rough_instant(&Sql::bind(Bind::Int(seconds)))?],
            ))
        };
        let bounds =
            [later.then(|| bound("{a} > {b}", -DAY)), earlier.then(|| bound("{a} < {b}", DAY))];
        Ok(bounds.into_iter().flatten().flatten().collect())
    }
}
