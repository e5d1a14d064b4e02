use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use acl_core::{Acl, Format, Loader, SharedAcl};
use sqlx::PgPool;

use crate::error::StoreError;
use crate::follow::{Follower, refresh};
use crate::look::{Extent, Start};
use crate::queries::Table;
use crate::replica::Replica;
use crate::revision::{Note, Record, Revision};
use crate::source::Source;
use crate::state::State;
use crate::status::Status;
use crate::{schema, staleness, tls};

/// How often `update` tries. Each conflict is another writer's success.
const ATTEMPTS: u32 = 100;
/// How long `update` waits for its turn. Turns only save work, so one that hangs must not stop the rest.
const LONGEST_WAIT: Duration = Duration::from_secs(30);

/// A handle to one named policy in PostgreSQL, with which you read it, change it and
/// [follow](Self::follow) its changes. Clones are cheap, and share the policy that they follow.
#[derive(Clone)]
pub struct PolicyStore {
    source: Source,
    schema: Arc<str>,
    poll_interval: Duration,
    max_staleness: Option<Duration>,
    replica: Arc<Mutex<Option<Arc<Replica>>>>,
    turn_to_update: Arc<tokio::sync::Mutex<()>>,
}

impl PolicyStore {
    /// Opens the policy `name`, and creates the store's tables if they do not exist. Any number of
    /// processes may do so at once.
    ///
    /// It uses the first schema on the connection's `search_path` that has the tables, and logs a
    /// warning if that is not the current schema. If no schema has them, it creates them in the
    /// current one.
    ///
    /// If the pool has `sslmode=require` and an `sslrootcert`, it verifies the server's certificate
    /// from then on, as libpq does and sqlx by itself does not. If that file holds the server's own
    /// certificate and rustls cannot verify it, the two are compared only during this call, and a
    /// warning says so.
    ///
    /// Under `require` and `verify-ca`, sqlx also accepts a publicly issued certificate for any
    /// name. With rustls, this call refuses such a server, but it cannot guard later connections.
    /// So it logs a warning: prefer `verify-full`.
    pub async fn open(pool: PgPool, name: &str) -> Result<Self, StoreError> {
        Self::open_where(pool, None, name).await
    }

    /// Opens a policy as [`open`](Self::open) does, but in this schema, whatever the `search_path`
    /// is. The schema must exist.
    pub async fn open_in(pool: PgPool, schema: &str, name: &str) -> Result<Self, StoreError> {
        Self::open_where(pool, Some(schema), name).await
    }

    async fn open_where(
        pool: PgPool,
        schema: Option<&str>,
        name: &str,
    ) -> Result<Self, StoreError> {
        tls::verify_pool(&pool).await?;
        let location = schema::migrate(&pool, schema).await?;
        if let Some(warning) = location.warning() {
            tracing::warn!(target: "acl", "{warning}");
        }
        Ok(Self {
            source: Source { pool, table: Table::new(&location, name), loader: Loader::new() },
            schema: location.schema.into(),
            poll_interval: Duration::from_secs(5),
            max_staleness: None,
            replica: Arc::default(),
            turn_to_update: Arc::default(),
        })
    }

    /// The schema that holds the tables.
    pub fn schema(&self) -> &str {
        &self.schema
    }

    /// Sets the loader, which supplies the conditions that are Rust functions. Call it before
    /// [`follow`](Self::follow).
    #[must_use]
    pub fn loader(mut self, loader: Loader) -> Self {
        self.source.loader = loader;
        self
    }

    /// Sets how often [`follow`](Self::follow) asks the database for a new revision when it has had
    /// no notification. The default is 5 seconds, and the shortest interval is 10 milliseconds.
    /// Call it before `follow`.
    #[must_use]
    pub fn poll_interval(self, interval: Duration) -> Self {
        Self { poll_interval: interval.max(Duration::from_millis(10)), ..self }
    }

    /// Limits how long a [followed](Self::follow) policy is used while it may be out of date. By
    /// default there is no limit. Call it before `follow`.
    ///
    /// The policy may be out of date while the database cannot be reached, and from a revision that
    /// cannot be loaded here until a later one is in force. Past the limit, every request that is
    /// not public is refused with 503 and every check denies, until the policy is current again.
    ///
    /// The shortest limit is 100 milliseconds. The database is asked at least three times within
    /// the limit.
    #[must_use]
    pub fn max_staleness(self, limit: Duration) -> Self {
        Self { max_staleness: Some(limit.max(Duration::from_millis(100))), ..self }
    }

    /// Loads the latest revision, and returns a `SharedAcl` that is updated with each later one.
    ///
    /// A task on the current tokio runtime does that, with one connection of its own. It ends when
    /// the last handle is dropped or the pool is closed.
    ///
    /// The call fails unless the latest revision can be loaded now. After a later failure, the last
    /// good policy stays in force, up to [`max_staleness`](Self::max_staleness), and
    /// [`status`](Self::status) gives the reason.
    ///
    /// Change the policy through the store. An edit to the `SharedAcl` affects only this process,
    /// is lost at the next revision, and does not make a stale policy allow anything.
    pub async fn follow(&self) -> Result<SharedAcl, StoreError> {
        let Source { pool, table, .. } = &self.source;
        let mut connection = pool.acquire().await?;
        let asked = Instant::now();
        let (look, document) = table.look(&mut connection, Extent::WHOLE).await?;
        drop(connection);
        let (revision, acl) = self.parse_latest(look.latest().zip(document)).await?;
        let mut slot = self.replica();
        if let Some(shared) = slot.as_ref().and_then(|replica| replica.acl.upgrade()) {
            return Ok(shared);
        }
        let shared = SharedAcl::new(acl);
        let state = State::new(revision, &look.history, asked, self.max_staleness);
        let poll_interval =
            self.max_staleness.map_or(self.poll_interval, |it| self.poll_interval.min(it / 3));
        let replica = Arc::new(Replica::new(&shared, state, poll_interval));
        if self.max_staleness.is_some() {
            staleness::watch(replica.clone()).map_err(sqlx::Error::from)?;
        }
        *slot = Some(replica.clone());
        tokio::spawn(Follower { source: self.source.clone(), replica, poll_interval }.run());
        Ok(shared)
    }

