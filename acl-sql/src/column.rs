//! Where one attribute is in the database.

use acl_core::AttributeType;

/// SQL that the application wrote, such as `"issues.org"` or `"lower(name)"`, or an [`Identifier`].
/// It is a `&'static str` so that no user's text can get into it.
#[derive(Debug, Clone)]
pub struct Expression(pub(crate) Source);

#[derive(Debug, Clone)]
pub(crate) enum Source {
    Written(&'static str),
    Named(Box<str>),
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Integer,
    Boolean,
    Uuid,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Many {
    Array,
    Rows { from: &'static str, link: &'static str },
}

/// A column or an SQL expression, with what it holds. NULL is a missing value.
#[derive(Debug, Clone)]
#[must_use]
pub struct Column {
    pub(crate) source: Source,
    pub(crate) kind: Kind,
    pub(crate) many: Option<Many>,
    pub(crate) exact: bool,
    pub(crate) nullable: bool,
}

impl Column {
    fn new(Expression(source): Expression, kind: Kind) -> Self {
        Self { source, kind, many: None, exact: false, nullable: true }
    }

    /// For a `string`. It is compared byte for byte, whatever its collation.
    pub fn text(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Kind::Text)
    }

    /// For an `int`, or for a `string` that is a number in decimal, as an owner's id often is.
    pub fn integer(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Kind::Integer)
    }

    /// For a `bool`.
    pub fn boolean(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Kind::Boolean)
    }

    /// For a `string` that is a UUID in lower case with hyphens: a `uuid` in PostgreSQL, and 16
    /// bytes in the others, as sqlx stores one. A UUID that is stored as text is [`text`](Self::text).
    pub fn uuid(sql: impl Into<Expression>) -> Self {
        Self::new(sql.into(), Kind::Uuid)
    }

    /// For a list whose items are this column in the rows of another table. An object with no such
    /// rows has an empty list. It becomes `EXISTS (SELECT 1 FROM from WHERE link AND ..)`:
    ///
    /// ```
    /// # use acl_sql::Column;
    /// let members = Column::integer("m.user_id").in_rows("members m", "m.project_id = projects.id");
    /// ```
    pub fn in_rows(self, from: &'static str, link: &'static str) -> Self {
        Self { many: Some(Many::Rows { from, link }), nullable: false, ..self }
    }

    /// For a list that this column holds whole, with no null among its items: an array in
    /// PostgreSQL, and a JSON array in the others.
    pub fn array(self) -> Self {
        Self { many: Some(Many::Array), ..self }
    }

    /// Says that it is never NULL, which takes `IS NULL` branches out of the condition, and so lets
    /// an index give the order too.
    pub fn not_null(self) -> Self {
        Self { nullable: false, ..self }
    }

    /// Says that the database's own `=` compares this text byte for byte, so that it need not be
    /// compared twice. That holds for `text` and `varchar` in PostgreSQL and `TEXT` in SQLite under
    /// their default collations, and **not** under those of MySQL and MariaDB, where it is ignored.
    pub fn bytewise(self) -> Self {
        Self { exact: true, ..self }
    }

    pub(crate) fn holds(&self, declared: AttributeType) -> bool {
        let is_list = matches!(declared, AttributeType::IntList | AttributeType::StringList);
        is_list == self.many.is_some()
            && match declared {
                AttributeType::Bool => self.kind == Kind::Boolean,
                AttributeType::Int | AttributeType::IntList => self.kind == Kind::Integer,
                _ => self.kind != Kind::Boolean,
            }
    }
}
