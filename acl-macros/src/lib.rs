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
        /// `#[require("publish")]` asks for the privilege on the route's resource, and
        /// `#[require("read", on = "billing")]` on another resource. An id may be a string, a
        /// constant or a value of your own enum. If a handler has several of these attributes, the
        /// caller must meet them all.
        ///
        /// In `Routes`, the need `annotated()` makes the attributes the route's whole need.
        /// Otherwise **the attribute adds to what the route or the middleware requires, unless the
        /// route is deferred**, because those checks run before they can see it.
        ///
        /// The handler must be a free function. If it has no parameters, put `#[require]` above any
        /// `#[axum::debug_handler]`.
        #[proc_macro_attribute]
        pub fn $name(arguments: TokenStream, handler: TokenStream) -> TokenStream {
            expand::require(Adapter::$adapter, arguments.into(), handler.into()).into()
        }
    };
}
entry_point!(require_axum, Axum);
entry_point!(require_actix, Actix);

/// Put `#[guarded]` above the route attribute. The handler can then be registered only with a need,
/// and no longer with `App::service`.
#[proc_macro_attribute]
pub fn guarded(arguments: TokenStream, handler: TokenStream) -> TokenStream {
    guarded::expand(arguments.into(), handler.into())
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

// What a derive makes must name a crate that the application depends on, so each has its own.
macro_rules! derives {
    ($home:literal: $role:ident, $resource:ident, $privilege:ident, $attribute:ident) => {
        /// A role's id is its variant's name in snake case. `#[acl(rename = "..")]` on a variant
        /// sets another id, and `#[acl(rename_all = "kebab-case")]` on the enum changes the style.
        /// The variants cannot have fields.
        #[proc_macro_derive($role, attributes(acl))]
        #[allow(non_snake_case)]
        pub fn $role(input: TokenStream) -> TokenStream {
            derived($home, "Role", input)
        }

        /// # On a struct
        ///
        /// The struct needs `#[acl(resource = "..")]`, which names its resource in the policy. Each
        /// field becomes an attribute, which conditions read as `resource.NAME`.
        ///
        /// | Option on a field | Meaning |
        /// |---|---|
        /// | `owner` | It holds the user id that the `owner` condition compares with the caller's |
        /// | `rename = ".."` | Its attribute has this name |
        /// | `skip` | It is not an attribute |
        ///
        /// These marks say who may write a field. `Access::require_change` refuses a change to a
        /// field that has none, and its page has an example.
        ///
        /// | Mark | Meaning |
        /// |---|---|
        /// | `free` | Whoever may change the object may change it. A field that a rule reads must say `free(read_by_rules)` |
        /// | `write = "publish"` | A change needs this privilege before and after it. With `old_only`, and for the owner, only before |
        /// | `initial = Status::Draft` | A new object has this value, unless the caller has the field's `write` privilege |
        /// | `moves = "move"` | A change needs this privilege where the object is, and where it goes POST's, or that of `enter = ".."` |
        /// | `parent` | It is the id of the object that this one is created `within`, and it never changes |
        /// | `id` | It is the object's id, or a part of it. Without this, the id is the field `id` |
        ///
        /// The derive also implements `ObjectType`, whose page has an example of the next options.
        /// They say where the fields are in a database, so that `acl-sql` can filter a list:
        ///
        /// | Option | On | Meaning |
        /// |---|---|---|
        /// | `table = "d"` | The struct | A field's column is `d.FIELD` by default, or has the `column_name` that SeaORM or diesel is given |
        /// | `absent = "workspace"` | The struct | These objects never have this scope or attribute. You may repeat it |
        /// | `column = "d.org_id"` | A field | Its column, or any SQL expression |
        /// | `rows = "shares s", link = "s.document = d.id"` | A list | Its items are `column` in these rows. `link` must name the struct's `table`, or a joined table that another `column` names |
        /// | `array` | A list | One column holds the whole list |
        /// | `present = "p.id IS NOT NULL"` | An `Option` of a list | The field is `Some` where this is true. It is required with `rows` |
        /// | `sql_type = "text"` | A field | Its column is `text`, `integer`, `boolean`, `uuid` or `timestamp` |
        /// | `bytewise` | A field | The database's own `=` compares it byte for byte |
        /// | `no_column` | A field | It is not in the database |
        ///
        /// A wrapper with no options, such as `struct Extracted(Issue)`, is checked as the object
        /// that it wraps. Use one to give a type from another crate an extractor for `Checked`.
        ///
        /// # On an enum
        ///
        /// Each variant names a resource. Its id is its name in snake case, and `rename` and
        /// `rename_all` work as for `#[derive(Role)]`.
        #[proc_macro_derive($resource, attributes(acl))]
        #[allow(non_snake_case)]
        pub fn $resource(input: TokenStream) -> TokenStream {
            derived($home, "Resource", input)
        }

        /// A privilege's id is its variant's name in snake case. `#[acl(rename = "..")]` on a
        /// variant sets another id, and `#[acl(rename_all = "kebab-case")]` on the enum changes the
        /// style. The variants cannot have fields.
        #[proc_macro_derive($privilege, attributes(acl))]
        #[allow(non_snake_case)]
        pub fn $privilege(input: TokenStream) -> TokenStream {
            derived($home, "Privilege", input)
        }

        /// An enum's value is a `string`: its variant's name in snake case. `rename` and
        /// `rename_all` work as for `#[derive(Role)]`. A struct has the value of its one field.
        ///
        /// A list looks for a variant as the options of sqlx or SeaORM spell it. If the enum has
        /// none, and the database has another spelling, put `#[acl(stored_all = "PascalCase")]` on
        /// the enum, or `#[acl(stored = "..")]` on a variant.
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
