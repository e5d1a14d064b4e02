//! The queries that read. None of them holds a rule.

use std::collections::BTreeMap;

use acl_core::{Answer, Filtered, PrivilegeId, Roles};
use acl_sql::{Columns, Dialect, PushFilter, SqlError};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use sqlx::sqlite::{SqlitePoolOptions, SqliteRow};
use sqlx::{QueryBuilder, Row, Sqlite, SqliteExecutor, SqlitePool, query_as, query_scalar};

use crate::authorization::{Issue, Project, Token, caller};

const PAGE: i64 = 3;

/// Why a query gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum Trouble {
    /// There is no such issue or user.
    #[error("there is no such issue or user")]
    NotFound,
    /// A membership or an organisation's own role was to have a role that is not meant for it.
    #[error("that role cannot be given here")]
    NotGrantable,
    /// The database failed.
    #[error("the database failed")]
    Database(#[from] sqlx::Error),
    /// The policy reads an attribute that has no column.
    #[error("the list cannot be filtered")]
    Filter(#[from] SqlError),
    /// A list has a row that its check denies.
    #[error("the list cannot be filtered")]
    Unconfirmed(#[from] acl_core::Error),
}

impl Trouble {
    /// The HTTP status. The server's own faults are logged here.
    pub fn status(&self) -> u16 {
        match self {
            Self::NotFound => 404,
            Self::NotGrantable => 422,
            _ => {
                tracing::error!("{self:?}");
                500
            }
        }
    }
}

/// Where a page starts.
#[derive(Debug, Deserialize)]
pub struct Page {
    #[serde(default)]
    after: i64,
}

/// For each of a caller's organisations, the answer for each privilege on its issues.
pub type Permissions = BTreeMap<String, BTreeMap<PrivilegeId, Answer>>;

/// A database in memory. Clones share it.
#[derive(Debug, Clone)]
pub struct Tracker(pub(crate) SqlitePool);

/// An issue's attribute, selected from where a list looks for it. So the two cannot drift apart.
fn selected(attribute: &str) -> Result<String, SqlError> {
    Ok(format!("{} AS {attribute}", Columns::of::<Issue>().select(attribute, Dialect::Sqlite)?))
}

fn issues() -> Result<QueryBuilder<Sqlite>, SqlError> {
    let (insiders, teams) = (selected("insiders")?, selected("teams")?);
    Ok(QueryBuilder::new(format!(
        "SELECT i.*, p.org, p.private, {insiders}, {teams}
        FROM projects p JOIN issues i ON i.project = p.id WHERE "
    )))
}

pub(crate) async fn find_issue(
    from: impl SqliteExecutor<'_>,
    id: i64,
) -> Result<Option<Issue>, Trouble> {
    Ok(issues()?.push("i.id = ").push_bind(id).build().try_map(issue).fetch_optional(from).await?)
}

pub(crate) async fn find_project(
    from: impl SqliteExecutor<'_>,
    id: i64,
) -> Result<Option<Project>, Trouble> {
    let project = |row: SqliteRow| {
        let (org, private) = (row.try_get("org")?, row.try_get("private")?);
        Ok(Project { id, org, private, insiders: list(&row, "insiders")? })
    };
    let insiders = selected("insiders")?;
    let mut query = QueryBuilder::new(format!("SELECT p.*, {insiders} FROM projects p WHERE "));
    Ok(query.push("p.id = ").push_bind(id).build().try_map(project).fetch_optional(from).await?)
}

/// SQLite gives a list as JSON.
fn list<T: DeserializeOwned>(row: &SqliteRow, name: &str) -> Result<Vec<T>, sqlx::Error> {
    serde_json::from_str(row.try_get(name)?).map_err(sqlx::Error::decode)
}

fn issue(row: SqliteRow) -> Result<Issue, sqlx::Error> {
    Ok(Issue {
        id: row.try_get("id")?,
        project: row.try_get("project")?,
        org: row.try_get("org")?,
        author: row.try_get("author")?,
        title: row.try_get("title")?,
        closed: row.try_get("closed")?,
        published: row.try_get("published")?,
        private: row.try_get("private")?,
        insiders: list(&row, "insiders")?,
        teams: list(&row, "teams")?,
    })
}

impl Tracker {
    /// Two organisations, with a user for each kind of caller.
    pub async fn sample() -> Result<Self, sqlx::Error> {
        // The database lives as long as its one connection.
        let options =
            SqlitePoolOptions::new().max_connections(1).idle_timeout(None).max_lifetime(None);
        let pool = options.test_before_acquire(false).connect("sqlite::memory:").await?;
        sqlx::raw_sql(include_str!("../schema.sql")).execute(&pool).await?;
        Ok(Self(pool))
    }

    /// DEMO ONLY: signs `Bearer demo-NAME` in as that user or that API token. A real service
    /// verifies a password or the token's hash here.
    pub async fn sign_in(&self, authorization: Option<&[u8]>) -> Result<Option<Roles>, Trouble> {
        let name =
            authorization.and_then(|it| str::from_utf8(it.strip_prefix(b"Bearer demo-")?).ok());
        let Some(name) = name else { return Ok(None) };
        let Some(token) = self.token(name).await? else { return self.user(name).await };
        Ok(self.user(&token.user).await?.map(|user| token.limit(user)))
    }

    /// A token that has not expired.
    async fn token(&self, name: &str) -> Result<Option<Token>, Trouble> {
        let row = query_as(
            "SELECT user, org, expires FROM tokens WHERE name = ? AND expires > unixepoch()",
        );
        let Some((user, org, expires)) = row.bind(name).fetch_optional(&self.0).await? else {
            return Ok(None);
        };
        let roles = query_scalar("SELECT role FROM token_scopes WHERE token = ?").bind(name);
        Ok(Some(Token { user, org, expires, roles: roles.fetch_all(&self.0).await? }))
    }

    /// A user with their memberships and teams.
    async fn user(&self, name: &str) -> Result<Option<Roles>, Trouble> {
        let global = query_scalar("SELECT role FROM users WHERE name = ?").bind(name);
        let Some(global) = global.fetch_optional(&self.0).await? else { return Ok(None) };
        let held = query_as("SELECT org, role FROM held WHERE user = ?").bind(name);
        let held = held.fetch_all(&self.0).await?;
        let teams = query_scalar("SELECT team FROM team_members WHERE user = ?").bind(name);
        Ok(Some(caller(name, global, held, teams.fetch_all(&self.0).await?)))
    }

    /// One page of the issues that pass the filter.
    pub async fn list(
        &self,
        filtered: &Filtered<Issue>,
        page: &Page,
    ) -> Result<Vec<Issue>, Trouble> {
        let mut query = issues()?;
        query.push_filtered(filtered)?.push(" AND i.id > ").push_bind(page.after);
        query.push(" ORDER BY i.id LIMIT ").push_bind(PAGE);
        let rows = query.build().try_map(issue).fetch_all(&self.0).await?;
        filtered.confirm(&rows)?;
        Ok(rows)
    }
}
