//! What expressions, forbids and scopes add to a check.
//!
//! These are whole checks. Cedar's requests are built beforehand, and gatehouse's is bound
//! beforehand.

use std::collections::{HashMap, HashSet};

use acl_core::{Acl, All, AttributeOf, AttributeType, Context, Query, Resource, Roles};
use cedar_policy::{Authorizer, Decision, Entities, Entity, Request, RestrictedExpression};
use gatehouse::{EvaluationSession, PermissionChecker, PolicyBuilder, PolicyDomain};

use crate::peers::uid;
use crate::plan::{Plan, Triple};
use crate::table::{Target, heading, row, time, times};
use crate::timing::{each, now, passes, race};

#[derive(Resource)]
#[acl(resource = "issues")]
struct Issue {
    author: String,
    closed: bool,
}

struct User {
    id: String,
    roles: Vec<String>,
}

enum Action {
    Update,
}

impl PolicyDomain for Issue {
    type Subject = User;
    type Action = Action;
    type Resource = Self;
    type Context = ();
}

/// The same rule, as gatehouse's own quick start writes one.
fn gatehouse() -> PermissionChecker<Issue> {
    let own = PolicyBuilder::<Issue>::new("own").when(|user, action, issue, _| {
        matches!(action, Action::Update)
            && user.roles.iter().any(|role| role == "member")
            && issue.author == user.id
            && !issue.closed
    });
    let mut checker = PermissionChecker::new();
    checker.add_policy(own.build());
    checker
}

fn show(what: &str, target: Target, [base, other]: [f64; 2]) {
    row(&[what.into(), time(base), time(other), target.judge(other / base)]);
}

pub fn run() {
    heading("Conditions, forbids and scopes", &["From, to", "First", "Second", "Ratio"]);
    expression();
    forbids();
    memberships();
}

fn expression() {
    let issue =
        |at: usize| Issue { author: format!("user{}", at % 2), closed: at.is_multiple_of(3) };
    let (issues, caller) =
        (Vec::from_iter((0..60).map(issue)), Roles::new(["member"]).with_user("user1"));
    let [mut coded, mut written] = [Acl::new(), Acl::new()];
    let closure = |query: &Query<'_>| {
        let issue = query.object::<Issue>()?;
        Ok(issue.author == query.user()? && !issue.closed)
    };
    coded.add_condition("own", closure).unwrap();
    for (name, kind) in [("author", AttributeType::String), ("closed", AttributeType::Bool)] {
        written.declare_attribute(AttributeOf::Resource, name, kind).unwrap();
    }
    written.add_expression("own", "resource.author == caller.id && !resource.closed").unwrap();
    for acl in [&mut coded, &mut written] {
        acl.add_role("member").unwrap().add_resource("issues").unwrap();
        acl.allow_if("member", "issues", "update", "own").unwrap();
    }

    let policy = r#"permit(principal in Role::"member", action == Action::"update", resource)
        when { resource.author == principal && !resource.closed };"#;
    let (user, member) = (uid("User", "user1"), uid("Role", "member"));
    let objects = issues.iter().enumerate().map(|(at, issue)| {
        let attributes = HashMap::from([
            ("author".into(), RestrictedExpression::new_entity_uid(uid("User", &issue.author))),
            ("closed".into(), RestrictedExpression::new_bool(issue.closed)),
        ]);
        Entity::new(uid("Issue", &at.to_string()), attributes, HashSet::new()).unwrap()
    });
    let entities = objects.chain([Entity::new_no_attrs(user.clone(), [member].into())]);
    let (entities, policy) =
        (Entities::from_entities(entities, None).unwrap(), policy.parse().unwrap());
    let request = |at: usize| {
        let (action, context) = (uid("Action", "update"), cedar_policy::Context::empty());
        Request::new(user.clone(), action, uid("Issue", &at.to_string()), context, None).unwrap()
    };
    let (requests, authorizer) =
        (Vec::from_iter((0..issues.len()).map(request)), Authorizer::new());
    let cedar = |request| {
        authorizer.is_authorized(request, &policy, &entities).decision() == Decision::Allow
    };
    let (checker, session) = (gatehouse(), EvaluationSession::empty());
    let subject = User { id: "user1".into(), roles: vec!["member".into()] };
    let bound = checker.bind(&session, &subject, &Action::Update, &());
    let gatehouse = |issue| now(bound.check(issue)).is_granted();
    for (issue, request) in issues.iter().zip(&requests) {
        let ours = [&coded, &written].map(|acl| acl.is_allowed(&caller, issue, "update"));
        assert_eq!((ours, gatehouse(issue)), ([cedar(request); 2], cedar(request)));
    }

    let sample =
        |acl: &Acl| each(passes(200, &issues), |issue| acl.is_allowed(&caller, issue, "update"));
    let [closure, ours, cedar, gatehouse] = race(
        101,
        [
            &mut || sample(&coded),
            &mut || sample(&written),
            &mut || each(passes(10, &requests), cedar),
            &mut || each(passes(50, &issues), gatehouse),
        ],
    );
    show("A closure, the same expression", Target::AtMost(2.0), [closure, ours]);
    show("That expression, Cedar", Target::AtLeast(20.0), [ours, cedar]);
    row(&[
        "That expression, gatehouse".into(),
        time(ours),
        time(gatehouse),
        times(gatehouse / ours),
    ]);
}

fn forbids() {
    let plan = Plan::groups(1_000);
    let [plain, mut forbidding] = [plan.build(), plan.build()];
    for id in (0..1_000).map(|at| format!("vault{at}")) {
        forbidding.add_resource(&id).unwrap().forbid(All, &id, All).unwrap();
    }
    let queries = plan.queries(&plain, &plan.allowed(&plain), 1_024);
    let sample = |acl: &Acl| {
        each(passes(50, &queries), |&(role, on, to): &Triple| acl.is_allowed(role, on, to))
    };
    let both = race(101, [&mut || sample(&plain), &mut || sample(&forbidding)]);
    show("No forbid, 1,000 on other resources", Target::AtMost(1.1), both);
}

fn memberships() {
    let mut acl = Acl::new();
    acl.declare_scope("org").unwrap().add_role("member").unwrap().add_resource("issues").unwrap();
    acl.allow("member", "issues", "read").unwrap();
    let contexts =
        Vec::from_iter((0..10).map(|at| Context::new().with_attribute("org", format!("org{at}"))));
    let [few, many] = [10, 10_000].map(|count| {
        (0..count).fold(Roles::default(), |it, at| {
            it.with_roles_in("org", format!("org{at}"), ["member"])
        })
    });
    let sample = |caller: &Roles| {
        each(passes(1_000, &contexts), |context| {
            assert!(acl.is_allowed_with(caller, "issues", "read", context))
        })
    };
    show(
        "10 memberships, 10,000",
        Target::AtMost(1.1),
        race(101, [&mut || sample(&few), &mut || sample(&many)]),
    );
}
