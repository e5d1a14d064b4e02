//! `on_create` and `on_change`, and the checks that their handlers make.

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};

use acl_core::{Acl, Attribute, Format, Load, ObjectType, RefusalKind, Resource, Roles, SharedAcl};
use acl_core::{on, on_change, on_create, on_object};
use serde::Deserialize;

use super::app::{
    Access, Guarded, Json, Layer, Loaded, Refusal, Response, guard, require, response,
};
use crate::exchange::{App, call, ok};
use crate::log::{assert_has, logged};

const POLICY: &str = r#"
version: 1
scopes: [org, workspace]
privileges: [read, create, update, move, publish]
roles:
  editor: { held_in: [org, workspace] }
  admin: { held_in: org, inherits: [editor] }
resources: { docs: , workspaces: }
attributes: { resource: { status: string, pinned: bool } }
conditions: { pinned: resource.pinned }
allow:
  - { roles: editor, resources: [docs, workspaces], privileges: read }
  - { roles: editor, resources: docs, privileges: [create, update, move], when: { any: [owner, pinned] } }
  - { roles: admin, resources: docs, privileges: '*' }
"#;

fn policy_with(old: &str, new: &str) -> Acl {
    assert!(POLICY.contains(old), "{old}");
    Acl::load_str(&POLICY.replace(old, new), Format::Yaml).unwrap()
}

fn layer() -> Layer {
    Layer::new(policy_with("", ""))
}

#[derive(Clone, Copy, Attribute, Deserialize)]
enum Status {
    Draft,
    Published,
}

#[derive(Clone, Resource)]
#[acl(resource = "docs")]
struct Doc {
    id: u32,
    org: &'static str,
    #[acl(moves = "move")]
    workspace: u32,
    #[acl(owner)]
    author: u32,
    #[acl(write = "publish", initial = Status::Draft)]
    status: Status,
    #[acl(initial = false)]
    pinned: bool,
    #[acl(free)]
    title: String,
}

fn doc(id: u32) -> Doc {
    let (status, title) = (Status::Draft, String::new());
    Doc { id, org: "acme", workspace: 1, author: 7, status, pinned: false, title }
}

impl Load for Doc {
    type Key = u32;
    type State = ();
    type Error = Infallible;

    async fn load(id: u32, _: &()) -> Result<Option<Self>, Infallible> {
        Ok((id < 9).then(|| doc(id)))
    }
}

#[derive(Debug, Resource)]
#[acl(resource = "workspaces")]
struct Workspace {
    #[acl(rename = "workspace")]
    id: u32,
    org: &'static str,
}

fn workspace(id: u32) -> Option<Workspace> {
    Some(Workspace { id, org: ["acme", "acme", "acme", "globex", "initech"].get(id as usize)? })
}

/// It lets a client set everything, so that only the checks stand in the way.
#[derive(Deserialize)]
struct Edit {
    workspace: Option<u32>,
    author: Option<u32>,
    status: Option<Status>,
    pinned: Option<bool>,
    title: Option<String>,
}

impl Edit {
    fn apply(self, to: &Doc) -> Doc {
        Doc {
            workspace: self.workspace.unwrap_or(to.workspace),
            author: self.author.unwrap_or(to.author),
            status: self.status.unwrap_or(to.status),
            pinned: self.pinned.unwrap_or(to.pinned),
            title: self.title.unwrap_or_default(),
            ..*to
        }
    }
}

type Done = Result<&'static str, Refusal>;

async fn create(access: Access, Json(edit): Json<Edit>) -> Done {
    let new = edit.apply(&doc(0));
    let workspace = access.require_found(workspace(new.workspace), "read")?;
    access.within(&workspace).require_create(&new, "create").map(|()| "stored")
}

async fn change(access: Access, Loaded(old): Loaded<Doc>, Json(edit): Json<Edit>) -> Done {
    let access = match edit.workspace {
        Some(id) => access.within(&access.require_found(workspace(id), "read")?),
        None => access,
    };
    access.require_change(&old, &edit.apply(&old), "update").map(|()| "stored")
}

