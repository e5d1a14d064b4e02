//! `#[derive(Resource)]` on a struct.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{DeriveInput, Error, Fields, Ident, Result, Type};

use super::field::{Field, ids, optional};
use super::implement;
use super::link::check_links;
use super::options::{Options, options};

pub(super) fn expand(home: &Ident, input: &DeriveInput, fields: &Fields) -> Result<TokenStream> {
    if let Some(inner) = wrapped(input, fields) {
        return Ok(wrapper(home, input, inner));
    }
    let options = options(&input.attrs, &["resource", "table", "absent"])?;
    let resource = options.resource.as_ref().ok_or_else(|| {
        Error::new(
            input.ident.span(),
            "say which resource this is: `#[acl(resource = \"issues\")]`",
        )
    })?;
    let fields = read_fields(home, input, &options, fields)?;
    let id = quote_spanned!(resource.span()=> ::#home::Resource::resource_id(&#resource));
    let object_type = (!needs_an_object(resource.to_token_stream()))
        .then(|| object_type(home, input, &options, &id, &fields));
    let has_id = fields.iter().any(|field| field.is_id).then(|| has_id(home, input, None));
    let resource = object(home, input, &id, &fields, object_type.is_some());
    Ok(quote!(#resource #object_type #has_id))
}

fn read_fields(
    home: &Ident,
    input: &DeriveInput,
    options: &Options,
    fields: &Fields,
) -> Result<Vec<Field>> {
    let mut read = Vec::<Field>::new();
    for ((field, member), is_id) in fields.iter().zip(fields.members()).zip(ids(fields)?) {
        let Some(field) =
            Field::read(home, &input.attrs, options.table.as_ref(), field, &member, is_id)?
        else {
            continue;
        };
        let mistake = match &field.name {
            _ if field.is_owner && read.iter().any(|other| other.is_owner) => {
                "only one field is the `owner`".into()
            }
            Some(name) if read.iter().any(|other| other.name == field.name) => {
                format!("another field has the name {name:?}")
            }
            Some(name) if options.absent.iter().any(|absent| absent.value() == *name) => {
                format!("the struct says that {name:?} is `absent`, and this field gives it")
            }
            _ => {
                read.push(field);
                continue;
            }
        };
        return Err(Error::new(field.span, mistake));
    }
    if let Some(table) = &options.table {
        check_links(table, &read)?;
    }
    Ok(read)
}

fn object(
    home: &Ident,
    input: &DeriveInput,
    id: &TokenStream,
    fields: &[Field],
    is_described: bool,
) -> TokenStream {
    let arms = fields
        .iter()
        .filter_map(|Field { name, value, .. }| name.as_ref().map(|name| quote!(#name => #value,)));
    let owner = fields.iter().filter(|field| field.is_owner).map(|field| &field.value);
    // Only a type that borrows nothing can be `Any`.
    let any = input.generics.params.is_empty().then(|| quote! {
        fn as_any(&self) -> ::std::option::Option<&dyn ::std::any::Any> { ::std::option::Option::Some(self) }
    });
    let for_writes = is_described.then(|| for_writes(home, fields));
    let items = quote! {
        fn resource_id(&self) -> &str { #id }
        fn attribute(&self, name: &str) -> ::#home::AttributeValue<'_> {
            match name { #(#arms)* _ => ::#home::AttributeValue::Missing }
        }
        #(fn owner_id(&self) -> ::std::option::Option<::std::borrow::Cow<'_, str>> { #owner.into_text() })*
        #any
        #for_writes
    };
    implement(input, quote!(::#home::Resource), None, items)
}

/// What the checks of a write ask of an object.
fn for_writes(home: &Ident, fields: &[Field]) -> TokenStream {
    let owner = fields.iter().filter(|field| field.is_owner).map(|field| &field.value);
    let arms = fields.iter().filter_map(|Field { name, is_initial, .. }| {
        is_initial.as_ref().map(|is_initial| quote!(#name => #is_initial,))
    });
    quote! {
        fn acl_describer(&self) -> ::std::option::Option<::#home::internal::Describer> {
            ::std::option::Option::Some(<Self as ::#home::ObjectType>::description)
        }
        #(fn acl_owner(&self) -> ::#home::AttributeValue<'_> { #owner })*
        fn acl_is_initial(&self, name: &str) -> bool { match name { #(#arms)* _ => false } }
    }
}

fn has_id(home: &Ident, input: &DeriveInput, wrapped: Option<&Type>) -> TokenStream {
    let has_id = implement(input, quote!(::#home::internal::HasId), wrapped, quote!());
    quote!(#[diagnostic::do_not_recommend] #has_id)
}

fn object_type(
    home: &Ident,
    input: &DeriveInput,
    Options { table, absent, .. }: &Options,
    id: &TokenStream,
    fields: &[Field],
) -> TokenStream {
    let (type_name, table) = (input.ident.unraw().to_string(), optional(table.as_ref()));
    let owner = optional(fields.iter().find(|it| it.is_owner).map(|it| &it.description));
    let attributes = fields.iter().filter(|it| it.name.is_some()).map(|it| &it.description);
    // `cargo check` evaluates only a free constant, but that cannot name the struct's parameters.
    let assertions = fields.iter().flat_map(|it| &it.assertions);
    let (free, inline) = match input.generics.params.is_empty() {
        true => (quote!(#(const _: () = #assertions;)*), quote!()),
        false => (quote!(), quote!(#(const #assertions;)*)),
    };
    let items = quote! {
        fn description() -> ::#home::internal::Description {
            #inline
            ::#home::internal::Description {
                type_name: #type_name,
                resource: ::std::borrow::ToOwned::to_owned(#id),
                table: #table,
                fields: ::std::vec![#(#attributes),*],
                owner: #owner,
                absent: &[#(#absent),*],
            }
        }
    };
    let object_type = implement(input, quote!(::#home::ObjectType), None, items);
    quote!(#object_type #free)
}

/// Whether an expression can stand only in `resource_id`: it reads `self`, perhaps in a format
/// string, or it returns.
fn needs_an_object(expression: TokenStream) -> bool {
    let tokens = Vec::from_iter(expression);
    let is_colon =
        |at: usize| matches!(tokens.get(at), Some(TokenTree::Punct(it)) if it.as_char() == ':');
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Ident(word) if word == "self" => !(is_colon(at + 1) && is_colon(at + 2)),
        TokenTree::Ident(word) => word == "return",
        TokenTree::Literal(text) => {
            ["{self}", "{self:"].iter().any(|it| text.to_string().contains(it))
        }
        TokenTree::Group(group) => needs_an_object(group.stream()),
        TokenTree::Punct(_) => false,
    })
}

/// The one field of a tuple struct that has no options.
fn wrapped<'f>(input: &DeriveInput, fields: &'f Fields) -> Option<&'f Type> {
    let mut attributes = input.attrs.iter().chain(fields.iter().flat_map(|field| &field.attrs));
    let is_wrapper = matches!(fields, Fields::Unnamed(_))
        && fields.len() == 1
        && !attributes.any(|it| it.path().is_ident("acl"));
    fields.iter().next().filter(|_| is_wrapper).map(|field| &field.ty)
}

fn wrapper(home: &Ident, input: &DeriveInput, ty: &Type) -> TokenStream {
    let (resource, object_type) = (quote!(::#home::Resource), quote!(::#home::ObjectType));
    let items = quote! {
        fn resource_id(&self) -> &str { #resource::resource_id(&self.0) }
        fn attribute(&self, name: &str) -> ::#home::AttributeValue<'_> { #resource::attribute(&self.0, name) }
        fn owner_id(&self) -> ::std::option::Option<::std::borrow::Cow<'_, str>> { #resource::owner_id(&self.0) }
        fn as_any(&self) -> ::std::option::Option<&dyn ::std::any::Any> { #resource::as_any(&self.0) }
        fn is_object(&self) -> bool { #resource::is_object(&self.0) }
        fn acl_describer(&self) -> ::std::option::Option<::#home::internal::Describer> { #resource::acl_describer(&self.0) }
        fn acl_owner(&self) -> ::#home::AttributeValue<'_> { #resource::acl_owner(&self.0) }
        fn acl_is_initial(&self, name: &str) -> bool { #resource::acl_is_initial(&self.0, name) }
    };
    let description = quote! {
        fn description() -> ::#home::internal::Description { <#ty as #object_type>::description() }
    };
    let object_type = implement(input, object_type, Some(ty), description);
    let (resource, has_id) =
        (implement(input, resource, None, items), has_id(home, input, Some(ty)));
    quote!(#resource #object_type #has_id)
}
