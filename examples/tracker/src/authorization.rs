//! All that ties the tracker to its policy: what an issue is, how it is loaded, and who calls.

use acl_core::{Load, Resource, Roles};

use crate::store::Tracker;

/// An issue, with what its project says of it.
#[derive(Debug, Resource, serde::Serialize)]
#[acl(resource = "issues", table = "i")]
pub struct Issue {
    pub(crate) id: i64,
    pub(crate) project: i64,
    /// The organisation that its project belongs to.
    #[acl(column = "p.org")]
    pub org: String,
    pub(crate) author: String,
    pub(crate) title: String,
    pub(crate) closed: bool,
    pub(crate) published: bool,
    #[acl(column = "p.private")]
    pub(crate) private: bool,
    #[acl(column = "n.user", rows = "insiders n", link = "n.project = p.id")]
    #[serde(skip)]
    pub(crate) insiders: Vec<String>,
    /// The teams that its project is shared with.
    #[acl(column = "s.team", rows = "shares s", link = "s.project = p.id")]
    #[serde(skip)]
    pub(crate) teams: Vec<String>,
}

impl Load for Issue {
    type Key = i64;
    type State = Tracker;
    type Error = sqlx::Error;

    async fn load(id: i64, tracker: &Tracker) -> Result<Option<Self>, sqlx::Error> {
        tracker.get(id).await
    }
}

/// `held` has each organisation with a role that the user holds there.
pub(crate) fn caller(
    user: &str,
    global: Option<String>,
    held: Vec<(String, String)>,
    teams: Vec<String>,
) -> Roles {
    let caller = Roles::new(global).with_user(user).with_attribute("teams", teams);
    held.into_iter().fold(caller, |caller, (org, role)| caller.with_roles_in("org", org, [role]))
}
