//! Six notes, of which a user may read their own and the shared ones. So the filter has an OR.

use acl_core::{Acl, All, Filtered, Resource, Roles};
use serde_json::json;

pub const TABLE: &str = include_str!("notes.sql");

#[derive(Resource)]
#[acl(resource = "notes", table = "notes")]
pub struct Note {
    #[acl(owner)]
    author: i32,
    shared: bool,
}

pub fn policy() -> Acl {
    let policy = json!({
        "version": 1,
        "resources": { "notes": {} },
        "attributes": { "resource": { "shared": "bool" } },
        "conditions": { "shared": "resource.shared" },
    });
    let mut acl: Acl = serde_json::from_value(policy).unwrap();
    acl.allow_if(All, All, All, "owner").unwrap().allow_if(All, "notes", All, "shared").unwrap();
    acl
}

pub fn readable_by(user: impl ToString) -> Filtered<Note> {
    Filtered::new(policy(), Roles::default().with_user(user.to_string()), "read").unwrap()
}

/// The statements that give a PostgreSQL session the table, until it ends.
pub fn temporary_table() -> String {
    format!("SET search_path = pg_temp; {TABLE}")
}