/// User 7, who has this role in acme and in globex.
fn holding(role: &str) -> Roles {
    let caller = Roles::default().with_user(7).with_roles_in("org", "acme", [role]);
    caller.with_roles_in("org", "globex", [role])
}

/// The status, and the log.
fn send(app: &App, role: &str, line: &str, body: &'static str) -> (u16, String) {
    logged(|| app.send(call(line).by_caller(holding(role)).json(body)).status)
}

#[track_caller]
fn expect(app: &App, line: &str, cases: &[(&str, &'static str, u16, &str)]) {
    for &(role, body, status, logs) in cases {
        let (answered, log) = send(app, role, line, body);
        assert_eq!(answered, status, "{role} {line} {body}\n{log}");
        assert_has(&log, &[logs]);
        assert!(!log.contains("4242"), "{log}");
    }
}

#[test]
fn each_field_of_a_change_needs_what_its_mark_says_and_is_named_in_the_log() {
    let app = guard(Guarded::new().patch("/docs/{id}", change, on_change::<Doc>()), layer());
    let published = r#"{"status":"Published"}"#;
    expect(
        &app,
        "PATCH /docs/1",
        &[
            ("editor", r#"{"title":"4242"}"#, 200, "allowed"),
            ("editor", r#"{"workspace":2}"#, 200, "allowed"),
            ("editor", published, 403, r#"publish on docs, for the field "status""#),
            ("admin", published, 200, "allowed"),
            ("admin", r#"{"pinned":true}"#, 403, r#"field="pinned""#),
            (
                "admin",
                r#"{"author":4242}"#,
                403,
                r#""author"; it has changed or cannot be compared"#,
            ),
            ("admin", r#"{"workspace":3}"#, 403, "do not agree on one org"),
            ("admin", r#"{"workspace":4}"#, 404, "is hidden"),
            ("admin", r#"{"workspace":4242}"#, 404, "Workspace`; there is no such object"),
        ],
    );
    assert_eq!(send(&app, "admin", "PATCH /docs/9", "{}").0, 404);
    assert_eq!(app.send(call("PATCH /docs/1").json("{}")).status, 401);
}

#[test]
fn an_old_that_is_not_as_the_guard_loaded_it_is_warned_of() {
    async fn swapped(access: Access, Loaded(old): Loaded<Doc>, Json(edit): Json<Edit>) -> Done {
        access.require_change(&edit.apply(&old), &old, "update").map(|()| "stored")
    }
    async fn late(access: Access, Loaded(old): Loaded<Doc>, Json(edit): Json<Edit>) -> Done {
        let new = edit.apply(&old);
        access.require_change(&new, &new, "update").map(|()| "stored")
    }
    async fn in_steps(access: Access, Loaded(old): Loaded<Doc>, Json(edit): Json<Edit>) -> Done {
        let new = edit.apply(&old);
        access.require_change(&old, &new, "update")?;
        access.require_change(&new, &new, "update").map(|()| "stored")
    }
    let routes = Guarded::new()
        .patch("/swapped/{id}", swapped, on_change::<Doc>())
        .patch("/late/{id}", late, on_change::<Doc>())
        .patch("/steps/{id}", in_steps, on_change::<Doc>());
    let (app, published) = (guard(routes, layer()), r#"{"status":"Published"}"#);
    let warning = r#"whose "status" is not as the guard loaded it"#;
    expect(&app, "PATCH /swapped/1", &[("admin", published, 200, warning)]);
    expect(&app, "PATCH /late/1", &[("editor", published, 200, warning)]);
    let owner = r#"whose "author" is not"#;
    expect(&app, "PATCH /late/1", &[("admin", r#"{"author":4242}"#, 200, owner)]);
    for (line, body) in [("PATCH /steps/1", published), ("PATCH /late/1", r#"{"title":"a"}"#)] {
        let (status, log) = send(&app, "admin", line, body);
        assert!(status == 200 && !log.contains("WARN"), "{log}");
    }
}

#[test]
fn a_new_object_is_the_callers_has_its_initial_values_and_lies_where_its_parent_does() {
    let app = guard(Guarded::new().post("/docs", create, on_create::<Doc>()), layer());
    let published = r#"{"status":"Published"}"#;
    expect(
        &app,
        "POST /docs",
        &[
            ("editor", "{}", 200, "allowed"),
            ("editor", published, 403, r#"field="status""#),
            ("admin", published, 200, "allowed"),
            ("admin", r#"{"pinned":true}"#, 403, r#""pinned"; it does not have its `initial`"#),
            ("admin", r#"{"author":4242}"#, 403, r#""author"; the owner of a new object"#),
            // The organisation is acme, and the workspace one of globex.
            ("admin", r#"{"workspace":3}"#, 403, "do not agree on one org"),
            ("stranger", "{}", 403, "the rules allow it on no object"),
        ],
    );
}

#[test]
fn a_field_that_a_rule_reads_and_that_may_start_as_anything_is_warned_of() {
    #[derive(Resource)]
    #[acl(resource = "docs", absent = "workspace")]
    struct Note {
        org: u32,
        #[acl(owner)]
        author: u32,
        pinned: bool,
        unread: bool,
    }
    let log = |routes| logged(|| guard(routes, layer())).1;
    let warned = log(Guarded::new().post("/", ok, on_create::<Note>()));
    assert_eq!(warned.matches("WARN").count(), 1, "{warned}");
    assert_has(&warned, &[r#""pinned" in `Note` may start with any value"#]);
    assert_eq!(log(Guarded::new().post("/", ok, on_create::<Note>().by_name())), "");
    assert_eq!(log(Guarded::new().post("/", ok, on_create::<Doc>())), "");
    let only_to_create = Layer::new(policy_with("[create, update, move]", "create"));
    let routes = Guarded::new().post("/", ok, on_create::<Note>());
    assert_eq!(logged(|| guard(routes, only_to_create)).1, "");
}

#[test]
fn a_parameter_that_is_named_as_a_field_and_is_not_compared_with_it_is_warned_of() {
    let log = |path, need| logged(|| guard(Guarded::new().get(path, ok, need), layer())).1;
    let warning = r#"nothing compares {author_id} with "author" in `Doc`"#;
    assert_has(&log("/{author_id}/{id}", on_object::<Doc>()), &["WARN", warning]);
    assert_eq!(log("/{author_id}/{id}", on_object::<Doc>().by_name()), "");
    assert_eq!(log("/{lang}/{org}/{workspace}/{id}", on_object::<Doc>()), "");
}

#[test]
fn a_place_that_no_stored_object_vouches_for_is_a_logged_500() {
    async fn create(access: Access) -> Done {
        access.require_create(&doc(0), "create").map(|()| "stored")
    }
    async fn change(access: Access, Loaded(old): Loaded<Doc>, Json(edit): Json<Edit>) -> Done {
        access.require_change(&old, &edit.apply(&old), "update").map(|()| "stored")
    }
    let routes = Guarded::new().post("/docs", create, on_create::<Doc>());
    let app = guard(routes.patch("/docs/{id}", change, on_change::<Doc>()), layer());
    let advice = "check with `access.within(&parent)`";
    expect(&app, "POST /docs", &[("admin", "", 500, advice)]);
    expect(&app, "PATCH /docs/1", &[("admin", r#"{"workspace":3}"#, 500, advice)]);

    #[derive(Resource)]
    #[acl(resource = "workspaces", absent = "workspace")]
    struct Org {
        org: &'static str,
    }
    let access = layer().access(holding("admin"));
    let refusal = access.within(&Org { org: "acme" }).require_create(&doc(0), "create");
    assert_eq!(refusal.unwrap_err().kind(), RefusalKind::Misconfigured);
    assert_eq!(access.within(&"docs").require(doc(0), "read").unwrap_err().status(), 500);
    assert!(access.within(&doc(0)).require_create(&doc(0), "create").is_ok());
}

#[test]
fn a_success_is_a_logged_500_unless_the_routes_own_call_has_passed() {
    #[derive(Resource)]
    #[acl(resource = "docs", absent = "workspace", absent = "owner", absent = "pinned")]
    struct Other {
        id: u32,
        org: &'static str,
    }
    const OTHER: Other = Other { id: 1, org: "acme" };

    async fn other_calls(access: Access) -> Done {
        access.require(doc(1), "update")?;
        access.require_found(Some(doc(1)), "update")?;
        access.require_create(&OTHER, "create")?;
        access.require_change(&OTHER, &OTHER, "update")?;
        access.require_change(&doc(2), &doc(2), "update").map(|()| "stored")
    }
    async fn weaker(access: Access) -> Done {
        let theirs = Doc { author: 8, ..doc(1) };
        access.require_change(&theirs, &theirs, "read")?;
        access.within(&doc(0)).require_create(&doc(0), "create").map(|()| "stored")
    }
    async fn redirect() -> Response {
        response(303, "/docs/1")
    }
    let routes = Guarded::new()
        .patch("/none/{id}", ok, on_change::<Doc>())
        .patch("/other/{id}", other_calls, on_change::<Doc>())
        .patch("/weaker/{id}", weaker, on_change::<Doc>())
        .patch("/redirect/{id}", redirect, on_change::<Doc>())
        .post("/none", ok, on_create::<Doc>())
        .post("/other", other_calls, on_create::<Doc>())
        .post("/redirect", redirect, on_create::<Doc>());
    let app = guard(routes, layer());
    for path in ["none", "other", "redirect"] {
        expect(&app, &format!("PATCH /{path}/1"), &[("admin", "", 500, "access.require_change(")]);
        expect(&app, &format!("POST /{path}"), &[("admin", "", 500, "access.require_create(")]);
    }
    expect(&app, "PATCH /weaker/1", &[("editor", "", 500, "access.require_change(")]);
}

#[test]
fn a_success_after_a_dropped_refusal_is_a_logged_500_whatever_else_has_passed() {
    async fn careless(access: Access, Json(edit): Json<Edit>) -> Done {
        let (old, placed) = (doc(1), access.within(&doc(1)));
        let _ = access.require_found(workspace(4), "read");
        let _ = match (&edit.status, &edit.pinned) {
            (Some(_), _) => access.require(&old, "publish"),
            (_, Some(_)) => placed.require_create(&edit.apply(&old), "create"),
            _ => access.require_change(&old, &edit.apply(&old), "update"),
        };
        placed.require_create(&old, "create")?;
        access.require_change(&old, &old, "update").map(|()| "stored")
    }
    let routes = Guarded::new().post("/docs", careless, on_create::<Doc>());
    let app = guard(routes.patch("/docs/{id}", careless, on_change::<Doc>()), layer());
    let dropped = |body| ("editor", body, 500, "after a check had refused");
    let cases = [r#"{"status":"Draft"}"#, r#"{"pinned":true}"#, r#"{"author":8}"#].map(dropped);
    for line in ["POST /docs", "PATCH /docs/1"] {
        expect(&app, line, &cases);
        expect(&app, line, &[("editor", "{}", 200, "allowed")]);
    }
}

#[test]
fn both_calls_satisfy_per_object() {
    async fn upsert(access: Access) -> Done {
        access.require_change(&doc(1), &doc(1), "update").map(|()| "stored")
    }
    let need = || on("docs").per_object();
    let app =
        guard(Guarded::new().post("/docs", create, need()).put("/docs", upsert, need()), layer());
    expect(&app, "POST /docs", &[("editor", "{}", 200, "allowed")]);
    expect(&app, "PUT /docs", &[("editor", "", 200, "allowed")]);
}

#[test]
fn under_per_object_only_a_write_that_passes_makes_up_for_one_that_was_refused() {
    async fn batch(access: Access, Json(authors): Json<Vec<u32>>) -> Done {
        let old = access.require_found(Some(doc(1)), "update")?;
        for author in authors {
            let _ = access.require_change(&old, &Doc { author, ..doc(1) }, "update");
        }
        Ok("stored")
    }
    async fn finds_its_parent(access: Access) -> Done {
        access.require_found(Some(doc(1)), "read").map(|_| "stored")
    }
    let need = || on("docs").per_object();
    let app =
        guard(Guarded::new().put("/", batch, need()).post("/", finds_its_parent, need()), layer());
    let dropped = ("editor", "[8]", 500, "after a check had refused");
    expect(&app, "PUT /", &[("editor", "[]", 200, ""), dropped, ("editor", "[7,8]", 200, "")]);
    expect(&app, "POST /", &[("editor", "", 500, "no such check passed")]);
}

#[test]
fn report_only_logs_a_refused_write_and_lets_it_through() {
    let routes = Guarded::new().patch("/docs/{id}", change, on_change::<Doc>());
    let app = guard(routes, layer().report_only());
    let (status, log) = send(&app, "editor", "PATCH /docs/1", r#"{"pinned":true}"#);
    assert_eq!((status, log.matches("WARN").count()), (200, 1), "{log}");
    expect(&app, "PATCH /docs/1", &[("editor", r#"{"workspace":4}"#, 200, "would-refuse")]);
    expect(&app, "PATCH /docs/1", &[("editor", r#"{"workspace":9}"#, 404, "no such object")]);
}

#[test]
fn require_found_refuses_a_hidden_object_exactly_as_a_missing_one() {
    let access = layer().access(holding("editor"));
    let missing = format!("{:?}", access.require_found(workspace(9), "read"));
    assert_eq!(format!("{:?}", access.require_found(workspace(4), "read")), missing);
    // They may read this one, but it is not of the document's tenant.
    assert_eq!(
        format!("{:?}", access.within(&doc(1)).require_found(workspace(3), "read")),
        missing
    );
    assert_eq!(access.require_found(workspace(3), "read").unwrap().id, 3);
    assert_eq!(access.require_found(workspace(3), "update").unwrap_err().status(), 403);
}

/// The lines of the panic, if there is one.
fn mistakes<T: ObjectType>(acl: Acl) -> Vec<String> {
    let routes = Guarded::new().post("/", ok, on_create::<T>());
    let panic = catch_unwind(AssertUnwindSafe(|| guard(routes, Layer::new(acl)))).err();
    let text = panic.map(|it| it.downcast_ref::<String>().unwrap().clone()).unwrap_or_default();
    text.lines().skip(1).map(|line| line.trim().to_owned()).collect()
}

#[derive(Default, Resource)]
#[acl(resource = "docs", absent = "owner")]
struct Mismarked {
    #[acl(free)]
    org: u32,
    #[acl(write = "move")]
    workspace: u32,
    #[acl(free)]
    pinned: bool,
    #[acl(moves = "move")]
    tags: Vec<u32>,
    #[acl(write = "pubish")]
    status: String,
}

#[test]
fn a_mark_that_does_not_fit_the_policy_stops_start_up() {
    let found = mistakes::<Mismarked>(policy_with("", ""));
    let expected = [
        r#""status" in `Mismarked` names the unknown privilege "pubish"; did you mean "publish"?"#,
        r#""org" in `Mismarked` is a scope"#,
        r#""workspace" in `Mismarked` is a scope"#,
        r#""pinned" in `Mismarked` is `free`, and the condition "pinned" reads it"#,
        r#""tags" in `Mismarked` is a list and no scope"#,
    ];
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    found.iter().zip(expected).for_each(|(line, part)| assert_has(line, &[part]));
}

/// A rule for publishing alone reads what a `Doc` lacks.
fn misfitting() -> Acl {
    let conditions = "pinned: bool } }\nconditions: {";
    let more = "pinned: bool, locked: bool } }\n\
        forbid: [{ roles: '*', resources: docs, privileges: publish, when: locked }]\n\
        conditions: { locked: resource.locked,";
    policy_with(conditions, more)
}

#[test]
fn start_up_covers_the_privileges_that_marks_name() {
    assert_has(&mistakes::<Doc>(misfitting()).concat(), &[r#"`Doc` lacks "locked""#]);
    let open = policy_with("privileges: [read, create, update, move, publish]", "");
    let routes = Guarded::new().post("/", ok, on_create::<Doc>());
    assert_has(
        &logged(|| guard(routes, Layer::new(open))).1,
        &["no rule names the privilege publish"],
    );
}

#[test]
fn on_any_route_and_outside_one_a_type_is_checked_under_each_version_of_the_policy() {
    let shared = SharedAcl::new(policy_with("", ""));
    let access = Layer::new(&shared).access(holding("admin"));
    assert!(access.require_change(&doc(1), &doc(1), "update").is_ok());
    assert_eq!(access.require_create(&Mismarked::default(), "create").unwrap_err().status(), 500);

    shared.replace(misfitting());
    let (refusal, log) = logged(|| access.require_change(&doc(1), &doc(1), "update").unwrap_err());
    assert_eq!(refusal.status(), 500);
    assert_has(&log, &["ERROR", r#"`Doc` lacks "locked""#]);

    #[derive(Debug, Resource)]
    #[acl(resource = "workspaces", absent = "workspace")]
    struct Label {
        org_id: &'static str,
    }
    let label = Label { org_id: "acme" };
    assert_eq!(access.within(&label).require(doc(1), "read").unwrap_err().status(), 500);
    assert_eq!(access.require_found(Some(label), "read").unwrap_err().status(), 500);
}

#[test]
fn a_method_that_does_not_say_what_is_written_must_name_its_privilege() {
    let start = |routes| catch_unwind(AssertUnwindSafe(|| guard(routes, layer()))).is_ok();
    assert!(!start(Guarded::new().put("/", ok, on_create::<Doc>())));
    assert!(!start(Guarded::new().post("/{id}", ok, on_change::<Doc>())));
    assert!(start(Guarded::new().put("/", ok, require("create").on_create::<Doc>())));
    assert!(start(Guarded::new().post("/{id}", ok, require("publish").on_change::<Doc>())));
}

#[test]
fn an_edit_under_on_object_is_warned_of_unless_it_names_its_privilege() {
    let routes = Guarded::new().patch("/{id}", ok, on_object::<Doc>()).put(
        "/{id}/star",
        ok,
        require("update").on_object::<Doc>(),
    );
    let (_, log) = logged(|| guard(routes, layer()));
    assert_eq!(log.lines().count(), 1, "{log}");
    assert_has(&log, &["PATCH /{id}", "use `on_change::<Doc>()`"]);
}

#[test]
fn a_list_changes_by_its_items_and_what_cannot_be_compared_has_always_changed() {
    #[derive(Resource)]
    #[acl(resource = "docs", absent = "workspace", absent = "pinned")]
    struct Note {
        org: &'static str,
        #[acl(owner, skip)]
        author: u64,
        readers: Vec<u64>,
        #[acl(skip)]
        _body: (),
    }
    let access = layer().access(holding("admin"));
    let note =
        |author, readers: &[u64]| Note { org: "acme", author, readers: readers.into(), _body: () };
    let is_same = |old, new| access.require_change(&old, &new, "update").is_ok();
    assert!(is_same(note(7, &[1, 2, 2]), note(7, &[2, 1, 2])));
    assert!(!is_same(note(7, &[1, 2, 2]), note(7, &[1, 1, 2])));
    assert!(!is_same(note(7, &[]), note(8, &[])));
    assert!(!is_same(note(7, &[u64::MAX]), note(7, &[u64::MAX - 1])));
    assert!(!is_same(note(u64::MAX, &[]), note(u64::MAX - 1, &[])));
}
