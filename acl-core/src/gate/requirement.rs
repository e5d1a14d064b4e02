//! Annotations, apart from their frameworks.

use crate::decision::arguments::PrivilegeArg;
use crate::error::Error;
use crate::model::id::{PrivilegeId, Resource, ResourceId};

/// What an annotation requires.
#[derive(Debug, Clone)]
pub struct Requirement {
    /// `None` is every privilege at once.
    pub(super) privilege: Option<PrivilegeId>,
    /// `None` is the route's resource.
    pub(super) resource: Option<ResourceId>,
}

#[track_caller]
fn well_formed<T>(id: Result<T, Error>) -> T {
    match id {
        Ok(id) => id,
        Err(error) => panic!("cannot set up `require`: {error}"),
    }
}

impl Requirement {
    /// The privilege on the route's resource.
    #[track_caller]
    pub fn new(privilege: impl PrivilegeArg) -> Self {
        let privilege = well_formed(privilege.wanted().map(PrivilegeId::new).transpose());
        Self { privilege, resource: None }
    }

    /// The privilege on another resource.
    #[must_use]
    #[track_caller]
    pub fn on(self, resource: impl Resource) -> Self {
        Self { resource: Some(well_formed(ResourceId::new(resource.resource_id()))), ..self }
    }
}

/// Implemented by the type that `#[require]` makes for each use.
pub trait Annotation: 'static {
    /// What the attribute's arguments say.
    fn requirement() -> &'static Requirement;
}
