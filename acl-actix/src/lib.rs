#![doc = include_str!("../README.md")]
#![cfg_attr(doc, doc = include_str!("docs/guarding.md"))]
//! | Add a handler that has `#[get(..)]` or the like | [`#[guarded]`](guarded), with [`Routes::service`] |
//! | Make a check on another thread, as in `web::block` | [`SendAccess`], which gives a [`SendRefusal`] |
//!
//! ## Write an OpenAPI document
//!
//! | With | Use | Feature |
//! |---|---|---|
//! | utoipa | [`Routes::api_service`](Routes#method.api_service), then [`Routes::guard_utoipa`](Routes#method.guard_utoipa) | `utoipa` |
//! | Any other | [`AclMiddleware::write_openapi`](AclMiddleware#method.write_openapi), [`OpenApiError`] | `openapi` |
#![cfg_attr(doc, doc = include_str!("docs/policy.md"))]
//! - What [`Routes`] accepts: [`HandlerNeed`], [`RouteNeed`], [`Require`], [`Annotated`],
//!   [`Authenticate`].
//! - What the middleware is made of: [`AclService`], [`RequireService`], [`ResponseFuture`].
//!
//! [middleware]: AclMiddleware
//! [`on_refusal`]: AclMiddleware::on_refusal
// A link to an item whose feature is off leads to the list of features.
#![cfg_attr(
    not(any(feature = "serde", feature = "toml", feature = "json", feature = "yaml", feature = "watch")),
    doc = include_str!("docs/without_serde.md")
)]
#![cfg_attr(not(feature = "watch"), doc = "[`Watcher`]: #features")]
#![cfg_attr(not(feature = "openapi"), doc = "[`OpenApiError`]: #features")]

mod access;
mod annotation;
mod authenticate;
mod checked;
mod endpoint;
mod filtered;
mod framework;
mod future;
mod handler;
mod layer;
mod loaded;
mod loading;
mod need;
mod refusal;
mod registration;
mod require;
mod routes;
mod send;
mod service;
mod unreachable;
#[cfg(feature = "utoipa")]
mod utoipa;

pub use access::Access;
pub use acl_core::*;
pub use authenticate::Authenticate;
pub use checked::Checked;
pub use filtered::Filtered;
pub use future::ResponseFuture;
pub use layer::AclMiddleware;
pub use loaded::Loaded;
pub use need::{Annotated, HandlerNeed, RouteNeed, annotated};
pub use refusal::Refusal;
pub use require::{Require, RequireService, require};
pub use routes::Routes;
pub use send::{SendAccess, SendRefusal};
pub use service::AclService;

// The macros' examples stand here because they cannot run in acl-macros. rustdoc shows each
// macro's own documentation after its example.

/// Lets a plain enum, or a struct with one field, be an attribute, which is a value that conditions
/// can read.
///
/// ```
/// use acl_actix::Attribute;
///
/// #[derive(Attribute)]
/// enum Status {
///     InReview,
/// }
///
/// assert_eq!(Status::InReview.to_attribute().into_text().unwrap(), "in_review");
/// ```
pub use acl_macros::ActixAttribute as Attribute;

/// Lets the variants of an enum be used as privileges, in place of strings.
///
/// ```
/// use acl_actix::{Acl, All, Privilege};
///
/// #[derive(Privilege)]
/// enum Action {
///     MarkRead,
/// }
///
/// let mut acl = Acl::new();
/// acl.allow(All, All, "mark_read")?;
/// assert!(acl.is_allowed(All, All, Action::MarkRead));
/// # Ok::<(), acl_actix::Error>(())
/// ```
pub use acl_macros::ActixPrivilege as Privilege;

/// Lets the policy check values of a struct, or lets the variants of an enum be used as resources.
///
/// Here each `Note` is an object of the resource `notes`, and only its author may update it:
///
/// ```
/// use acl_actix::{Acl, All, Resource, Roles};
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
/// # Ok::<(), acl_actix::Error>(())
/// ```
pub use acl_macros::ActixResource as Resource;

/// Lets the variants of an enum be used as roles, in place of strings.
///
/// ```
/// use acl_actix::Role;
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
pub use acl_macros::ActixRole as Role;

/// Lets [`Routes::service`] take a handler that has `#[get("/path")]` or another of actix-web's
/// route attributes.
///
/// ```
/// use acl_actix::{Routes, guarded, on};
/// # // This crate leaves actix-web's macros off. `guarded` only needs the name to resolve.
/// # use std::stringify as get;
///
/// #[guarded]
/// #[get("/news/{id}")] // actix_web::get
/// async fn show() -> &'static str {
///     "an article"
/// }
///
/// let routes = Routes::new().service(show, on("news"));
/// assert_eq!(routes.list()[0].to_string(), "GET /news/{id}: the method's privilege on news");
/// ```
pub use acl_macros::guarded;

/// Requires a privilege before the handler or any of its extractors runs.
///
/// This attribute goes on a handler. It is not the function [`require`](fn@require), whose result
/// goes on a route, nor [`Access::require`], which a handler calls to check at once.
///
/// ```
/// use acl_actix::{Acl, AclMiddleware, Roles, Routes, annotated, require};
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
/// let app = actix_web::App::new().configure(routes.guard(AclMiddleware::new(acl)));
///
#[doc = include_str!("docs/status.txt")]
/// assert_eq!(status("POST", "/news/7/publish", &Roles::new(["editor"])), 200);
/// assert_eq!(status("POST", "/news/7/publish", &Roles::default()), 403);
/// # Ok::<(), acl_actix::Error>(())
/// ```
pub use acl_macros::require_actix as require;

/// What the attributes expand to. Not part of the stable API.
#[doc(hidden)]
pub mod __private {
    pub use acl_core::Need;
    pub use acl_core::internal::Annotation;

    pub use crate::annotation::AfterAnnotation;
    pub use crate::handler::{Attributed, annotations};
    pub use crate::need::HasAnnotations;
}
