//! Holds `Access::answer` to checks of every object, on random policies.

use std::borrow::Cow;
use std::sync::Arc;

use acl_core::internal::{Access, Framework, Line, RefusalMark};
use acl_core::{
    Acl, Answer, AttributeOf, AttributeValue, ConditionError, Format, Loader, Resource, Roles,
};
use fastrand::Rng;
use serde_json::{Value, json};

const ROLES: [&str; 3] = ["r0", "r1", "r2"];
const RESOURCES: [&str; 2] = ["top", "sub"];
const PRIVILEGES: [&str; 2] = ["read", "update"];
const EXPRESSIONS: [(&str, &str); 13] = [
    ("open", "resource.open"),
    ("sized", "has(resource.size)"),
    ("small", "resource.size < 2"),
    ("fits", "resource.size <= caller.level"),
    ("either", "!resource.open || resource.size == 2"),
    ("at-home", "resource.org == 'a'"),
    ("senior", "caller.is('r1')"),
    ("hidden", "!resource.open && !caller.is('r2')"),
    ("named", "params.org == 'a'"),
    ("gives", "caller.holds('r0')"),
    ("keeps", "!caller.can_issue('l0') || resource.open"),
    ("numbered", "caller.id != resource.size"),
    ("same", "resource.org == params.org"),
];
const OTHER_CONDITIONS: [&str; 6] =
    ["owner", "of-object", "of-path", "of-role", "of-role-and-object", "failing"];
/// Each with the organisation and the team that it names.
const PATHS: [(&str, [Option<&str>; 2]); 5] = [
    ("/", [None, None]),
    ("/orgs/a", [Some("a"), None]),
    ("/orgs/b", [Some("b"), None]),
    ("/teams/a", [None, Some("a")]),
    ("/orgs/a/teams/b", [Some("a"), Some("b")]),
];

/// A framework whose requests are GETs of a path.
#[derive(Clone, Default)]
struct Paths;

impl Framework for Paths {
    type Head = &'static str;
    type Response = ();
    type Authenticator = ();

    const MISSING_LAYER: &'static str = "";

