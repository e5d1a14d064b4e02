//! utoipa's `#[path]` on a handler that `#[guarded]` has taken actix-web's attributes from.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Ident, ItemFn, LitStr, Meta, parse_quote};

const METHODS: [&str; 8] = ["get", "head", "post", "put", "patch", "delete", "options", "trace"];

/// Gives the attribute the methods and the path that it would have read from actix-web's, and has it
/// describe the handler's struct. Left alone, it would make a service that no need guards.
///
/// Returns the name by which `#[openapi(paths(..))]` finds the handler, if there is such an attribute.
pub(crate) fn complete(
    handler: &mut ItemFn,
    methods: &[&str],
    path: &LitStr,
) -> Option<TokenStream> {
    let (name, visibility) = (&handler.sig.ident, &handler.vis);
    let attribute = handler.attrs.iter_mut().find(|it| {
        let names = it.path().segments.iter().map(|segment| segment.ident.to_string());
        names.eq(["utoipa", "path"])
    })?;
    let known = methods.iter().map(|it| it.to_lowercase()).filter(|it| METHODS.contains(&&**it));
    let methods: Vec<_> = known.map(|it| Ident::new(&it, Span::call_site())).collect();
    let methods = match &methods[..] {
        [one] => quote!(#one),
        several => quote!(method(#(#several),*)),
    };
    let written = match &attribute.meta {
        Meta::List(list) => list.tokens.clone(),
        _ => TokenStream::new(),
    };
    let attribute_name = attribute.path();
    // Of two values for one key utoipa keeps the later, so what the user wrote stands.
    attribute.meta =
        parse_quote!(#attribute_name(#methods, path = #path, impl_for = #name, #written));
    let alias = format_ident!("__path_{name}");
    Some(quote! {
        #[doc(hidden)]
        #[allow(dead_code, non_camel_case_types)]
        #visibility type #alias = #name;
    })
}
