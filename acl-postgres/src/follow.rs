//! The task that keeps a replica current: it listens, and polls as the net under that.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use sqlx::Acquire;
use sqlx::PgConnection;
use sqlx::postgres::PgListener;
use tokio::time::{sleep, timeout};

use crate::error::StoreError;
use crate::queries::{CHANNEL, Sighting};
use crate::replica::Replica;
use crate::revision::{Identity, Revision};
use crate::source::Source;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A connection can die without a word, and then only silence shows it.
const QUERY_TIMEOUT: Duration = Duration::from_secs(30);

pub(crate) struct Follower {
    source: Source,
    replica: Arc<Replica>,
    poll_interval: Duration,
    /// The last revision whose lineage the replica has been told.
    traced: Revision,
    /// The revision in force and the database's latest, when they last differed and nothing changed.
    stuck: Option<(Identity, Option<Identity>)>,
    pause: Duration,
}

impl Follower {
    pub(crate) fn new(source: Source, replica: Arc<Replica>, poll_interval: Duration) -> Self {
        let traced = replica.status().revision();
        Self { source, replica, poll_interval, traced, stuck: None, pause: FIRST_PAUSE }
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
                    if let Err(error) = self.poll().await {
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
            self.refresh(listener.acquire().await?).await?;
            self.pause = FIRST_PAUSE;
            if let Ok(notification) = timeout(self.poll_interval, listener.try_recv()).await {
                notification?.ok_or_else(|| io::Error::from(io::ErrorKind::ConnectionAborted))?;
            }
        }
    }

    async fn poll(&mut self) -> Result<(), sqlx::Error> {
        let mut connection = self.source.pool.acquire().await?;
        self.refresh(&mut connection).await
    }

    async fn refresh(&mut self, connection: &mut PgConnection) -> Result<(), sqlx::Error> {
        let asked = Instant::now();
        while !self.settle(connection).await? {}
        self.replica.reached(asked);
        Ok(())
    }

    /// Looks once; `false` if a write changed something meanwhile.
    async fn settle(&mut self, connection: &mut PgConnection) -> Result<bool, sqlx::Error> {
        let (kept, table) = (self.replica.status().revision(), &self.source.table);
        let sighting = in_time(table.look(&mut *connection, kept)).await?;
        let latest = sighting.map(|sighting| sighting.latest);
        let pair = (kept.identity(), latest.map(Revision::identity));
        if self.stuck == Some(pair) {
            return Ok(true);
        }
        let verdict = match sighting {
            Some(Sighting { latest, .. }) if latest.names(kept) => Ok(None),
            Some(sighting) if self.is_news(sighting, kept) => {
                let found = in_time(table.document(&mut *connection, latest)).await?;
                let Some((revision, text)) = found else { return Ok(false) };
                self.source.parse(revision, text).await.map(|acl| Some((revision, acl)))
            }
            _ => Err(StoreError::Rewound { kept, latest }),
        };
        if let Some(latest) = latest.filter(|latest| !latest.names(self.traced))
            && !matches!(verdict, Err(StoreError::Rewound { .. }))
        {
            let lineage = in_time(table.lineage(connection, Some(self.traced), latest)).await?;
            self.replica.remember(lineage.into_iter());
            self.traced = latest;
        }
        let stuck = verdict.is_err().then_some(pair);
        let settled = self.replica.settle(kept, verdict);
        self.stuck = stuck.filter(|_| settled);
        Ok(settled)
    }

    /// Whether the database's latest revision was written after the one in force.
    ///
    /// Numbers cannot tell, since a restore reuses them, and nor can the clocks of two servers. What
    /// the replica has seen before is old, and what a primary holds beyond that is new. Only a standby
    /// can show a history that was abandoned before this replica saw it, and there the clock decides.
    fn is_news(&self, sighting: Sighting, kept: Revision) -> bool {
        let Sighting { latest, holds_kept, is_standby } = sighting;
        holds_kept
            || (!self.replica.has_seen(latest) && (!is_standby || latest.written > kept.written))
    }
}

async fn in_time<T>(query: impl Future<Output = Result<T, sqlx::Error>>) -> Result<T, sqlx::Error> {
    timeout(QUERY_TIMEOUT, query).await.map_err(io::Error::from)?
}
