//! The SQL on `acl_revisions`. Every value is a bound parameter, except in [`Table::look`].

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::QueryAs;
use sqlx::{AssertSqlSafe, Error, Executor, FromRow, PgConnection, PgPool, Postgres};

use crate::connection::{BEGIN, statement};
use crate::look::{Document, Extent, Look};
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

type Query<'q, R> = QueryAs<'q, Postgres, R, PgArguments>;

async fn fetch<R>(pool: &PgPool, query: Query<'_, R>) -> Result<Vec<R>, Error>
where
    R: for<'r> FromRow<'r, PgRow> + Send + Unpin,
{
    let mut transaction = pool.begin_with(BEGIN).await?;
    let rows = query.fetch_all(&mut *transaction).await?;
    transaction.commit().await?;
    Ok(rows)
}

/// A string constant in which all ASCII but letters and digits is escaped, so no setting of the
/// server can change where it ends.
fn literal(text: &str) -> String {
    let mut literal = String::from("E'");
    for character in text.chars() {
        if character.is_ascii() && !character.is_ascii_alphanumeric() {
            literal += &format!("\\x{:02x}", u32::from(character));
        } else {
            literal.push(character);
        }
    }
    literal + "'"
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

    /// The history, and the latest revision's document if `extent` asks for it.
    ///
    /// It is one message with no parameters, which makes it one round trip and one transaction, also
    /// through a pooler. A statement with parameters would take four.
    pub(crate) async fn look(
        &self,
        connection: &mut PgConnection,
        extent: Extent,
    ) -> Result<(Look, Option<String>), Error> {
        let own_rows = format!("{} WHERE policy = {}", self.name, literal(&self.policy));
        let wanted = match extent.document {
            Document::Numbered(number) => number.to_string(),
            Document::Latest => format!("(SELECT max(revision) FROM {own_rows})"),
        };
        // The server plans this for every follower and every write, so the sorting is done here.
        let sql = format!(
            "SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
            SELECT revision, {WRITTEN}, pg_is_in_recovery(),
                CASE WHEN revision = {wanted} THEN document END
            FROM {own_rows} AND revision >= {}",
            extent.from
        );
        let rows = connection.fetch_all(AssertSqlSafe(sql)).await?;
        let mut rows: Vec<(i64, i64, bool, Option<String>)> =
            rows.iter().map(FromRow::from_row).collect::<Result<_, _>>()?;
        rows.sort_unstable_by_key(|&(number, ..)| Reverse(number));
        let history = rows.iter().map(|&(number, written, ..)| Revision::stored((number, written)));
        let look = Look {
            history: history.collect(),
            is_whole: extent.is_whole(),
            may_lag: rows.iter().any(|&(_, _, is_standby, _)| is_standby),
        };
        Ok((look, rows.into_iter().next().and_then(|(.., document)| document)))
    }

    /// Of this revision, or else of the latest.
    pub(crate) async fn document(
        &self,
        pool: &PgPool,
        revision: Option<Revision>,
    ) -> Result<Option<(Revision, String)>, Error> {
        let rows = if revision.is_some() { "given" } else { "policy" };
        let sql = format!(
            "SELECT revision, written, document FROM {rows} ORDER BY revision DESC LIMIT 1"
        );
        let row = fetch(pool, self.query(&sql, revision)).await?.pop();
        Ok(row.map(|(number, written, text)| (Revision::stored((number, written)), text)))
    }

    pub(crate) async fn history(&self, pool: &PgPool, limit: u32) -> Result<Vec<Record>, Error> {
        let sql =
            "SELECT revision, written, author, comment FROM policy ORDER BY revision DESC LIMIT $4";
        let rows = fetch(pool, self.query(sql, None).bind(i64::from(limit))).await?;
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
        Ok(fetch(pool, query.bind(CHANNEL)).await?.pop().map(Revision::stored))
    }
}
