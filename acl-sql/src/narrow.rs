//! Takes out of a filter what the mapping settles, before any SQL is written.

use acl_core::{Field, Filter, Operand, Relation};

use crate::column::Layout;
use crate::columns::Columns;
use crate::derived::passes;
use crate::dialect::Dialect;
use crate::error::SqlError;

impl Columns {
    pub(crate) fn narrow(&self, filter: &Filter, dialect: Dialect) -> Result<Filter, SqlError> {
        let each = |members: &[Filter]| {
            members.iter().map(|it| self.narrow(it, dialect)).collect::<Result<Vec<_>, _>>()
        };
        let is_absent = |side: &Operand| match side.field() {
            Some(field) => self.find(field).map(|column| column.is_none()),
            None => Ok(false),
        };
        Ok(match filter {
            Filter::All(members) => Filter::all(each(members)?),
            Filter::Any(members) => Filter::any(each(members)?),
            Filter::Has(field) => match self.find(field)? {
                None => Filter::Nothing,
                Some(it) if it.may_be_missing(dialect) || it.domain(dialect).is_some() => {
                    filter.clone()
                }
                Some(_) => Filter::Everything,
            },
            Filter::Lacks(field) => match self.find(field)? {
                None => Filter::Everything,
                Some(it) if it.can_lack(dialect) => filter.clone(),
                Some(_) => Filter::Nothing,
            },
            Filter::Test(left, _, right) if is_absent(left)? | is_absent(right)? => Filter::Nothing,
            Filter::Test(left, _, right) if left.field().and(right.field()).is_some() => {
                filter.clone()
            }
            Filter::Test(Operand::Field(field), ..) | Filter::Test(_, _, Operand::Field(field)) => {
                self.by_variants(filter, field)?
            }
            _ => filter.clone(),
        })
    }

    /// A test of an enum alone becomes the variants that pass it. `status != "draft"` would let
    /// through a draft that the database spells `Draft`.
    fn by_variants(&self, test: &Filter, field: &Field) -> Result<Filter, SqlError> {
        let single = self.find(field)?.filter(|column| column.layout == Layout::Single);
        let Some(variants) = single.and_then(|column| column.field.variants) else {
            return Ok(test.clone());
        };
        let passing = variants.iter().filter(|label| passes(test, label));
        let passing = Vec::from_iter(passing.map(|&label| Operand::String(label.into())));
        let field = Operand::Field(field.clone());
        Ok(match &passing[..] {
            [] => Filter::Nothing,
            [one] => Filter::Test(field, Relation::Equal, one.clone()),
            _ => Filter::Test(field, Relation::In, Operand::List(passing.into())),
        })
    }
}
