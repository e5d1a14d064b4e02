#![doc = include_str!("../README.md")]

mod access;
#[cfg(feature = "aide")]
mod aide;
mod annotation;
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
#[cfg(feature = "utoipa")]
mod utoipa;

pub use access::Access;
pub use acl_core::*;
pub use acl_macros::AxumAttribute as Attribute;
pub use acl_macros::require_axum as require;
pub use acl_macros::{AxumPrivilege as Privilege, AxumResource as Resource, AxumRole as Role};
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

/// What the macros expand to. Not part of the stable API.
#[doc(hidden)]
pub mod __private {
    pub use acl_core::Need;
    pub use acl_core::internal::Annotation;
    #[cfg(feature = "utoipa")]
    pub use utoipa_axum;

    pub use crate::annotation::AfterAnnotation;
}
