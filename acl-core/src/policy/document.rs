//! Version 1 of the format as it is saved. The JSON Schema is generated from these types, and
//! their doc comments are what editors show.

use std::hash::Hash;

use indexmap::IndexMap;
use serde::Serialize;

use crate::acl::Acl;
use crate::engine::combine::Combine;
use crate::http::paths::route::Matching;
use crate::http::paths::settings::Settings;
use crate::model::Model;
use crate::model::condition::Expression;
use crate::model::lineage::RoleKind;
use crate::model::rule::{Effect, RuleReason};
use crate::value::attribute::AttributeOf;
#[cfg(test)]
use crate::value::attribute::AttributeType;

/// An access-control policy: roles, resources, rules, and how HTTP requests map to them.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields, title = "ACL policy"))]
pub(super) struct Document<'a> {
    /// The version of this format.
    #[cfg_attr(test, schemars(range(min = 1, max = 1)))]
    pub(super) version: u32,
    /// If present, any other privilege in a rule or a route is an error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) privileges: Option<Vec<&'a str>>,
    /// How the answers for a caller's several roles make one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) combine: Option<Combination>,
    /// What callers hold roles in, such as `org`: an attribute of objects, and a path parameter.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) scopes: Vec<Scope<'a>>,
    /// The roles, by id.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    #[cfg_attr(test, schemars(with = "IndexMap<String, Option<Role<'static>>>"))]
    pub(super) roles: IndexMap<&'a str, Role<'a>>,
    /// The resources, by id.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    #[cfg_attr(test, schemars(with = "IndexMap<String, Option<Resource<'static>>>"))]
    pub(super) resources: IndexMap<&'a str, Resource<'a>>,
    /// The attributes that expressions may read, with their types.
    #[serde(default, skip_serializing_if = "Attributes::is_empty")]
    pub(super) attributes: Attributes<'a>,
    /// Expressions in a subset of CEL, by the names that `when` uses.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(super) conditions: IndexMap<&'a str, &'a str>,
    /// The rules that grant access. Their order means nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) allow: Vec<Rule<'a>>,
    /// The rules that refuse access. Their order means nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) deny: Vec<Rule<'a>>,
    /// The rules that refuse access whatever other rules and the caller's other roles say.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) forbid: Vec<Rule<'a>>,
    /// How requests map to roles, resources and privileges.
    #[serde(default, skip_serializing_if = "Http::is_empty")]
    pub(super) http: Http<'a>,
}

#[derive(Serialize, Default)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields))]
pub(super) struct Attributes<'a> {
    /// Read as `caller.NAME`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(super) caller: IndexMap<&'a str, Type>,
    /// Of the checked object, read as `resource.NAME`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(super) resource: IndexMap<&'a str, Type>,
    /// Read as `context.NAME`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(super) context: IndexMap<&'a str, Type>,
}

impl Attributes<'_> {
    fn is_empty(&self) -> bool {
        self.caller.is_empty() && self.resource.is_empty() && self.context.is_empty()
    }
}

#[derive(Serialize)]
#[serde(untagged)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields))]
pub(super) enum Scope<'a> {
    /// A scope's name.
    Plain(&'a str),
    /// A scope with more to say of it.
    Table {
        name: &'a str,
        /// The scope within which its values are unique, as a project's name is in its organisation.
        #[serde(skip_serializing_if = "Option::is_none")]
        within: Option<&'a str>,
        /// An object lists several values, such as a folder and its ancestors.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        many: bool,
    },
}

impl<'a> Scope<'a> {
    fn of(acl: &'a Acl, name: &'a str) -> Self {
        match (acl.scope_within(name), acl.scope_is_many(name)) {
            (None, false) => Self::Plain(name),
            (within, many) => Self::Table { name, within, many },
        }
    }
}

/// An attribute's type.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(extend("enum" = AttributeType::ALL.map(AttributeType::as_str))))]
pub(super) struct Type(&'static str);

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) enum Combination {
    /// Allowed if any one role is. This is the default.
    #[allow(dead_code, reason = "the default is not saved, but the schema lists it")]
    Any,
    /// A role that is denied by a rule naming a role vetoes the others.
    DenyWins,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields))]
