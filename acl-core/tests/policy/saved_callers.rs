//! Callers that an earlier release saved, as applications keep them in sessions.

use std::time::{Duration, UNIX_EPOCH};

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

#[test]
fn limits_nested_memberships_and_timestamps_open_whole_and_are_saved_as_they_were() {
    let agent = Roles::default().with_roles_within("project", ["north"], "web", ["files:read"]);
    let caller = Roles::new(["support"])
        .with_user(7)
        .with_roles_in("folder", 3, ["reader"])
        .with_roles_within("project", ["north"], "web", ["maintainer"])
        .with_roles_within("project", ["north"], "api", ["reader"])
        .with_roles_within("project", [7], 12, ["reader"])
        .with_roles_in("project", 7, ["banned"])
        .with_roles_within("stage", ["north", "web"], "live", ["banned"])
        .with_attribute("until", UNIX_EPOCH + Duration::from_secs(1_803_859_200))
        .limited_to(Roles::new(["files:write"]))
        .limited_to(agent.with_user("agent"));
    let saved = include_str!("../fixtures/roles-2/caller.json");
    assert_eq!(serde_json::from_str::<Roles>(saved).unwrap(), caller);
    assert_eq!(serde_json::to_string(&caller).unwrap(), saved.trim_end());
}
