//! What `#[derive(Resource)]` says of a struct, for start-up checks and for SQL.

use super::id::Resource;
use super::marks::Marks;
use crate::value::attribute::AttributeType;
use crate::value::field_type::{FieldType, Scalar, Spelling};

/// A struct whose resource, attributes and columns are known from its type alone.
/// [`on_object`](crate::on_object), [`on_list`](crate::on_list) and `acl-sql` rely on that.
///
/// `#[derive(Resource)]` implements it for a struct, unless the struct's `resource` option reads
/// `self`. Do not implement it by hand: its method is hidden, and may change in any release.
///
/// ```
/// use acl_core::{Attribute, ObjectType, Resource};
///
/// #[derive(Attribute)]
/// enum Status {
///     Draft,
///     Published,
/// }
///
/// #[derive(Resource)]
/// #[acl(resource = "documents", table = "d", absent = "workspace")]
/// struct Doc {
///     #[acl(column = "d.org_id")]
///     org: i64,
///     #[acl(owner)]
///     author: i64,
///     status: Status,
///     #[acl(column = "s.team", rows = "shares s", link = "s.document = d.id")]
///     teams: Vec<i64>,
///     #[acl(skip)]
///     body: String,
/// }
///
/// fn is_described<T: ObjectType>() {}
/// is_described::<Doc>();
/// ```
#[diagnostic::on_unimplemented(
    message = "the resource and the attributes of `{Self}` are not known from its type",
    note = "put `#[derive(Resource)]` on the struct, with an `#[acl(resource = \"..\")]` that does not read `self`"
)]
pub trait ObjectType: Resource {
    #[doc(hidden)]
    fn description() -> Description;
}

/// The function that describes a type. Two types share one only if it says the same of both.
pub type Describer = fn() -> Description;

/// A struct that derives `Resource`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Description {
    /// The struct's name, with no path.
    pub type_name: &'static str,
    /// The resource's id.
    pub resource: String,
    /// The table, or its alias, as the application's queries name it.
    pub table: Option<&'static str>,
    /// The attributes, in the struct's order.
    pub fields: Vec<FieldDescription>,
    /// The owner's field, even if it is skipped as an attribute.
    pub owner: Option<FieldDescription>,
    /// The scopes and attributes that the type is meant to lack.
    pub absent: &'static [&'static str],
}

/// One field of such a struct.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FieldDescription {
    /// The attribute's name.
    pub name: &'static str,
    /// `None` if the derive cannot know it, or no policy can declare it.
    pub kind: Option<AttributeType>,
    /// An enum's labels, also for an `Option` or a list of one.
    pub variants: Option<&'static [&'static str]>,
    /// How the database spells those, where the enum says.
    pub spellings: &'static [Spelling],
    /// Whether it is a `Uuid`, or an `Option` or a list of one.
    pub is_uuid: bool,
    /// The name that a query reads it by, where its column is only assumed to have the field's. It is
    /// empty for an expression.
    pub read_from: Option<&'static str>,
    /// Whether it may be missing: it is an `Option`, or its type is not known.
    pub optional: bool,
    /// Whether it may hold a number that is no `int`: it is a `u64`, say, or its type is not known.
    pub may_overflow: bool,
    /// Its column, or why it has none.
    pub column: Result<ColumnDescription, NoColumn>,
    /// Who may write it.
    pub marks: Marks,
}

/// Why a field has no column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoColumn {
    /// It says `no_column`.
    Declined,
    /// The struct has no `table`, and the field no `column`.
    NoTable,
    /// It is the owner in a tuple struct, and has neither a name nor a `column`.
    NoName,
    /// It is a list with neither `array` nor `rows`.
    UnplacedList,
    /// Its type is not known, and it has no `sql_type`.
    UnknownType,
}

impl NoColumn {
    /// What to write, for an error's message.
    pub fn fix(self) -> &'static str {
        match self {
            Self::Declined => {
                "it says `no_column`, so give it a `column` instead, or keep it out of the rules for this list"
            }
            Self::NoTable => {
                "give the struct `#[acl(table = \"..\")]`, with the name or alias that the query gives its table"
            }
            Self::NoName => "give the field a `column`",
            Self::UnplacedList => {
                "it is a list, so give it `array`, or `column`, `rows` and `link`"
            }
            Self::UnknownType => "the derive does not know its type, so give it `sql_type`",
        }
    }
}

