//! What the library costs beside the same work written by hand.
//!
//! The handler by hand calls `is_allowed`, leaves an extension as the guard does, and reads the
//! path for a scope or an object. Nothing goes over a socket, and loading an object costs nothing.
//! On actix-web, a route that is added with `route`, `service` or `fallback` also costs a boxed
//! future, which this does not show.
//!
//! `on_object` first decides whether the caller could be allowed on any object. That is quick if
//! they are allowed on a made-up object of their own, as in the row "by its owner". Otherwise it
//! builds a filter, as in the row "by its state".

use std::collections::HashMap;

use acl_core::Roles;

use crate::one_route::{Checks, Guard, actix_app, axum_app};
use crate::table::{Target, heading, row, time};
use crate::timing::{each, race};

pub fn run() {
    let columns = ["Framework", "Checks", "No check", "By hand", "Guarded route", "To by hand"];
    heading("A guarded route and a check by hand", &columns);
    routes("axum", axum_app::sampler);
    routes("actix-web", actix_app::sampler);
    heading("Making a caller", &["Memberships", "A hash map", "`Roles`", "Ratio"]);
    [10, 1_000].into_iter().for_each(caller);
}

fn routes<S: FnMut() -> f64>(framework: &str, sampler: fn(Checks, Guard) -> S) {
    for checks in Checks::ALL {
        let [mut a, mut b, mut c] =
            [Guard::Nobody, Guard::Handler, Guard::Route].map(|guard| sampler(checks, guard));
        let [bare, by_hand, guarded] = race(20_001, [&mut a, &mut b, &mut c]);
        let target = match checks {
            Checks::Name | Checks::Scope => 1.1,
            Checks::Object | Checks::ObjectByState => 1.6,
        };
        let ratio = Target::AtMost(target).judge(guarded / by_hand);
        row(&[
            framework.into(),
            checks.to_string(),
            time(bare),
            time(by_hand),
            time(guarded),
            ratio,
        ]);
    }
}

fn caller(memberships: usize) {
    let orgs = Vec::from_iter(
        (0..memberships).map(|at| (format!("org{at}"), ["viewer", "member"][at % 2])),
    );
    let map = |()| HashMap::<_, _>::from_iter(orgs.iter().map(|(org, role)| (org.clone(), *role)));
    let roles = |()| {
        orgs.iter().fold(Roles::default(), |it, (org, role)| it.with_roles_in("org", org, [*role]))
    };
    let [map, ours] = race(1_001, [&mut || each([(); 4], map), &mut || each([(); 4], roles)]);
    row(&[memberships.to_string(), time(map), time(ours), Target::AtMost(2.0).judge(ours / map)]);
}
