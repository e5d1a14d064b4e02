//! One field of a struct that derives `Resource`: its value, and its description.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Ident, LitStr, Member, Result};

use super::options::{Options, options};
use super::{marks, stored, value_of};

const OPTIONS: &[&str] = &[
    "owner",
    "rename",
    "skip",
    "id",
    "free",
    "write",
    "old_only",
    "initial",
    "moves",
    "enter",
    "parent",
    "column",
    "rows",
    "link",
    "array",
    "present",
    "sql_type",
    "bytewise",
    "no_column",
];

pub(super) struct Field {
    /// `None` if it is skipped.
    pub(super) name: Option<String>,
    pub(super) is_owner: bool,
    pub(super) is_id: bool,
    pub(super) span: Span,
    pub(super) column: Option<LitStr>,
    /// Its `rows`, with their `link`.
    pub(super) rows: Option<(LitStr, LitStr)>,
    /// An expression for its `AttributeValue`.
    pub(super) value: TokenStream,
    /// An expression for its `FieldDescription`.
    pub(super) description: TokenStream,
    /// An expression for whether it has its `initial` value, if it says one.
    pub(super) is_initial: Option<TokenStream>,
    /// Constant blocks that do not compile if its options do not suit its type.
    pub(super) assertions: Vec<TokenStream>,
}

/// For each field, whether it is part of the id: those that say so, or else the one named `id`.
pub(super) fn ids(fields: &syn::Fields) -> Result<Vec<bool>> {
    let read = |field: &syn::Field| {
        let Options { id, skip, rename, .. } = options(&field.attrs, OPTIONS)?;
        let is_named = field.ident.as_ref().is_some_and(|name| name.unraw() == "id");
        let is_renamed = rename.is_some_and(|name| name.value() == "id");
        Ok([id, is_named && !skip, is_renamed && !skip])
    };
    let ways = fields.iter().map(read).collect::<Result<Vec<_>>>()?;
    let way = (0..3).find(|&way| ways.iter().any(|field| field[way])).unwrap_or_default();
    Ok(ways.iter().map(|field| field[way]).collect())
}

