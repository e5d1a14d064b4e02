//! The task that keeps a replica current. It listens and polls on a connection of its own, and polls
//! through the pool whenever that connection is missing or slow.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::PgListener;
use sqlx::{Acquire, Error, PgConnection};
use tokio::time::{sleep, timeout};

use crate::look::Extent;
use crate::queries::CHANNEL;
use crate::replica::Replica;
use crate::source::Source;
use crate::state::Next;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A connection can die without a word, and then only silence shows it.
const QUERY_TIMEOUT: Duration = Duration::from_secs(30);

pub(crate) struct Follower {
    pub(crate) source: Source,
    pub(crate) replica: Arc<Replica>,
    pub(crate) poll_interval: Duration,
}

impl Follower {
    /// Runs until nobody holds the policy, or the application closes its pool.
    pub(crate) async fn run(self) {
        let abandoned = async {
            while self.replica.acl.upgrade().is_some() {
                sleep(self.poll_interval).await;
            }
        };
        tokio::select! {
            () = self.source.pool.close_event() => self.replica.failed(Error::PoolClosed),
            () = abandoned => {}
            never = self.listen_forever() => match never {},
        }
    }

    async fn listen_forever(&self) -> Infallible {
        let mut failures = 0;
        loop {
            let listener = self.listen_eventually(&mut failures);
            let listener = self.polling_meanwhile(self.pause(1), listener).await;
            let Err(error) = self.look_when_notified(listener, &mut failures).await;
            self.replica.failed(error);
            failures = failures.saturating_add(1);
        }
    }

    /// A standby refuses LISTEN and a full server refuses the connection, while the pool may still
    /// work. So only the polls say whether the database is away.
    async fn listen_eventually(&self, failures: &mut u32) -> PgListener {
        let mut warned = false;
        loop {
            sleep(self.pause(*failures)).await;
            match self.listen().await {
                Ok(listener) => return listener,
                Err(_) if warned => {}
                Err(error) => {
                    tracing::warn!(target: "acl", %error, "cannot listen, so only polling");
                    warned = true;
                }
            }
            *failures = failures.saturating_add(1);
        }
    }

    /// A connection of its own, made as the pool's are: it takes none from the application, and a
    /// busy pool cannot hold up a revocation.
    async fn listen(&self) -> Result<PgListener, Error> {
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
    async fn look_when_notified(
        &self,
        mut listener: PgListener,
        failures: &mut u32,
    ) -> Result<Infallible, Error> {
        loop {
            while listener.next_buffered().is_some() {}
            let look = refresh(&self.source, &self.replica, listener.acquire().await?);
            self.polling_meanwhile(self.poll_interval, look).await?;
            *failures = 0;
            if let Ok(notification) = timeout(self.poll_interval, listener.try_recv()).await {
                notification?.ok_or_else(|| io::Error::from(io::ErrorKind::ConnectionAborted))?;
            }
        }
    }

    /// Awaits `work`. If that takes longer than `patience`, polls through the pool until it is done.
    async fn polling_meanwhile<T>(&self, patience: Duration, work: impl Future<Output = T>) -> T {
        tokio::select! {
            biased;
            done = work => done,
            never = self.poll_forever(patience) => match never {},
        }
    }

    async fn poll_forever(&self, mut pause: Duration) -> Infallible {
        let mut failures = 0_u32;
        loop {
            sleep(pause).await;
            let poll = async {
                let mut connection = self.replica.awaiting(self.source.pool.acquire()).await?;
                refresh(&self.source, &self.replica, &mut connection).await
            };
            match poll.await {
                Ok(()) => (failures, pause) = (0, self.poll_interval),
                Err(error) => {
                    self.replica.failed(error);
                    failures = failures.saturating_add(1);
                    pause = self.pause(failures);
                }
            }
        }
    }

    /// Doubles with each failure in a row. The random part keeps replicas from returning all at once.
    fn pause(&self, failures: u32) -> Duration {
        let Some(doublings) = failures.checked_sub(1) else { return Duration::ZERO };
        let longest = FIRST_PAUSE.saturating_mul(2_u32.saturating_pow(doublings));
        longest.min(self.poll_interval).mul_f64(0.5 + fastrand::f64() / 2.0)
    }
}

/// Looks until the replica needs nothing more, which usually takes one round trip.
pub(crate) async fn refresh(
    source: &Source,
    replica: &Replica,
    connection: &mut PgConnection,
) -> Result<(), Error> {
    let (mut start, mut extent) = (replica.start(), replica.extent());
    loop {
        let (look, document) =
            replica.awaiting(in_time(source.table.look(connection, extent))).await?;
        let mut next = replica.looked(start, &look);
        if let (Next::Load, Some((revision, text))) = (next, look.latest().zip(document)) {
            next = replica.loaded(start, &look, source.parse(revision, text).await);
        }
        // The extent is taken after the start, so a write between the two outdates the look.
        start = replica.start();
        extent = match next {
            Next::Done => return Ok(()),
            Next::Outdated => replica.extent(),
            Next::Load => extent.with_latest_document(),
            Next::ReadWhole => Extent::WHOLE,
        };
    }
}

async fn in_time<T>(query: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    timeout(QUERY_TIMEOUT, query).await.map_err(io::Error::from)?
}
