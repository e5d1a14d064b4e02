//! Where a new object lies: its parents, and the values of its scopes that equal its id.

use acl_axum::{Access, Acl, AclLayer, Format, Refusal, Resource, Roles, Routes, on_create};

use crate::log::{assert_has, logged};

const POLICY: &str = "
version: 1
scopes: [org, { name: folder, many: true }]
roles: { member: { held_in: [global, org] }, banned: { held_in: [org, folder] } }
resources: { things: , projects: , categories: }
allow: [{ roles: member, resources: '*', privileges: '*' }]
forbid: [{ roles: banned, resources: '*', privileges: '*' }]
";

fn layer() -> AclLayer {
    AclLayer::new(Acl::load_str(POLICY, Format::Yaml).unwrap())
}

fn member() -> Roles {
    Roles::new(["member"])
}

fn status<T>(result: Result<T, Refusal>) -> u16 {
    result.map_or_else(|refusal| refusal.status().as_u16(), |_| 200)
}

#[derive(Resource)]
#[acl(resource = "projects", absent = "folder")]
struct Parent {
    id: u32,
    org: u32,
}

#[derive(Resource)]
#[acl(resource = "things", absent = "org", absent = "folder")]
struct User {
    id: u32,
}

#[test]
fn each_parent_takes_an_object_of_its_own_and_all_lie_in_one_place() {
    #[derive(Resource)]
    #[acl(resource = "things", absent = "folder")]
    struct Link {
        org: u32,
        #[acl(parent)]
        project: u32,
        #[acl(parent)]
        category: u32,
    }
    let create = |parents: &[(u32, u32)], project, category| {
        let within = |access: Access, &(id, org)| access.within(&Parent { id, org });
        let access = parents.iter().fold(layer().access(member()), within);
        status(access.require_create(&Link { org: 1, project, category }, "create"))
    };
    assert_eq!(create(&[(5, 1), (6, 1)], 5, 6), 200);
    assert_eq!(create(&[(5, 1), (5, 1)], 5, 5), 200);
    assert_eq!(create(&[(5, 1), (6, 1)], 5, 7), 403);
    assert_eq!(create(&[(5, 1)], 5, 6), 500);
    assert_eq!(create(&[(5, 1)], 5, 5), 500);
    assert_eq!(create(&[(5, 2), (6, 1)], 5, 6), 403);
    assert_eq!(create(&[(5, 1), (6, 2)], 5, 6), 403);
    // No object vouches for another's field, nor does one that is earlier in the chain.
    assert_eq!(create(&[(5, 1), (6, 1)], 6, 5), 403);
    assert_eq!(create(&[(3, 1), (5, 1), (6, 1)], 3, 6), 403);
    assert_eq!(create(&[(3, 1), (5, 1), (6, 1)], 5, 6), 200);

    #[derive(Resource)]
    #[acl(resource = "categories", absent = "folder")]
    struct Category {
        id: u32,
        org: Option<u32>,
    }
    let (project, top) = (Parent { id: 5, org: 1 }, Category { id: 5, org: None });
    let (access, link) = (layer().access(member()), Link { org: 1, project: 5, category: 5 });
    assert_eq!(status(access.within(&top).within(&project).require_create(&link, "create")), 403);
    assert_eq!(status(access.within(&project).within(&top).require_create(&link, "create")), 403);
}

#[test]
fn a_later_within_keeps_the_scopes_that_its_object_lacks() {
    let access = layer().access(member()).within(&Parent { id: 5, org: 1 }).within(&User { id: 7 });
    assert_eq!(status(access.require_found(Some(Parent { id: 6, org: 1 }), "read")), 200);
    assert_eq!(status(access.require_found(Some(Parent { id: 6, org: 2 }), "read")), 404);
}

#[test]
fn two_objects_do_not_vouch_for_a_place_that_neither_lies_in() {
    #[derive(Resource)]
    #[acl(resource = "things", absent = "org")]
    struct Shelf {
        folder: [u32; 1],
    }
    #[derive(Resource)]
    #[acl(resource = "things")]
    struct File {
        org: u32,
        folder: [u32; 1],
    }
    let (access, org) = (layer().access(member()), |org| Parent { id: 5, org });
    let create =
        |access: Access| status(access.require_create(&File { org: 1, folder: [3] }, "create"));
    assert_eq!(create(access.within(&File { org: 1, folder: [3] }).within(&org(1))), 200);
    assert_eq!(create(access.within(&File { org: 2, folder: [3] }).within(&org(1))), 500);
    assert_eq!(create(access.within(&Shelf { folder: [3] }).within(&org(1))), 500);
    assert_eq!(create(access.within(&org(1)).within(&Shelf { folder: [3] }).within(&org(1))), 500);
}

