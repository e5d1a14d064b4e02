//! A slip in a caller that keeps a forbid from applying. No refusal shows it, so a warning does.

use acl_core::{Acl, Format, Resource, Roles};

use crate::log::{assert_has, logged};

const POLICY: &str = "
version: 1
scopes: [org, { name: team, within: org }, { name: folder, many: true }]
roles: { staff: , banned: , expelled: { inherits: [banned] } }
resources: { docs: }
attributes: { caller: { suspended: bool, suspender: string } }
conditions: { suspended: has(caller.suspended) && caller.suspended }
allow: [{ roles: staff, resources: docs, privileges: read }]
forbid:
  - { roles: banned, resources: '*', privileges: '*' }
  - { roles: '*', resources: '*', privileges: '*', when: suspended }
";

const FOLDER: &str = "67e55044-10b1-426f-9247-bb680e5fe0c8";

#[derive(Resource)]
#[acl(resource = "docs")]
struct Doc {
    org: u32,
    team: u32,
    folder: [&'static str; 1],
}

fn staff() -> Roles {
    Roles::new(["staff"])
}

/// Of the first check. The caller is allowed, and a second check logs nothing.
#[track_caller]
fn log_of(caller: &Roles) -> String {
    let acl = Acl::load_str(POLICY, Format::Yaml).unwrap();
    let check =
        || logged(|| acl.is_allowed(caller, &Doc { org: 1, team: 2, folder: [FOLDER] }, "read"));
    let (first, second) = (check(), check());
    assert_eq!((first.0, second), (true, (true, String::new())));
    first.1
}

#[test]
fn an_unknown_role_is_warned_of_if_it_resembles_one_with_a_forbid() {
    for role in ["baned", "Banned", "banned ", "ROLE_BANNED", "/banned"] {
        for caller in [Roles::new(["staff", role]), staff().with_roles_in("org", 1, [role])] {
            assert_has(
                &log_of(&caller),
                &["WARN", &format!("{role:?}"), r#"did you mean "banned"?"#],
            );
        }
    }
    let log = log_of(&Roles::new(["staff", "other:banned", "Banned", "expeled"]));
    assert_has(&log, &[r#""Banned""#, r#"did you mean "expelled"?"#]);
    let others = (0..20).map(|at| format!("app{at}:expelled"));
    let caller = Roles::new(others.chain(["staff".into(), "Banned".into()]));
    assert_has(&log_of(&caller), &[r#""Banned""#]);
    assert_eq!(log_of(&Roles::new(["staff", "stuff", "offline_access"])), "");
}

#[test]
fn many_lookalikes_of_a_ban_neither_flood_the_log_nor_hide_a_typo() {
    let others = (0..200).map(|at| format!("app{at}:banned"));
    let log =
        log_of(&Roles::new(others.chain(["staff", "baned", "ROLE_BANNED"].map(String::from))));
    assert_has(&log, &[r#""baned""#, r#""ROLE_BANNED""#]);
    assert_eq!(log.lines().count(), 18);
}

#[test]
fn a_membership_is_warned_of_if_it_misses_an_object_by_its_spelling() {
    for caller in [
        staff().with_roles_in("org", "01", ["banned"]),
        staff().with_roles_within("team", ["01"], 2, ["banned"]),
        staff().with_roles_within("team", [1], "+2", ["banned"]),
        staff().with_roles_in("folder", FOLDER.to_uppercase(), ["banned"]),
    ] {
        assert_has(&log_of(&caller), &["WARN", "has the checked id in another spelling"]);
    }
    assert_eq!(log_of(&staff().with_roles_in("org", "02", ["banned"])), "");
    let both = staff().with_roles_in("org", "01", ["banned"]).with_roles_in("org", 1, ["staff"]);
    assert_eq!(log_of(&both), "");
}

#[test]
fn an_undeclared_attribute_is_warned_of_if_it_resembles_one_that_has_does_not_find() {
    let log = log_of(&staff().with_attribute("suspeded", true));
    assert_has(&log, &["WARN", r#""suspeded""#, r#"did you mean "suspended"?"#]);
    assert_eq!(log_of(&staff().with_attribute("suspender", "ann").with_attribute("level", 3)), "");
}

/// The warning comes once in a process, so no other test of this program may give an empty id.
#[test]
fn the_first_empty_user_id_is_warned_of() {
    assert_eq!(logged(|| staff().with_user(7)).1, "");
    let (caller, log) = logged(|| staff().with_user(""));
    assert_eq!(caller, staff());
    assert_has(&log, &["WARN", "an empty user id is still signed in"]);
    assert_eq!(logged(|| staff().with_user("")).1, "");
}
