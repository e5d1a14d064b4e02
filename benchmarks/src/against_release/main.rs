//! Checks by a policy that uses nothing newer than the release, with that release and with today's
//! code. `sections/release.rs` builds it.

#[allow(dead_code, reason = "it is shared with the other benchmarks")]
mod table;
#[allow(dead_code, reason = "it is shared with the other benchmarks")]
mod timing;

use table::{Target, heading, row, time};
use timing::{each, passes, race};

const WORKLOADS: [&str; 4] = [
    "One role",
    "A caller with two roles",
    "A caller within a scope, with a condition",
    "A request",
];

/// Each of the workloads, as a function that gives one sample.
macro_rules! workloads {
    ($core:ident) => {{
        use $core::{Acl, All, AttributeOf, AttributeType, Context, Judge, Request, Roles};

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
        let (judge, context) =
            (Judge::new(plain.clone()), Context::new().with_param("org", "acme"));
        // Every second one is allowed.
        let queries = Vec::from_iter((0..1_000).map(|at| {
            let (role, on) = (roles[at].clone(), at - at % 2);
            let member =
                Roles::default().with_attribute("level", 3).with_roles_in("org", "acme", [&role]);
            (Roles::new(["staff", &role]), member, role, resources[on].clone(), paths[on].clone())
        }));
        move |workload| {
            let queries = passes(20, &queries);
            match workload {
                0 => each(queries, |(_, _, role, on, _)| plain.is_allowed(role, on, "read")),
                1 => each(queries, |(caller, _, _, on, _)| plain.is_allowed(caller, on, "read")),
                2 => each(queries, |(_, member, _, on, _)| {
                    scoped.is_allowed_with(member, on, "read", &context)
                }),
                _ => each(queries, |(caller, .., path)| {
                    judge.decide(Request::new("GET", path).with_caller(caller)).is_allowed()
                }),
            }
        }
    }};
}

fn main() {
    heading("Against the release", &["Check", "The release", "Now", "Ratio"]);
    let (released, current) = (workloads!(released), workloads!(current));
    for (workload, name) in WORKLOADS.into_iter().enumerate() {
        let [then, now] = race(301, [&mut || released(workload), &mut || current(workload)]);
        row(&[name.into(), time(then), time(now), Target::AtMost(1.05).judge(now / then)]);
    }
}
