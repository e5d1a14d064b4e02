use acl_core::AttributeType;

/// The error when a filter cannot be written as SQL. The query is left unchanged and so unfiltered,
/// and must not be run.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SqlError {
    /// The filter reads an attribute that has no column.
    #[error(
        "the attribute {name:?} has no column: map it with `Columns::attribute`, or with `Columns::absent` if these objects lack it"
    )]
    #[non_exhaustive]
    Unmapped {
        /// The attribute.
        name: String,
    },
    /// The filter reads the owner, which has no column.
    #[error("a rule uses `owner`, and the owner has no column: map it with `Columns::owner`")]
    UnmappedOwner,
    /// The filter reads a field of a struct that derives `Resource`, and the struct's options give
    /// that field no column.
    #[error("the list is filtered by {name:?}, whose field has no column: {fix}")]
    #[non_exhaustive]
    FieldWithoutColumn {
        /// The attribute, or `owner_id` for the owner.
        name: String,
        /// What to write on the field or its struct.
        fix: &'static str,
    },
    /// A column cannot hold its attribute's type.
    #[error("the attribute {name:?} has the type {declared}, which its column does not hold")]
    #[non_exhaustive]
    Mismatch {
        /// The attribute.
        name: String,
        /// Its type in the policy.
        declared: AttributeType,
    },
    /// A derived field has another type than the policy declares, so every check of it fails.
    #[error(
        "the attribute {name:?} is declared {declared}, and its field is {found}: change one to match the other"
    )]
    #[non_exhaustive]
    FieldMismatch {
        /// The attribute.
        name: String,
        /// Its type in the policy.
        declared: AttributeType,
        /// The type of its field.
        found: AttributeType,
    },
    /// A text is searched for the items of a list that another table holds, and that table could
    /// capture the name of the text's column.
    #[error(
        "the attribute {name:?} is searched for the items of a list in another table: write its column with a table that the list does not read, as in \"d.name\""
    )]
    #[non_exhaustive]
    Unqualified {
        /// The text's attribute.
        name: String,
    },
    /// The filter has a part that this release does not know.
    #[error("this release of acl-sql cannot write `{part}`")]
    #[non_exhaustive]
    Unsupported {
        /// That part, printed.
        part: String,
    },
}

impl SqlError {
    pub(crate) fn unsupported(part: impl ToString) -> Self {
        Self::Unsupported { part: part.to_string() }
    }
}