pub(super) struct Role<'a> {
    /// The role's parents. Where they disagree, the last listed wins.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    inherits: Vec<&'a str>,
    /// The role counts only in a caller's limits, such as an API token's scopes, and never grants.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    limit: bool,
    /// The scopes in which callers may hold the role, and "global" for everywhere. Held elsewhere, it grants nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(with = "Ids<'static>", default))]
    held_in: Option<Ids<'a>>,
    /// The role is a ban, which `caller.holds` never lets anyone hand on or take away.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(with = "bool", default))]
    ban: Option<bool>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields))]
pub(super) struct Resource<'a> {
    /// The resource whose rules cover this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    parent: Option<&'a str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields))]
pub(super) struct Rule<'a> {
    pub(super) roles: Ids<'a>,
    pub(super) resources: Ids<'a>,
    pub(super) privileges: Ids<'a>,
    /// The rule is skipped unless this holds. If it fails, an allow is skipped and any other applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) when: Option<When<'a>>,
    /// What a deny or a forbid tells a caller whom it refuses.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(with = "String", default))]
    pub(super) reason: Option<&'a str>,
}

/// An id, a list of ids, or "*" for all.
#[derive(Serialize, Clone, PartialEq, Eq, Hash)]
#[serde(untagged)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) enum Ids<'a> {
    One(&'a str),
    List(#[cfg_attr(test, schemars(length(min = 1)))] Vec<&'a str>),
}

/// A condition's name, or a combination of conditions.
#[derive(Serialize)]
#[serde(untagged)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields))]
pub(super) enum When<'a> {
    Named(&'a str),
    All { all: Vec<When<'a>> },
    Any { any: Vec<When<'a>> },
    Not { not: Box<When<'a>> },
}

#[derive(Serialize, Default)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields))]
pub(super) struct Http<'a> {
    /// The routes are a closed list: no home is derived, a pattern covers only what it spells, and
    /// a request that no pattern matches is refused.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) strict: bool,
    /// The role of callers who hold no known role.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) anonymous: Option<&'a str>,
    /// A role that every signed-in caller holds beside their own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) signed_in: Option<&'a str>,
    /// Patterns that anyone may request.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) public: Vec<String>,
    /// Patterns that an annotation or the handler decides.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) deferred: Vec<String>,
    /// The privilege that a method needs, in place of the default.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(super) methods: IndexMap<&'a str, &'a str>,
    /// By pattern, such as `POST /news/{id}/publish`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(super) routes: IndexMap<String, Route<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(deny_unknown_fields))]
pub(super) enum Route<'a> {
    /// The resource of this pattern and, unless `strict` is set, of everything below it.
    Resource(&'a str),
    /// The resource, and the privilege needed in place of the method's.
    Privilege { resource: &'a str, privilege: &'a str },
}

impl<'a> Document<'a> {
    pub(super) fn of(acl: &'a Acl) -> Self {
        let model = &acl.engine.model;
        let Model { roles, resources, privileges, .. } = model;
        let role = |at, id| Role {
            inherits: roles.parents(at).iter().filter_map(|&at| Some(&**roles.id(at)?)).collect(),
            limit: roles.kind(at) == RoleKind::Limit,
            held_in: acl.held_in(id).map(Ids::of),
            ban: roles.ban(at),
        };
        let resource = |at| Resource { parent: resources.id(resources.parent(at)).map(|id| &**id) };
        let [caller, object, context] = AttributeOf::ALL.map(|holder| {
            acl.engine
                .attributes
                .of(holder)
                .iter()
                .map(|(name, kind)| (&**name, Type(kind.as_str())))
                .collect()
        });
        Self {
            version: 1,
            privileges: privileges.declared().map(|all| all.iter().map(|id| &**id).collect()),
            combine: (acl.combine() == Combine::DenyWins).then_some(Combination::DenyWins),
            scopes: acl.scopes().map(|name| Scope::of(acl, name)).collect(),
            roles: roles.iter().map(|(at, id)| (id.as_str(), role(at, id))).collect(),
            resources: resources.iter().map(|(at, id)| (id.as_str(), resource(at))).collect(),
            attributes: Attributes { caller, resource: object, context },
            conditions: acl.expressions().collect(),
            allow: rules(model, Effect::Allow),
            deny: rules(model, Effect::Deny),
            forbid: rules(model, Effect::Forbid),
            http: Http::of(&acl.http),
        }
    }
}

const ALL: &str = "*";

/// Folds slots back into rules with lists: privileges first, then resources, then roles.
fn rules(model: &Model, effect: Effect) -> Vec<Rule<'_>> {
    let mut hits: Vec<_> = model.hits().filter(|hit| hit.slot.effect == effect).collect();
    hits.sort_by_key(|hit| (hit.role, hit.resource, model.privileges.id(hit.slot.privilege)));
    let slots = hits.into_iter().map(|hit| {
        let role = model.roles.id(hit.role).map_or(ALL, |id| id);
        let resource = model.resources.id(hit.resource).map_or(ALL, |id| id);
        let privilege = model.privileges.id(hit.slot.privilege).map_or(ALL, |id| id);
        let reason = hit.slot.reason.as_ref().map(RuleReason::as_str);
        (((hit.slot.condition.as_deref(), reason), role, resource), privilege)
    });
    let pairs = gather(slots).map(|((when, role, resource), to)| ((when, role, to), resource));
    let roles = gather(pairs).map(|((when, role, to), on)| ((when, on, to), role));
    let rule = |(((when, reason), resources, privileges), roles): (((Option<_>, _), _, _), _)| {
        let when = when.map(|crate::Condition(expression): &_| When::of(expression));
        Rule { roles, resources, privileges, when, reason }
    };
    gather(roles).map(rule).collect()
}

/// The ids that share each key. "All" never joins a list.
fn gather<'a, K: Hash + Eq>(
    items: impl Iterator<Item = (K, &'a str)>,
) -> impl Iterator<Item = (K, Ids<'a>)> {
    let mut groups = IndexMap::<_, Vec<_>, foldhash::fast::RandomState>::default();
    for (key, id) in items {
        groups.entry((key, id == ALL)).or_default().push(id);
    }
    groups.into_iter().map(|((key, _), ids)| (key, Ids::of(ids)))
}

impl<'a> Ids<'a> {
    fn of(ids: Vec<&'a str>) -> Self {
        if let [one] = ids[..] { Self::One(one) } else { Self::List(ids) }
    }
}

impl<'a> When<'a> {
    fn of(expression: &'a Expression) -> Self {
        match expression {
            Expression::Named(name) => Self::Named(name),
            Expression::All(members) => Self::All { all: members.iter().map(Self::of).collect() },
            Expression::Any(members) => Self::Any { any: members.iter().map(Self::of).collect() },
            Expression::Not(inner) => Self::Not { not: Box::new(Self::of(inner)) },
        }
    }
}

impl<'a> Http<'a> {
    fn of(settings: &'a Settings) -> Self {
        let methods = settings.methods.iter().map(|(method, id)| (method.as_str(), id.as_str()));
        let mut http = Self {
            strict: settings.matching() == Matching::Strict,
            anonymous: settings.implied.anonymous.as_deref(),
            signed_in: settings.implied.signed_in.as_deref(),
            methods: methods.collect(),
            ..Self::default()
        };
        for route in settings.routes() {
            let pattern = route.pattern.to_string();
            let Some(resource) = route.need.resource() else {
                if route.is_deferred() { &mut http.deferred } else { &mut http.public }
                    .push(pattern);
                continue;
            };
            let target = match route.need.privilege() {
                Some(privilege) => Route::Privilege { resource, privilege },
                None => Route::Resource(resource),
            };
            // One pattern can name a privilege for itself and a resource for what is below it. A
            // table has each key once, so the resource's gets the `{*rest}` that it implies.
            let (at, earlier) = http.routes.insert_full(pattern, target);
            if let Some(mut covering) = earlier {
                if matches!(covering, Route::Privilege { .. }) {
                    std::mem::swap(&mut covering, &mut http.routes[at]);
                }
                http.routes.insert(route.pattern.with_rest().to_string(), covering);
            }
        }
        http
    }

    /// Whether it has more than its two tables.
    pub(super) fn has_values(&self) -> bool {
        self.strict
            || self.anonymous.or(self.signed_in).is_some()
            || !(self.public.is_empty() && self.deferred.is_empty())
    }

    fn is_empty(&self) -> bool {
        !self.has_values() && self.methods.is_empty() && self.routes.is_empty()
    }
}