#[test]
fn a_value_that_equals_the_id_escapes_no_ban_no_path_and_no_vouching() {
    #[derive(Resource)]
    #[acl(resource = "things", absent = "org")]
    struct File {
        id: u32,
        #[acl(moves = "update")]
        folder: Vec<u32>,
    }
    let access = layer().access(member().with_roles_in("folder", 7, ["banned"]));
    let in_first = access.within(&File { id: 1, folder: vec![1] });
    assert_eq!(status(in_first.require_create(&File { id: 8, folder: vec![1, 8] }, "create")), 200);
    assert_eq!(status(in_first.require_create(&File { id: 7, folder: vec![1, 7] }, "create")), 403);
    assert_eq!(status(access.require_create(&File { id: 1, folder: vec![1] }, "create")), 500);
    let moved = |folder| {
        status(in_first.require_change(
            &File { id: 8, folder },
            &File { id: 8, folder: vec![1, 8] },
            "update",
        ))
    };
    assert_eq!([moved(vec![2, 8]), moved(vec![2])], [200, 403]);

    #[derive(Resource)]
    #[acl(resource = "things", absent = "folder")]
    struct Settings {
        #[acl(id)]
        org: u32,
    }
    let access = layer().access(member().with_roles_in("org", 2, ["banned"]));
    assert_eq!(status(access.require_create(&Settings { org: 3 }, "create")), 200);
    assert_eq!(status(access.require_create(&Settings { org: 2 }, "create")), 403);
    assert_eq!(
        status(access.with_param("org", "1").require_create(&Settings { org: 3 }, "create")),
        403
    );
}

#[test]
fn an_id_that_is_marked_as_the_parent_counts_as_the_scope_that_it_is() {
    #[derive(Resource)]
    #[acl(resource = "things", absent = "folder")]
    struct Settings {
        #[acl(id, parent)]
        org: u32,
    }
    let access = layer().access(Roles::default().with_roles_in("org", 1, ["member"]));
    let access = access.within(&Parent { id: 1, org: 1 });
    assert_eq!(status(access.require_create(&Settings { org: 1 }, "create")), 200);
}

#[test]
fn a_field_that_seems_to_name_another_object_and_has_no_such_mark_is_warned_of() {
    #[derive(Default, Resource)]
    #[acl(resource = "things", absent = "folder")]
    struct Task {
        id: u32,
        org: u32,
        project_id: u32,
        #[acl(free)]
        category: Option<u32>,
        stripe_id: String,
        target_project_id: u32,
        parent_id: Option<u32>,
        #[acl(free)]
        project: String,
        #[acl(free)]
        category_ids: Vec<u32>,
        #[acl(free)]
        categories: Vec<String>,
        #[acl(free)]
        org_id: u32,
    }
    let routes: Routes = Routes::new().post("/", "ok", on_create::<Task>());
    let at_start_up = logged(|| routes.guard(layer())).1;
    let at_first_use =
        logged(|| layer().access(member()).require_create(&Task::default(), "create")).1;
    let routes: Routes = Routes::new().post("/", "ok", on_create::<Task>().by_name());
    assert_eq!(logged(|| routes.guard(layer())).1, "");
    for log in [at_start_up, at_first_use] {
        assert_eq!(log.matches("WARN").count(), 6, "{log}");
        assert_has(&log, &[r#""category_ids" in"#, r#""org_id" in `Task` is not the scope "org""#]);
        assert_has(
            &log,
            &[r#""project_id" in `Task` seems to name one of "projects""#, r#""categories""#],
        );
    }
}

#[test]
fn a_struct_with_no_size_still_derives() {
    #[derive(Resource)]
    #[acl(resource = "things", absent = "folder")]
    struct Blob<T: ?Sized> {
        org: u32,
        #[acl(skip)]
        _bytes: T,
    }
    let blob: &Blob<[u8]> = &Blob { org: 1, _bytes: [0] };
    assert_eq!(status(layer().access(member()).require_found(Some(blob), "read")), 200);
}
