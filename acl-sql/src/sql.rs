//! SQL text and the values beside it, which never mix.

use std::sync::Arc;

/// A value to bind to a placeholder in the SQL from [`Columns::to_sql`](crate::Columns::to_sql).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bind {
    /// A 64-bit integer.
    Int(i64),
    /// A text.
    Text(Arc<str>),
}

#[derive(Debug, Clone)]
pub(crate) enum Part {
    Text(String),
    Bind(Bind),
    #[allow(dead_code, reason = "only the features for PostgreSQL read it")]
    Array(Array),
}

/// A PostgreSQL array, in the types that drivers bind.
#[derive(Debug, Clone)]
#[allow(dead_code, reason = "only the features for PostgreSQL read one")]
pub(crate) enum Array {
    Ints(Vec<i64>),
    Texts(Vec<Arc<str>>),
}

/// The values are those of one column, so they have one type.
impl From<&[Bind]> for Array {
    fn from(values: &[Bind]) -> Self {
        let (mut numbers, mut texts) = (Vec::new(), Vec::new());
        for value in values {
            match value {
                Bind::Int(number) => numbers.push(*number),
                Bind::Text(text) => texts.push(text.clone()),
            }
        }
        if numbers.is_empty() { Self::Texts(texts) } else { Self::Ints(numbers) }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Sql(pub(crate) Vec<Part>);

impl Sql {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self(vec![Part::Text(text.into())])
    }

    pub(crate) fn bind(value: Bind) -> Self {
        Self(vec![Part::Bind(value)])
    }

    /// Puts each argument where the template has its letter in braces: `{a}`, `{b}` and so on.
    pub(crate) fn fill(template: &'static str, arguments: &[&Self]) -> Self {
        let mut pieces = template.split('{');
        let mut sql = Self::text(pieces.next().unwrap_or_default());
        for piece in pieces {
            for part in &arguments[usize::from(piece.as_bytes()[0] - b'a')].0 {
                match part {
                    Part::Text(text) => sql.push_text(text),
                    value => sql.0.push(value.clone()),
                }
            }
            sql.push_text(&piece[2..]);
        }
        sql
    }

    /// Texts that meet become one, since each template around them copies every part.
    fn push_text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(Part::Text(last)) => last.push_str(text),
            _ => self.0.push(Part::Text(text.into())),
        }
    }

    pub(crate) fn join(members: impl IntoIterator<Item = Self>, joint: &str) -> Self {
        let mut sql = Self::default();
        for member in members {
            sql.0.extend((!sql.0.is_empty()).then(|| Part::Text(joint.into())));
            sql.0.extend(member.0);
        }
        sql
    }

    /// These joined by AND, none of which has an OR outside parentheses.
    pub(crate) fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::join(conditions, " AND ").or_if_empty(Self::always)
    }

    /// These joined by OR, for the caller to parenthesise.
    pub(crate) fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::join(conditions, " OR ").or_if_empty(Self::never)
    }

    fn or_if_empty(self, other: fn() -> Self) -> Self {
        if self.0.is_empty() { other() } else { self }
    }

    pub(crate) fn always() -> Self {
        Self::text("1 = 1")
    }

    pub(crate) fn never() -> Self {
        Self::text("1 = 0")
    }

    pub(crate) fn parenthesised(mut self) -> Self {
        self.0.insert(0, Part::Text("(".into()));
        self.0.push(Part::Text(")".into()));
        self
    }
}
