//! The queries that hand on rights: to a member, to an organisation's own role, and to a token.

use std::collections::BTreeSet;

use acl_core::Roles;
use serde::{Deserialize, Serialize};
use sqlx::{Sqlite, Transaction, query, query_scalar};

use crate::authorization::{Grant, Token};
use crate::store::{Tracker, Trouble};

/// What a member is to have. With neither role, they leave the organisation.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Membership {
    role: Option<String>,
    own_role: Option<String>,
}

/// All that a client may choose of a token.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TokenDraft {
    scopes: BTreeSet<String>,
    seconds: u32,
}

/// What to send after `Bearer`.
#[derive(Debug, Serialize)]
pub struct Minted {
    token: String,
}

/// A change in an open transaction, so that no other comes between its check and its commit.
/// Dropping it undoes the change.
#[derive(Debug)]
pub struct Staged {
    /// What to check.
    pub grant: Grant,
    transaction: Transaction<'static, Sqlite>,
}

impl Staged {
    /// Keeps the change.
    pub async fn commit(self) -> Result<(), Trouble> {
        Ok(self.transaction.commit().await?)
    }
}

fn refused_row(error: sqlx::Error) -> Trouble {
    match error.as_database_error() {
        Some(cause) if cause.is_check_violation() => Trouble::NotGrantable,
        Some(cause) if cause.is_foreign_key_violation() => Trouble::NotFound,
        _ => error.into(),
    }
}

impl Tracker {
    /// Adds a member, replaces their roles or removes them.
    pub async fn stage_member(
        &self,
        org: String,
        user: &str,
        new: Membership,
    ) -> Result<Staged, Trouble> {
        let mut transaction = self.0.begin().await?;
        // Signing in reads this view too, so an own role is checked as what it grants.
        let held = || {
            query_scalar("SELECT role FROM held WHERE org = ? AND user = ?").bind(&org).bind(user)
        };
        let mut roles = held().fetch_all(&mut *transaction).await?;
        if let Some(name) = &new.own_role {
            // A name that grants nothing yet would pass the check, and gain whatever it gets later.
            let known =
                query("SELECT 1 FROM own_roles WHERE org = ? AND name = ?").bind(&org).bind(name);
            known.fetch_optional(&mut *transaction).await?.ok_or(Trouble::NotGrantable)?;
        }
        let clear = query("DELETE FROM members WHERE org = ? AND user = ?");
        clear.bind(&org).bind(user).execute(&mut *transaction).await?;
        if new.role.is_some() || new.own_role.is_some() {
            let insert = query("INSERT INTO members VALUES (?, ?, ?, ?)").bind(&org).bind(user);
            let insert = insert.bind(new.role).bind(new.own_role);
            insert.execute(&mut *transaction).await.map_err(refused_row)?;
        }
        roles.extend(held().fetch_all(&mut *transaction).await?);
        Ok(Staged { grant: Grant { org, roles }, transaction })
    }

    /// Sets what one of an organisation's own roles grants. An empty list deletes the role.
    ///
    /// It takes a set, and stops at the first name that is no role, so a long list costs few writes.
    pub async fn stage_role(
        &self,
        org: String,
        name: &str,
        grants: BTreeSet<String>,
    ) -> Result<Staged, Trouble> {
        let mut transaction = self.0.begin().await?;
        let clear =
            query_scalar("DELETE FROM own_roles WHERE org = ? AND name = ? RETURNING grants");
        let mut roles = clear.bind(&org).bind(name).fetch_all(&mut *transaction).await?;
        for role in &grants {
            let insert =
                query("INSERT INTO own_roles VALUES (?, ?, ?)").bind(&org).bind(name).bind(role);
            insert.execute(&mut *transaction).await.map_err(refused_row)?;
        }
        if grants.is_empty() {
            // Or its holders would get the next role of that name.
            let take = query("UPDATE members SET own_role = NULL WHERE org = ? AND own_role = ?");
            take.bind(&org).bind(name).execute(&mut *transaction).await?;
        }
        roles.extend(grants);
        Ok(Staged { grant: Grant { org, roles }, transaction })
    }

    /// The token that a draft would become, so that it can be checked before it is minted.
    pub async fn prepare_token(
        &self,
        org: String,
        draft: TokenDraft,
        by: Option<&Roles>,
    ) -> Result<Token, Trouble> {
        let user = by.and_then(Roles::user).unwrap_or_default().to_owned();
        let expires =
            query_scalar("SELECT unixepoch() + ?").bind(draft.seconds).fetch_one(&self.0).await?;
        Ok(Token { user, org, roles: Vec::from_iter(draft.scopes), expires })
    }

    /// DEMO ONLY: stores a prepared token under its secret. A real service stores a hash.
    pub async fn mint(&self, token: Token) -> Result<Minted, Trouble> {
        let mut transaction = self.0.begin().await?;
        let insert =
            query_scalar("INSERT INTO tokens VALUES (hex(randomblob(16)), ?, ?, ?) RETURNING name");
        let insert = insert.bind(token.user).bind(token.org).bind(token.expires);
        let name: String = insert.fetch_one(&mut *transaction).await?;
        for role in token.roles {
            let insert = query("INSERT INTO token_scopes VALUES (?, ?)").bind(&name).bind(role);
            insert.execute(&mut *transaction).await?;
        }
        transaction.commit().await?;
        Ok(Minted { token: format!("demo-{name}") })
    }
}
