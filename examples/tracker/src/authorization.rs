//! All that ties the tracker to its policy: its resources, how they load, and who calls.

use acl_core::{Load, Resource, Roles};

use crate::store::{Tracker, Trouble, find_issue};

/// An issue, with what its project says of it. A field with no mark, such as `org`, never changes.
#[derive(Debug, Resource, serde::Serialize)]
#[acl(resource = "issues", table = "i")]
pub struct Issue {
    /// Its number, which is unique among all organisations.
    pub id: i64,
    #[acl(moves = "update")]
    pub(crate) project: i64,
    #[acl(column = "p.org")]
    pub(crate) org: String,
    #[acl(owner)]
    pub(crate) author: String,
    #[acl(free)]
    pub(crate) title: String,
    /// An author may close their issue, though they may not update it afterwards.
    #[acl(write = "update", old_only, initial = false)]
    pub(crate) closed: bool,
    #[acl(write = "publish", initial = false)]
    pub(crate) published: bool,
    /// It follows the project, as the two lists do.
    #[acl(free(read_by_rules), column = "p.private")]
    pub(crate) private: bool,
    #[acl(free(read_by_rules), column = "n.user", rows = "insiders n", link = "n.project = p.id")]
    #[serde(skip)]
    pub(crate) insiders: Vec<String>,
    /// The teams that its project is shared with.
    #[acl(free(read_by_rules), column = "s.team", rows = "shares s", link = "s.project = p.id")]
    #[serde(skip)]
    pub(crate) teams: Vec<i64>,
}

/// What an issue is created in, or moved to.
#[derive(Debug, Resource)]
#[acl(resource = "projects")]
pub struct Project {
    pub(crate) id: i64,
    pub(crate) org: String,
    pub(crate) private: bool,
    pub(crate) insiders: Vec<String>,
}

impl Load for Issue {
    type Key = i64;
    type State = Tracker;
    type Error = Trouble;

    async fn load(id: i64, tracker: &Tracker) -> Result<Option<Self>, Trouble> {
        find_issue(&tracker.0, id).await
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
    teams: Vec<i64>,
) -> Roles {
    let caller = Roles::new(global).with_user(user).with_attribute("teams", teams);
    held.into_iter().fold(caller, |caller, (org, role)| caller.with_roles_in("org", org, [role]))
}
