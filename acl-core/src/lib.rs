#![doc = include_str!("../README.md")]

mod acl;
mod engine;
mod error;
mod expression;
mod filter;
mod filtered;
mod gate;
mod inspect;
#[doc(hidden)]
pub mod internal;
mod judge;
mod limits;
mod load;
mod model;
#[cfg(feature = "openapi")]
mod openapi;
#[cfg(feature = "serde")]
mod policy;
mod routes;
mod shared;
mod view;
#[cfg(feature = "watch")]
mod watch;

pub use acl::Acl;
pub use acl_macros::CoreAttribute as Attribute;
pub use acl_macros::{CorePrivilege as Privilege, CoreResource as Resource, CoreRole as Role};
pub use engine::arguments::{PrivilegeArg, ResourceArg, RoleArg};
pub use engine::combine::Combine;
pub use engine::conditions::ConditionResult;
pub use engine::context::Context;
pub use engine::explanation::{Explanation, Finding};
pub use engine::failure::ConditionError;
pub use engine::query::Query;
pub use engine::roles::Roles;
pub use error::{Error, IdKind};
pub use filter::answers::Answer;
pub use filter::tree::{Field, Filter, Operand, Relation};
pub use filtered::Filtered;
pub use judge::decision::Decision;
pub use judge::outcome::{Outcome, RefusalKind};
pub use judge::prepared::Judge;
pub use judge::request::Request;
pub use load::Load;
pub use model::attribute::{Attribute, AttributeList, AttributeOf, AttributeType, AttributeValue};
pub use model::condition::Condition;
pub use model::description::ObjectType;
pub use model::id::{All, Privilege, PrivilegeId, Resource, ResourceId, Role, RoleId};
pub use model::id_set::{Ids, PrivilegeSet, ResourceSet, RoleSet};
pub use model::rule::{Effect, Rule};
pub use model::timestamp::Timestamp;
#[cfg(feature = "openapi")]
pub use openapi::json::OpenApiError;
#[cfg(feature = "serde")]
pub use policy::{
    error::{LoadError, Position, Problem, SaveError},
    format::Format,
    loader::Loader,
};
pub use routes::guarded::GuardedRoute;
pub use routes::need::{Need, by_path, on, public};
pub use routes::typed::{OnList, OnObject, on_list, on_object};
pub use shared::SharedAcl;
#[cfg(feature = "watch")]
pub use watch::Watcher;
