//! All that ties the tracker to its policy: what a check reads, what a list reads, and who calls.

use acl_core::{Resource, Roles};
use acl_sql::{Column, Columns};

/// An issue, with what its project says of it.
#[derive(Debug, Resource, serde::Serialize)]
#[acl(resource = "issues")]
pub struct Issue {
    pub(crate) id: i64,
    pub(crate) project: i64,
    pub(crate) org: String,
    pub(crate) author: String,
    pub(crate) title: String,
    pub(crate) closed: bool,
    pub(crate) published: bool,
    pub(crate) private: bool,
    #[serde(skip)]
    pub(crate) insiders: Vec<String>,
}

pub(crate) fn columns() -> Columns {
    Columns::new()
        .attribute("org", Column::text("p.org").not_null())
        .attribute("author", Column::text("i.author").not_null())
        .attribute("closed", Column::boolean("i.closed").not_null())
        .attribute("private", Column::boolean("p.private").not_null())
        .attribute("insiders", Column::text("n.user").in_rows("insiders n", "n.project = p.id"))
}

pub(crate) fn caller(user: &str, global: Option<String>, held: Vec<(String, String)>) -> Roles {
    let caller = Roles::new(global).with_user(user);
    held.into_iter().fold(caller, |caller, (org, role)| caller.with_roles_in("org", org, [role]))
}
