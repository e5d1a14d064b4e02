//! Puts the check into the handler's parameters, as an extractor that wraps others. The body and
//! the return type are untouched.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{
    Error, FnArg, GenericArgument, Item, ItemFn, PatType, PathArguments, Result, ReturnType, Type,
    parse_quote,
};

use crate::arguments::Arguments;

#[derive(Clone, Copy)]
pub(crate) enum Adapter {
    Axum,
    Actix,
}

pub(crate) fn require(adapter: Adapter, arguments: TokenStream, item: TokenStream) -> TokenStream {
    // On an error the item stays, so that its uses do not add errors of their own.
    expand(adapter, arguments, item.clone()).unwrap_or_else(|error| {
        let error = error.into_compile_error();
        quote!(#error #item)
    })
}

fn expand(adapter: Adapter, arguments: TokenStream, item: TokenStream) -> Result<TokenStream> {
    let arguments: Arguments = syn::parse2(arguments)?;
    let mut handler = match syn::parse2(item)? {
        Item::Fn(handler) => handler,
        other => return Err(Error::new_spanned(other, "`#[require]` goes on a handler function")),
    };
    if handler.sig.asyncness.is_none() && matches!(handler.sig.output, ReturnType::Default) {
        return Err(Error::new_spanned(handler.sig.fn_token, "a handler is an `async fn`"));
    }
    let private = match adapter {
        Adapter::Axum => quote!(::acl_axum::__private),
        Adapter::Actix => quote!(::acl_actix::__private),
    };
    // Each expansion changes the signature, so stacked attributes get different names.
    let mut hasher = DefaultHasher::new();
    handler.sig.to_token_stream().to_string().hash(&mut hasher);
    let marker = format_ident!("__Require{:016x}", hasher.finish());

    let earlier = annotation_of(&handler).into_iter();
    let mut wrapped = take_wrapped(adapter, &mut handler)?;
    let (pattern, ty) = match adapter {
        Adapter::Axum if wrapped.len() == 1 => {
            let PatType { pat, ty, .. } = wrapped.remove(0);
            (quote!(#pat), quote!(#ty))
        }
        _ => {
            let (patterns, types): (Vec<_>, Vec<_>) =
                wrapped.iter().map(|p| (&p.pat, &p.ty)).unzip();
            (quote!((#(#patterns,)*)), quote!((#(#types,)*)))
        }
    };
    let guard = parse_quote!(#private::AfterAnnotation(#pattern, _): #private::AfterAnnotation<#marker, #ty>);
    handler.sig.inputs.insert(0, guard);

    let visibility = &handler.vis;
    let need = arguments.need(&private);
    Ok(quote! {
        #handler

        #[doc(hidden)]
        #[derive(Debug)]
        #visibility enum #marker {}

        impl #private::Annotation for #marker {
            fn need() -> &'static #private::Need {
                static __NEED: ::std::sync::LazyLock<#private::Need> =
                    ::std::sync::LazyLock::new(|| #need);
                &__NEED
            }

            fn stacked() -> ::std::vec::Vec<#private::Need> {
                let own = ::std::vec![<Self as #private::Annotation>::need().clone()];
                [#(<#earlier as #private::Annotation>::stacked(),)* own].concat()
            }
        }
    })
}

/// The type that an earlier `#[require]` on this handler has made.
pub(crate) fn annotation_of(handler: &ItemFn) -> Option<Type> {
    let FnArg::Typed(PatType { ty, .. }) = handler.sig.inputs.first()? else { return None };
    let Type::Path(ty) = &**ty else { return None };
    let mut segments = ty.path.segments.iter().rev();
    let (last, module) = segments.next().zip(segments.next())?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    let GenericArgument::Type(marker) = arguments.args.first()? else { return None };
    (module.ident == "__private" && last.ident == "AfterAnnotation").then(|| marker.clone())
}

/// Takes out the parameters that the guard is to wrap.
///
/// actix-web starts all extractors at once, so the guard wraps them all. axum runs them in order,
/// and wrapping the first keeps their number, which a `#[debug_handler]` above has relied on. One
/// below looks for `State` among them, so there the guard is a parameter of its own.
fn take_wrapped(adapter: Adapter, handler: &mut ItemFn) -> Result<Vec<PatType>> {
    let mut parameters = Vec::new();
    for input in std::mem::take(&mut handler.sig.inputs) {
        match input {
            FnArg::Typed(parameter) => parameters.push(parameter),
            receiver => {
                return Err(Error::new_spanned(
                    receiver,
                    "a handler is a free function, with no `self`",
                ));
            }
        }
    }
    let debugged = handler.attrs.iter().any(|attribute| {
        attribute.path().segments.last().is_some_and(|last| last.ident == "debug_handler")
    });
    let count = match adapter {
        Adapter::Axum if debugged => 0,
        Adapter::Axum => parameters.len().min(1),
        Adapter::Actix => parameters.len(),
    };
    handler.sig.inputs.extend(parameters.split_off(count).into_iter().map(FnArg::Typed));
    if let Some(attribute) = parameters.iter().find_map(|parameter| parameter.attrs.first()) {
        let message =
            "`#[require]` cannot keep an attribute on this parameter: put it on the function";
        return Err(Error::new_spanned(attribute, message));
    }
    Ok(parameters)
}
