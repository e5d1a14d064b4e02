//! Nested and many-valued scopes, under the middleware and on guarded routes.

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};

use acl_core::{Acl, All, Answer, Combine, Load, Resource, Roles, on, on_list, on_object};

use super::app::{Access, Guarded, Layer, Routes, guard};
use crate::exchange::{call, ok};
use crate::log::{assert_has, logged};

#[derive(Resource)]
#[acl(resource = "files")]
struct File {
    folder: Vec<u8>,
}

/// The file 12 lies in the folders 1 and 2.
impl Load for File {
    type Key = String;
    type State = ();
    type Error = Infallible;

    async fn load(id: String, (): &()) -> Result<Option<Self>, Infallible> {
        Ok(Some(Self { folder: id.bytes().map(|digit| digit - b'0').collect() }))
    }
}

fn policy(scopes: fn(&mut Acl) -> Result<&mut Acl, acl_core::Error>) -> Acl {
    let mut acl = Acl::new();
    scopes(&mut acl).unwrap().set_combine(Combine::DenyWins).add_resource("files").unwrap();
    acl.add_role("reader").unwrap().allow("reader", All, "read").unwrap();
    acl.add_role("banned").unwrap().deny("banned", All, All).unwrap();
    acl
}

const PROJECT: &str = "/orgs/{org}/projects/{project}";

fn nested() -> Acl {
    policy(|acl| {
        acl.declare_scope("org")?.declare_scope_within("project", "org")?;
        acl.add_resource("projects")?.add_resource_route(PROJECT, "projects")
    })
}

fn folders() -> Acl {
    policy(|acl| acl.declare_scope_many("folder"))
}

fn member() -> Roles {
    Roles::default().with_roles_in("folder", 1, ["reader"]).with_roles_in("folder", 3, ["banned"])
}

#[test]
fn the_path_gives_each_level_of_a_nested_scope() {
    let layer = Layer::new(crate::documents::placed(nested()));
    let (guarded, log) = logged(|| guard(Guarded::new().get(PROJECT, ok, on("projects")), layer));
    assert!(!log.contains("WARN"), "{log}");
    let of = |role| Roles::default().with_roles_within("project", [7], "web", [role]);
    let banned = Roles::new(["reader"]).with_roles_within("project", [7], "web", ["banned"]);
    for app in [guarded, Routes::default().behind(Layer::new(nested()))] {
        let status = |caller: &Roles, org| {
            app.status(call(&format!("GET /orgs/{org}/projects/web")).by_caller(caller.clone()))
        };
        assert_eq!(["7", "8"].map(|org| status(&of("reader"), org)), [200, 403]);
        assert_eq!(["7", "007", "008"].map(|org| status(&banned, org)), [403, 403, 200]);
    }
}

#[test]
fn a_wrong_depth_and_a_star_are_each_logged_once() {
    let app = Routes::default().behind(Layer::new(nested()));
    let caller = Roles::new(["reader"]).with_roles_in("project", "web", ["reader"]).with_roles_in(
        "org",
        "no*",
        ["banned"],
    );
    let get = |project| {
        logged(|| {
            app.status(
                call(&format!("GET /orgs/north/projects/{project}")).by_caller(caller.clone()),
            )
        })
    };
    let (status, log) = get("api");
    assert_eq!(status, 200);
    assert_has(
        &log,
        &["ERROR", "must name the org and then the project", "WARN", "is no wildcard"],
    );
    let (status, log) = get("web");
    assert!(status == 403 && !log.contains("ERROR") && !log.contains("WARN"), "{log}");
    assert_has(&log, &["has the wrong depth, and might be a ban"]);
}

#[test]
fn an_object_lists_the_values_of_a_scope_that_has_many() {
    let routes = Guarded::new().get("/files/{id}", ok, on_object::<File>()).get(
        "/folders/{folder}/files/{id}",
        ok,
        on_object::<File>(),
    );
    let app = guard(routes, Layer::new(folders()));
    for (path, status) in [
        ("/files/12", 200),
        ("/files/123", 404),
        ("/folders/2/files/12", 200),
        ("/folders/2/files/24", 404),
        ("/folders/4/files/12", 404),
        ("/folders/3/files/13", 403),
        ("/folders/03/files/13", 403),
    ] {
        assert_eq!(app.status(call(&format!("GET {path}")).by_caller(member())), status, "{path}");
    }
}

#[test]
fn a_name_alone_is_refused_under_a_scope_that_has_many_and_start_up_warns_of_it() {
    let routes = Guarded::new().get("/folders/{folder}", ok, on("files"));
    let (app, log) = logged(|| guard(routes, Layer::new(folders())));
    assert_has(&log, &["WARN", "a check with no object refuses everyone"]);
    assert_eq!(app.status(call("GET /folders/1").by_caller(member())), 403);
}

#[test]
fn menus_leave_to_the_object_what_the_request_does_not_say() {
    let access = Access::for_test(folders(), member());
    let answers = ["1", "2", "3"].map(|it| access.with_param("folder", it).answer("files", "read"));
    assert_eq!(answers, [Answer::Depends, Answer::Depends, Answer::No]);
    assert_eq!(
        ["read", "update"].map(|to| access.answer("files", to)),
        [Answer::Depends, Answer::No]
    );

    let caller = Roles::default().with_roles_within("project", ["north"], "web", ["reader"]);
    let access = Access::for_test(nested(), caller);
    let [north, south] = ["north", "south"].map(|org| access.with_param("org", org));
    let answers = [&access, &north, &south, &north.with_param("project", "web")]
        .map(|it| it.answer("files", "read"));
    assert_eq!(answers, [Answer::Depends, Answer::Depends, Answer::No, Answer::Yes]);
}

#[test]
fn start_up_holds_a_field_to_the_number_of_its_scopes_values() {
    #[derive(Resource)]
    #[acl(resource = "files")]
    struct Flat {
        folder: i64,
    }
    for (routes, acl, fix) in [
        (Guarded::new().get("/", ok, on_list::<Flat>()), folders(), "make that field a list"),
        (
            Guarded::new().get("/", ok, on_list::<File>()),
            policy(|acl| acl.declare_scope("folder")),
            "give the scope `many = true`",
        ),
    ] {
        let panic =
            catch_unwind(AssertUnwindSafe(|| guard(routes, Layer::new(acl)))).err().unwrap();
        assert_has(panic.downcast_ref::<String>().unwrap(), &[fix]);
    }
}
