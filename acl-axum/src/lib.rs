#![doc = include_str!("../README.md")]
// acl-actix includes `guarding.md` too, through a symbolic link.
#![cfg_attr(doc, doc = include_str!("docs/guarding.md"))]
//!
//! ## Write an OpenAPI document
//!
//! | With | Use | Feature |
//! |---|---|---|
//! | utoipa | [`utoipa_routes!`], then [`guard_utoipa!`] | `openapi` |
//! | utoipa 6 only | [`routes!`], then [`Routes::guard_utoipa`](Routes#method.guard_utoipa) | `utoipa` |
//! | aide | [`Routes::api_route`](Routes#method.api_route), then [`Routes::guard_aide`](Routes#method.guard_aide) | `aide` |
//! | Any other | [`AclLayer::write_openapi`](AclLayer#method.write_openapi), [`OpenApiError`] | `openapi` |
#![cfg_attr(doc, doc = include_str!("docs/policy.md"))]
//! - What [`Routes`] accepts: [`HandlerNeed`], [`RouteNeed`], [`Require`], [`Annotated`],
//!   [`Authenticate`].
//! - What the middleware is made of: [`AclService`], [`RequireService`], [`ResponseFuture`].
//!
//! [middleware]: AclLayer
//! [`on_refusal`]: AclLayer::on_refusal
// A link to an item whose feature is off leads to the list of features.
#![cfg_attr(
    not(any(feature = "serde", feature = "toml", feature = "json", feature = "yaml", feature = "watch")),
    doc = include_str!("docs/without_serde.md")
)]
#![cfg_attr(not(feature = "watch"), doc = "[`Watcher`]: #features")]
#![cfg_attr(not(feature = "openapi"), doc = "[`OpenApiError`]: #features")]
#![cfg_attr(not(feature = "openapi"), doc = "[`utoipa_routes!`]: #features")]
#![cfg_attr(not(feature = "openapi"), doc = "[`guard_utoipa!`]: #features")]
#![cfg_attr(not(feature = "utoipa"), doc = "[`routes!`]: #features")]

mod access;
#[cfg(feature = "aide")]
mod aide;
mod annotation;
mod authenticate;
mod checked;
mod filtered;
mod framework;
mod future;
mod handler;
mod layer;
mod loaded;
mod loading;
mod need;
mod refusal;
mod require;
mod routes;
mod routing;
mod service;
#[cfg(feature = "openapi")]
mod utoipa;

pub use access::Access;
pub use acl_core::*;
pub use authenticate::Authenticate;
pub use checked::Checked;
pub use filtered::Filtered;
pub use future::ResponseFuture;
pub use layer::AclLayer;
pub use loaded::Loaded;
pub use need::{Annotated, HandlerNeed, RouteNeed, annotated};
pub use refusal::Refusal;
pub use require::{Require, RequireService, require};
pub use routes::Routes;
pub use service::AclService;

// The macros' examples stand here because they cannot run in acl-macros. rustdoc shows each
// macro's own documentation after its example.

/// Lets a plain enum, or a struct with one field, be an attribute, which is a value that conditions
/// can read.
///
/// ```
/// use acl_axum::Attribute;
///
/// #[derive(Attribute)]
/// enum Status {
///     InReview,
/// }
///
/// assert_eq!(Status::InReview.to_attribute().into_text().unwrap(), "in_review");
/// ```
pub use acl_macros::AxumAttribute as Attribute;

/// Lets the variants of an enum be used as privileges, in place of strings.
///
/// ```
/// use acl_axum::{Acl, All, Privilege};
///
/// #[derive(Privilege)]
/// enum Action {
///     MarkRead,
/// }
///
/// let mut acl = Acl::new();
/// acl.allow(All, All, "mark_read")?;
/// assert!(acl.is_allowed(All, All, Action::MarkRead));
/// # Ok::<(), acl_axum::Error>(())
/// ```
pub use acl_macros::AxumPrivilege as Privilege;

/// Lets the policy check values of a struct, or lets the variants of an enum be used as resources.
///
/// Here each `Note` is an object of the resource `notes`, and only its author may update it:
///
/// ```
/// use acl_axum::{Acl, All, Resource, Roles};
///
/// #[derive(Resource)]
/// #[acl(resource = "notes")]
/// struct Note {
///     #[acl(owner)]
///     author: u32,
/// }
///
/// let mut acl = Acl::new();
/// acl.add_resource("notes")?.allow_if(All, "notes", "update", "owner")?;
///
/// let caller = Roles::default().with_user(7);
/// assert!(acl.is_allowed(&caller, Note { author: 7 }, "update"));
/// assert!(!acl.is_allowed(&caller, Note { author: 8 }, "update"));
/// # Ok::<(), acl_axum::Error>(())
/// ```
pub use acl_macros::AxumResource as Resource;

/// Lets the variants of an enum be used as roles, in place of strings.
///
/// ```
/// use acl_axum::Role;
///
/// #[derive(Role)]
/// enum Staff {
///     ChiefEditor,
///     #[acl(rename = "admin")]
///     Administrator,
/// }
///
/// assert_eq!(Staff::ChiefEditor.role_id(), "chief_editor");
/// assert_eq!(Staff::Administrator.role_id(), "admin");
/// ```
pub use acl_macros::AxumRole as Role;

/// Requires a privilege before the handler or any of its extractors runs.
///
/// This attribute goes on a handler. It is not the function [`require`](fn@require), whose result
/// goes on a route, nor [`Access::require`], which a handler calls to check at once.
///
/// ```
/// use acl_axum::{Acl, AclLayer, Roles, Routes, annotated, require};
///
/// #[require("publish", on = "news")]
/// async fn publish() -> &'static str {
///     "published"
/// }
///
/// let mut acl = Acl::new();
/// acl.add_role("editor")?.add_resource("news")?.allow("editor", "news", "publish")?;
///
/// let routes = Routes::new().post("/news/{id}/publish", publish, annotated());
/// let app: axum::Router = routes.guard(AclLayer::new(acl));
///
#[doc = include_str!("docs/status.txt")]
/// assert_eq!(status("POST", "/news/7/publish", &Roles::new(["editor"])), 200);
/// assert_eq!(status("POST", "/news/7/publish", &Roles::default()), 403);
/// # Ok::<(), acl_axum::Error>(())
/// ```
pub use acl_macros::require_axum as require;

/// What the macros expand to. Not part of the stable API.
#[doc(hidden)]
pub mod __private {
    pub use acl_core::Need;
    pub use acl_core::internal::Annotation;
    #[cfg(feature = "openapi")]
    pub use acl_core::internal::utoipa_document;
    #[cfg(feature = "utoipa")]
    pub use utoipa_axum;

    pub use crate::annotation::AfterAnnotation;
}