    fn line(path: &Self::Head) -> Line<'_> {
        Line { method: "GET", path }
    }

    fn rewritten(_: &mut Self::Head) -> Option<(String, Option<String>)> {
        None
    }

    fn has_header(_: &Self::Head, _: &str) -> bool {
        false
    }

    fn is_websocket(_: &Self::Head) -> bool {
        false
    }

    fn params(_: &mut Self::Head) -> Option<acl_core::internal::RouteParams> {
        Some(Default::default())
    }

    fn extension<T: Send + Sync + 'static, U>(
        _: &Self::Head,
        _: impl FnOnce(&T) -> U,
    ) -> Option<U> {
        None
    }

    fn extend<T: Clone + Send + Sync + 'static>(_: &mut Self::Head, _: T) {}

    fn routed_segments(_: &Self::Head) -> usize {
        0
    }

    fn mark((): &mut (), _: RefusalMark) {}

    fn response(_: u16, _: &'static str, _: String) {}

    fn status((): &()) -> u16 {
        403
    }

    fn default_header((): &mut (), _: &'static str, _: &str) {}

    fn without_body((): ()) {}
}

#[derive(Debug, Clone)]
struct Object {
    resource: &'static str,
    scopes: [Option<&'static str>; 2],
    /// In place of the one team, where that scope has many values.
    teams: Option<Vec<&'static str>>,
    owner: Option<&'static str>,
    open: Option<bool>,
    size: Option<i64>,
}

impl Resource for Object {
    fn resource_id(&self) -> &str {
        self.resource
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.owner.map(Cow::Borrowed)
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        use acl_core::Attribute;
        match name {
            "org" => self.scopes[0].to_attribute(),
            "team" if self.teams.is_some() => self.teams.to_attribute(),
            "team" => self.scopes[1].to_attribute(),
            "open" => self.open.to_attribute(),
            "size" => self.size.to_attribute(),
            _ => AttributeValue::Missing,
        }
    }
}

/// One of each kind that the conditions tell apart, of those within the request's scopes.
fn objects(resource: &'static str, within: [Option<&'static str>; 2]) -> Vec<Object> {
    let [orgs, teams] = within.map(|value| match value {
        Some(_) => vec![value],
        None => vec![None, Some("a"), Some("b")],
    });
    let mut objects = Vec::new();
    for scopes in orgs.iter().flat_map(|&org| teams.iter().map(move |&team| [org, team])) {
        for owner in [None, Some("7"), Some("8")] {
            for open in [None, Some(false), Some(true)] {
                let sizes = [None, Some(1), Some(2), Some(3)];
                objects.extend(sizes.map(|size| Object {
                    resource,
                    scopes,
                    teams: None,
                    owner,
                    open,
                    size,
                }));
            }
        }
    }
    objects
}

fn loader() -> Loader {
    let is_true = |value: AttributeValue<'_>| matches!(value, AttributeValue::Bool(true));
    Loader::new()
        .condition("of-object", move |query| {
            is_true(query.attribute(AttributeOf::Resource, "open"))
        })
        .condition("of-path", |query| query.param("org").map(|org| org == "a"))
        .condition("of-role", |query| query.role() == Some("r1"))
        .condition("of-role-and-object", |query| match query.role() {
            Some("r0") => query.owner().map(|owner| owner == "8"),
            _ => Ok(true),
        })
        .condition("failing", |_| Err::<bool, _>(ConditionError::new("it failed")))
}

fn pick(rng: &mut Rng, ids: &[&'static str]) -> &'static str {
    ids[rng.usize(..ids.len())]
}

fn condition(rng: &mut Rng) -> Value {
    match rng.u8(..10) {
        0 => json!({ "not": condition(rng) }),
        1 => json!({ pick(rng, &["any", "all"]): [condition(rng), condition(rng)] }),
        2..5 => json!(pick(rng, &OTHER_CONDITIONS)),
        _ => json!(EXPRESSIONS[rng.usize(..EXPRESSIONS.len())].0),
    }
}

fn policy(rng: &mut Rng) -> Value {
    let inherits = |rng: &mut Rng, from: &[&str]| json!({ "inherits": Vec::from_iter(from.iter().filter(|_| rng.bool())) });
    let mut policy = json!({
        "version": 1,
        "combine": pick(rng, &["any", "deny-wins"]),
        "scopes": ["org", "team"],
        "roles": { "r0": {}, "r1": inherits(rng, &ROLES[..1]), "r2": inherits(rng, &ROLES[..2]) },
        "resources": { "top": {}, "sub": { "parent": "top" } },
        "attributes": {
            "caller": { "level": "int" },
            "resource": { "org": "string", "open": "bool", "size": "int" },
        },
        "conditions": Value::from_iter(EXPRESSIONS),
        "allow": [], "deny": [], "forbid": [],
        "http": { "deferred": ["/orgs/{org}", "/teams/{team}", "/orgs/{org}/teams/{team}"] },
    });
    for key in ["anonymous", "signed_in"] {
        if rng.u8(..3) == 0 {
            policy["http"][key] = json!(pick(rng, &ROLES));
        }
    }
    for role in ROLES {
        policy["roles"][role]["ban"] = (rng.u8(..6) == 0).into();
        if rng.u8(..4) == 0 && !policy["http"].to_string().contains(role) {
            policy["roles"][role]["held_in"] = pick(rng, &["global", "org", "team"]).into();
        }
    }
    let mut slots = Vec::new();
    for _ in 0..rng.usize(2..10) {
        let slot = [&ROLES[..], &RESOURCES, &PRIVILEGES]
            .map(|ids| if rng.u8(..3) == 0 { "*" } else { pick(rng, ids) });
        let mut rule = json!({ "roles": slot[0], "resources": slot[1], "privileges": slot[2] });
        if rng.u8(..3) > 0 {
            rule["when"] = condition(rng);
        }
        if !slots.contains(&slot) {
            slots.push(slot);
            let effect = pick(rng, &["allow", "allow", "allow", "deny", "forbid"]);
            policy[effect].as_array_mut().unwrap().push(rule);
        }
    }
    policy
}

/// `None` has not signed in.
fn caller(rng: &mut Rng) -> Option<Roles> {
    let roles = |rng: &mut Rng| Vec::from_iter(ROLES.into_iter().filter(|_| rng.u8(..4) == 0));
    let mut caller = json!({
        "roles": roles(rng),
        "roles_in": { "org": { "a": roles(rng), "b": roles(rng) }, "team": { "b": roles(rng) } },
    });
    for (key, value) in [("user", json!("7")), ("attributes", json!({ "level": 2 }))] {
        if rng.u8(..4) > 0 {
            caller[key] = value;
        }
    }
    (rng.u8(..8) > 0).then(|| serde_json::from_value(caller).unwrap())
}

/// What the scope `team` is. With either of the last two, there are limits too.
#[derive(Clone, Copy, PartialEq)]
enum Team {
    Plain,
    WithinOrg,
    Many,
}

impl Team {
    fn policy(self, rng: &mut Rng) -> Value {
        let mut policy = policy(rng);
        policy["scopes"][1] = match self {
            Self::Plain => return policy,
            Self::WithinOrg => json!({ "name": "team", "within": "org" }),
            Self::Many => json!({ "name": "team", "many": true }),
        };
        for (role, effect) in [("l0", "allow"), ("l1", pick(rng, &["allow", "deny", "forbid"]))] {
            policy["roles"][role] = json!({ "limit": true, "ban": false });
            let mut rule = json!({ "roles": role, "resources": "*", "privileges": "*" });
            if rng.u8(..3) == 0 {
                rule["when"] = condition(rng);
            }
            policy[effect].as_array_mut().unwrap().push(rule);
        }
        policy
    }

    fn caller(self, rng: &mut Rng) -> Option<Roles> {
        if self == Self::Plain {
            return caller(rng);
        }
        let holder = |rng: &mut Rng, ids: &[&'static str]| {
            let holder = Roles::new(rng.bool().then(|| ids[0]));
            (0..rng.u8(..5)).fold(holder, |holder, _| {
                let (scope, role) = (pick(rng, &["org", "team", "team"]), pick(rng, ids));
                let is_nested = (scope == "team" && self == Self::WithinOrg) != (rng.u8(..20) == 0);
                let outer = is_nested.then(|| pick(rng, &["a", "b"]));
                holder.with_roles_within(scope, outer, pick(rng, &["a", "b"]), [role])
            })
        };
        let user = holder(rng, &ROLES).with_user(7).with_attribute("level", 2);
        Some((0..rng.u8(..3)).fold(user, |it, _| it.limited_to(holder(rng, &["l0", "l0", "l1"]))))
    }

    fn objects(self, resource: &'static str, within: [Option<&'static str>; 2]) -> Vec<Object> {
        let objects = objects(resource, within);
        if self != Self::Many {
            return objects;
        }
        let with_others = |object: Object| {
            [None, Some("a"), Some("b")].map(|other| {
                let teams = object.scopes[1].map(|team| [team].into_iter().chain(other).collect());
                Object { teams, ..object.clone() }
            })
        };
        objects.into_iter().flat_map(with_others).collect()
    }
}

#[test]
fn the_answer_is_yes_only_if_every_object_is_allowed_and_no_only_if_none_is() {
    hold_answers_to_checks(Team::Plain, 500, 400);
}

#[test]
fn so_it_is_with_limits_and_a_nested_scope() {
    hold_answers_to_checks(Team::WithinOrg, 200, 50);
}

#[test]
fn so_it_is_with_limits_and_a_scope_that_has_many_values() {
    hold_answers_to_checks(Team::Many, 200, 25);
}

/// Each kind of answer must come up more than `least` times.
fn hold_answers_to_checks(team: Team, seeds: u64, least: usize) {
    let (loader, mut answers) = (loader(), Vec::new());
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let text = team.policy(rng).to_string();
        let acl: Arc<Acl> = loader.load_str(&text, Format::Json).unwrap().into();
        for (path, within) in PATHS.into_iter().chain(PATHS) {
            let (caller, on, to) =
                (team.caller(rng), pick(rng, &RESOURCES), pick(rng, &PRIVILEGES));
            let access = Access::<Paths>::for_test(acl.clone(), caller.clone(), path.into());
            let answer = access.answer(&on, &to);
            answers.push(answer);
            if answer == Answer::Depends {
                continue;
            }
            for object in team.objects(on, within) {
                assert_eq!(
                    access.can(&&object, &to),
                    answer == Answer::Yes,
                    "seed {seed}: {answer} to {to} at {path}\n{object:?}\n{caller:?}\n{text}"
                );
            }
        }
    }
    for kind in [Answer::Yes, Answer::No, Answer::Depends] {
        let count = answers.iter().filter(|&&answer| answer == kind).count();
        assert!(count > least, "only {count} answers were {kind}");
    }
}
