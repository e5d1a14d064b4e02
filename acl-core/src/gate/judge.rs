//! Judges a request, or one requirement within it, under every reading of its path.

use std::any::{Any, TypeId};
use std::cell::OnceCell;
use std::ops::ControlFlow::{Break, Continue};

use super::ruling::{Asker, Ground, Ruling};
use crate::decision::arguments::Who;
use crate::decision::check::{self, Ambiguous, Facts};
use crate::decision::context::Values;
use crate::decision::failure::ConditionError;
use crate::decision::roles::Roles;
use crate::error::IdKind;
use crate::model::id::{Resource, ResourceId};
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::routes::matched::{Entry, Matched};
use crate::routes::route::{Matching, Target};
use crate::routes::table::Table;
use crate::shared::Routed;

/// A request, as the judge sees it.
pub(crate) struct Case<'a> {
    pub(crate) method: &'a str,
    pub(crate) path: &'a str,
    pub(crate) caller: Option<&'a Roles>,
    pub(crate) values: &'a Values,
    /// The first condition that failed, for the log.
    pub(crate) failure: OnceCell<ConditionError>,
}

impl<'a> Case<'a> {
    #[inline]
    pub(crate) fn new(
        (method, path): (&'a str, &'a str),
        caller: Option<&'a Roles>,
        values: &'a Values,
    ) -> Self {
        Self { method, path, caller, values, failure: OnceCell::new() }
    }
}

/// Which routes the layer leaves to annotations and handlers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Deferring {
    #[default]
    Listed,
    /// All but the public ones and those that name a privilege.
    All,
}

/// The resource of a requirement.
#[derive(Clone, Copy)]
pub(crate) enum On<'a> {
    Route,
    Given(Option<(&'a str, &'a dyn Resource)>),
}

/// A privilege on a resource, each with its position if the policy has it.
pub(crate) struct Check<'a> {
    pub(crate) target: Option<(&'a str, &'a dyn Resource)>,
    resource: Option<ResourceIx>,
    pub(crate) privilege: Option<&'a str>,
    index: Option<PrivilegeIx>,
    pub(crate) asker: Asker<'a>,
}

impl<'a> Check<'a> {
    /// What the layer asks of a route that names a resource, or of a path that has no route.
    #[inline]
    pub(crate) fn of_route(entry: Option<&'a Entry>, table: &'a Table, method: &str) -> Self {
        let named = entry.and_then(|entry| Some((entry, entry.route.privilege()?)));
        let (privilege, index, asker) = match named {
            Some((entry, id)) => (Some(id.as_str()), entry.privilege, Asker::Pattern(&entry.route)),
            None => {
                let (id, index) = table.methods.privilege(table.methods.get(method));
                (id.map(|id| id.as_str()), Some(index), Asker::Method)
            }
        };
        let target = entry.and_then(|entry| entry.route.resource());
        Self {
            target: target.map(|id: &ResourceId| (id.as_str(), id as &dyn Resource)),
            resource: entry.map_or(Some(ResourceIx::ALL), |entry| entry.resource),
            privilege,
            index,
            asker,
        }
    }
}

impl Routed {
    /// The layer's ruling, and whether something inside it still has to decide.
    pub(crate) fn judge_request(&self, case: &Case<'_>, mode: Deferring) -> (Ruling<'_>, bool) {
        let mut ruling = Ruling::without_rules(Asker::Method, Ground::Rules(None));
        let (mut checked, mut deferred_by) = (false, None);
        let read = self.table.resolve(self.table.methods.get(case.method), case.path, |matched| {
            for entry in or_none(matched.applying()) {
                match entry.map(|entry| (Asker::Pattern(&entry.route), &entry.route.target)) {
                    None if self.table.matching == Matching::Strict => {
                        (ruling, checked) =
                            (Ruling::without_rules(Asker::Method, Ground::Rules(None)), true);
                        return Break(());
                    }
                    Some((_, Target::Public)) if checked => {}
                    Some((by, Target::Public)) => {
                        ruling = Ruling::without_rules(by, Ground::Public)
                    }
                    Some((by, Target::Deferred)) => deferred_by = Some(by),
                    None | Some((_, Target::Resource(_, None))) if mode == Deferring::All => {
                        deferred_by = Some(Asker::Method);
                    }
                    None | Some((_, Target::Resource(..))) => {
                        ruling = self.check(
                            case,
                            Check::of_route(entry, &self.table, case.method),
                            matched,
                        );
                        checked = true;
                        if !ruling.passes() {
                            return Break(());
                        }
                    }
                }
            }
            Continue(())
        });
        match (read, deferred_by) {
            (Err(fault), _) => {
                (Ruling::without_rules(Asker::Method, Ground::BadPath(fault)), false)
            }
            (_, Some(by)) if !checked => (Ruling::without_rules(by, Ground::Deferred), true),
            _ => (ruling, deferred_by.is_some()),
        }
    }

