//! The queries that add and change issues. Each gives the row as it is then stored, to be checked
//! before the commit.

use std::time::Duration;

use acl_core::Roles;
use serde::Deserialize;
use sqlx::{Sqlite, Transaction, query, query_scalar};

use crate::authorization::{Issue, Project};
use crate::store::{Tracker, Trouble, find_issue, find_project};

/// How long a client may take to send a body. The caller and the policy are read before it, so this
/// bounds how old they can be at a write.
pub const BODY_TIME: Duration = Duration::from_secs(10);

/// A new issue.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Draft {
    title: String,
    #[serde(default)]
    published: bool,
}

/// The fields to change. The marks on `Issue` say who may change which.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs)]
pub struct Edit {
    pub title: Option<String>,
    pub closed: Option<bool>,
    pub published: Option<bool>,
    pub project: Option<i64>,
}

/// An open transaction. Dropping it undoes what it wrote.
#[derive(Debug)]
pub struct Writing(Transaction<'static, Sqlite>);

impl Tracker {
    /// Takes SQLite's write lock at once. With PostgreSQL, read each row `FOR UPDATE` instead.
    pub async fn begin(&self) -> Result<Writing, Trouble> {
        Ok(Writing(self.0.begin_with("BEGIN IMMEDIATE").await?))
    }
}

impl Writing {
    /// An issue by its id alone, whatever its organisation.
    pub async fn issue(&mut self, id: i64) -> Result<Option<Issue>, Trouble> {
        find_issue(&mut *self.0, id).await
    }

    /// A project by its id alone.
    pub async fn project(&mut self, id: i64) -> Result<Option<Project>, Trouble> {
        find_project(&mut *self.0, id).await
    }

    /// Adds an issue by this caller.
    pub async fn insert(
        &mut self,
        project: &Project,
        draft: Draft,
        by: Option<&Roles>,
    ) -> Result<Issue, Trouble> {
        let insert = query_scalar(
            "INSERT INTO issues (project, author, title, published) VALUES (?, ?, ?, ?) RETURNING id",
        );
        let insert = insert.bind(project.id).bind(by.and_then(Roles::user).unwrap_or_default());
        let id = insert.bind(draft.title).bind(draft.published).fetch_one(&mut *self.0).await?;
        self.issue(id).await?.ok_or(Trouble::NotFound)
    }

    /// Changes the fields that the edit gives, and no others.
    pub async fn update(&mut self, id: i64, edit: Edit) -> Result<Issue, Trouble> {
        let update = query(
            "UPDATE issues SET title = coalesce(?, title), closed = coalesce(?, closed),
                published = coalesce(?, published), project = coalesce(?, project) WHERE id = ?",
        );
        let update = update.bind(edit.title).bind(edit.closed).bind(edit.published);
        update.bind(edit.project).bind(id).execute(&mut *self.0).await?;
        self.issue(id).await?.ok_or(Trouble::NotFound)
    }

    /// Keeps what was written.
    pub async fn commit(self) -> Result<(), Trouble> {
        Ok(self.0.commit().await?)
    }
}
