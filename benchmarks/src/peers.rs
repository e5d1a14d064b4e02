//! Workload A in each peer, set up as well as it allows.

use std::collections::{HashMap, HashSet};

use casbin::{
    CachedApi, CachedEnforcer, CoreApi, DefaultCache, DefaultModel, MemoryAdapter, MgmtApi,
};
use cedar_policy::{
    Authorizer, Context, Decision, Entities, Entity, EntityUid, PolicySet, Request,
    RestrictedExpression,
};

use crate::plan::{Plan, Triple};
use crate::timing::now;

/// Locked, which turns on its cache.
pub fn zorq(plan: &Plan) -> zorq_acl::Acl {
    let mut acl = zorq_acl::Acl::new();
    plan.roles.iter().for_each(|(id, parents)| acl.add_role(id, parents.clone()).unwrap());
    plan.resources.iter().for_each(|&(id, parent)| acl.add_resource(id, parent).unwrap());
    for rule in &plan.rules {
        acl.allow(Some(rule.role), Some(rule.resource), rule.privilege).unwrap();
    }
    acl.lock();
    acl
}

pub fn casbin_model(matcher: &str) -> DefaultModel {
    let text = format!(
        "[request_definition]\nr = sub, obj, act\n[policy_definition]\np = sub, obj, act\n\
         [role_definition]\ng = _, _\n[policy_effect]\ne = some(where (p.eft == allow))\n\
         [matchers]\nm = {matcher}"
    );
    now(DefaultModel::from_str(&text)).unwrap()
}

pub fn line<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(String::from).into()
}

/// The matcher makes its cheap comparisons first.
pub fn casbin<E: CoreApi + MgmtApi>(plan: &Plan) -> E {
    let model = casbin_model("r.obj == p.obj && r.act == p.act && g(r.sub, p.sub)");
    let mut enforcer = now(E::new(model, MemoryAdapter::default())).unwrap();
    let rules = plan.rules.iter().map(|rule| line([rule.role, rule.resource, "read"]));
    now(enforcer.add_policies(rules.collect())).unwrap();
    let members =
        plan.roles.iter().flat_map(|(id, parents)| parents.iter().map(|group| line([id, group])));
    now(enforcer.add_grouping_policies(members.collect())).unwrap();
    enforcer
}

/// Its default of 200 answers would hold too few of the queries.
pub fn with_room(mut enforcer: CachedEnforcer) -> CachedEnforcer {
    enforcer.set_cache(Box::new(DefaultCache::new(16_384)));
    enforcer
}

pub struct Cedar {
    authorizer: Authorizer,
    policies: PolicySet,
    entities: Entities,
}

pub fn uid(kind: &str, id: &str) -> EntityUid {
    format!("{kind}::{id:?}").parse().unwrap()
}

impl Cedar {
    /// A policy for each rule.
    pub fn with_rules_as_policies(plan: &Plan) -> Self {
        let policies = plan.rules.iter().map(|rule| {
            let (role, resource) = (uid("Role", rule.role), uid("Data", rule.resource));
            format!(
                "permit(principal in {role}, action == Action::\"read\", resource == {resource});"
            )
        });
        Self::new(plan, &policies.collect::<String>(), Vec::new())
    }

    /// One policy, with the rules moved into the resources' attributes.
    pub fn with_rules_as_data(plan: &Plan) -> Self {
        let mut readers = HashMap::<_, Vec<_>>::new();
        for rule in &plan.rules {
            let role = RestrictedExpression::new_entity_uid(uid("Role", rule.role));
            readers.entry(rule.resource).or_default().push(role);
        }
        let resources = readers.into_iter().map(|(id, roles)| {
            let attributes = [("readers".to_owned(), RestrictedExpression::new_set(roles))];
            Entity::new(uid("Data", id), attributes.into(), HashSet::new()).unwrap()
        });
        let policy = r#"permit(principal, action == Action::"read", resource)
            when { principal in resource.readers };"#;
        Self::new(plan, policy, resources.collect())
    }

    fn new(plan: &Plan, policies: &str, resources: Vec<Entity>) -> Self {
        let roles = plan.roles.iter().map(|(id, parents)| {
            let parents = parents.iter().map(|parent| uid("Role", parent));
            Entity::new_no_attrs(uid("Role", id), parents.collect())
        });
        let entities = Entities::from_entities(roles.chain(resources), None).unwrap();
        Self { authorizer: Authorizer::new(), policies: policies.parse().unwrap(), entities }
    }

    /// Made before the clock starts.
    pub fn request(&(role, resource, privilege): &Triple) -> Request {
        let (role, action) = (uid("Role", role), uid("Action", privilege));
        Request::new(role, action, uid("Data", resource), Context::empty(), None).unwrap()
    }

    pub fn is_allowed(&self, request: &Request) -> bool {
        let response = self.authorizer.is_authorized(request, &self.policies, &self.entities);
        response.decision() == Decision::Allow
    }
}
