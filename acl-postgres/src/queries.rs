//! The SQL on `acl_revisions`. Every value is a bound parameter.

use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::QueryAs;
use sqlx::{Acquire, AssertSqlSafe, Connection, Error, FromRow, PgConnection, PgPool, Postgres};

use crate::connection::{BEGIN, statement};
use crate::revision::{Note, Record, Revision};
use crate::schema::Location;

/// A notification only says "look"; what it carries is never trusted, since anyone may send one.
pub(crate) const CHANNEL: &str = "acl_revisions";

/// A row's [`Revision::written`]. A dump and a standby keep it.
const WRITTEN: &str = "(extract(epoch FROM created_at) * 1000000)::bigint";

/// One policy's rows.
#[derive(Clone)]
pub(crate) struct Table {
    /// With its schema, quoted.
    name: Arc<str>,
    pub(crate) policy: Arc<str>,
}

/// What a follower sees at one look.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub(crate) latest: Revision,
    /// Whether the revision in force is in the history.
    pub(crate) holds_kept: bool,
    pub(crate) is_standby: bool,
}

type Query<'q, R> = QueryAs<'q, Postgres, R, PgArguments>;

/// The pool, or a follower's own connection.
pub(crate) enum Through<'a> {
    Pool(&'a PgPool),
    Own(&'a mut PgConnection),
}

impl<'a> From<&'a PgPool> for Through<'a> {
    fn from(pool: &'a PgPool) -> Self {
        Self::Pool(pool)
    }
}

impl<'a> From<&'a mut PgConnection> for Through<'a> {
    fn from(connection: &'a mut PgConnection) -> Self {
        Self::Own(connection)
    }
}

impl Through<'_> {
    async fn fetch<R>(self, query: Query<'_, R>) -> Result<Vec<R>, Error>
    where
        R: for<'r> FromRow<'r, PgRow> + Send + Unpin,
    {
        let mut transaction = match self {
            Self::Pool(pool) => pool.begin_with(BEGIN).await?,
            Self::Own(connection) => connection.begin_with(BEGIN).await?,
        };
        let rows = query.fetch_all(transaction.acquire().await?).await?;
        transaction.commit().await?;
        Ok(rows)
    }
}

impl Table {
    pub(crate) fn new(location: &Location, policy: &str) -> Self {
        Self { name: format!("{}.acl_revisions", location.quoted()).into(), policy: policy.into() }
    }

    /// `sql` may read `policy`, this policy's rows with their `written`, and `given`, the row that
    /// `revision` names. `$1` is the policy's name and `$2` the revision's number.
    fn query<'q, R: for<'r> FromRow<'r, PgRow>>(
        &self,
        sql: &str,
        revision: Option<Revision>,
    ) -> Query<'q, R> {
        let sql = format!(
            "WITH policy AS NOT MATERIALIZED (
                SELECT *, {WRITTEN} AS written FROM {} WHERE policy = $1),
            given AS NOT MATERIALIZED (
                SELECT * FROM policy WHERE revision = $2 AND coalesce(written = $3, true))
            {sql}",
            self.name
        );
        statement(AssertSqlSafe(sql))
            .bind(self.policy.to_string())
            .bind(revision.map(Revision::number))
            .bind(revision.and_then(|revision| revision.written))
    }

    pub(crate) async fn look(
        &self,
        connection: &mut PgConnection,
        kept: Revision,
    ) -> Result<Option<Sighting>, Error> {
        let sql = "SELECT revision, written, EXISTS (SELECT FROM given), pg_is_in_recovery()
            FROM policy ORDER BY revision DESC LIMIT 1";
        let row = Through::Own(connection).fetch(self.query(sql, Some(kept))).await?.pop();
        Ok(row.map(|(number, written, holds_kept, is_standby)| Sighting {
            latest: Revision::stored((number, written)),
            holds_kept,
            is_standby,
        }))
    }

    /// `last` and the revisions before it, back to `known` if that is among them. None if a restore has
    /// taken `last` away.
    pub(crate) async fn lineage(
        &self,
        through: impl Into<Through<'_>>,
        known: Option<Revision>,
        last: Revision,
    ) -> Result<Vec<Revision>, Error> {
        let sql = "SELECT revision, written FROM policy
            WHERE revision >= coalesce((SELECT revision FROM given), 0) AND revision <= $4";
        let rows = through.into().fetch(self.query(sql, known).bind(last.number)).await?;
        let lineage: Vec<_> = rows.into_iter().map(Revision::stored).collect();
        Ok(if lineage.iter().any(|&it| last.names(it)) { lineage } else { Vec::new() })
    }

    /// Of this revision, or else of the latest.
    pub(crate) async fn document(
        &self,
        through: impl Into<Through<'_>>,
        revision: Option<Revision>,
    ) -> Result<Option<(Revision, String)>, Error> {
        let rows = if revision.is_some() { "given" } else { "policy" };
        let sql = format!(
            "SELECT revision, written, document FROM {rows} ORDER BY revision DESC LIMIT 1"
        );
        let row = through.into().fetch(self.query(&sql, revision)).await?.pop();
        Ok(row.map(|(number, written, text)| (Revision::stored((number, written)), text)))
    }

    pub(crate) async fn history(&self, pool: &PgPool, limit: u32) -> Result<Vec<Record>, Error> {
        let sql =
            "SELECT revision, written, author, comment FROM policy ORDER BY revision DESC LIMIT $4";
        let rows = Through::Pool(pool).fetch(self.query(sql, None).bind(i64::from(limit))).await?;
        let record = |(number, micros, author, comment): (i64, i64, String, String)| Record {
            revision: Revision::stored((number, micros)),
            time: UNIX_EPOCH + Duration::from_micros(micros.try_into().unwrap_or_default()),
            note: Note { author, comment },
        };
        Ok(rows.into_iter().map(record).collect())
    }

    /// Writes the revision after `based_on` and announces it, in one statement; `None` if `based_on`
    /// is not the latest. The primary key picks one winner among writers who race.
    pub(crate) async fn append(
        &self,
        pool: &PgPool,
        based_on: Option<Revision>,
        document: &str,
        note: &Note,
    ) -> Result<Option<Revision>, Error> {
        let sql = format!(
            ", added AS (
                INSERT INTO {} (policy, revision, document, author, comment)
                SELECT $1, coalesce($2, 0) + 1, $4, $5, $6
                WHERE (SELECT max(revision) FROM policy) IS NOT DISTINCT FROM $2
                    AND ($2 IS NULL OR EXISTS (SELECT FROM given))
                ON CONFLICT DO NOTHING
                RETURNING revision, {WRITTEN})
            SELECT *, pg_notify($7, '') FROM added",
            self.name
        );
        let query =
            self.query(&sql, based_on).bind(document).bind(&note.author).bind(&note.comment);
        Ok(Through::Pool(pool).fetch(query.bind(CHANNEL)).await?.pop().map(Revision::stored))
    }
}
