//! `PRIVILEGE` or `PRIVILEGE, on = RESOURCE`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprLit, Ident, Lit, Result, Token};

const USAGE: &str = "write `#[require(\"publish\")]` or `#[require(\"read\", on = \"billing\")]`";

pub(crate) struct Arguments {
    privilege: Expr,
    resource: Option<Expr>,
}

impl Arguments {
    /// An expression that makes the `Need`.
    pub(crate) fn need(&self, private: &TokenStream) -> TokenStream {
        let Self { privilege, resource } = self;
        let need = quote_spanned!(privilege.span()=> Need::of_privilege(#privilege));
        let on = resource.as_ref().map(|id| quote_spanned!(id.span()=> .with_resource(#id)));
        quote!(#private::#need #on)
    }
}

impl Parse for Arguments {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        if input.is_empty() || input.peek2(Token![=]) {
            return Err(input.error(format!("the privilege comes first: {USAGE}")));
        }
        let privilege = id(input)?;
        let mut resource = None;
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            if !input.peek2(Token![=]) {
                let fix = "stack attributes to require several, and name a resource with `on =`";
                return Err(input.error(format!("one privilege at a time: {fix}")));
            }
            let key: Ident = input.parse()?;
            if key != "on" {
                return Err(Error::new(key.span(), format!("unknown option `{key}`: {USAGE}")));
            }
            input.parse::<Token![=]>()?;
            if resource.replace(id(input)?).is_some() {
                return Err(Error::new(
                    key.span(),
                    "`on` is given twice: stack attributes instead",
                ));
            }
        }
        Ok(Self { privilege, resource })
    }
}

/// Only literals can be checked here; other ids are checked when they are first used.
fn id(input: ParseStream<'_>) -> Result<Expr> {
    let id = input.parse()?;
    let fault = match &id {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => match text.value().as_str() {
            "" => "an id cannot be empty",
            "*" => "\"*\" is not an id: `All` requires every privilege",
            text if text.trim() != text => "an id cannot have a space at its edge",
            _ => return Ok(id),
        },
        Expr::Lit(_) => "an id is a string, a constant or an enum value",
        _ => return Ok(id),
    };
    Err(Error::new_spanned(id, fault))
}
