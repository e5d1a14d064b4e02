//! What the other crates of this project share with the core. It may change in any release, which
//! is why they pin the core's version exactly.

pub use crate::decision::conditions::OWNER;
pub use crate::gate::access::{Access, Visit};
pub use crate::gate::builder::Builder;
pub use crate::gate::deferral::Deferral;
pub use crate::gate::entrance::Gate;
pub use crate::gate::framework::Framework;
pub use crate::gate::refusal::Refusal;
pub use crate::gate::requirement::{Annotation, Requirement};
pub use crate::inspect::{
    Demand, Need, PlaceKey, RoleKey, Searcher, Step, StepId, Verdict, applies_when,
};
pub use crate::model::shown::{OrAll, Shown};
#[cfg(feature = "serde")]
pub use crate::policy::{
    decode::read_text, loader::loader_with_stand_in, save::write_atomically, suggest::did_you_mean,
};
pub use crate::routes::matched::Origin;
pub use crate::routes::method::{DEFAULT_PRIVILEGES, Method};
pub use crate::routes::pattern::Pattern;
pub use crate::routes::route::{Route, Target};
pub use crate::routes::shape::{End, Part, Shape};
pub use crate::routes::spelling::{BadPath, encode_segment};
pub use crate::shared::{Routed, WeakAcl};
pub use crate::{
    __access_methods as access_methods, __middleware_methods as middleware_methods,
    __refusal_methods as refusal_methods, __require_items as require_items,
};
