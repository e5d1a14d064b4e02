//! How comparing two lists grows with their length.

use acl_core::{Acl, All, AttributeOf, AttributeType, Resource, Roles};

use crate::table::{Target, heading, row, time};
use crate::timing::{each, race};

#[derive(Resource)]
#[acl(resource = "boards")]
struct Board {
    teams: Vec<String>,
}

pub fn run() {
    heading("Two lists", &["Test", "100 items each", "1,000 items each", "Ratio"]);
    // Each has to read both lists to the end.
    compare("`exists`, with nothing in common", "exists", "other", false);
    compare("`all`, with everything in common", "all", "team", true);
}

fn compare(what: &str, method: &str, prefix: &str, expected: bool) {
    let mut acl = Acl::new();
    for of in [AttributeOf::Caller, AttributeOf::Resource] {
        acl.declare_attribute(of, "teams", AttributeType::StringList).unwrap();
    }
    acl.add_expression("shared", &format!("resource.teams.{method}(t, t in caller.teams)"))
        .unwrap();
    acl.add_resource("boards").unwrap().allow_if(All, "boards", "read", "shared").unwrap();
    let [short, long] = [100, 1_000].map(|length| {
        let names = |prefix| Vec::from_iter((0..length).map(|at| format!("{prefix}-{at:04}")));
        (Roles::default().with_attribute("teams", names("team")), Board { teams: names(prefix) })
    });
    let sample = |(caller, board): &(Roles, Board)| {
        each(0..50, |_| assert_eq!(acl.is_allowed(caller, board, "read"), expected))
    };
    let [short, long] = race(101, [&mut || sample(&short), &mut || sample(&long)]);
    row(&[what.into(), time(short), time(long), Target::AtMost(15.0).judge(long / short)]);
}
