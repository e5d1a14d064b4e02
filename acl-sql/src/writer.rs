//! From a filter to SQL.
//!
//! A filter has no "not", and its tests are false for missing values, so NULL can stand for false
//! throughout. Only a test's own negation needs care, and it names its columns as not NULL.

use acl_core::{AttributeType, Field, Filter, Operand, Relation};

use crate::column::{Column, Kind, Many, Source};
use crate::columns::Columns;
use crate::dialect::{Dialect, ITEM, Search};
use crate::error::SqlError;
use crate::sql::{Bind, Part, Sql};
use crate::values::{fit, json_array};

/// Beyond this many values in a filter, each list is bound as one. SQLite binds at most 32,766,
/// and a list may stand twice.
const INLINE_VALUES: usize = 8_000;
/// SQLite counts a chain's length as its depth, of which it allows 1,000.
const CHAIN: usize = 32;

/// How a list of values is bound.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lists {
    Inline,
    Json,
    /// As a PostgreSQL array, which keeps the statement's text the same for every caller.
    #[cfg_attr(not(feature = "postgres"), allow(dead_code))]
    Arrays,
}

struct Writer<'w> {
    columns: &'w Columns,
    dialect: Dialect,
    lists: Lists,
}

impl Columns {
    pub(crate) fn write(
        &self,
        filter: &Filter,
        dialect: Dialect,
        lists: Lists,
    ) -> Result<Sql, SqlError> {
        let filter = self.narrow(filter)?;
        let lists = if lists == Lists::Inline && values_in(&filter) > INLINE_VALUES {
            Lists::Json
        } else {
            lists
        };
        Writer { columns: self, dialect, lists }.filter(&filter)
    }

    /// The condition's text and its values, for any driver. PostgreSQL's placeholders count from `$1`.
    pub fn to_sql(
        &self,
        filter: &Filter,
        dialect: Dialect,
    ) -> Result<(String, Vec<Bind>), SqlError> {
        let (mut text, mut binds) = (String::new(), Vec::new());
        for part in self.write(filter, dialect, Lists::Inline)?.0 {
            match part {
                Part::Text(more) => text += &more,
                Part::Bind(value) => {
                    binds.push(value);
                    text += &if dialect == Dialect::Postgres {
                        format!("${}", binds.len())
                    } else {
                        "?".into()
                    };
                }
                Part::Array(_) => return Err(SqlError::unsupported(filter)),
            }
        }
        Ok((text, binds))
    }
}

fn values_in(filter: &Filter) -> usize {
    match filter {
        Filter::All(members) | Filter::Any(members) => members.iter().map(values_in).sum(),
        Filter::Test(_, _, Operand::List(values)) => values.len(),
        _ => 1,
    }
}

fn chain(mut members: Vec<Sql>, joint: &str) -> Sql {
    while members.len() > CHAIN {
        members = members
            .chunks(CHAIN)
            .map(|some| Sql::join(some.to_vec(), joint).parenthesised())
            .collect();
    }
    Sql::join(members, joint).parenthesised()
}

