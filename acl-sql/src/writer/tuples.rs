//! Many members of one form, such as `org == "a" && workspace == "b"`, as one test against a list.
//!
//! Nested memberships give a filter one such member for each outer value, or its complement. No
//! database takes many thousands of them. The columns of a tuple are joined into one text, which
//! all three look up in a hash or an index of the list.

use std::slice::from_ref;

use acl_core::{Field, Filter, Operand, Relation};

use super::{INLINE_VALUES, Lists, Writer};
use crate::column::{Column, Expression, Layout, Scalar, Source};
use crate::dialect::Dialect;
use crate::error::SqlError;
use crate::sql::Sql;
use crate::values::fit;

/// Up to this many members of one form stand as they are, so that an index on all their columns serves.
const FEW_MEMBERS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sense {
    /// The fields have the values of some tuple. Such members are joined by OR.
    Among,
    /// A field is missing, or they have the values of no tuple. Such members are joined by AND.
    Outside,
}

#[derive(Default)]
struct Tuples<'f> {
    fields: Vec<&'f Field>,
    /// One tuple after another.
    values: Vec<&'f Operand>,
}

impl Writer<'_> {
    /// The SQL of the members of an OR or of an AND.
    pub(super) fn members(&self, members: &[Filter], sense: Sense) -> Result<Vec<Sql>, SqlError> {
        let (mut written, mut groups) = (Vec::new(), Vec::<(Tuples<'_>, Vec<_>)>::new());
        for member in members {
            let tuples = (members.len() > FEW_MEMBERS).then(|| self.tuples(member, sense));
            let Some(tuples) = tuples.flatten().filter(|it| it.fields.len() > 1) else {
                written.push(self.filter(member)?);
                continue;
            };
            match groups.iter_mut().find(|(group, _)| group.fields == tuples.fields) {
                Some((group, members)) => {
                    group.values.extend(tuples.values);
                    members.push(member);
                }
                None => groups.push((tuples, vec![member])),
            }
        }
        for (tuples, members) in groups {
            if members.len() > FEW_MEMBERS {
                written.push(self.against(&tuples, sense)?.parenthesised());
            } else {
                for member in members {
                    written.push(self.filter(member)?);
                }
            }
        }
        Ok(written)
    }

    /// `None` unless the filter says just what the sense says of these tuples.
    fn tuples<'f>(&self, filter: &'f Filter, sense: Sense) -> Option<Tuples<'f>> {
        use {Relation::*, Sense::*};
        match (filter, sense) {
            (Filter::Any(members), Among) | (Filter::All(members), Outside) => {
                let mut each = members.iter().map(|it| self.tuples(it, sense));
                let mut all = each.next()??;
                for more in each {
                    all.values.extend(more.filter(|it| it.fields == all.fields)?.values);
                }
                Some(all)
            }
            (Filter::All(members), Among) | (Filter::Any(members), Outside) => {
                self.product(members, sense)
            }
            (Filter::Test(_, Equal | In, _), Among)
            | (Filter::Test(_, NotEqual | NotIn, _), Outside) => {
                self.product(from_ref(filter), sense)
            }
            _ => None,
        }
    }

    /// One value for each of the first fields, and any number of tuples for the rest.
    fn product<'f>(&self, members: &'f [Filter], sense: Sense) -> Option<Tuples<'f>> {
        use {Relation::*, Sense::*};
        let (mut product, mut members) = (Tuples::default(), members.iter());
        while let Some(member) = members.next() {
            let next = match (member, sense) {
                (Filter::Test(Operand::Field(field), Equal | In, values), Among)
                | (Filter::Test(Operand::Field(field), NotEqual | NotIn, values), Outside) => {
                    let column =
                        self.column(field).ok().filter(|it| it.layout == Layout::Single)?;
                    if sense == Outside && column.can_lack(self.dialect) {
                        members
                            .next()
                            .filter(|it| matches!(it, Filter::Lacks(it) if it == field))?;
                    }
                    let values = match values {
                        Operand::List(values) => values,
                        Operand::Int(_) | Operand::String(_) => from_ref(values),
                        _ => return None,
                    };
                    Tuples { fields: vec![field], values: values.iter().collect() }
                }
                (Filter::All(_) | Filter::Any(_), _) => self.tuples(member, sense)?,
                _ => return None,
            };
            if product.values.len() != product.fields.len() || next.fields.is_empty() {
                return None;
            }
            let longer = next.values.chunks(next.fields.len());
            let longer = longer.flat_map(|rest| product.values.iter().chain(rest));
            product.values = longer.copied().collect();
            product.fields.extend(next.fields);
        }
        Some(product)
    }

    fn against(&self, tuples: &Tuples<'_>, sense: Sense) -> Result<Sql, SqlError> {
        let columns: Vec<_> =
            tuples.fields.iter().map(|it| self.column(it)).collect::<Result<_, _>>()?;
        let rows = tuples.values.chunks(columns.len());
        let keys = Vec::from_iter(rows.clone().filter_map(|row| self.key(&columns, row)));
        // A number that is no integer makes the key NULL, which is neither among the keys nor outside them.
        let parts = columns.iter().map(|column| match column.kind {
            Scalar::Integer => self.dialect.bytes(&self.dialect.whole_number(&self.name(column))),
            _ => self.text(column),
        });
        let parts = parts.map(|text| Sql::fill("replace({a}, '/', '//')", &[&text]));
        let key = parts.reduce(|a, b| self.dialect.joined(&a, &b)).unwrap_or_default();
        let key = Column::new(Expression(Source::Computed(key)), Scalar::Text).bytewise();
        // PostgreSQL searches a bound array item by item once it keeps a statement's plan.
        let hashed = Writer { lists: Lists::Json, ..*self };
        let of_keys = if self.dialect == Dialect::Postgres { &hashed } else { self };
        let is_listed = self.dialect.recheck(&of_keys.among(&key, &keys));
        let valid = columns.iter().map(|column| self.has(column));
        Ok(if sense == Sense::Among {
            let mut outer = Vec::from_iter(rows.map(|row| row[0].clone()));
            outer.dedup();
            let of_outer = if outer.len() > INLINE_VALUES { &hashed } else { self };
            Sql::all(
                [of_outer.roughly_among(columns[0], &outer), is_listed].into_iter().chain(valid),
            )
        } else {
            let optional = columns.iter().filter(|column| column.can_lack(self.dialect));
            let unlisted = Sql::all(valid.chain([Sql::fill("NOT ({a})", &[&is_listed])]));
            Sql::any(optional.map(|column| self.lacks(column)).chain([unlisted]))
        })
    }

    /// A tuple's text, which no other tuple has. `None` if no row can have these values.
    fn key(&self, columns: &[&Column], values: &[&Operand]) -> Option<Operand> {
        let part = |(column, value): (&&Column, &&Operand)| {
            fit(value, column.kind, self.dialect)?;
            match value {
                Operand::Int(number) => Some(number.to_string()),
                Operand::String(text) => Some(text.replace('/', "//")),
                _ => None,
            }
        };
        let parts: Vec<_> = columns.iter().zip(values).map(part).collect::<Option<_>>()?;
        Some(Operand::String(parts.join("/:").into()))
    }
}
