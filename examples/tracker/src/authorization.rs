//! All that ties the tracker to its policy: its resources, how they load, and who calls.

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

/// A change to a membership or to an organisation's own role.
#[derive(Debug, Resource)]
#[acl(resource = "grants")]
pub struct Grant {
    pub(crate) org: String,
    /// The policy's roles before the change and after it. Taking a role away needs it as much as
    /// giving it does.
    pub(crate) roles: Vec<String>,
}

/// An API token, without its secret.
#[derive(Debug, Resource)]
#[acl(resource = "tokens")]
pub struct Token {
    #[acl(owner)]
    pub(crate) user: String,
    pub(crate) org: String,
    /// Its scopes.
    pub(crate) roles: Vec<String>,
    /// In seconds since 1970.
    pub(crate) expires: i64,
}

impl Token {
    /// A token with no scopes gets a limit too, or it would have all of its user's rights.
    pub(crate) fn limit(self, user: Roles) -> Roles {
        let limit = Roles::default().with_roles_in("org", self.org, self.roles);
        user.with_attribute("expires", self.expires).limited_to(limit)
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
