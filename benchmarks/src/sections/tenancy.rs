//! What limits add to a check, and how checks and filters grow with memberships.

use acl_core::{Acl, All, Context, Resource, Roles};

use crate::table::{Target, heading, row, time};
use crate::timing::{each, race};

#[derive(Resource)]
#[acl(resource = "files")]
struct File {
    org: &'static str,
    project: &'static str,
    folder: [&'static str; 3],
}

const FILE: File = File { org: "1", project: "1", folder: ["1", "2", "3"] };

/// Gives a caller a role under one value.
type Join = fn(Roles, usize, &str) -> Roles;

const SCOPES: [(&str, Join); 3] = [
    ("plain", |caller, at, role| caller.with_roles_in("org", at, [role])),
    ("nested", |caller, at, role| caller.with_roles_within("project", [at], at, [role])),
    ("many-valued", |caller, at, role| caller.with_roles_in("folder", at, [role])),
];

fn show(what: &str, target: Target, [base, other]: [f64; 2]) {
    row(&[what.into(), time(base), time(other), target.judge(other / base)]);
}

pub fn run() {
    heading("Limits and scopes", &["From, to", "First", "Second", "Ratio"]);
    limits();
    memberships();
}

fn policy() -> Acl {
    let mut acl = Acl::new();
    acl.add_role("member").unwrap().add_role("banned").unwrap().add_limit_role("token").unwrap();
    acl.add_resource("files").unwrap().allow(["member", "token"], "files", "read").unwrap();
    acl
}

fn limits() {
    let (mut acl, user) = (policy(), Roles::new(["member"]));
    let sample = |acl: &Acl, caller: &Roles, context: &Context| {
        each(0..1_000, |_| assert!(acl.is_allowed_with(caller, "files", "read", context)))
    };
    let compare = |what, acl: &Acl, user: Roles, limit, context| {
        let token = user.clone().limited_to(limit);
        let both = race(
            101,
            [&mut || sample(acl, &user, &context), &mut || sample(acl, &token, &context)],
        );
        show(what, Target::AtMost(2.0), both);
    };
    compare("No limit, one limit", &acl, user, Roles::new(["token"]), Context::new());
    let [user, limit] =
        ["member", "token"].map(|role| Roles::default().with_roles_in("org", 1, [role]));
    acl.declare_scope("org").unwrap();
    compare("The same within a scope", &acl, user, limit, Context::new().with_param("org", "1"));
}

fn memberships() {
    let mut acl = policy();
    acl.declare_scope("org").unwrap().declare_scope_within("project", "org").unwrap();
    acl.declare_scope_many("folder").unwrap().forbid("banned", All, All).unwrap();
    for (scope, join) in SCOPES {
        let role = |at: usize| if at.is_multiple_of(10) { "banned" } else { "member" };
        let [few, some, many] = [10, 1_000, 10_000]
            .map(|count| (0..count).fold(Roles::default(), |it, at| join(it, at, role(at))));
        let check =
            |caller: &Roles| each(0..500, |_| assert!(acl.is_allowed(caller, &FILE, "read")));
        let both = race(101, [&mut || check(&few), &mut || check(&many)]);
        show(&format!("A check with 10 {scope} memberships, 10,000"), Target::AtMost(1.1), both);
        // Samples of one length are interrupted alike.
        let filter = |caller: &Roles, times| {
            each(0..times, |_| acl.filter(caller, "files", "read").unwrap())
        };
        let both = race(21, [&mut || filter(&some, 10), &mut || filter(&many, 1)]);
        show(
            &format!("A filter with 1,000 {scope} memberships, 10,000"),
            Target::AtMost(15.0),
            both,
        );
    }
}
