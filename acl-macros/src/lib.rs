#![doc = include_str!("../README.md")]

mod arguments;
mod derive;
mod expand;
mod guarded;
mod utoipa;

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

// What a derive makes must name a crate that the application depends on, so each has its own.
macro_rules! derives {
    ($home:literal: $role:ident, $resource:ident, $privilege:ident, $attribute:ident) => {
        /// Makes each variant of an enum a role, whose id is its name in snake case.
        ///
        /// `#[acl(rename = "..")]` sets a variant's id, and `#[acl(rename_all = "kebab-case")]` the
        /// enum's style.
        #[proc_macro_derive($role, attributes(acl))]
        #[allow(non_snake_case)]
        pub fn $role(input: TokenStream) -> TokenStream {
            derived($home, "Role", input)
        }

        /// Makes a struct an object whose fields are attributes, or each variant of an enum a
        /// resource, as `#[derive(Role)]` makes roles.
        ///
        /// A struct needs `#[acl(resource = "issues")]`. On a field, `#[acl(owner)]` makes it the
        /// owner's id, `#[acl(rename = "..")]` names its attribute, and `#[acl(skip)]` leaves it out.
        ///
        /// The struct is also an `ObjectType`, which has an example. These options say where its
        /// fields are in a database:
        ///
        /// | Option | On | Says |
        /// |---|---|---|
        /// | `table = "d"` | The struct | A field's column is `d.FIELD` by default |
        /// | `absent = "workspace"` | The struct | It is meant to lack this scope or attribute. It may be repeated |
        /// | `column = "d.org_id"` | A field | Its column, or any SQL expression |
        /// | `rows = "shares s", link = "s.document = d.id"` | A list | Its items are `column` in these rows. `link` must name the struct's `table`, or a joined table that another `column` names |
        /// | `array` | A list | Its column holds it whole |
        /// | `present = "p.id IS NOT NULL"` | An `Option` of a list | When it is `Some`. `rows` needs this |
        /// | `sql_type = "text"` | A field | Its column is `text`, `integer`, `boolean` or `uuid` |
        /// | `bytewise` | A field | The database's own `=` compares it byte for byte |
        /// | `no_column` | A field | It is not in the database |
        ///
        /// A wrapper with no options, such as `struct Loaded(Issue)`, is the object that it wraps. That
        /// lets a type from another crate have an extractor, for `Checked`.
        #[proc_macro_derive($resource, attributes(acl))]
        #[allow(non_snake_case)]
        pub fn $resource(input: TokenStream) -> TokenStream {
            derived($home, "Resource", input)
        }

        /// Makes each variant of an enum a privilege, as `#[derive(Role)]` makes roles.
        #[proc_macro_derive($privilege, attributes(acl))]
        #[allow(non_snake_case)]
        pub fn $privilege(input: TokenStream) -> TokenStream {
            derived($home, "Privilege", input)
        }

        /// Lets a plain enum, or a struct with one field, be an attribute. The trait `Attribute` has
        /// an example.
        ///
        /// A variant is a `string`, named as `#[derive(Role)]` names it. A struct is what it wraps.
        #[proc_macro_derive($attribute, attributes(acl))]
        #[allow(non_snake_case)]
        pub fn $attribute(input: TokenStream) -> TokenStream {
            derived($home, "Attribute", input)
        }
    };
}
derives!("acl_core": CoreRole, CoreResource, CorePrivilege, CoreAttribute);
derives!("acl_axum": AxumRole, AxumResource, AxumPrivilege, AxumAttribute);
derives!("acl_actix": ActixRole, ActixResource, ActixPrivilege, ActixAttribute);

fn derived(home: &str, name: &str, input: TokenStream) -> TokenStream {
    derive::expand(home, name, input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}