impl Field {
    /// `None` if it is neither an attribute nor the owner.
    pub(super) fn read(
        home: &Ident,
        of_struct: &[Attribute],
        table: Option<&LitStr>,
        field: &syn::Field,
        member: &Member,
        is_id: bool,
    ) -> Result<Option<Self>> {
        let options = options(&field.attrs, OPTIONS)?;
        let (ty, span) = (&field.ty, field.ty.span());
        let own_name = field.ident.as_ref().map(|name| name.unraw().to_string());
        let name = options.rename.as_ref().map(LitStr::value).or(own_name.clone());
        if name.is_none() && !options.skip {
            let message = "name this field with `#[acl(rename = \"..\")]`, or `#[acl(skip)]` it";
            return Err(Error::new(span, message));
        }
        let of_column = mistake(&options, table.is_some() && name.is_some());
        if let Some(mistake) = of_column.or(marks::mistake(&options, is_id)) {
            return Err(Error::new(span, mistake));
        }
        if options.skip && !options.owner {
            return Ok(None);
        }
        let internal = quote!(::#home::internal);
        let stored_name = stored::column_name(of_struct, field);
        let is_guessed = options.column.is_none() && stored_name.is_none();
        let read_from = optional(stored::read_from(of_struct, field).filter(|_| is_guessed));
        let column_name = stored_name.or(own_name).or(name.clone());
        let column = column(&internal, &options, table, column_name.as_ref())?;
        let described_name = name.as_deref().unwrap_or("owner_id");
        let derived = quote!({
            use #internal::Unknown as _;
            let __acl_known = #internal::FieldType::probed(#internal::Probe::<#ty>::KNOWN, #internal::Probe::<#ty>::IS_LIST);
            #internal::DerivedField { name: #described_name, known: __acl_known, read_from: #read_from, #column }
        });
        let of_column = maps(&options).then(|| quote!(#internal::DerivedField::mistake(#derived)));
        let of_mark =
            marks::type_check(&options).map(|it| quote!(#internal::Mark::#it((#derived).known)));
        let assertions = of_column.into_iter().chain(of_mark).map(|mistake| {
            quote_spanned!(span=> {
                if let ::std::option::Option::Some(mistake) = #mistake {
                    ::std::panic!("{}", mistake)
                }
            })
        });
        let value = value_of(home, ty, member);
        let marks = marks::describe(home, &options, is_id);
        Ok(Some(Self {
            name: name.filter(|_| !options.skip),
            is_owner: options.owner,
            is_id,
            span,
            column: options.column,
            rows: options.rows.zip(options.link),
            is_initial: options.initial.map(|it| marks::is_initial(home, ty, &value, &it)),
            value,
            description: quote!(#internal::DerivedField::describe(#derived, #marks)),
            assertions: assertions.collect(),
        }))
    }
}

/// Whether any option says something of a column.
fn maps(options: &Options) -> bool {
    let Options { column, rows, link, present, sql_type, array, bytewise, .. } = options;
    *array || *bytewise || [column, rows, link, present, sql_type].iter().any(|it| it.is_some())
}

/// What is wrong with the options whatever the field's type.
fn mistake(options: &Options, has_default_column: bool) -> Option<&'static str> {
    let (Options { column, rows, link, present, array, .. }, maps) = (options, maps(options));
    Some(if maps && options.no_column {
        "a field with `no_column` takes no other option about its column"
    } else if maps && options.skip && !options.owner {
        "a skipped field has no column, unless it is the `owner`"
    } else if rows.is_some() != link.is_some() {
        "`rows` and `link` go together, as in `rows = \"shares s\", link = \"s.document = d.id\"`"
    } else if rows.is_some() && *array {
        "a list is either in `rows` or in an `array`"
    } else if rows.is_some() && column.is_none() {
        "say which column of these rows holds the item, as in `column = \"s.team\"`"
    } else if present.is_some() && rows.is_none() && !array {
        "`present` is for a list in `rows` or in an `array`"
    } else if maps && column.is_none() && !has_default_column {
        "give this field a `column`, or the struct a `table`"
    } else {
        return None;
    })
}

/// The fields of a `DerivedField` that say where the column is.
fn column(
    internal: &TokenStream,
    options: &Options,
    table: Option<&LitStr>,
    name: Option<&String>,
) -> Result<TokenStream> {
    let source = match (&options.column, table, name) {
        (Some(sql), ..) => quote!(Ok(#internal::ColumnSource::Written(#sql))),
        _ if options.no_column => quote!(Err(#internal::NoColumn::Declined)),
        (_, Some(table), Some(name)) => quote!(Ok(#internal::ColumnSource::InTable(#table, #name))),
        (_, _, None) => quote!(Err(#internal::NoColumn::NoName)),
        (_, None, _) => quote!(Err(#internal::NoColumn::NoTable)),
    };
    let layout = match options.rows.as_ref().zip(options.link.as_ref()) {
        Some((from, link)) => quote!(Rows { from: #from, link: #link }),
        None if options.array => quote!(Array),
        None => quote!(Single),
    };
    let scalar = options.sql_type.as_ref().map(|name| match name.value().as_str() {
        "text" => Ok(quote!(#internal::Scalar::Text)),
        "integer" => Ok(quote!(#internal::Scalar::Integer)),
        "boolean" => Ok(quote!(#internal::Scalar::Boolean)),
        "uuid" => Ok(quote!(#internal::Scalar::Uuid)),
        "timestamp" => Ok(quote!(#internal::Scalar::Timestamp)),
        _ => Err(Error::new(
            name.span(),
            r#"write "text", "integer", "boolean", "uuid" or "timestamp""#,
        )),
    });
    let (scalar, present) = (optional(scalar.transpose()?), optional(options.present.as_ref()));
    let bytewise = options.bytewise;
    Ok(quote! {
        source: ::std::result::Result::#source, scalar: #scalar, layout: #internal::Layout::#layout, present: #present, bytewise: #bytewise
    })
}

/// An `Option` as an expression.
pub(super) fn optional(value: Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::std::option::Option::Some(#value)),
        None => quote!(::std::option::Option::None),
    }
}
