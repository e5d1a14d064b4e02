//! The task that keeps a replica current: it listens, and polls as the net under that.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use sqlx::PgExecutor;
use sqlx::postgres::PgListener;
use tokio::time::{sleep, timeout};

use crate::error::StoreError;
use crate::queries::{CHANNEL, latest};
use crate::replica::Replica;
use crate::revision::Revision;
use crate::source::Source;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A connection can die without a word, and then only silence shows it.
const QUERY_TIMEOUT: Duration = Duration::from_secs(30);

pub(crate) struct Follower {
    source: Source,
    replica: Arc<Replica>,
    poll_interval: Duration,
    /// The database's latest revision at the last look, in force or not.
    seen: Option<Revision>,
    pause: Duration,
}

impl Follower {
    pub(crate) fn new(source: Source, replica: Arc<Replica>, poll_interval: Duration) -> Self {
        let seen = Some(replica.status().revision());
        Self { source, replica, poll_interval, seen, pause: FIRST_PAUSE }
    }

    /// Runs until nobody holds the policy, or the application closes its pool.
    pub(crate) async fn run(mut self) {
        let (pool, replica) = (self.source.pool.clone(), self.replica.clone());
        let poll_interval = self.poll_interval;
        let abandoned = async {
            while replica.acl.upgrade().is_some() {
                sleep(poll_interval).await;
            }
        };
        tokio::select! {
            () = pool.close_event() => replica.lost(sqlx::Error::PoolClosed.into()),
            () = abandoned => {}
            never = self.reconnect_forever() => match never {},
        }
    }

    async fn reconnect_forever(&mut self) -> Infallible {
        loop {
            match self.listen().await {
                Ok(listener) => {
                    let Err(error) = self.attend(listener).await;
                    self.replica.lost(error.into());
                }
                // A standby or a pooler may refuse LISTEN and still answer queries.
                Err(error) => {
                    tracing::debug!(target: "acl", %error, "cannot listen, so only polling");
                    if let Err(error) = self.refresh(&self.source.pool.clone()).await {
                        self.replica.lost(error.into());
                    }
                }
            }
            // The random part keeps replicas from returning all at once.
            sleep(self.pause.min(self.poll_interval).mul_f64(0.5 + fastrand::f64() / 2.0)).await;
            self.pause = self.pause.saturating_mul(2);
        }
    }

    /// A connection of its own, made as the pool's are: it takes none from the application, and a
    /// busy pool cannot hold up a revocation.
    async fn listen(&self) -> Result<PgListener, sqlx::Error> {
        let pool = &self.source.pool;
        let own = pool.options().clone().min_connections(0).max_connections(1);
        let own = own
            .acquire_timeout(CONNECT_TIMEOUT)
            .connect_lazy_with((*pool.connect_options()).clone());
        let mut listener = PgListener::connect_with(&own).await?;
        listener.eager_reconnect(false);
        in_time(listener.listen(CHANNEL)).await?;
        Ok(listener)
    }

    /// Looks once after LISTEN has begun, so that nothing falls between the two.
    async fn attend(&mut self, mut listener: PgListener) -> Result<Infallible, sqlx::Error> {
        loop {
            while listener.next_buffered().is_some() {}
            self.refresh(&mut listener).await?;
            self.pause = FIRST_PAUSE;
            if let Ok(notification) = timeout(self.poll_interval, listener.try_recv()).await {
                notification?.ok_or_else(|| io::Error::from(io::ErrorKind::ConnectionAborted))?;
            }
        }
    }

    async fn refresh(&mut self, executor: impl PgExecutor<'_>) -> Result<(), sqlx::Error> {
        let kept = self.replica.status().revision();
        let found = in_time(latest(executor, &self.source.name, self.seen)).await?;
        let latest = found.as_ref().map(|&(revision, _)| revision);
        if std::mem::replace(&mut self.seen, latest) != latest {
            match found {
                Some((revision, Some(document))) if revision > kept => {
                    match self.source.parse(revision, document).await {
                        Ok(acl) => self.replica.advance(revision, acl),
                        Err(error) => self.replica.refuse(kept, error),
                    }
                }
                // After a restore the same number may hold another policy, so an error stays.
                _ if latest == Some(kept) => {}
                _ => self.replica.refuse(kept, StoreError::Rewound { kept, latest }),
            }
        }
        self.replica.reached();
        Ok(())
    }
}

async fn in_time<T>(query: impl Future<Output = Result<T, sqlx::Error>>) -> Result<T, sqlx::Error> {
    timeout(QUERY_TIMEOUT, query).await.map_err(io::Error::from)?
}
