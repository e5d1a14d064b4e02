//! What a route or an annotation asks of a request.

use std::fmt;

use super::method::{MethodIx, Methods};
use crate::engine::arguments::PrivilegeArg;
use crate::error::Error;
use crate::model::Model;
use crate::model::id::{PrivilegeId, Resource, ResourceId};
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::model::shown::Shown;

/// What the caller must be allowed before a route's handler runs. Each route of an adapter's
/// `Routes` is registered with one.
///
/// ```
/// use acl_core::{on, public};
///
/// let need = on("news"); // as in `Routes::new().get("/news", handler, on("news"))`
/// assert_eq!(need.to_string(), "the method's privilege on news");
/// assert_eq!(need.resource().unwrap().as_str(), "news");
/// assert!(need.per_object().is_per_object());
/// assert!(public().is_public());
/// ```
///
/// [`on`], [`public`] and [`by_path`] make a `Need`. A route that is about objects takes
/// [`on_object`](crate::on_object), [`on_list`](crate::on_list), [`on_create`](crate::on_create) or
/// [`on_change`](crate::on_change) instead.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[must_use = "a need guards nothing until it is given to a route"]
pub struct Need {
    pub(crate) kind: Kind,
    /// `None` in an annotation is the route's.
    pub(crate) resource: Option<ResourceId>,
    pub(crate) privilege: Wanted,
    /// The application has said [`by_name`](Self::by_name).
    pub(crate) is_by_name: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Public,
    Deferred,
    ByPath,
    Privilege,
    /// The privilege on some object at first, and then on the one that the handler loads.
    PerObject,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Wanted {
    OfMethod,
    AllAtOnce,
    Named(PrivilegeId),
}

/// Makes the need for the privilege of the request's method on this resource.
///
/// By default, GET, HEAD and OPTIONS need `read`, POST needs `create`, PUT and PATCH need `update`,
/// and DELETE needs `delete`. To name another privilege, write `require("publish").on("news")`.
///
/// It panics if the id is empty or `"*"`.
#[track_caller]
pub fn on(resource: impl Resource) -> Need {
    Need::of_kind(Kind::Privilege).with_resource(resource.resource_id())
}

/// Makes the need of a route that is open to anyone, signed in or not.
pub fn public() -> Need {
    Need::of_kind(Kind::Public)
}

/// Makes a need that is looked up by the request's path in the policy's patterns, as the middleware
/// does it. Use it for a mounted service or a fallback whose paths belong to different resources.
pub fn by_path() -> Need {
    Need::of_kind(Kind::ByPath)
}

/// A mistake here is in the program's text, so it stops the program as axum's own do.
#[track_caller]
fn well_formed<T>(id: Result<T, Error>) -> T {
    match id {
        Ok(id) => id,
        Err(error) => panic!("cannot set up `require` or `on`: {error}"),
    }
}

impl Need {
    pub(crate) const fn of_kind(kind: Kind) -> Self {
        Self { kind, resource: None, privilege: Wanted::OfMethod, is_by_name: false }
    }

    /// For a pattern; with no privilege, the method's.
    pub(crate) fn of_pattern(resource: ResourceId, privilege: Option<PrivilegeId>) -> Self {
        let privilege = privilege.map_or(Wanted::OfMethod, Wanted::Named);
        Self { kind: Kind::Privilege, resource: Some(resource), privilege, is_by_name: false }
    }

    /// As [`Self::of_pattern`], checking the form of both ids.
    pub(crate) fn of_ids(resource: &str, privilege: Option<&str>) -> Result<Self, Error> {
        Ok(Self::of_pattern(
            ResourceId::new(resource)?,
            privilege.map(PrivilegeId::new).transpose()?,
        ))
    }

    /// For `require`; `None` is every privilege at once.
    #[doc(hidden)]
    #[track_caller]
    pub fn of_privilege(privilege: impl PrivilegeArg) -> Self {
        let id = well_formed(privilege.wanted().map(PrivilegeId::new).transpose());
        Self {
            privilege: id.map_or(Wanted::AllAtOnce, Wanted::Named),
            ..Self::of_kind(Kind::Privilege)
        }
    }

    #[doc(hidden)]
    #[track_caller]
    pub fn with_resource(self, resource: impl Resource) -> Self {
        Self { resource: Some(well_formed(ResourceId::new(resource.resource_id()))), ..self }
    }