    /// Returns the state of the followed policy, or `None` if it is not being followed.
    pub fn status(&self) -> Option<Status> {
        let replica = self.replica().clone()?;
        replica.acl.upgrade().map(|_| replica.status())
    }

    /// The latest revision and its policy.
    pub async fn latest(&self) -> Result<(Revision, Acl), StoreError> {
        self.parse_latest(self.source.table.document(&self.source.pool, None).await?).await
    }

    /// The policy at a revision.
    pub async fn load(&self, revision: Revision) -> Result<Acl, StoreError> {
        let found = self.source.table.document(&self.source.pool, Some(revision)).await?;
        let (revision, text) = found.ok_or(StoreError::NoRevision { revision })?;
        self.source.parse(revision, text).await
    }

    /// The last `limit` revisions, newest first.
    pub async fn history(&self, limit: u32) -> Result<Vec<Record>, StoreError> {
        Ok(self.source.table.history(&self.source.pool, limit).await?)
    }

    /// Stores `acl` as the revision after `based_on`, which is `None` for the first revision. If
    /// `based_on` is not the latest, it fails with [`StoreError::Conflict`].
    ///
    /// Pass the revision that the store gave you, or one parsed from its [`id`](Revision::id). With
    /// a bare number, the store cannot tell whether that number has been used again.
    ///
    /// If this store follows the policy, the new revision is in force here when the call returns.
    pub async fn publish(
        &self,
        note: &Note,
        acl: &Acl,
        based_on: Option<Revision>,
    ) -> Result<Revision, StoreError> {
        let Source { pool, table, .. } = &self.source;
        let document: Arc<str> = acl.save_string(Format::Json)?.into();
        let loaded = self.source.load(document.clone()).await.map_err(StoreError::Invalid)?;
        self.catch_up_with(based_on).await?;
        let start = self.replica().as_deref().map_or_else(Start::before_following, Replica::start);
        let Some(revision) = table.append(pool, based_on, &document, note).await? else {
            return Err(StoreError::Conflict { based_on, latest: self.head().await? });
        };
        let replica = self.replica().clone();
        if let Some(replica) = replica {
            replica.wrote(start, based_on, revision, loaded);
        }
        Ok(revision)
    }

    /// Edits the latest revision, or an empty policy if there is none, and publishes the result.
    ///
    /// Calls on this store and its clones take turns. One that has waited 30 seconds goes ahead.
    ///
    /// If another writer publishes first, `edit` runs again on their revision, so nobody's change
    /// is lost. After 100 such conflicts in a row, it returns the last conflict as its error.
    pub async fn update(
        &self,
        note: &Note,
        mut edit: impl FnMut(&mut Acl) -> Result<(), acl_core::Error>,
    ) -> Result<Revision, StoreError> {
        let _turn = tokio::time::timeout(LONGEST_WAIT, self.turn_to_update.lock()).await;
        let mut attempt = 1;
        loop {
            let (based_on, mut acl) = match self.latest().await {
                Err(StoreError::NoPolicy { .. }) => {
                    let empty = self.source.load(r#"{"version": 1}"#.into()).await;
                    (None, empty.map_err(StoreError::Invalid)?)
                }
                latest => latest.map(|(revision, acl)| (Some(revision), acl))?,
            };
            edit(&mut acl)?;
            match self.publish(note, &acl, based_on).await {
                Err(StoreError::Conflict { .. }) if attempt < ATTEMPTS => attempt += 1,
                result => return result,
            }
            tokio::time::sleep(Duration::from_millis(fastrand::u64(..1 << attempt.min(8)))).await;
        }
    }

    /// Publishes an earlier revision's policy as a new revision. It works even if the latest cannot
    /// be loaded.
    pub async fn rollback(&self, note: &Note, to: Revision) -> Result<Revision, StoreError> {
        let acl = self.load(to).await?;
        self.publish(note, &acl, self.head().await?).await
    }

    /// A write shows the replica only itself and its base. So a replica that is behind that base reads
    /// the history first, or it would take a revision in between for a new one after a restore.
    async fn catch_up_with(&self, based_on: Option<Revision>) -> Result<(), sqlx::Error> {
        let replica = self.replica().clone().filter(|replica| replica.acl.upgrade().is_some());
        if let Some((replica, based_on)) = replica.zip(based_on)
            && replica.status().revision.identity() != based_on.identity()
        {
            refresh(&self.source, &replica, &mut *self.source.pool.acquire().await?).await?;
        }
        Ok(())
    }

    async fn parse_latest(
        &self,
        found: Option<(Revision, String)>,
    ) -> Result<(Revision, Acl), StoreError> {
        let name = &self.source.table.policy;
        let (revision, text) =
            found.ok_or_else(|| StoreError::NoPolicy { name: name.to_string() })?;
        Ok((revision, self.source.parse(revision, text).await?))
    }

    async fn head(&self) -> Result<Option<Revision>, StoreError> {
        Ok(self.history(1).await?.first().map(Record::revision))
    }

    fn replica(&self) -> MutexGuard<'_, Option<Arc<Replica>>> {
        self.replica.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Leaves out the pool, whose own `Debug` may show a password.
impl fmt::Debug for PolicyStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PolicyStore")
            .field("name", &self.source.table.policy)
            .finish_non_exhaustive()
    }
}
