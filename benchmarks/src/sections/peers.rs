//! Workload A in the peers.
//!
//! All must give the same answers before they are timed. B's order of precedence has no direct form
//! in casbin or Cedar, so the peers run only A. The target is for those that evaluate each query,
//! and not for those that answer from a cache.

use casbin::{CoreApi, Enforcer};

use crate::peers::{Cedar, casbin, with_room, zorq};
use crate::plan::{Plan, Triple};
use crate::table::{Target, heading, row, time, times};
use crate::timing::{each, passes, race};

const LEAD: Target = Target::AtLeast(1_000.0);

const NAMES: [&str; 6] = [
    "`is_allowed`",
    "zorq-acl, locked",
    "casbin `CachedEnforcer`, every answer cached",
    "casbin `Enforcer`",
    "Cedar, a policy for each rule",
    "Cedar, one policy with the rules as entity data",
];

pub fn run() {
    let columns = [100, 1_000, 10_000].map(measure);
    heading("Peers", &["Workload A", "G = 100", "G = 1000", "G = 10000"]);
    for (at, name) in NAMES.into_iter().enumerate() {
        let cells = columns.map(|column| match at {
            0 => time(column[0]),
            1 | 2 => format!("{}, {}", time(column[at]), times(column[at] / column[0])),
            _ => format!("{}, {}", time(column[at]), LEAD.judge(column[at] / column[0])),
        });
        row(&[&[name.to_owned()], &cells[..]].concat());
    }
}

fn measure(groups: usize) -> [f64; 6] {
    let plan = Plan::groups(groups);
    let acl = plan.build();
    let queries = plan.queries(&acl, &plan.allowed(&acl), 1_024);
    let requests: Vec<_> = queries.iter().map(Cedar::request).collect();
    let (zorq, plain, cached) = (zorq(&plan), casbin::<Enforcer>(&plan), with_room(casbin(&plan)));
    let (by_policy, by_data) =
        (Cedar::with_rules_as_policies(&plan), Cedar::with_rules_as_data(&plan));

    let ours = |&(role, on, to): &Triple| acl.is_allowed(role, on, to);
    let zorq = |&(role, on, to): &Triple| zorq.is_allowed(Some(role), Some(on), Some(to));
    let plain = |&query: &Triple| plain.enforce(query).unwrap();
    let cached = |&query: &Triple| cached.enforce(query).unwrap();
    for (query, request) in queries.iter().zip(&requests) {
        let cedar = [&by_policy, &by_data].map(|cedar| cedar.is_allowed(request));
        let answers = [zorq(query), cached(query), plain(query), cedar[0], cedar[1]];
        assert_eq!(answers, [ours(query); 5], "{query:?}");
    }

    // The slow ones take a seventh of the queries each round.
    let (mut some_queries, mut some_requests) = (queries.chunks(147), requests.chunks(147));
    race(
        7,
        [
            &mut || each(passes(200, &queries), ours),
            &mut || each(passes(20, &queries), zorq),
            &mut || each(passes(20, &queries), cached),
            &mut || each(some_queries.next().unwrap(), plain),
            &mut || each(some_requests.next().unwrap(), |request| by_policy.is_allowed(request)),
            &mut || each(passes(5, &requests), |request| by_data.is_allowed(request)),
        ],
    )
}
