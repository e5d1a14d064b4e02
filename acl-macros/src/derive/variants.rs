//! The ids of a plain enum's variants.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{DataEnum, DeriveInput, Error, Fields, Result};

use super::options::options;

pub(super) const ENUM_OPTIONS: &[&str] = &["rename_all", "stored_all"];
pub(super) const VARIANT_OPTIONS: &[&str] = &["rename", "stored"];

/// The ids in order, and an expression for the id of `self`.
pub(super) fn ids(input: &DeriveInput, data: &DataEnum) -> Result<(Vec<String>, TokenStream)> {
    let style = options(&input.attrs, ENUM_OPTIONS)?.rename_all;
    let separator = match style.as_ref().map(|style| (style.value(), style.span())) {
        None => '_',
        Some((style, _)) if style == "snake_case" => '_',
        Some((style, _)) if style == "kebab-case" => '-',
        Some((_, span)) => return Err(Error::new(span, "write \"snake_case\" or \"kebab-case\"")),
    };
    let (mut ids, mut variants) = (Vec::new(), Vec::new());
    for variant in &data.variants {
        let (name, rename) = (&variant.ident, options(&variant.attrs, VARIANT_OPTIONS)?.rename);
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
    let own = quote!(match *self { #(Self::#variants => #ids,)* });
    Ok((ids, own))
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
