//! A list's handler gets its filter, and must use it.

use acl_core::{Context, Error, Filter, Roles, on, on_list};

use super::app::{Access, Filtered, Guarded, Layer, Refusal, guard, require};
use crate::documents::{By, Doc, docs, editor, policy, policy_with};
use crate::exchange::{Answer, call};
use crate::log::{assert_has, logged};

fn ids(docs: &[Doc]) -> String {
    format!("{:?}", Vec::from_iter(docs.iter().map(|doc| doc.id)))
}

async fn list(filtered: Filtered<Doc>) -> Result<String, Refusal> {
    let mut docs = docs();
    filtered.retain(&mut docs);
    filtered.confirm(&docs).map(|()| ids(&docs))
}

/// The answer of a list whose handler does this.
fn answer(handle: fn(&Filtered<Doc>, &Access) -> Result<(), Refusal>) -> (Answer, String) {
    let handler = move |filtered: Filtered<Doc>, access: Access| async move {
        handle(&filtered, &access).map(|()| "ok")
    };
    let app = guard(Guarded::new().get("/", handler, on_list::<Doc>()), Layer::new(policy()));
    logged(|| app.send(call("GET /").by_caller(editor())))
}

#[test]
fn the_filter_is_for_the_routes_privilege_within_the_paths_scope() {
    let routes = Guarded::new()
        .get("/docs", list, on_list::<Doc>())
        .get("/orgs/{org}/docs", list, on_list::<Doc>())
        .post("/search", list, require("update").on_list::<Doc>());
    let app = guard(routes, Layer::new(policy()));
    let send = |line| app.send(call(line).by_caller(editor()));
    assert_eq!(
        ["GET /docs", "GET /orgs/acme/docs", "POST /search"].map(|line| send(line).body),
        ["[1, 2, 4]", "[1, 2]", "[1]"]
    );
    assert_eq!(
        [send("GET /orgs/initech/docs").status, app.send(call("GET /docs")).status],
        [403, 401]
    );
}

#[test]
fn a_success_becomes_a_500_unless_the_filter_was_used() {
    type Handle = fn(&Filtered<Doc>, &Access) -> Result<(), Refusal>;
    let used: [Handle; 3] = [
        |filtered, _| {
            assert!(filtered.matches(&docs()[0]));
            Ok(())
        },
        |filtered, _| {
            filtered.clone().retain(&mut Vec::new());
            Ok(())
        },
        |filtered, _| filtered.apply(|_| Ok(())),
    ];
    let unused: [Handle; 5] = [
        |filtered, _| {
            assert!(format!("{filtered} {filtered:?}").contains("acme"));
            Ok(())
        },
        |filtered, _| filtered.apply(|_| Err("no column")).or(Ok(())),
        |filtered, _| filtered.confirm(&[]),
        |_, access| access.filter("docs", "read").map(drop),
        |_, access| access.require(&docs()[0], "read"),
    ];
    for handle in used {
        assert_eq!(answer(handle).0.status, 200);
    }
    for handle in unused {
        let (answer, log) = answer(handle);
        assert_eq!(answer.status, 500);
        assert_has(&log, &["ERROR", "answered without using its filter", "`on_list`"]);
    }
}

#[test]
fn confirm_turns_a_row_that_its_check_denies_into_a_logged_500() {
    let (answer, log) = answer(|filtered, _| filtered.apply(|_| filtered.confirm(&docs())));
    assert_eq!(answer.status, 500);
    assert_has(&log, &["ERROR", "row 3 of a list of `Doc` is not allowed", "forbid read on docs"]);
}

#[test]
fn filtered_is_a_logged_500_on_any_other_route() {
    #[derive(acl_core::Resource)]
    #[acl(resource = "help", absent = "org")]
    struct Page {}

    let mut acl = policy();
    acl.allow(acl_core::All, "help", "read").unwrap();
    let routes = Guarded::new()
        .get("/a", list, on("docs").per_object())
        .get("/b", list, on_list::<Page>())
        .get("/c/{id}", list, acl_core::on_object::<By<u32>>());
    let app = guard(routes, Layer::new(acl));
    for line in ["GET /a", "GET /b", "GET /c/2"] {
        let (answer, log) = logged(|| app.send(call(line).by_caller(editor())));
        assert_eq!(answer.status, 500, "{line}");
        assert_has(&log, &["ERROR", "give the route `on_list::<"]);
    }
}

#[test]
fn a_test_or_a_job_makes_the_same_filter_with_no_request() -> Result<(), Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let listed = |filtered| runtime.block_on(list(filtered)).unwrap();
    assert_eq!(listed(Filtered::new(policy(), editor(), "read")?), "[1, 2, 4]");
    assert_eq!(listed(Filtered::new(policy(), None, "read")?), "[]");
    let in_acme = Context::new().with_attribute("org", "acme");
    assert_eq!(listed(Filtered::new_with(policy(), editor(), "read", &in_acme)?), "[1, 2]");
    let support = Roles::new(["support"]).with_user(7);
    let filter: Filter = policy().filter(&support, "docs", "read")?;
    assert_eq!(Filtered::<Doc>::new(policy(), support, "read")?.to_string(), filter.to_string());

    let error = Filtered::<Doc>::new(policy_with("[org]", "[team]"), editor(), "read").unwrap_err();
    assert_has(&error.to_string(), &[r#"`Doc` lacks "team", which is a scope"#]);
    Ok(())
}
