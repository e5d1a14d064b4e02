use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use acl_core::{Acl, Format, Loader, SharedAcl};
use sqlx::PgPool;

use crate::error::StoreError;
use crate::follow::Follower;
use crate::replica::{Replica, Status};
use crate::revision::{Note, Record, Revision};
use crate::source::Source;
use crate::{queries, schema};

/// How often `update` tries. Each conflict is another writer's success.
const ATTEMPTS: u32 = 100;

/// One named policy in PostgreSQL. Clones are cheap, and share what they follow.
#[derive(Clone)]
pub struct PolicyStore {
    source: Source,
    poll_interval: Duration,
    replica: Arc<Mutex<Option<Arc<Replica>>>>,
}

impl PolicyStore {
    /// Opens the policy `name`, creating the tables in the connection's current schema if they are
    /// missing. Any number of replicas may do so at once.
    pub async fn open(pool: PgPool, name: &str) -> Result<Self, StoreError> {
        schema::migrate(&pool).await?;
        let source = Source { pool, name: name.into(), loader: Loader::new() };
        Ok(Self { source, poll_interval: Duration::from_secs(5), replica: Arc::default() })
    }

    /// For the `acl` command, whose readers must not create tables. Not part of the stable API.
    #[doc(hidden)]
    pub async fn tables_exist(pool: &PgPool) -> Result<bool, StoreError> {
        Ok(schema::version(&mut *pool.acquire().await?).await? > 0)
    }

    /// Sets the loader, to supply conditions. Set it before following.
    #[must_use]
    pub fn loader(mut self, loader: Loader) -> Self {
        self.source.loader = loader;
        self
    }

    /// Sets how often a follower looks without being notified: by default every 5 seconds, and at
    /// most every 10 milliseconds. Set it before following.
    #[must_use]
    pub fn poll_interval(self, interval: Duration) -> Self {
        Self { poll_interval: interval.max(Duration::from_millis(10)), ..self }
    }

    /// The latest revision, kept current by a task on this tokio runtime until the last handle is
    /// dropped or the pool is closed. The task has one connection of its own.
    ///
    /// It fails unless the latest revision can be loaded now. Later, the last good policy stays
    /// through any failure, and [`status`](Self::status) says why. Change the policy through the
    /// store: an edit to the `SharedAcl` is local, and lost at the next revision.
    pub async fn follow(&self) -> Result<SharedAcl, StoreError> {
        let (revision, acl) = self.latest().await?;
        let mut slot = self.replica();
        if let Some(shared) = slot.as_ref().and_then(|replica| replica.acl.upgrade()) {
            return Ok(shared);
        }
        let shared = SharedAcl::new(acl);
        let replica = slot.insert(Arc::new(Replica::new(&shared, revision))).clone();
        tokio::spawn(Follower::new(self.source.clone(), replica, self.poll_interval).run());
        Ok(shared)
    }

    /// How the followed policy stands; `None` if it is not being followed.
    pub fn status(&self) -> Option<Status> {
        let replica = self.replica().clone()?;
        replica.acl.upgrade().map(|_| replica.status())
    }

    /// The latest revision and its policy.
    pub async fn latest(&self) -> Result<(Revision, Acl), StoreError> {
        match queries::latest(&self.source.pool, &self.source.name, None).await? {
            Some((revision, Some(text))) => {
                Ok((revision, self.source.parse(revision, text).await?))
            }
            _ => Err(StoreError::NoPolicy { name: self.source.name.to_string() }),
        }
    }

    /// The policy at a revision.
    pub async fn load(&self, revision: Revision) -> Result<Acl, StoreError> {
        let text = queries::document(&self.source.pool, &self.source.name, revision).await?;
        self.source.parse(revision, text.ok_or(StoreError::NoRevision { revision })?).await
    }

    /// The last `limit` revisions, newest first.
    pub async fn history(&self, limit: u32) -> Result<Vec<Record>, StoreError> {
        Ok(queries::history(&self.source.pool, &self.source.name, limit).await?)
    }

    /// Writes `acl` as the revision after `based_on`, which is `None` for the first. If that is not
    /// the latest, it is a [`StoreError::Conflict`].
    ///
    /// If this store follows the policy, the new revision is in force here when the call returns.
    pub async fn publish(
        &self,
        note: &Note,
        acl: &Acl,
        based_on: Option<Revision>,
    ) -> Result<Revision, StoreError> {
        let Source { pool, name, .. } = &self.source;
        let document: Arc<str> = acl.save_string(Format::Json)?.into();
        let loaded = self.source.load(document.clone()).await.map_err(StoreError::Invalid)?;
        let Some(revision) = queries::append(pool, name, based_on, &document, note).await? else {
            return Err(StoreError::Conflict { based_on, latest: self.head().await? });
        };
        if let Some(replica) = self.replica().clone() {
            replica.advance(revision, loaded);
        }
        Ok(revision)
    }

    /// Edits the latest revision, or an empty policy if there is none, and publishes the result.
    ///
    /// If another writer gets in first, `edit` runs again on their revision, so nobody's change is
    /// lost. After 100 such conflicts in a row, it returns the last.
    pub async fn update(
        &self,
        note: &Note,
        mut edit: impl FnMut(&mut Acl) -> Result<(), acl_core::Error>,
    ) -> Result<Revision, StoreError> {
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
        f.debug_struct("PolicyStore").field("name", &self.source.name).finish_non_exhaustive()
    }
}
