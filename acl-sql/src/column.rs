//! Where one attribute is in the database.

use acl_core::AttributeType;
use acl_core::internal::Spelling;
pub(crate) use acl_core::internal::{Layout, Scalar};

use crate::dialect::Dialect;
use crate::sql::Sql;

/// The SQL for a [`Column`]: text that you wrote, such as `"issues.org"` or `"lower(name)"`, or an
/// [`Identifier`]. The text is a `&'static str`, so that a user's input cannot get into it.
#[derive(Debug, Clone)]
pub struct Expression(pub(crate) Source);

#[derive(Debug, Clone)]
pub(crate) enum Source {
    Written(&'static str),
    Named(Box<str>),
    /// A table as the application wrote it, and a field's name, which may be a keyword.
    InTable(&'static str, &'static str),
    /// What the writer makes of another column, such as a list's size.
    Computed(Sql),
}

/// A column's name that is known only at run time. It is quoted.
#[derive(Debug, Clone)]
pub struct Identifier(Box<str>);

impl Identifier {
    /// The column with exactly this name.
    pub fn new(name: &str) -> Self {
        Self(name.into())
    }
}

impl From<&'static str> for Expression {
    fn from(sql: &'static str) -> Self {
        Self(Source::Written(sql))
    }
}

impl From<Identifier> for Expression {
    fn from(Identifier(name): Identifier) -> Self {
        Self(Source::Named(name))
    }
}

/// The column or SQL expression that holds one attribute, with its type. NULL counts as a missing
/// value.
#[derive(Debug, Clone)]
#[must_use]
pub struct Column {
    pub(crate) source: Source,
    pub(crate) kind: Scalar,
    pub(crate) layout: Layout,
    pub(crate) exact: bool,
    pub(crate) nullable: bool,
    pub(crate) present: Option<&'static str>,
    pub(crate) field: FieldFacts,
}

impl Column {
    pub(crate) fn new(Expression(source): Expression, kind: Scalar) -> Self {
        let (layout, field) = (Layout::Single, FieldFacts::UNKNOWN);
        Self { source, kind, layout, exact: false, nullable: true, present: None, field }
    }