    /// The privilege that it asks of a request with this method; `None` is all at once.
    #[inline]
    pub(crate) fn privilege_for<'a>(
        &'a self,
        method: MethodIx,
        methods: &'a Methods,
        found: Found,
    ) -> (Option<&'a PrivilegeId>, Option<PrivilegeIx>) {
        if self.privilege != Wanted::OfMethod {
            return (self.privilege(), found.privilege);
        }
        let (id, index) = methods.privilege(method);
        (id, Some(index))
    }

    /// Makes the handler check this need on an object that it builds or loads itself, as in a
    /// batch or an upsert. For one object, [`on_object`](crate::on_object),
    /// [`on_create`](crate::on_create) and [`on_change`](crate::on_change) are safer.
    ///
    /// Before the handler runs, the route refuses any caller who could not be allowed on any object
    /// at all. The handler must then take a `Checked<T>`, or make a check with its
    /// `Access`. If it answers with a status below 400 and no such check has met this need, the
    /// response is replaced by a 500. What the handler wrote stays written, so check first.
    ///
    /// It panics on [`public`] and [`by_path`], which name no resource.
    #[track_caller]
    pub fn per_object(self) -> Self {
        assert!(
            matches!(self.kind, Kind::Privilege | Kind::PerObject),
            "a route that is {self} cannot be `per_object`"
        );
        Self { kind: Kind::PerObject, ..self }
    }

    /// Silences the start-up warning that nothing checks a path parameter which follows a tenant's.
    /// **It adds no check.**
    ///
    /// On `/orgs/{org}/roles/{name}`, `on("roles")` checks only the caller's roles in that
    /// organisation. If the handler finds a role by `name` alone, one tenant can reach another's,
    /// so start-up warns that "nothing checks that {name} belongs to {org}". Add `by_name` once the
    /// handler's query uses the organisation too.
    ///
    /// It also silences the warning that a parameter resembles a
    /// [scope](crate::Acl::declare_scope), as `{organizer}` resembles `org`. A parameter such as
    /// `{org_id}` is still warned of, and should be renamed.
    pub fn by_name(self) -> Self {
        Self { is_by_name: true, ..self }
    }

    /// Whether the need is checked on objects, as with [`per_object`](Self::per_object),
    /// [`on_object`](crate::on_object) and [`on_list`](crate::on_list).
    pub fn is_per_object(&self) -> bool {
        self.kind == Kind::PerObject
    }

    /// Whether anyone may make the request.
    pub fn is_public(&self) -> bool {
        self.kind == Kind::Public
    }

    /// The resource, if it names one.
    pub fn resource(&self) -> Option<&ResourceId> {
        self.resource.as_ref()
    }

    /// The privilege, if it names one in place of the method's.
    pub fn privilege(&self) -> Option<&PrivilegeId> {
        if let Wanted::Named(id) = &self.privilege { Some(id) } else { None }
    }
}

/// Prints text such as `publish on news` or `public`.
impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind, &self.privilege) {
            (Kind::Public, _) => f.write_str("public"),
            (Kind::Deferred, _) => f.write_str("deferred"),
            (Kind::ByPath, _) => f.write_str("by path"),
            (_, Wanted::OfMethod) => f.write_str("the method's privilege"),
            (_, Wanted::AllAtOnce) => f.write_str("all privileges"),
            (_, Wanted::Named(id)) => Shown(id).fmt(f),
        }?;
        self.resource.iter().try_for_each(|id| write!(f, " on {}", Shown(id)))?;
        f.write_str(if self.is_per_object() { ", per object" } else { "" })?;
        f.write_str(if self.is_by_name { ", by name" } else { "" })
    }
}

/// A need's names, looked up. One in code may name what a later policy lacks: `None`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Found {
    pub(crate) resource: Option<ResourceIx>,
    pub(crate) privilege: Option<PrivilegeIx>,
}

impl Found {
    pub(crate) const ALL: Self =
        Self { resource: Some(ResourceIx::ALL), privilege: Some(PrivilegeIx::ALL) };

    pub(crate) fn new(model: &Model, need: &Need) -> Self {
        Self {
            resource: need.resource().and_then(|id| model.resources.get(id)),
            privilege: need.privilege().map_or(Self::ALL.privilege, |id| model.privileges.get(id)),
        }
    }
}
