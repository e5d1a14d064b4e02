//! What the middleware asks of a request, by name.

use acl_core::internal::Route;

use crate::policy::Policy;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Demand<'a> {
    /// A privilege on a resource; `None` is all.
    Privilege(Option<&'a str>, Option<&'a str>),
    Public,
    /// Nothing, but the handler must decide.
    Deferred,
    /// No strict route matches, so nobody may.
    Unlisted,
}

impl Policy {
    /// What this route, or the lack of one, asks of a request with this method.
    pub fn demand<'a>(&'a self, method: &str, route: Option<&'a Route>) -> Demand<'a> {
        let need = route.map(|route| &route.need);
        match route {
            None if self.acl().is_strict() => Demand::Unlisted,
            Some(route) if route.need.is_public() => Demand::Public,
            Some(route) if route.is_deferred() => Demand::Deferred,
            _ => {
                let privilege = need.and_then(|need| need.privilege());
                let privilege = privilege.or_else(|| self.view().method_privilege(method));
                let resource = need.and_then(|need| need.resource());
                Demand::Privilege(privilege.map(|id| id.as_str()), resource.map(|id| id.as_str()))
            }
        }
    }

    /// Each route that applies, with what it asks. A malformed path has none.
    pub fn demands(&self, method: &str, path: &str) -> Vec<(Option<&Route>, Demand<'_>)> {
        let applying = self.view().applying(method, path).into_iter().flatten();
        let routes = applying.map(|applying| applying.map(|(route, _)| route));
        routes.map(|route| (route, self.demand(method, route))).collect()
    }
}
