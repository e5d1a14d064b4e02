//! What the other crates of this project share with the core. It may change in any release, which
//! is why they pin the core's version exactly.

// For the adapters.
pub use crate::__filtered_methods as filtered_methods;
pub use crate::__filtered_traits as filtered_traits;
pub use crate::engine::route_params::RouteParams;
pub use crate::http::guard::access::{Access, Annotation, Refusal, enforce, filter_list};
pub use crate::http::guard::authentication::{Authentication, mistake};
pub use crate::http::guard::builder::Builder;
pub use crate::http::guard::framework::{Framework, Line, OwnedLine, RefusalMark};
pub use crate::http::guard::gate::Gate;
pub use crate::http::guard::loading::{Provides, StartLoading, take_loaded};
pub use crate::http::guard::needs::{FromAnnotations, IntoHandlerNeeds, IntoNeeds, Untyped};
pub use crate::http::guard::obligations::Deferral;
pub use crate::http::guard::route_list::RouteList;
pub use crate::http::needs::guarded::RouteNeeds;
#[cfg(feature = "openapi")]
pub use crate::openapi::notes::Notes;
pub use crate::{
    __access_methods as access_methods, __annotated_methods as annotated_methods,
    __middleware_methods as middleware_methods, __refusal_methods as refusal_methods,
    __require_methods as require_methods, __routes_methods as routes_methods,
};
#[cfg(feature = "openapi")]
pub use crate::{__utoipa_document as utoipa_document, openapi::utoipa};
#[cfg(feature = "openapi")]
pub use serde_json::{self, Value as Json};
// For the command, which analyses policies as well as deciding by them.
pub use crate::http::needs::method::DEFAULT_PRIVILEGES;
pub use crate::http::paths::route::Route;
pub use crate::http::paths::shape;
pub use crate::http::paths::spelling::encode_segment;
pub use crate::inspect::{
    parameters::{ParameterSource, Parameters},
    routes::{Demand, RequestKind, RouteRequirement, RouteView},
    rules,
};
pub use crate::model::shown;
pub use crate::model::suggest::did_you_mean;
#[cfg(feature = "serde")]
pub use crate::policy::{
    decode::read_text,
    loader::{load_with_sources, loader_with_stand_in},
    save::write_atomically,
    sources::{Sources, Subject},
    tree::Node,
};
// For the derives, and for what reads their descriptions.
pub use crate::model::description::{
    ColumnDescription, ColumnSource, DerivedField, Describer, Description, FieldDescription,
    Layout, NoColumn,
};
pub use crate::model::marks::{HasId, Mark, Marks};
pub use crate::value::field_type::{FieldType, KnownType, Probe, Scalar, Spelling, Unknown};
// For the store.
pub use crate::shared::WeakAcl;