    /// Makes a column for a `string` attribute. It is compared byte for byte, whatever its
    /// collation.
    pub fn text(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Scalar::Text)
    }

    /// Makes an integer column, for an `int` attribute or for a `string` that is a decimal number,
    /// as an owner's id often is. A number that does not fit an `i64` passes no test.
    ///
    /// If the policy declares an integer field as a `string`, every check on that field fails. Only
    /// columns that start from [`Columns::of`](crate::Columns::of) know the field's type, and can
    /// report that mistake.
    pub fn integer(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Scalar::Integer)
    }

    /// Makes a column for a `bool` attribute.
    pub fn boolean(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Scalar::Boolean)
    }

    /// Makes a UUID column, for a `string` attribute that is a UUID in lower case with hyphens.
    ///
    /// The column is a `uuid` in PostgreSQL, and 16 bytes in the other databases, as sqlx stores
    /// one. Anything else there passes no test. For a UUID that is stored as text, use
    /// [`text`](Self::text).
    pub fn uuid(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Scalar::Uuid)
    }

    /// Makes a column for a `timestamp` attribute. Values are compared as instants, never as text.
    /// A value with no time zone is taken to be in UTC.
    ///
    /// | Database | The column is |
    /// |---|---|
    /// | PostgreSQL 14 or later | `timestamptz` or `timestamp` |
    /// | SQLite | Whole seconds since 1970, or a text such as `2027-03-01 00:00:00`, perhaps with a `T`, a fraction and an offset |
    /// | MariaDB | `DATETIME`; or `TIMESTAMP` in a session that is in UTC, as sqlx's are by default |
    pub fn timestamp(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Scalar::Timestamp)
    }

    /// Makes this a list whose items are this column's values in the rows of another table.
    ///
    /// An object with no such rows has an empty list, and a NULL is not an item. The arguments
    /// become the subquery `FROM from WHERE link`, so write the table before each column in `link`:
    ///
    /// ```
    /// # use acl_sql::Column;
    /// let members = Column::integer("m.user_id").in_rows("members m", "m.project_id = projects.id");
    /// ```
    pub fn in_rows(self, from: &'static str, link: &'static str) -> Self {
        Self { layout: Layout::Rows { from, link }, nullable: false, ..self }
    }

    /// Makes this a list that one column holds whole: an array in PostgreSQL, and a JSON array in
    /// the other databases. A null in the list is not an item, and a JSON `null` in place of the
    /// list is a missing list.
    pub fn array(self) -> Self {
        Self { layout: Layout::Array, ..self }
    }

    /// Says when a list is present: it is missing wherever this SQL is false or NULL. Rows alone
    /// cannot tell a missing list from an empty one, as when an issue has no project:
    ///
    /// ```
    /// # use acl_sql::Column;
    /// let members = Column::integer("m.user_id")
    ///     .in_rows("members m", "m.project_id = issues.project_id")
    ///     .present("issues.project_id IS NOT NULL");
    /// ```
    pub fn present(self, sql: &'static str) -> Self {
        Self { present: Some(sql), ..self }
    }

    /// Declares that the column is never NULL. The condition then has no `IS NULL` branches for it,
    /// so an index can also give the order of the rows.
    pub fn not_null(self) -> Self {
        Self { nullable: false, ..self }
    }

    /// Declares that the database's own `=` compares this text byte for byte. Without this, text is
    /// compared twice: once in a way that can use an index, and once exactly.
    ///
    /// It is true of `text` and `varchar` in PostgreSQL and `TEXT` in SQLite, under their default
    /// collations. It is **not** true of the defaults of MySQL and MariaDB, where this call is
    /// ignored.
    pub fn bytewise(self) -> Self {
        Self { exact: true, ..self }
    }

    /// Whether it is a JSON array, which may be a JSON `null` where the column is not NULL.
    pub(crate) fn is_json(&self, dialect: Dialect) -> bool {
        self.layout == Layout::Array && dialect != Dialect::Postgres
    }

    pub(crate) fn may_be_missing(&self, dialect: Dialect) -> bool {
        self.nullable || self.present.is_some() || self.is_json(dialect)
    }

    /// Whether a row can give the attribute no value, which a field that is no `Option` rules out.
    pub(crate) fn can_lack(&self, dialect: Dialect) -> bool {
        self.may_be_missing(dialect) && self.field.optional
    }

    /// `None` if the attribute can have every value that the column can.
    pub(crate) fn domain(&self, dialect: Dialect) -> Option<Domain> {
        self.field.variants.map(Domain::Variants).or(match self.kind {
            Scalar::Integer if self.field.may_overflow => Some(Domain::Int),
            Scalar::Timestamp => Some(Domain::Instants),
            Scalar::Uuid if dialect != Dialect::Postgres => Some(Domain::Uuids),
            Scalar::Text if self.field.is_uuid => Some(Domain::Uuids),
            _ => None,
        })
    }

    pub(crate) fn holds(&self, declared: AttributeType) -> bool {
        let is_list = matches!(declared, AttributeType::IntList | AttributeType::StringList);
        is_list == (self.layout != Layout::Single)
            && match declared {
                AttributeType::Bool => self.kind == Scalar::Boolean,
                AttributeType::Int | AttributeType::IntList => self.kind == Scalar::Integer,
                AttributeType::Timestamp => self.kind == Scalar::Timestamp,
                _ => matches!(self.kind, Scalar::Text | Scalar::Integer | Scalar::Uuid),
            }
    }
}

/// The values that an attribute, or a list's item, can have. One outside them is not missing, and
/// passes no test, as a value of the wrong type does in a check.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    /// Those of an `i64`.
    Int,
    /// Those of a `Timestamp`.
    Instants,
    /// UUIDs in the one form that the column is searched for.
    Uuids,
    Variants(&'static [&'static str]),
}

/// What the values of a field can be, which a column alone does not say.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FieldFacts {
    pub(crate) kind: Option<AttributeType>,
    pub(crate) variants: Option<&'static [&'static str]>,
    pub(crate) spellings: &'static [Spelling],
    pub(crate) is_uuid: bool,
    pub(crate) optional: bool,
    pub(crate) may_overflow: bool,
}

impl FieldFacts {
    pub(crate) const UNKNOWN: Self = Self {
        kind: None,
        variants: None,
        spellings: &[],
        is_uuid: false,
        optional: true,
        may_overflow: true,
    };
}
