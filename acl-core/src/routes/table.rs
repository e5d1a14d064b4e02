//! The declared and derived routes of one version of a policy, ready for requests.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::homes::derive_homes;
use super::method::DEFAULT_PRIVILEGES;
use super::reading::{Reading, for_each_reading};
use super::route::Route;
use super::settings::Settings;
use super::spelling::BadPath;
use super::trie::{Mark, Matches, MethodIx, Trie, narrowest};
use crate::model::Model;
use crate::model::id::{PrivilegeId, RoleId};
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::model::names::Names;

/// Where a route comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The policy or the middleware's builder.
    Declared,
    /// The resource tree.
    Derived,
}

/// A route with its names looked up. One in code may name what a later policy lacks: `None`.
#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) route: Route,
    pub(crate) origin: Origin,
    pub(crate) resource: Option<ResourceIx>,
    pub(crate) privilege: Option<PrivilegeIx>,
}

/// The privilege that a method needs; `None` is all.
#[derive(Debug)]
pub(crate) struct MethodNeed {
    pub(crate) privilege: Option<PrivilegeId>,
    pub(crate) index: PrivilegeIx,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) anonymous: Option<RoleId>,
    pub(crate) entries: Vec<Entry>,
    /// By [`MethodIx`].
    pub(crate) needs: Vec<MethodNeed>,
    methods: Names<MethodIx>,
    trie: Trie,
}

impl Table {
    /// Where `code` and `policy` both set the anonymous role or a method, `code` wins. Where their
    /// routes clash, both must allow.
    pub(crate) fn new(model: &Model, policy: &Settings, code: &Settings) -> Self {
        let mut table = Self {
            anonymous: code.anonymous.as_ref().or(policy.anonymous.as_ref()).cloned(),
            entries: Vec::new(),
            needs: vec![MethodNeed { privilege: None, index: PrivilegeIx::ALL }],
            methods: Names::default(),
            trie: Trie::default(),
        };
        let mut named = BTreeMap::from(DEFAULT_PRIVILEGES);
        let overrides = policy.methods.iter().chain(&code.methods);
        named.extend(overrides.map(|(method, privilege)| (method.as_str(), privilege.as_str())));
        table.add_method(model, "GET", Some(named["GET"]));
        table.add_method(model, "HEAD", Some(named.get("HEAD").unwrap_or(&named["GET"])));
        for (method, privilege) in named {
            table.add_method(model, method, Some(privilege));
        }

        let declared = || policy.routes().chain(code.routes());
        for route in declared() {
            table.add_route(model, route.clone(), Origin::Declared);
        }
        derive_homes(&model.resources, declared(), |route| {
            let shape = route.shape();
            if !policy.declares(&shape) && !code.declares(&shape) {
                table.add_route(model, route, Origin::Derived);
            }
            Some(())
        });
        table
    }

    /// A method that has its number already keeps its privilege.
    fn add_method(&mut self, model: &Model, method: &str, privilege: Option<&str>) -> MethodIx {
        self.methods.get(method).unwrap_or_else(|| {
            let number = MethodIx(self.needs.len() as u32);
            self.methods.insert(method, number);
            self.needs.push(MethodNeed {
                privilege: privilege.and_then(|id| PrivilegeId::new(id).ok()),
                index: privilege
                    .and_then(|id| model.privileges.get(id))
                    .unwrap_or(PrivilegeIx::ALL),
            });
            number
        })
    }

    fn add_route(&mut self, model: &Model, route: Route, origin: Origin) {
        let method = route.pattern.method.as_ref();
        let method =
            method.map_or(MethodIx::ANY, |name| self.add_method(model, name.as_str(), None));
        self.trie.insert(&route, method, self.entries.len());
        let resource = route.resource().and_then(|id| model.resources.get(id));
        let privilege = route.privilege().filter(|id| model.privileges.check(id).is_ok());
        let privilege = privilege.and_then(|id| model.privileges.get(id));
        self.entries.push(Entry { route, origin, resource, privilege });
    }

    pub(crate) fn method_need(&self, method: &str) -> &MethodNeed {
        &self.needs[self.methods.get(method).unwrap_or(MethodIx::ANY).0 as usize]
    }

    /// Calls `visit` with what matches each reading of the path, until it breaks.
    #[inline]
    pub(crate) fn resolve<'t>(
        &'t self,
        method: &str,
        path: &str,
        mut visit: impl FnMut(&Matched<'t, '_>) -> ControlFlow<()>,
    ) -> Result<(), BadPath> {
        let method = self.methods.get(method).unwrap_or(MethodIx::ANY);
        for_each_reading(path, |reading| {
            let mut marks = Matches::new();
            self.trie.find(method, reading, &mut marks);
            let method = &self.needs[method.0 as usize];
            visit(&Matched { entries: &self.entries, method, reading, marks: &marks })
        })
    }
}

/// The routes that match one reading of a request.
pub(crate) struct Matched<'t, 'r> {
    pub(crate) method: &'t MethodNeed,
    entries: &'t [Entry],
    reading: &'r Reading<'r>,
    marks: &'r [&'t Mark],
}

impl<'t, 'r> Matched<'t, 'r> {
    /// The routes that apply, all of which must allow; a lone `None` if no route matches.
    #[inline]
    pub(crate) fn applying(&self) -> impl Iterator<Item = Option<&'t Entry>> {
        let unmatched = self.marks.is_empty().then_some(None);
        narrowest(self.marks).map(|mark| Some(&self.entries[mark.entry])).chain(unmatched)
    }

    /// The routes that would apply if none were public or deferred: they say which resource an
    /// annotation means.
    pub(crate) fn naming_resources(&self) -> Vec<Option<&'t Entry>> {
        let names_one = |mark: &&Mark| self.entries[mark.entry].route.resource().is_some();
        let marks: Matches<'t> = self.marks.iter().copied().filter(names_one).collect();
        Matched { marks: &marks, ..*self }.applying().collect()
    }

    /// A parameter of the routes that apply or, failing that, of wider ones. Routes that give one
    /// name to different values give none.
    pub(crate) fn param(&self, name: &str) -> Option<&'r str> {
        let value = |mark: &Mark| {
            let pattern = &self.entries[mark.entry].route.pattern;
            match pattern.position(name) {
                Some(at) => self.reading.segment(at),
                None => (pattern.rest.as_deref() == Some(name))
                    .then(|| self.reading.rest(pattern.segments.len())),
            }
        };
        let mut values: Vec<_> = narrowest(self.marks).filter_map(value).collect();
        if values.is_empty() {
            values.extend(self.marks.iter().copied().filter_map(value));
        }
        values.first().copied().filter(|first| values.iter().all(|other| other == first))
    }
}
