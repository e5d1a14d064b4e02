//! What `[http]` in a file, or a middleware's builder, declares.

use std::collections::BTreeMap;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::method::Method;
use super::pattern::Pattern;
use super::route::{Route, Shape};
use crate::error::Error;
use crate::model::Model;
use crate::model::id::{PrivilegeId, RoleId};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) anonymous: Option<RoleId>,
    pub(crate) methods: BTreeMap<Method, PrivilegeId>,
    /// Routes of one shape have one target, and differ in spelling or in parameters' names.
    routes: IndexMap<Shape, Vec<Route>, RandomState>,
}

impl Settings {
    pub(crate) fn routes(&self) -> impl Iterator<Item = &Route> {
        self.routes.values().flatten()
    }

    pub(crate) fn declares(&self, shape: &Shape) -> bool {
        self.routes.contains_key(shape)
    }

    /// The privileges that methods and routes name.
    pub(crate) fn privileges(&self) -> impl Iterator<Item = &PrivilegeId> {
        self.methods.values().chain(self.routes().filter_map(Route::privilege))
    }

    pub(crate) fn set_anonymous(&mut self, model: &Model, role: &str) -> Result<(), Error> {
        self.anonymous = model.roles.id(model.roles.find(role)?.index).cloned();
        Ok(())
    }

    pub(crate) fn set_method(
        &mut self,
        model: &Model,
        method: &str,
        privilege: &str,
    ) -> Result<(), Error> {
        model.privileges.check(privilege)?;
        self.methods.insert(Method::parse(method)?, PrivilegeId::new(privilege)?);
        Ok(())
    }

    pub(crate) fn add_route(&mut self, model: &Model, route: Route) -> Result<(), Error> {
        route.resource().map(|resource| model.resources.find(resource)).transpose()?;
        route.privilege().map(|privilege| model.privileges.check(privilege)).transpose()?;
        self.check_clash(&route)?;
        let alike = self.routes.entry(route.shape()).or_default();
        if !alike.contains(&route) {
            alike.push(route);
        }
        Ok(())
    }

    pub(crate) fn check_clash(&self, route: &Route) -> Result<(), Error> {
        match self.routes.get(&route.shape()).and_then(|alike| alike.first()) {
            Some(first) if first.target != route.target => {
                Err(Error::RouteClash { first: first.to_string(), second: route.to_string() })
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn remove_route(&mut self, text: &str) -> Result<(), Error> {
        let pattern = Pattern::parse(text)?;
        if self.routes().all(|route| route.pattern != pattern) {
            return Err(Error::UnknownRoute { pattern: text.to_owned() });
        }
        self.routes.retain(|_, alike| {
            alike.retain(|route| route.pattern != pattern);
            !alike.is_empty()
        });
        Ok(())
    }
}
