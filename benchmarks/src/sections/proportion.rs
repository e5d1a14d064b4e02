//! How the middleware's decision grows with the table, the path and the caller.
//!
//! It times the whole decision, without a framework.

use acl_core::{Judge, Outcome, Request, Roles};

use crate::http::api::Api;
use crate::plan::Plan;
use crate::table::{heading, row, time, times};
use crate::timing::{each, passes, race};

fn show(what: &str, mut sample: impl FnMut(usize) -> f64) {
    let sample = std::cell::RefCell::new(&mut sample);
    let [small, large] = race(51, [&mut || sample.borrow_mut()(0), &mut || sample.borrow_mut()(1)]);
    row(&[what.into(), time(small), time(large), times(large / small)]);
}

pub fn run() {
    heading("Proportion", &["From, to", "Small", "Large", "Ratio"]);
    let writer = Roles::new(["writer"]);
    let judge = |policy: &Judge, line: (&str, &str), caller: &Roles| {
        policy.decide(Request::new(line.0, line.1).with_caller(caller)).outcome()
    };

    let calls = Api::generated(100).calls;
    let tables = [100, 100_000].map(|routes| Judge::new(Api::generated(routes).acl));
    show("100 routes, 100,000", |size| {
        each(passes(100, &calls), |call| {
            assert_eq!(judge(&tables[size], (&call.method, &call.path), &writer), Outcome::Allowed);
        })
    });

    // The `http` crate takes at most 65,534 bytes as a URI.
    for (what, part) in
        [("A plain path", "/abcd"), ("A path with every oddity", "//%61%2Fb%5Cc%2B")]
    {
        let paths = [6_500, 65_000].map(|bytes| format!("/api{}", part.repeat(bytes / part.len())));
        show(&format!("{what} of 6,500 bytes, 65,000"), |size| {
            each(0..10, |_| {
                assert_eq!(judge(&tables[0], ("GET", &paths[size]), &writer), Outcome::Allowed)
            })
        });
    }

    // No role is allowed, so every one is judged.
    let plan = Plan::groups(1_000);
    let policy = Judge::new(plan.build());
    let callers =
        [1_000, 10_000].map(|held| plan.roles.iter().rev().take(held).map(|role| role.0).collect());
    show("A caller with 1,000 roles, 10,000", |size| {
        each(0..10, |_| {
            assert_eq!(judge(&policy, ("POST", "/data0"), &callers[size]), Outcome::Refused)
        })
    });
}
