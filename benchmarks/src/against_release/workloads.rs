//! A library that is built twice: on the last release, and on today's code.

#[allow(dead_code, reason = "it is shared with the other benchmarks")]
#[path = "../http/api.rs"]
mod api;
#[path = "../one_route/mod.rs"]
pub mod one_route;
#[path = "../timing.rs"]
pub mod timing;

use std::rc::Rc;

use acl_core::{Acl, All, AttributeOf, AttributeType, Context, Judge, Request, Roles};
use one_route::{Checks, Guard, actix_app, axum_app};
use timing::{each, passes};

pub struct Workload {
    pub name: String,
    pub rounds: usize,
    pub sample: Box<dyn FnMut() -> f64>,
}

fn workload(name: &str, rounds: usize, sample: impl FnMut() -> f64 + 'static) -> Workload {
    Workload { name: name.into(), rounds, sample: Box::new(sample) }
}

pub fn all() -> Vec<Workload> {
    let mut all = checks();
    all.push(requests_of_an_api());
    all.extend(routes("axum", axum_app::sampler));
    all.extend(routes("actix-web", actix_app::sampler));
    all
}

fn checks() -> Vec<Workload> {
    let names = |prefix| Vec::from_iter((0..1_000).map(|at| format!("{prefix}{at}")));
    let (roles, resources, paths) = (names("role"), names("data"), names("/data"));
    let mut plain = Acl::new();
    plain.add_role("staff").unwrap();
    for (role, resource) in roles.iter().zip(&resources) {
        plain.add_role_inheriting(role, ["staff"]).unwrap().add_resource(resource).unwrap();
        plain.allow(role, resource, "read").unwrap();
    }
    let mut scoped = plain.clone();
    scoped.declare_scope("org").unwrap();
    scoped.declare_attribute(AttributeOf::Caller, "level", AttributeType::Int).unwrap();
    scoped.add_expression("junior", "caller.level < 3").unwrap();
    scoped.forbid_if(All, All, "read", "junior").unwrap();
    let (judge, context) = (Judge::new(plain.clone()), Context::new().with_param("org", "acme"));
    // Every second one is allowed.
    let queries = Vec::from_iter((0..1_000).map(|at| {
        let (role, on) = (roles[at].clone(), at - at % 2);
        let member =
            Roles::default().with_attribute("level", 3).with_roles_in("org", "acme", [&role]);
        (Roles::new(["staff", &role]), member, role, resources[on].clone(), paths[on].clone())
    }));
    let sample = Rc::new(move |number| {
        let queries = passes(20, &queries);
        match number {
            0 => each(queries, |(_, _, role, on, _)| plain.is_allowed(role, on, "read")),
            1 => each(queries, |(caller, _, _, on, _)| plain.is_allowed(caller, on, "read")),
            2 => each(queries, |(_, member, _, on, _)| {
                scoped.is_allowed_with(member, on, "read", &context)
            }),
            _ => each(queries, |(caller, .., path)| {
                judge.decide(Request::new("GET", path).with_caller(caller)).is_allowed()
            }),
        }
    });
    let names = [
        "One role",
        "A caller with two roles",
        "A caller within a scope, with a condition",
        "A request",
    ];
    Vec::from_iter((0..).zip(names).map(|(number, name)| {
        let sample = sample.clone();
        workload(name, 301, move || sample(number))
    }))
}

fn requests_of_an_api() -> Workload {
    let api = api::Api::load();
    let calls = Vec::from_iter(api.calls.into_iter().map(|call| (Roles::new([&call.role]), call)));
    let judge = Judge::new(api.acl);
    workload(&format!("A request on {}", api.name), 301, move || {
        each(passes(5, &calls), |(caller, call)| {
            let request = Request::new(&call.method, &call.path).with_caller(caller);
            assert!(judge.decide(request).is_allowed());
        })
    })
}

fn routes<S: FnMut() -> f64 + 'static>(
    framework: &str,
    sampler: fn(Checks, Guard) -> S,
) -> impl Iterator<Item = Workload> {
    let guarded = Checks::ALL.map(|checks| (checks.to_string(), sampler(checks, Guard::Route)));
    let behind = ("the middleware".into(), sampler(Checks::Name, Guard::Middleware));
    let all = guarded.into_iter().chain([behind]);
    all.map(move |(what, sample)| workload(&format!("{framework}, {what}"), 20_001, sample))
}