    /// The ruling on what an annotation or a handler requires.
    pub(crate) fn judge_requirement<'a>(
        &'a self,
        case: &Case<'_>,
        on: On<'a>,
        privilege: Option<&'a str>,
        asker: Asker<'a>,
    ) -> Ruling<'a> {
        let model = &self.acl.engine.model;
        let index = privilege.map_or(Some(PrivilegeIx::ALL), |id| {
            model.privileges.check(id).ok().and_then(|()| model.privileges.get(id))
        });
        let mut ruling = Ruling::without_rules(asker, Ground::Rules(None));
        let read = self.table.resolve(self.table.methods.get(case.method), case.path, |matched| {
            let mut require = |target, resource| {
                let check = Check { target, resource, privilege, index, asker };
                ruling = self.check(case, check, matched);
                if ruling.passes() { Continue(()) } else { Break(()) }
            };
            match on {
                On::Given(None) => require(None, Some(ResourceIx::ALL)),
                On::Given(target @ Some((id, _))) => require(target, model.resources.get(id)),
                On::Route => {
                    or_none(matched.naming_resources().into_iter()).try_for_each(|entry| {
                        let Check { target, resource, .. } =
                            Check::of_route(entry, &self.table, case.method);
                        require(target, resource)
                    })
                }
            }
        });
        read.map_or_else(|fault| Ruling::without_rules(asker, Ground::BadPath(fault)), |()| ruling)
    }

    #[inline]
    fn check<'a>(&'a self, case: &Case<'_>, check: Check<'a>, at: &Matched<'_, '_>) -> Ruling<'a> {
        let Check { target, resource, privilege, index, asker } = check;
        let ground = match (resource, index) {
            (None, _) => Ground::Unknown(IdKind::Resource),
            (_, None) => Ground::Unknown(IdKind::Privilege),
            (Some(resource), Some(index)) => {
                let who = case.caller.map_or(Who::Nobody, Who::Held);
                let facts = &Surroundings { case, matched: at };
                let question = check::Check { who, target, privilege, facts };
                let mut failure = None;
                let found = self.acl.engine.decide(
                    &question,
                    (resource, index),
                    &self.table.implied,
                    &mut failure,
                );
                failure.map(|failure| case.failure.set(failure));
                found.map_or(Ground::Unknown(IdKind::Role), Ground::Rules)
            }
        };
        Ruling { resource: target.map(|(id, _)| id), privilege, asker, ground }
    }
}

struct Surroundings<'a> {
    case: &'a Case<'a>,
    matched: &'a Matched<'a, 'a>,
}

impl Facts for Surroundings<'_> {
    fn param(&self, name: &str) -> Result<Option<&str>, Ambiguous> {
        self.matched.param(name)
    }

    fn value(&self, wanted: TypeId) -> Option<&dyn Any> {
        self.case.values.get(wanted)
    }
}

/// The routes, or a lone `None` if there are none.
pub(crate) fn or_none<T>(routes: impl Iterator<Item = T>) -> impl Iterator<Item = Option<T>> {
    let mut routes = routes.fuse();
    std::iter::once(routes.next()).chain(routes.map(Some))
}
