//! Properties that hold across both adapters, on real routers and file servers.

use std::cell::Cell;

use acl_core::Acl;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::exchange::{App, call};
use crate::on_actix::app as actix;
use crate::on_axum::app as axum;
use crate::site::{NORMALISERS, PROTECTED, SECRET, cms, files, guarded_site};

fn runner(cases: u32) -> TestRunner {
    let rng_seed = RngSeed::Fixed(1);
    TestRunner::new(Config { cases, rng_seed, failure_persistence: None, ..Config::default() })
}

fn catch_alls(acl: &Acl) -> [App; 2] {
    [
        axum::Routes::default().behind(axum::Layer::new(acl.clone())),
        actix::Routes::default().behind(actix::Layer::new(acl.clone())),
    ]
}

const SLASHES: [&str; 14] = [
    "//",
    "///",
    "%2F",
    "%2f",
    "%5C",
    "\\",
    "/./",
    "/%2e/",
    "/x/../",
    "/x/%2E%2e/",
    "/x%2F..%2F",
    "%252F",
    "/%2F",
    ";/",
];
const ENDINGS: [&str; 12] =
    ["", "", "", "/", "//", "/.", "%2F", "%00", "%20", ";x", "?next=/", "/%2F/"];

/// A protected request with some of its characters spelled another way.
fn respelling() -> impl Strategy<Value = String> {
    let edits = prop::collection::vec((0..22_usize, 0..SLASHES.len()), 0..4);
    (select(&PROTECTED[..]), edits, select(&ENDINGS[..])).prop_map(|(line, edits, ending)| {
        let (method, path) = line.split_once(' ').unwrap();
        let mut parts: Vec<_> = path.chars().map(String::from).collect();
        for (at, how) in edits {
            let at = at % path.len();
            parts[at] = match (path.as_bytes()[at], how % 5) {
                (b'/', _) if at == 0 && !SLASHES[how].starts_with('/') => {
                    format!("/{}", SLASHES[how])
                }
                (b'/', _) => SLASHES[how].to_owned(),
                (byte, 0) => format!("%25{byte:02x}"),
                (byte, 1 | 2) => format!("%{byte:02x}"),
                (byte, _) => format!("%{byte:02X}"),
            };
        }
        format!("{method} {}{ending}", parts.concat())
    })
}

#[test]
fn no_respelling_of_a_protected_path_reaches_it_and_the_adapters_agree() {
    let (files, acl) = (files(), guarded_site());
    let both = |normaliser| {
        [
            axum::surprising(axum::Layer::new(acl.clone()), files.path(), normaliser),
            actix::surprising(actix::Layer::new(acl.clone()), files.path(), normaliser),
        ]
    };
    let sites: Vec<_> = NORMALISERS.into_iter().flat_map(both).collect();
    let [on_axum, on_actix] = catch_alls(&acl);
    let reached = Cell::new(0);
    let check = |line: String| {
        for site in &sites {
            prop_assert_ne!(site.send(call(&line).by("guest")).body, SECRET);
            let reaches = site.send(call(&line).by("administrator")).body == SECRET;
            reached.set(reached.get() + usize::from(reaches));
        }
        let guest = call(&line).by("guest");
        prop_assert_eq!(on_axum.status(guest.clone()), on_actix.status(guest));
        Ok(())
    };
    runner(1500).run(&respelling(), check).unwrap();
    assert!(reached.get() > 1500, "only {} respellings led anywhere", reached.get());
}

#[test]
fn the_order_of_a_callers_roles_changes_nothing() {
    let roles = ["guest", "staff", "editor", "marketing", "administrator", "unknown"];
    let lines = ["GET /admin", "PATCH /news/latest/7", "POST /newsletter/7/publish", "DELETE /x"];
    for combine in [acl_core::Combine::Any, acl_core::Combine::DenyWins] {
        let apps = catch_alls(cms().set_combine(combine));
        let orders = subsequence(roles.to_vec(), 2..=6)
            .prop_flat_map(|held| (Just(held.clone()), Just(held).prop_shuffle()));
        let check = |((held, shuffled), line): ((Vec<&str>, Vec<&str>), &str)| {
            let expected = apps[0].status(call(line).by(&held.join(",")));
            for app in &apps {
                prop_assert_eq!(app.status(call(line).by(&shuffled.join(","))), expected);
            }
            Ok(())
        };
        runner(200).run(&(orders, select(lines.to_vec())), check).unwrap();
    }
}

#[test]
fn the_order_of_routes_changes_nothing_nor_whether_they_are_in_the_policy_or_the_builder() {
    let routes = vec![
        ("/a", "admin"),
        ("/a/b", "news"),
        ("/a/{x}/c", "users"),
        ("/{x}/b/c", "files"),
        ("GET /a/b/c", "latest"),
        ("POST /{x}/{y}", "private"),
        ("/b/{*rest}", "users"),
        ("/{x}/c", "newsletter"),
    ];
    let paths =
        ["/a", "/a/b", "/a/c", "/a/b/c", "/a/a/c", "/b", "/b/c", "/b/b/c", "/c/c", "/c/b/c"];
    let answers = |app: &App| -> Vec<u16> {
        let lines = paths.iter().flat_map(|path| [format!("GET {path}"), format!("POST {path}")]);
        lines.map(|line| app.status(call(&line).by("staff"))).collect()
    };
    let with = |routes: &[(&str, &str)]| {
        let mut acl = cms();
        for (pattern, resource) in routes {
            acl.add_resource_route(pattern, resource).unwrap();
        }
        acl
    };
    let expected = answers(&catch_alls(&with(&routes))[0]);
    assert!(expected.contains(&200) && expected.contains(&403));
    let check = |(shuffled, cut): (Vec<(&str, &str)>, usize)| {
        let (in_policy, in_code) = shuffled.split_at(cut);
        let mut layers = (axum::Layer::new(with(in_policy)), actix::Layer::new(with(in_policy)));
        for (pattern, id) in in_code {
            layers = (layers.0.resource_route(pattern, id), layers.1.resource_route(pattern, id));
        }
        prop_assert_eq!(&answers(&axum::Routes::default().behind(layers.0)), &expected);
        prop_assert_eq!(&answers(&actix::Routes::default().behind(layers.1)), &expected);
        Ok(())
    };
    runner(40).run(&(Just(routes.clone()).prop_shuffle(), 0..=routes.len()), check).unwrap();
}
