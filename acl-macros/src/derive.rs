//! `#[derive(Role)]`, `#[derive(Resource)]` and `#[derive(Privilege)]`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DataEnum, DeriveInput, Error, Expr, Fields, Ident, LitStr, Result};

/// What `#[acl(..)]` says.
#[derive(Default)]
struct Options {
    resource: Option<Expr>,
    rename: Option<LitStr>,
    rename_all: Option<LitStr>,
    owner: bool,
    skip: bool,
}

fn options(attributes: &[Attribute], allowed: &[&str]) -> Result<Options> {
    let mut options = Options::default();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("acl")) {
        attribute.parse_nested_meta(|option| {
            match allowed.iter().copied().find(|name| option.path.is_ident(name)) {
                Some("resource") => options.resource = Some(option.value()?.parse()?),
                Some("rename") => options.rename = Some(option.value()?.parse()?),
                Some("rename_all") => options.rename_all = Some(option.value()?.parse()?),
                Some("owner") => options.owner = true,
                Some("skip") => options.skip = true,
                _ => {
                    return Err(
                        option.error(format!("the options here are: {}", allowed.join(", ")))
                    );
                }
            }
            Ok(())
        })?;
    }
    Ok(options)
}

/// `home` is the crate that the application takes the trait from.
pub(crate) fn expand(home: &str, name: &str, input: TokenStream) -> Result<TokenStream> {
    let input: DeriveInput = syn::parse2(input)?;
    let (home, method) = (format_ident!("{home}"), format_ident!("{}_id", name.to_lowercase()));
    let (id, more) = match (&input.data, name) {
        (Data::Enum(variants), "Resource") => (
            ids(&input, variants)?,
            quote!(
                fn is_object(&self) -> bool {
                    false
                }
            ),
        ),
        (Data::Enum(variants), _) => (ids(&input, variants)?, quote!()),
        (Data::Struct(data), "Resource") if is_wrapper(&input, &data.fields) => wrapper(&home),
        (Data::Struct(data), "Resource") => object(&home, &input, &data.fields)?,
        _ => {
            return Err(Error::new(
                input.ident.span(),
                format!("`{name}` is derived for an enum without fields"),
            ));
        }
    };
    let (ty, name) = (&input.ident, format_ident!("{name}"));
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        impl #generics ::#home::#name for #ty #arguments #bounds {
            fn #method(&self) -> &str { #id }
            #more
        }
    })
}

fn ids(input: &DeriveInput, data: &DataEnum) -> Result<TokenStream> {
    let style = options(&input.attrs, &["rename_all"])?.rename_all;
    let separator = match style.as_ref().map(|style| (style.value(), style.span())) {
        None => '_',
        Some((style, _)) if style == "snake_case" => '_',
        Some((style, _)) if style == "kebab-case" => '-',
        Some((_, span)) => return Err(Error::new(span, "write \"snake_case\" or \"kebab-case\"")),
    };
    let (mut ids, mut variants) = (Vec::new(), Vec::new());
    for variant in &data.variants {
        let (name, rename) = (&variant.ident, options(&variant.attrs, &["rename"])?.rename);
        let id =
            rename.map_or_else(|| words(&name.unraw().to_string(), separator), |id| id.value());
        if !matches!(variant.fields, Fields::Unit) {
            return Err(Error::new(
                name.span(),
                "an id has no fields: implement the trait by hand",
            ));
        } else if ids.contains(&id) {
            return Err(Error::new(name.span(), format!("another variant has the id {id:?}")));
        }
        ids.push(id);
        variants.push(name);
    }
    Ok(quote!(match *self { #(Self::#variants => #ids,)* }))
}

/// `APIKeys` is `api_keys`.
fn words(name: &str, separator: char) -> String {
    let letters: Vec<_> = name.chars().collect();
    let mut id = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let ends_acronym = letters.get(at + 1).is_some_and(|next| next.is_lowercase());
        if at > 0
            && letter.is_uppercase()
            && letters[at - 1] != '_'
            && (!letters[at - 1].is_uppercase() || ends_acronym)
        {
            id.push(separator);
        }
        id.extend(letter.to_lowercase());
    }
    id
}

fn is_wrapper(input: &DeriveInput, fields: &Fields) -> bool {
    let mut attributes = input.attrs.iter().chain(fields.iter().flat_map(|field| &field.attrs));
    matches!(fields, Fields::Unnamed(_))
        && fields.len() == 1
        && !attributes.any(|it| it.path().is_ident("acl"))
}

fn wrapper(home: &Ident) -> (TokenStream, TokenStream) {
    let inner = quote!(::#home::Resource);
    let more = quote! {
        fn attribute(&self, name: &str) -> ::#home::AttributeValue<'_> { #inner::attribute(&self.0, name) }
        fn owner_id(&self) -> ::std::option::Option<::std::borrow::Cow<'_, str>> { #inner::owner_id(&self.0) }
        fn as_any(&self) -> ::std::option::Option<&dyn ::std::any::Any> { #inner::as_any(&self.0) }
        fn is_object(&self) -> bool { #inner::is_object(&self.0) }
    };
    (quote!(#inner::resource_id(&self.0)), more)
}

fn object(
    home: &Ident,
    input: &DeriveInput,
    fields: &Fields,
) -> Result<(TokenStream, TokenStream)> {
    let resource = options(&input.attrs, &["resource"])?.resource.ok_or_else(|| {
        Error::new(
            input.ident.span(),
            "say which resource this is: `#[acl(resource = \"issues\")]`",
        )
    })?;
    let (mut names, mut values, mut owner) = (Vec::new(), Vec::new(), None);
    for (field, member) in fields.iter().zip(fields.members()) {
        let Options { rename, owner: is_owner, skip, .. } =
            options(&field.attrs, &["owner", "rename", "skip"])?;
        let (ty, span) = (&field.ty, field.ty.span());
        let value = quote_spanned!(span=> <#ty as ::#home::Attribute>::to_attribute(&self.#member));
        if is_owner && owner.replace(value.clone()).is_some() {
            return Err(Error::new(span, "only one field is the `owner`"));
        }
        match rename
            .map(|name| name.value())
            .or(field.ident.as_ref().map(|name| name.unraw().to_string()))
        {
            _ if skip => continue,
            Some(name) if names.contains(&name) => {
                return Err(Error::new(span, format!("another field has the name {name:?}")));
            }
            Some(name) => names.push(name),
            None => {
                return Err(Error::new(
                    span,
                    "name this field with `#[acl(rename = \"..\")]`, or `#[acl(skip)]` it",
                ));
            }
        }
        values.push(value);
    }
    let owner = owner.into_iter();
    // Only a type that borrows nothing can be `Any`.
    let any = input.generics.params.is_empty().then(|| quote! {
        fn as_any(&self) -> ::std::option::Option<&dyn ::std::any::Any> { ::std::option::Option::Some(self) }
    });
    let more = quote! {
        fn attribute(&self, name: &str) -> ::#home::AttributeValue<'_> {
            match name { #(#names => #values,)* _ => ::#home::AttributeValue::Missing }
        }
        #(fn owner_id(&self) -> ::std::option::Option<::std::borrow::Cow<'_, str>> { #owner.into_text() })*
        #any
    };
    Ok((quote_spanned!(resource.span()=> ::#home::Resource::resource_id(&#resource)), more))
}
