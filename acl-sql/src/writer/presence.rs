//! Whether a row gives an attribute a value.
//!
//! As in a check, there are three cases: it is missing, it has a value, or it has something that its
//! type cannot hold. In the last case neither `has` nor `lacks` is true.

use acl_core::{Operand, Timestamp};

use super::Writer;
use crate::column::{Column, Domain, Scalar};
use crate::sql::Sql;

impl Writer<'_> {
    pub(super) fn has(&self, column: &Column) -> Sql {
        Sql::all(self.presence(column).chain(self.in_domain(column)))
    }

    pub(super) fn lacks(&self, column: &Column) -> Sql {
        let name = self.name(column);
        let ways = [
            column.nullable.then(|| self.dialect.is_null(&name, column.kind)),
            self.json_type(column).map(|it| Sql::fill("{a} = 'null'", &[&it])),
            self.stated_presence(column).map(|it| Sql::fill("{a} IS NOT TRUE", &[&it])),
        ];
        Sql::any(ways.into_iter().flatten())
    }

    /// The conditions under which it is not missing.
    pub(super) fn presence(&self, column: &Column) -> impl Iterator<Item = Sql> + use<> {
        let own = match self.json_type(column) {
            Some(json_type) => Some(Sql::fill("{a} = 'array'", &[&json_type])),
            None => column.nullable.then(|| Sql::fill("{a} IS NOT NULL", &[&self.name(column)])),
        };
        self.stated_presence(column).into_iter().chain(own)
    }

    pub(super) fn stated_presence(&self, column: &Column) -> Option<Sql> {
        column.present.map(|sql| Sql::text(sql).parenthesised())
    }

    fn json_type(&self, column: &Column) -> Option<Sql> {
        column.is_json(self.dialect).then(|| self.dialect.json_type(&self.name(column)))
    }

    /// The value, or each item of the list, is one that the attribute can have.
    pub(super) fn in_domain(&self, column: &Column) -> Option<Sql> {
        let domain = column.domain(self.dialect)?;
        Some(match self.items(column) {
            None => self.dialect.recheck(&self.within(column, domain)),
            Some(items) => items.all(&self.within(&items.item, domain)),
        })
    }

    fn within(&self, column: &Column, domain: Domain) -> Sql {
        match domain {
            Domain::Int => Sql::fill(
                "{a} BETWEEN -9223372036854775808 AND 9223372036854775807",
                &[&self.name(column)],
            ),
            Domain::Instants => {
                let [min, max] = [Timestamp::MIN, Timestamp::MAX]
                    .map(|it| Sql::text(it.unix_micros().to_string()));
                Sql::fill("{a} BETWEEN {b} AND {c}", &[&self.micros(column), &min, &max])
            }
            Domain::Uuids if column.kind == Scalar::Uuid => {
                self.dialect.is_uuid(&self.name(column))
            }
            Domain::Uuids => self.dialect.is_uuid_text(&self.text(column)),
            Domain::Variants(labels) => {
                let labels = labels.iter().map(|&label| Operand::String(label.into()));
                self.among(column, &Vec::from_iter(labels))
            }
        }
    }
}
