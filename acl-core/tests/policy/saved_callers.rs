//! Callers that an earlier release saved, as applications keep them in sessions.

use acl_core::Roles;

const SAVED: &str = include_str!("../fixtures/roles-1/caller.json");

fn caller() -> Roles {
    Roles::new(["support", "offline_access"])
        .with_user(7)
        .with_roles_in("org", "globex", ["viewer"])
        .with_roles_in("org", "acme", ["owner", "billing"])
        .with_roles_in("team", 12, ["lead"])
        .with_attribute("groups", ["a", "b"])
        .with_attribute("huge", u64::MAX)
        .with_attribute("level", 3)
        .with_attribute("name", "Zoë")
        .with_attribute("numbers", [1, -2])
        .with_attribute("verified", true)
}

#[test]
fn a_saved_caller_opens_whole() {
    assert_eq!(serde_json::from_str::<Roles>(SAVED).unwrap(), caller());
}

#[test]
fn a_caller_who_uses_nothing_newer_is_saved_as_that_release_reads_it() {
    assert_eq!(serde_json::to_string(&caller()).unwrap(), SAVED.trim_end());
}
