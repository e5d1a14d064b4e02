//! Reads actix-web's route attributes. What its own macros make registers itself without telling
//! its path, and leaves no place for a check between the match and the handler.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::ParseStream;
use syn::{Attribute, Error, Expr, Ident, ItemFn, LitStr, Result, Token};

use crate::expand::annotation_of;
use crate::utoipa;

const METHODS: [&str; 10] =
    ["get", "head", "post", "put", "patch", "delete", "options", "connect", "trace", "query"];

/// What one attribute says for one of its methods.
struct Route {
    method: String,
    path: LitStr,
    /// The resource's name and the route with its options.
    rest: TokenStream,
}

fn name_of(attribute: &Attribute) -> String {
    attribute.path().segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
}

pub(crate) fn expand(arguments: TokenStream, item: TokenStream) -> Result<TokenStream> {
    if !arguments.is_empty() {
        return Err(Error::new_spanned(arguments, "the need goes to `Routes::service`, not here"));
    }
    let mut handler: ItemFn = syn::parse2(item)?;
    let is_route = |it: &Attribute| {
        METHODS.contains(&&*name_of(it)) || matches!(&*name_of(it), "route" | "routes")
    };
    let (attributes, others): (Vec<_>, _) =
        std::mem::take(&mut handler.attrs).into_iter().partition(is_route);
    handler.attrs = others;
    let (name, visibility) = (&handler.sig.ident.clone(), &handler.vis.clone());
    let mut routes = Vec::new();
    for attribute in attributes.iter().filter(|it| name_of(it) != "routes") {
        routes
            .extend(attribute.parse_args_with(|input: ParseStream<'_>| {
                read(input, &name_of(attribute), name)
            })?);
    }
    let Some(Route { path, .. }) = routes.first() else {
        return Err(Error::new(
            name.span(),
            "`#[guarded]` stands above `#[get(\"/path\")]` or the like",
        ));
    };
    let on_first_path = routes.iter().filter(|it| it.path.value() == path.value());
    let methods: Vec<_> = on_first_path.map(|it| &*it.method).collect();
    let utoipa_name = utoipa::complete(&mut handler, &methods, path);
    let routes = routes.iter().map(|Route { method, path, rest }| quote!((#method, #path, #rest)));

    let private = quote!(::acl_actix::__private);
    let is_annotated = annotation_of(&handler).is_some()
        || handler.attrs.iter().any(|it| name_of(it) == "require");
    let annotations = is_annotated.then(|| {
        quote! {
            impl #private::HasAnnotations for #name {
                fn annotations() -> ::std::vec::Vec<#private::Need> {
                    #private::annotations(#name)
                }
            }
        }
    });
    let docs = handler.attrs.iter().filter(|it| it.path().is_ident("doc"));
    let imports = attributes.iter().map(Attribute::path);
    Ok(quote! {
        #(#docs)*
        #[allow(non_camel_case_types)]
        #[derive(Debug)]
        #visibility struct #name;
        #utoipa_name

        const _: () = {
            #(#[allow(unused_imports)] use #imports as _;)*
            #handler
            #annotations
            impl #private::Attributed for #name {
                fn routes() -> ::std::vec::Vec<(&'static str, &'static str, &'static str, ::actix_web::Route)> {
                    ::std::vec![#(#routes),*]
                }
            }
        };
    })
}

/// One attribute's routes, one for each of its methods.
fn read(input: ParseStream<'_>, kind: &str, handler: &Ident) -> Result<Vec<Route>> {
    let path: LitStr = input.parse()?;
    let mut methods = Vec::from_iter((kind != "route").then(|| kind.to_uppercase()));
    let (mut name, mut options) = (handler.to_string(), Vec::new());
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        let key: Ident = input.parse()?;
        input.parse::<Token![=]>()?;
        let value: Expr = input.parse()?;
        let text = || syn::parse2::<LitStr>(quote!(#value));
        let quoted = || text()?.parse::<Expr>();
        match &*key.to_string() {
            "method" if kind == "route" => methods.push(text()?.value()),
            "name" => name = text()?.value(),
            "guard" => {
                options.push(quoted().map(|it| quote!(.guard(::actix_web::guard::fn_guard(#it))))?)
            }
            "guard_obj" => options.push(quote!(.guard(#value))),
            "app_data" => options.push(quote!(.app_data(#value))),
            "wrap" => options.push(quoted().map(|it| quote!(.wrap(#it)))?),
            _ => {
                return Err(Error::new(
                    key.span(),
                    format!("`#[guarded]` does not know the option `{key}`"),
                ));
            }
        }
    }
    if methods.is_empty() {
        return Err(Error::new(path.span(), "`#[route]` needs a `method = \"..\"`"));
    }
    let rest = quote!(#name, ::actix_web::web::to(#handler) #(#options)*);
    let route = |method| Route { method, path: path.clone(), rest: rest.clone() };
    Ok(methods.into_iter().map(route).collect())
}