/// Where a field is in the database.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ColumnDescription {
    /// The column that holds the value, or a list's items.
    pub source: ColumnSource,
    /// What that column holds.
    pub scalar: Scalar,
    /// How many values there are, and where.
    pub layout: Layout,
    /// SQL that is true where a list is present.
    pub present: Option<&'static str>,
    /// Whether the database's own `=` compares it byte for byte.
    pub bytewise: bool,
}

/// How a query names a column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ColumnSource {
    /// By the SQL of the field's `column`.
    Written(&'static str),
    /// By the struct's `table` and the field's name, or the one that SeaORM or diesel is given.
    InTable(&'static str, &'static str),
}

/// How a column holds a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// One value.
    Single,
    /// A whole list.
    Array,
    /// One item of a list in each row of another table.
    Rows {
        /// That table.
        from: &'static str,
        /// What ties its rows to the object's.
        link: &'static str,
    },
}

/// A field's options and its type, which the derive cannot see until the compiler resolves it.
#[derive(Debug, Clone, Copy)]
pub struct DerivedField {
    /// The attribute's name.
    pub name: &'static str,
    /// What is known of its type.
    pub known: FieldType,
    /// From an option such as sqlx's `rename`, if nothing names the column.
    pub read_from: Option<&'static str>,
    /// From `column`, or the struct's `table`.
    pub source: Result<ColumnSource, NoColumn>,
    /// From `sql_type`.
    pub scalar: Option<Scalar>,
    /// From `array`, or `rows` and `link`.
    pub layout: Layout,
    /// From `present`.
    pub present: Option<&'static str>,
    /// From `bytewise`.
    pub bytewise: bool,
}

impl DerivedField {
    /// Why the options do not suit the type. The derive makes it a compile error.
    pub const fn mistake(self) -> Option<&'static str> {
        let FieldType { scalar, variants, list, optional, .. } = self.known;
        let is_single = matches!(self.layout, Layout::Single);
        Some(match (self.layout, self.source) {
            _ if !is_single && !list && scalar.is_some() => {
                "`rows` and `array` are for a list, and this field is not one"
            }
            (Layout::Single, Ok(ColumnSource::Written(_))) if list => {
                "say where this list is: `array` if the column holds it whole, or else `rows` and `link`"
            }
            (Layout::Rows { .. }, _) if optional && self.present.is_none() => {
                "this list may be missing, which its rows cannot show: give SQL that says when it is there, as in `present = \"p.id IS NOT NULL\"`"
            }
            _ if !optional && self.present.is_some() => {
                "this list is never missing: leave `present` out, or make the field an `Option`"
            }
            _ => match (scalar, self.scalar) {
                (Some(own), Some(stated)) if !own.can_be_stored_as(stated) => {
                    "a column of this `sql_type` cannot hold the field's type"
                }
                (_, Some(Scalar::Integer)) if variants.is_some() => {
                    "an enum's value is its label, which is a text: leave `sql_type` out, and if the database holds a number, give a `column` that turns it into the label"
                }
                _ => return None,
            },
        })
    }

    /// The field's description.
    pub fn describe(self, marks: Marks) -> FieldDescription {
        let Self { name, known, read_from, source, scalar, layout, present, bytewise } = self;
        let column = source.and_then(|source| {
            // A list may as well be in another table, so it has no column until it says where it is.
            if known.list && layout == Layout::Single {
                return Err(NoColumn::UnplacedList);
            }
            let scalar = scalar.or(known.scalar).ok_or(NoColumn::UnknownType)?;
            Ok(ColumnDescription { source, scalar, layout, present, bytewise })
        });
        // A type that is not known is taken for an int if its column is one. Were it declared a string,
        // the column would pass tests that an int fails in a check.
        let kind = match (known.scalar, scalar, layout) {
            (None, Some(Scalar::Integer), Layout::Single) if !known.list => {
                Some(AttributeType::Int)
            }
            (None, Some(Scalar::Integer), _) => Some(AttributeType::IntList),
            _ => known.kind(),
        };
        let FieldType { variants, spellings, optional, may_overflow, .. } = known;
        let is_uuid = known.scalar == Some(Scalar::Uuid);
        FieldDescription {
            name,
            kind,
            variants,
            spellings,
            is_uuid,
            read_from,
            optional,
            may_overflow,
            column,
            marks,
        }
    }
}
