#![doc = include_str!("../README.md")]

mod access;
mod annotation;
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
mod service;
mod unreachable;
#[cfg(feature = "utoipa")]
mod utoipa;

pub use access::Access;
pub use acl_core::*;
pub use acl_macros::ActixAttribute as Attribute;
pub use acl_macros::{ActixPrivilege as Privilege, ActixResource as Resource, ActixRole as Role};
pub use acl_macros::{guarded, require_actix as require};
pub use checked::Checked;
pub use filtered::Filtered;
pub use future::ResponseFuture;
pub use layer::AclMiddleware;
pub use loaded::Loaded;
pub use need::{Annotated, HandlerNeed, RouteNeed, annotated};
pub use refusal::Refusal;
pub use require::{Require, RequireService, require};
pub use routes::Routes;
pub use service::AclService;

/// What the attributes expand to. Not part of the stable API.
#[doc(hidden)]
pub mod __private {
    pub use acl_core::Need;
    pub use acl_core::internal::Annotation;

    pub use crate::annotation::AfterAnnotation;
    pub use crate::handler::{Attributed, annotations};
    pub use crate::need::HasAnnotations;
}
