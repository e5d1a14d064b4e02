#![doc = include_str!("../README.md")]
//!
//! # Items by task
//!
//! Start with [`Acl`], which is the policy, and [`Roles`], which is a caller.
// The adapters' front pages include the files in `docs` too, through symbolic links.
#![cfg_attr(doc, doc = include_str!("docs/policy.md"))]
//!
//! ## Items for `acl-axum` and `acl-actix`
//!
//! Those crates re-export these, and their front pages say how to use them.
//!
//! - The needs of routes: [`on`], [`on_object`], [`on_list`], [`on_create`], [`on_change`],
//!   [`public`], [`by_path`].
//! - Loading the object that a path names: [`Load`].
//! - Refusals and menus: [`RefusalKind`], [`Hiding`], [`Answer`].
//! - Listing and describing routes: [`GuardedRoute`], [`OpenApiError`].
//!
// A link to an item whose feature is off leads to the list of features.
#![cfg_attr(not(feature = "serde"), doc = include_str!("docs/without_serde.md"))]
#![cfg_attr(not(feature = "watch"), doc = "[`Watcher`]: #features")]
#![cfg_attr(not(feature = "openapi"), doc = "[`OpenApiError`]: #features")]

mod acl;
mod caller;
mod engine;
mod error;
mod expression;
mod filter;
mod http;
mod inspect;
#[doc(hidden)]
pub mod internal;
mod limits;
mod model;
#[cfg(feature = "openapi")]
mod openapi;
#[cfg(feature = "serde")]
mod policy;
mod shared;
mod value;

pub use acl::Acl;
pub use acl::filtered::Filtered;
pub use caller::roles::Roles;
pub use engine::arguments::{PrivilegeArg, ResourceArg, RoleArg};
pub use engine::combine::Combine;
pub use engine::conditions::ConditionResult;
pub use engine::context::Context;
pub use engine::explanation::{Explanation, Finding};
pub use engine::failure::ConditionError;
pub use engine::query::Query;
pub use error::{Error, IdKind};
pub use filter::answers::Answer;
pub use filter::tree::{Field, Filter, Operand, Relation};
pub use http::judge::decision::Decision;
pub use http::judge::decision::{Hiding, Outcome, RefusalKind};
pub use http::judge::prepared::Judge;
pub use http::judge::request::Request;
pub use http::needs::guarded::GuardedRoute;
pub use http::needs::load::Load;
pub use http::needs::need::{Need, by_path, on, public};
pub use http::needs::typed::{
    OnChange, OnCreate, OnList, OnObject, on_change, on_create, on_list, on_object,
};
pub use model::condition::Condition;
pub use model::description::ObjectType;
pub use model::id::{All, Privilege, PrivilegeId, Resource, ResourceId, Role, RoleId};
pub use model::id_set::{Ids, PrivilegeSet, ResourceSet, RoleSet};
pub use model::rule::{Effect, Rule};
#[cfg(feature = "openapi")]
pub use openapi::json::OpenApiError;
#[cfg(feature = "serde")]
pub use policy::{
    error::{LoadError, Position, Problem, SaveError},
    format::Format,
    loader::Loader,
};
pub use shared::SharedAcl;
#[cfg(feature = "watch")]
pub use shared::watch::Watcher;
pub use value::attribute::{Attribute, AttributeList, AttributeOf, AttributeType, AttributeValue};
pub use value::timestamp::Timestamp;

// The macros' examples stand here because they cannot run in acl-macros. rustdoc shows each
// macro's own documentation after its example.

/// Lets a plain enum, or a struct with one field, be an attribute, which is a value that conditions
/// can read.
///
/// ```
/// use acl_core::Attribute;
///
/// #[derive(Attribute)]
/// enum Status {
///     InReview,
/// }
///
/// assert_eq!(Status::InReview.to_attribute().into_text().unwrap(), "in_review");
/// ```
pub use acl_macros::CoreAttribute as Attribute;

/// Lets the variants of an enum be used as privileges, in place of strings.
///
/// ```
/// use acl_core::{Acl, All, Privilege};
///
/// #[derive(Privilege)]
/// enum Action {
///     MarkRead,
/// }
///
/// let mut acl = Acl::new();
/// acl.allow(All, All, "mark_read")?;
/// assert!(acl.is_allowed(All, All, Action::MarkRead));
/// # Ok::<(), acl_core::Error>(())
/// ```
pub use acl_macros::CorePrivilege as Privilege;

/// Lets the policy check values of a struct, or lets the variants of an enum be used as resources.
///
/// Here each `Note` is an object of the resource `notes`, and only its author may update it:
///
/// ```
/// use acl_core::{Acl, All, Resource, Roles};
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
/// # Ok::<(), acl_core::Error>(())
/// ```
pub use acl_macros::CoreResource as Resource;

/// Lets the variants of an enum be used as roles, in place of strings.
///
/// ```
/// use acl_core::Role;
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
pub use acl_macros::CoreRole as Role;
