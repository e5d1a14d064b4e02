//! The SQL on `acl_revisions`. Every value is a bound parameter.

use std::time::{Duration, UNIX_EPOCH};

use sqlx::{Error, PgExecutor, PgPool, query_as, query_scalar};

use crate::revision::{Note, Record, Revision};

/// A notification only says "look"; what it carries is never trusted, since anyone may send one.
pub(crate) const CHANNEL: &str = "acl_revisions";

/// The latest revision, with its document unless it is `known`.
pub(crate) async fn latest(
    executor: impl PgExecutor<'_>,
    policy: &str,
    known: Option<Revision>,
) -> Result<Option<(Revision, Option<String>)>, Error> {
    let sql = "SELECT revision, CASE WHEN revision IS DISTINCT FROM $2 THEN document END
        FROM acl_revisions WHERE policy = $1 ORDER BY revision DESC LIMIT 1";
    let query = query_as(sql).bind(policy).bind(known.map(Revision::number));
    Ok(query.fetch_optional(executor).await?.map(|(number, text)| (Revision(number), text)))
}

pub(crate) async fn document(
    pool: &PgPool,
    policy: &str,
    revision: Revision,
) -> Result<Option<String>, Error> {
    let sql = "SELECT document FROM acl_revisions WHERE policy = $1 AND revision = $2";
    query_scalar(sql).bind(policy).bind(revision.0).fetch_optional(pool).await
}

pub(crate) async fn history(pool: &PgPool, policy: &str, limit: u32) -> Result<Vec<Record>, Error> {
    let sql = "SELECT revision, (extract(epoch FROM created_at) * 1000000)::bigint, author, comment
        FROM acl_revisions WHERE policy = $1 ORDER BY revision DESC LIMIT $2";
    let rows = query_as(sql).bind(policy).bind(i64::from(limit)).fetch_all(pool).await?;
    let record = |(number, micros, author, comment): (i64, i64, String, String)| Record {
        revision: Revision(number),
        time: UNIX_EPOCH + Duration::from_micros(micros.try_into().unwrap_or_default()),
        note: Note { author, comment },
    };
    Ok(rows.into_iter().map(record).collect())
}

/// Writes the revision after `based_on` and announces it, in one statement; `None` if `based_on` is
/// not the latest. The primary key picks one winner among writers who race.
pub(crate) async fn append(
    pool: &PgPool,
    policy: &str,
    based_on: Option<Revision>,
    document: &str,
    note: &Note,
) -> Result<Option<Revision>, Error> {
    const SERIALIZATION_FAILURE: &str = "40001";
    let sql = "WITH written AS (
            INSERT INTO acl_revisions (policy, revision, document, author, comment)
            SELECT $1, coalesce($2, 0) + 1, $3, $4, $5
            WHERE (SELECT max(revision) FROM acl_revisions WHERE policy = $1) IS NOT DISTINCT FROM $2
            ON CONFLICT DO NOTHING
            RETURNING revision)
        SELECT revision, pg_notify($6, '') FROM written";
    let query = query_scalar(sql).bind(policy).bind(based_on.map(Revision::number)).bind(document);
    let query = query.bind(&note.author).bind(&note.comment).bind(CHANNEL);
    // `fetch_all` waits for the commit, where `fetch_optional` may return with the first row.
    match query.fetch_all(pool).await {
        Err(Error::Database(error)) if error.code().as_deref() == Some(SERIALIZATION_FAILURE) => {
            Ok(None)
        }
        written => Ok(written?.pop().map(Revision)),
    }
}
