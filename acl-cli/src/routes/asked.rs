//! What a route asks, for people and for scripts.

use acl_core::IdKind;
use acl_core::internal::Demand;
use acl_core::internal::shown::OrAll;
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Guard {
    Checked,
    Public,
    Deferred,
    Refused,
}

/// What is asked of a request.
#[derive(Serialize)]
pub struct Asked<'a> {
    pub guard: Guard,
    pub resource: Option<&'a str>,
    pub privilege: Option<&'a str>,
}

impl<'a> Asked<'a> {
    pub fn of(demand: Demand<'a>) -> Self {
        let (guard, resource, privilege) = match demand {
            Demand::Privilege(privilege, resource) => (Guard::Checked, resource, privilege),
            Demand::Public => (Guard::Public, None, None),
            Demand::Deferred => (Guard::Deferred, None, None),
            Demand::Unlisted => (Guard::Refused, None, None),
        };
        Self { guard, resource, privilege }
    }

    pub fn words(&self, no_privilege: &str) -> String {
        let on = OrAll(IdKind::Resource, self.resource);
        match (self.guard, self.privilege) {
            (Guard::Public, _) => "public".to_owned(),
            (Guard::Deferred, _) => "deferred".to_owned(),
            (Guard::Refused, _) => "refused to everyone".to_owned(),
            (Guard::Checked, None) => format!("{no_privilege} on {on}"),
            (Guard::Checked, to) => format!("{} on {on}", OrAll(IdKind::Privilege, to)),
        }
    }
}