/// One side of a test.
#[derive(Clone, Copy)]
enum Side<'s> {
    Column(&'s Column),
    Value(&'s Operand),
}

impl Writer<'_> {
    /// Always in parentheses.
    fn filter(&self, filter: &Filter) -> Result<Sql, SqlError> {
        let each =
            |members: &[Filter]| members.iter().map(|it| self.filter(it)).collect::<Result<_, _>>();
        let sql = match filter {
            Filter::All(members) if !members.is_empty() => {
                return Ok(chain(each(members)?, " AND "));
            }
            Filter::Any(members) if !members.is_empty() => {
                return Ok(chain(each(members)?, " OR "));
            }
            Filter::Everything => Sql::text("1 = 1"),
            Filter::Nothing => Sql::text("1 = 0"),
            Filter::Has(field) => Sql::fill("{a} IS NOT NULL", &[&self.name(self.column(field)?)]),
            Filter::Lacks(field) => Sql::fill("{a} IS NULL", &[&self.name(self.column(field)?)]),
            Filter::Test(left, relation, right) => {
                self.test(left, *relation, right)?.ok_or_else(|| SqlError::unsupported(filter))?
            }
            _ => return Err(SqlError::unsupported(filter)),
        };
        Ok(sql.parenthesised())
    }

    fn column(&self, field: &Field) -> Result<&Column, SqlError> {
        self.columns.find(field)?.ok_or_else(|| SqlError::Unmapped { name: field.name().into() })
    }

    fn name(&self, column: &Column) -> Sql {
        self.dialect.source(&column.source)
    }

    fn side<'s>(&'s self, operand: &'s Operand) -> Result<Side<'s>, SqlError> {
        Ok(if let Operand::Field(field) = operand {
            Side::Column(self.column(field)?)
        } else {
            Side::Value(operand)
        })
    }

    /// `None` for what no filter of this release has.
    fn test(
        &self,
        left: &Operand,
        relation: Relation,
        right: &Operand,
    ) -> Result<Option<Sql>, SqlError> {
        use Relation::*;
        let is_int = |it: &Operand| matches!(it, Operand::Field(field) if field.kind() == AttributeType::Int);
        let (ordered, sides) =
            (is_int(left) || is_int(right), [self.side(left)?, self.side(right)?]);
        let positive = match (relation, sides) {
            (Equal, [Side::Column(column), Side::Value(Operand::Bool(flag))]) => {
                Some(Sql::fill(if *flag { "{a}" } else { "NOT {a}" }, &[&self.name(column)]))
            }
            (Equal | NotEqual, [a, b]) => self.equal(a, b),
            (In | NotIn, [Side::Column(column), Side::Value(Operand::List(values))]) => {
                Some(self.among(column, values))
            }
            (In | NotIn, [item, Side::Column(list)]) => self.member(item, list),
            (Less, _) if ordered => self.order("{a} < {b}", sides),
            (LessOrEqual, _) if ordered => self.order("{a} <= {b}", sides),
            (Greater, _) if ordered => self.order("{a} > {b}", sides),
            (GreaterOrEqual, _) if ordered => self.order("{a} >= {b}", sides),
            (StartsWith | NotStartsWith, _) => self.search(Search::Start, sides),
            (EndsWith | NotEndsWith, _) => self.search(Search::End, sides),
            (Contains | NotContains, _) => self.search(Search::Anywhere, sides),
            _ => None,
        };
        let Some(positive) = positive else { return Ok(None) };
        let negated =
            matches!(relation, NotEqual | NotIn | NotStartsWith | NotEndsWith | NotContains);
        // A column that is compared as it stands is NULL by itself.
        let is_direct = !negated
            && (ordered || matches!(sides, [_, Side::Value(_)]) && matches!(relation, Equal | In));
        let nullable = sides.into_iter().filter_map(|side| match side {
            Side::Column(column) if column.nullable && !is_direct => {
                Some(Sql::fill("{a} IS NOT NULL", &[&self.name(column)]))
            }
            _ => None,
        });
        let test = if negated { Sql::fill("NOT ({a})", &[&positive]) } else { positive };
        Ok(Some(Sql::join(nullable.chain([test]), " AND ")))
    }

    fn bytes(&self, side: Side<'_>) -> Option<Sql> {
        Some(match side {
            Side::Column(column) => self.dialect.bytes(&self.name(column), column.kind),
            Side::Value(Operand::String(text)) => {
                self.dialect.bytes(&Sql::bind(Bind::Text(text.clone())), Kind::Text)
            }
            Side::Value(_) => return None,
        })
    }

    fn search(&self, place: Search, [text, needle]: [Side<'_>; 2]) -> Option<Sql> {
        if matches!(needle, Side::Value(value) if fit(value, Kind::Text, self.dialect).is_none()) {
            return Some(Sql::text("1 = 0"));
        }
        Some(self.dialect.search(place, &self.bytes(text)?, &self.bytes(needle)?))
    }

    fn order(&self, template: &'static str, sides: [Side<'_>; 2]) -> Option<Sql> {
        let [left, right] = sides.map(|side| match side {
            Side::Column(column) => Some(self.name(column)),
            Side::Value(value) => fit(value, Kind::Integer, self.dialect).map(Sql::bind),
        });
        Some(Sql::fill(template, &[&left?, &right?]))
    }

    fn equal(&self, left: Side<'_>, right: Side<'_>) -> Option<Sql> {
        let [a, b] = match (left, right) {
            (Side::Column(column), Side::Value(value))
            | (Side::Value(value), Side::Column(column)) => {
                return Some(self.among(column, std::slice::from_ref(value)));
            }
            (Side::Column(a), Side::Column(b)) if a.kind == b.kind && a.kind != Kind::Text => {
                [self.name(a), self.name(b)]
            }
            _ => [self.bytes(left)?, self.bytes(right)?],
        };
        Some(Sql::fill("{a} = {b}", &[&a, &b]))
    }

    /// A text is compared as the database would, which an index can serve, and then byte for byte.
    fn among(&self, column: &Column, values: &[Operand]) -> Sql {
        let values: Vec<_> =
            values.iter().filter_map(|value| fit(value, column.kind, self.dialect)).collect();
        let (name, dialect) = (self.name(column), self.dialect);
        let as_given = |value: &Sql| value.clone();
        match column.kind {
            _ if values.is_empty() => Sql::text("1 = 0"),
            Kind::Uuid => self.one_of(&name, &values, Kind::Uuid, &|digits| dialect.uuid(digits)),
            Kind::Text if column.exact && dialect != Dialect::MySql => {
                self.one_of(&name, &values, Kind::Text, &as_given)
            }
            Kind::Text => {
                let as_bytes = |value: &Sql| dialect.bytes(value, Kind::Text);
                let exact = self.one_of(
                    &as_bytes(&name),
                    &values,
                    Kind::Text,
                    if dialect == Dialect::MySql { &as_bytes } else { &as_given },
                );
                // MySQL refuses to compare a column with a JSON table's text of another collation.
                if dialect == Dialect::MySql && self.lists == Lists::Json && values.len() > 1 {
                    return exact;
                }
                Sql::fill(
                    dialect.and_recheck(),
                    &[
                        &self.one_of(&dialect.indexed_text(&name), &values, Kind::Text, &as_given),
                        &exact,
                    ],
                )
            }
            kind => self.one_of(&name, &values, kind, &as_given),
        }
    }

    fn one_of(
        &self,
        left: &Sql,
        values: &[Bind],
        kind: Kind,
        convert: &dyn Fn(&Sql) -> Sql,
    ) -> Sql {
        let bound = |value: &Bind| convert(&Sql::bind(value.clone()));
        match (values, self.lists) {
            ([one], _) => Sql::fill("{a} = {b}", &[left, &bound(one)]),
            (_, Lists::Inline) => {
                Sql::fill("{a} IN ({b})", &[left, &Sql::join(values.iter().map(bound), ", ")])
            }
            (_, Lists::Json) => {
                let rows = self.dialect.json_rows(&Sql::bind(json_array(values)), kind);
                Sql::fill(
                    "{a} IN (SELECT {b} FROM {c})",
                    &[left, &convert(&Sql::text(ITEM)), &rows],
                )
            }
            (_, Lists::Arrays) => {
                let template = if kind == Kind::Uuid {
                    "{a} = ANY(CAST((SELECT CAST({b} AS uuid[])) AS uuid[]))"
                } else {
                    "{a} = ANY({b})"
                };
                Sql::fill(template, &[left, &Sql(vec![Part::Array(values.into())])])
            }
        }
    }

    fn member(&self, item: Side<'_>, list: &Column) -> Option<Sql> {
        match list.many? {
            Many::Rows { from, link } => {
                let equal = self.equal(item, Side::Column(list))?;
                Some(Sql::fill(
                    "EXISTS (SELECT 1 FROM {a} WHERE ({b}) AND {c})",
                    &[&Sql::text(from), &Sql::text(link), &equal],
                ))
            }
            Many::Array => {
                // JSON holds a UUID as text.
                let kind = if list.kind == Kind::Uuid && self.dialect != Dialect::Postgres {
                    Kind::Text
                } else {
                    list.kind
                };
                let element =
                    Column { source: Source::Written(ITEM), kind, exact: false, ..list.clone() };
                let rows = self.dialect.array_rows(&self.name(list), kind);
                Some(Sql::fill(
                    "EXISTS (SELECT 1 FROM {a} WHERE {b})",
                    &[&rows, &self.equal(item, Side::Column(&element))?],
                ))
            }
        }
    }
}
