//! `is_allowed` against one lookup in a set of the allowed triples.
//!
//! That lookup is the floor: the least that any library could do. It hashes once, where a check
//! looks up three names and then searches. Names of over 48 bytes take a slower table. The library
//! caches nothing, so repeated queries are quicker only through the processor's caches.

use foldhash::HashSet;

use crate::plan::{Plan, Triple};
use crate::table::{Target, heading, row, time};
use crate::timing::{each, passes, race};

const ROUNDS: usize = 101;

pub fn run() {
    heading("Checks", &["Policy", "Queries", "Floor", "`is_allowed`", "Ratio"]);
    for groups in [100, 1_000, 10_000] {
        compare(&format!("A, G = {groups}"), &Plan::groups(groups), Target::AtMost(1.5));
    }
    compare("A, G = 1000, long names", &Plan::groups(1_000).with_long_names(), Target::AtMost(1.5));
    compare("B", &Plan::scaled("B", 1), Target::AtMost(3.0));
}

fn compare(name: &str, plan: &Plan, target: Target) {
    let acl = plan.build();
    let allowed = plan.allowed(&acl);
    let set: HashSet<_> = allowed.iter().copied().collect();
    let floor = |query: &Triple| set.contains(query);
    let ours = |&(role, resource, privilege): &Triple| acl.is_allowed(role, resource, privilege);
    let show = |queries: &str, [floor, ours]: [f64; 2]| {
        row(&[name.into(), queries.into(), time(floor), time(ours), target.judge(ours / floor)]);
    };

    let queries = plan.queries(&acl, &allowed, 1_024);
    assert!(queries.iter().all(|query| floor(query) == ours(query)));
    let again = || passes(50, &queries);
    show(
        "1,024, repeated",
        race(ROUNDS, [&mut || each(again(), floor), &mut || each(again(), ours)]),
    );

    let queries = plan.queries(&acl, &allowed, ROUNDS * 10_000);
    let [mut first, mut second] = [(); 2].map(|()| queries.chunks(10_000));
    let floor_once = &mut || each(first.next().unwrap(), floor);
    show("each drawn anew", race(ROUNDS, [floor_once, &mut || each(second.next().unwrap(), ours)]));
    assert!(queries.iter().all(|query| floor(query) == ours(query)));
}
