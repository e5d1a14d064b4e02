#![doc = include_str!("../README.md")]

mod arguments;
mod expand;
mod guarded;

use proc_macro::TokenStream;

use expand::Adapter;

// Rust wants a procedural macro's entry point in the crate root.
macro_rules! entry_point {
    ($name:ident, $adapter:ident) => {
        /// Requires a privilege before the handler or any of its extractors runs.
        ///
        /// `#[require("publish")]` asks about the route's resource, and
        /// `#[require("read", on = "billing")]` about another. An id is a string, a constant or a
        /// value of the application's enum. Several attributes must all be met.
        ///
        /// In `Routes`, `annotated()` makes it the route's whole need. Otherwise **it adds to what
        /// the middleware requires, unless the route is deferred**: the middleware runs before an
        /// annotation can be seen.
        ///
        /// It takes a free function. With `#[axum::debug_handler]` on a handler that has no
        /// parameters, put `#[require]` first.
        #[proc_macro_attribute]
        pub fn $name(arguments: TokenStream, handler: TokenStream) -> TokenStream {
            expand::require(Adapter::$adapter, arguments.into(), handler.into()).into()
        }
    };
}
entry_point!(require_axum, Axum);
entry_point!(require_actix, Actix);

/// Lets `Routes::service` take a handler that has `#[get("/path")]` or another of actix-web's route
/// attributes. It stands above that attribute.
///
/// The handler can then be registered only with a need, and no longer with `App::service`.
#[proc_macro_attribute]
pub fn guarded(arguments: TokenStream, handler: TokenStream) -> TokenStream {
    guarded::expand(arguments.into(), handler.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}
