//! What `[http]` in a file, or a middleware's builder, declares.

use std::collections::BTreeMap;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::pattern::Pattern;
use super::route::{Matching, Route};
use super::shape::{End, Shape};
use crate::engine::callers::Implied;
use crate::error::Error;
use crate::http::needs::method::Method;
use crate::model::Model;
use crate::model::id::PrivilegeId;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) implied: Implied,
    pub(crate) methods: BTreeMap<Method, PrivilegeId>,
    matching: Matching,
    /// Routes of one shape have one need, and differ in spelling or in parameters' names.
    routes: IndexMap<Shape, Vec<Route>, RandomState>,
}

impl Settings {
    pub(crate) fn routes(&self) -> impl Iterator<Item = &Route> {
        self.routes.values().flatten()
    }

    /// Whether some route matches the same requests as this one.
    pub(crate) fn declares(&self, route: &Route) -> bool {
        self.routes.contains_key(&route.shape(self.matching))
    }

    /// The privileges that methods and routes name.
    pub(crate) fn privileges(&self) -> impl Iterator<Item = &PrivilegeId> {
        self.methods.values().chain(self.routes().filter_map(|route| route.need.privilege()))
    }

    pub(crate) fn matching(&self) -> Matching {
        self.matching
    }

    /// Which routes clash depends on how they are matched.
    pub(crate) fn set_matching(&mut self, matching: Matching) -> Result<(), Error> {
        let mut fresh = Self { matching, ..Self::default() };
        self.routes().try_for_each(|route| fresh.insert(route.clone()))?;
        (self.matching, self.routes) = (matching, fresh.routes);
        Ok(())
    }

    pub(crate) fn set_method(
        &mut self,
        model: &Model,
        method: &str,
        privilege: &str,
    ) -> Result<(), Error> {
        model.privileges.find(privilege)?;
        self.methods.insert(Method::parse(method)?, PrivilegeId::new(privilege)?);
        Ok(())
    }

    pub(crate) fn add_route(&mut self, model: &Model, route: Route) -> Result<(), Error> {
        route.need.resource().map(|resource| model.resources.find(resource)).transpose()?;
        route.need.privilege().map(|privilege| model.privileges.find(privilege)).transpose()?;
        self.insert(route)
    }

    /// Adds a route of the code's, which must not clash with one of the policy's either.
    pub(crate) fn add_beside(
        &mut self,
        policy: &Self,
        model: &Model,
        route: Route,
    ) -> Result<(), Error> {
        if self.matching < policy.matching {
            self.set_matching(policy.matching)?;
        }
        if self.matching == policy.matching {
            policy.check_clash(&route)?;
            return self.add_route(model, route);
        }
        self.add_route(model, route)?;
        self.check_against(policy)
    }

    /// Whether these routes and the policy's can stand together, matched as these are.
    pub(crate) fn check_against(&self, policy: &Self) -> Result<(), Error> {
        let mut both = self.clone();
        policy.routes().try_for_each(|route| both.insert(route.clone()))
    }

    fn insert(&mut self, route: Route) -> Result<(), Error> {
        self.check_clash(&route)?;
        let alike = self.routes.entry(route.shape(self.matching)).or_default();
        if !alike.contains(&route) {
            alike.push(route);
        }
        Ok(())
    }

    fn check_clash(&self, route: &Route) -> Result<(), Error> {
        let shape = route.shape(self.matching);
        let mut rival = self.routes.get(&shape).and_then(|alike| alike.first());
        // A file has each pattern once. Any other that stands both for itself and for what is
        // below it is saved with a `{*rest}`, and one with a `{*name}` has no room for that.
        if route.pattern.many().is_some() {
            let end = if shape.end == End::Open { End::Closed } else { End::Open };
            let mut others = self.routes.get(&Shape { end, ..shape }).into_iter().flatten();
            rival = others.find(|other| other.pattern == route.pattern).or(rival);
        }
        match rival.filter(|first| first.need != route.need) {
            Some(first) => {
                Err(Error::RouteClash { first: first.to_string(), second: route.to_string() })
            }
            None => Ok(()),
        }
    }

    pub(crate) fn remove_route(&mut self, text: &str) -> Result<(), Error> {
        let (pattern, matching) = (Pattern::parse(text)?, self.matching);
        let respelled = Pattern { slash: !pattern.slash, ..pattern.clone() };
        let is_removed = |route: &Route| {
            route.pattern == pattern
                || (matching == Matching::Covering && route.pattern == respelled)
        };
        if !self.routes().any(is_removed) {
            return Err(Error::UnknownRoute { pattern: text.to_owned() });
        }
        self.routes.retain(|_, alike| {
            alike.retain(|route| !is_removed(route));
            !alike.is_empty()
        });
        Ok(())
    }
}
