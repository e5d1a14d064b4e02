//! One test of a filter: two sides in a relation.

use acl_core::{AttributeType, Operand, Relation};

use super::Writer;
use crate::column::{Column, Scalar};
use crate::dialect::Search;
use crate::error::SqlError;
use crate::sql::{Bind, Sql};
use crate::values::fit;

/// One side of a test.
#[derive(Clone, Copy)]
pub(super) enum Side<'s> {
    Column(&'s Column),
    Value(&'s Operand),
}

impl Writer<'_> {
    /// `None` for what no filter of this release has.
    pub(super) fn test(
        &self,
        left: &Operand,
        relation: Relation,
        right: &Operand,
    ) -> Result<Option<Sql>, SqlError> {
        use Relation::*;
        let is_ordered = |it: &Operand| match it {
            Operand::Field(field) => {
                matches!(field.kind(), AttributeType::Int | AttributeType::Timestamp)
            }
            other => other.field().is_some(),
        };
        let ordered = is_ordered(left) || is_ordered(right);
        let stored = [self.side(left)?, self.side(right)?];
        let computed = [self.computed(left)?, self.computed(right)?];
        let sides = [0, 1].map(|at| computed[at].as_ref().map_or(stored[at], Side::Column));
        let positive = match (relation, sides) {
            (Equal, [Side::Column(column), Side::Value(Operand::Bool(flag))]) => {
                Some(self.is(column, *flag))
            }
            (Equal | NotEqual, [a, b]) => self.equal(a, b),
            (In | NotIn, [Side::Column(column), Side::Value(Operand::List(values))]) => {
                Some(self.among(column, values))
            }
            (In | NotIn, [item, Side::Column(list)]) => self.member(item, list),
            (Overlaps | NotOverlaps, _) => self.overlap(sides),
            (SubsetOf | NotSubsetOf, _) => self.subset(sides),
            (Less, _) if ordered => self.order("{a} < {b}", sides),
            (LessOrEqual, _) if ordered => self.order("{a} <= {b}", sides),
            (Greater, _) if ordered => self.order("{a} > {b}", sides),
            (GreaterOrEqual, _) if ordered => self.order("{a} >= {b}", sides),
            (StartsWith | NotStartsWith, _) => self.search(Search::Start, sides),
            (EndsWith | NotEndsWith, _) => self.search(Search::End, sides),
            (StartsWithAny | NotStartsWithAny, _) => {
                self.search_items(Search::Start, left, sides)?
            }
            (EndsWithAny | NotEndsWithAny, _) => self.search_items(Search::End, left, sides)?,
            (Contains | NotContains, _) => self.search(Search::Anywhere, sides),
            _ => None,
        };
        let Some(positive) = positive else { return Ok(None) };
        // A column that equals a value is neither NULL nor outside its domain.
        if let (Equal | In, [Side::Column(column), Side::Value(_)], None) =
            (relation, sides, &computed[0])
        {
            return Ok(Some(Sql::all(self.stated_presence(column).into_iter().chain([positive]))));
        }
        let negated = matches!(
            relation,
            NotEqual
                | NotIn
                | NotStartsWith
                | NotEndsWith
                | NotContains
                | NotOverlaps
                | NotSubsetOf
                | NotStartsWithAny
                | NotEndsWithAny
        );
        let test = if negated { Sql::fill("NOT ({a})", &[&positive]) } else { positive };
        let columns = stored.into_iter().filter_map(|side| match side {
            Side::Column(column) => Some(column),
            Side::Value(_) => None,
        });
        // A list's domain takes a subquery, so it comes last, for the rows that are left.
        let present = columns.clone().flat_map(|column| self.presence(column));
        let in_domain = columns.filter_map(|column| self.in_domain(column));
        Ok(Some(Sql::all(
            present.chain(self.index_bounds(left, relation, right)?).chain([test]).chain(in_domain),
        )))
    }

    fn side<'s>(&'s self, operand: &'s Operand) -> Result<Side<'s>, SqlError> {
        Ok(if let Some(field) = operand.field() {
            Side::Column(self.column(field)?)
        } else {
            Side::Value(operand)
        })
    }

    pub(super) fn is(&self, column: &Column, flag: bool) -> Sql {
        Sql::fill(if flag { "{a}" } else { "NOT {a}" }, &[&self.name(column)])
    }

    /// The attribute's value as a string, compared byte for byte.
    pub(super) fn text(&self, column: &Column) -> Sql {
        let stored = self.dialect.stored_text(&self.name(column), column.kind);
        if column.field.spellings.iter().all(|it| it.stored == it.label) {
            return stored;
        }
        let bound = |text: &str| self.dialect.bytes(&Sql::bind(Bind::Text(text.into())));
        let cases = column.field.spellings.iter();
        let cases =
            cases.map(|it| Sql::fill("WHEN {a} THEN {b}", &[&bound(it.stored), &bound(it.label)]));
        self.dialect
            .bytes(&Sql::fill("CASE {a} {b} ELSE {a} END", &[&stored, &Sql::join(cases, " ")]))
    }

    fn bytes(&self, side: Side<'_>) -> Option<Sql> {
        Some(match side {
            Side::Column(column) => self.text(column),
            Side::Value(Operand::String(text)) => {
                self.dialect.bytes(&Sql::bind(Bind::Text(text.clone())))
            }
            Side::Value(_) => return None,
        })
    }

    pub(super) fn search(&self, place: Search, [text, needle]: [Side<'_>; 2]) -> Option<Sql> {
        if matches!(needle, Side::Value(value) if fit(value, Scalar::Text, self.dialect).is_none())
        {
            return Some(Sql::never());
        }
        Some(self.dialect.search(place, &self.bytes(text)?, &self.bytes(needle)?))
    }

    fn order(&self, template: &'static str, sides: [Side<'_>; 2]) -> Option<Sql> {
        let [left, right] = sides.map(|side| match side {
            Side::Column(column) => Some(self.name(column)),
            Side::Value(value) => fit(value, Scalar::Integer, self.dialect).map(Sql::bind),
        });
        Some(Sql::fill(template, &[&left?, &right?]))
    }

    fn equal(&self, left: Side<'_>, right: Side<'_>) -> Option<Sql> {
        match (left, right) {
            (Side::Column(column), Side::Value(value))
            | (Side::Value(value), Side::Column(column)) => {
                Some(self.among(column, std::slice::from_ref(value)))
            }
            (Side::Column(a), Side::Column(b)) => {
                Some(Sql::fill("{a} = {b}", &self.comparable([a, b]).each_ref()))
            }
            (Side::Value(_), Side::Value(_)) => None,
        }
    }

    /// Two columns in forms that the database finds equal exactly when a check does.
    pub(super) fn comparable(&self, columns @ [a, b]: [&Column; 2]) -> [Sql; 2] {
        let as_they_stand = a.kind == b.kind && a.kind != Scalar::Text;
        columns.map(|column| if as_they_stand { self.name(column) } else { self.text(column) })
    }
}
