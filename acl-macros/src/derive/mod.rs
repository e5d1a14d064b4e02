//! The derives of `Role`, `Resource`, `Privilege` and `Attribute`.

mod attribute;
mod field;
mod link;
mod marks;
mod object;
mod options;
mod stored;
mod variants;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Ident, Member, Result, Type, WherePredicate, parse_quote};

/// `home` is the crate that the application takes the trait from.
pub(crate) fn expand(home: &str, name: &str, input: TokenStream) -> Result<TokenStream> {
    let (home, input): (_, DeriveInput) = (format_ident!("{home}"), syn::parse2(input)?);
    match (&input.data, name) {
        (_, "Attribute") => attribute::expand(&home, &input),
        (Data::Struct(data), "Resource") => object::expand(&home, &input, &data.fields),
        (Data::Enum(data), _) => {
            let (_, id) = variants::ids(&input, data)?;
            let more =
                (name == "Resource").then(|| quote! { fn is_object(&self) -> bool { false } });
            let (name, method) =
                (format_ident!("{name}"), format_ident!("{}_id", name.to_lowercase()));
            let items = quote!(fn #method(&self) -> &str { #id } #more);
            Ok(implement(&input, quote!(::#home::#name), None, items))
        }
        _ => Err(Error::new(
            input.ident.span(),
            format!("`{name}` is derived for an enum without fields"),
        )),
    }
}

/// An expression for a field's `AttributeValue`. Errors point at its type, which may come from
/// another macro than the one that sees `self`.
fn value_of(home: &Ident, ty: &Type, member: &Member) -> TokenStream {
    let receiver = Ident::new("self", ty.span().resolved_at(Span::call_site()));
    quote_spanned!(ty.span()=> <#ty as ::#home::Attribute>::to_attribute(&#receiver.#member))
}

/// Implements a trait. With `wrapped`, it does so only where that type has the trait too.
fn implement(
    input: &DeriveInput,
    name: TokenStream,
    wrapped: Option<&Type>,
    items: TokenStream,
) -> TokenStream {
    let mut generics = input.generics.clone();
    // Without the `for`, a bound that names no parameter and does not hold is an error.
    let bound = wrapped.map(|ty| -> WherePredicate { parse_quote!(for<'__acl> #ty: #name) });
    generics.make_where_clause().predicates.extend(bound);
    let (ty, (generics, arguments, bounds)) = (&input.ident, generics.split_for_impl());
    quote! {
        #[automatically_derived]
        impl #generics #name for #ty #arguments #bounds { #items }
    }
}
