//! A loopback relay before the server, which can hold back what a store sends.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use acl_postgres::PolicyStore;
use sqlx::postgres::{PgPoolOptions, PgSslMode};
use tokio::io::{self, AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

use crate::database::{Database, eventually};

const PLENTY: usize = 1 << 24;

/// Each request waits for a permit.
pub struct Valve(Semaphore);

impl Valve {
    pub fn close(&self) {
        self.0.forget_permits(usize::MAX);
    }

    pub fn pass_one(&self) {
        self.0.add_permits(1);
    }

    pub fn open(&self) {
        self.0.add_permits(PLENTY);
    }
}

pub struct Relay {
    /// For a connection that has sent LISTEN.
    pub listener: Valve,
    pub pool: Valve,
    has_listener: AtomicBool,
}

impl Relay {
    /// A relay, and a store that connects through it.
    pub async fn before(database: &Database) -> (Arc<Self>, PolicyStore) {
        let [listener, pool] = [(); 2].map(|()| Valve(Semaphore::new(PLENTY)));
        let relay = Arc::new(Self { listener, pool, has_listener: false.into() });
        let socket = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let options = (*database.store_pool().connect_options()).clone();
        let server = (options.get_host().to_owned(), options.get_port());
        let options = options.host("127.0.0.1").port(socket.local_addr().unwrap().port());
        let accepting = relay.clone();
        tokio::spawn(async move {
            while let Ok((client, _)) = socket.accept().await {
                let server = TcpStream::connect(&server).await.unwrap();
                tokio::spawn(accepting.clone().carry(client, server));
            }
        });
        let pool = PgPoolOptions::new().connect_lazy_with(options.ssl_mode(PgSslMode::Disable));
        let store = PolicyStore::open_in(pool, &database.name, "cms").await.unwrap();
        (relay, store.poll_interval(database.poll_interval()))
    }

    pub async fn wait_for_listener(&self) {
        eventually("it listened", async || self.has_listener.load(Ordering::Relaxed)).await;
    }

    async fn carry(
        self: Arc<Self>,
        mut client: TcpStream,
        mut server: TcpStream,
    ) -> io::Result<()> {
        let ((mut from_client, mut to_client), (mut from_server, mut to_server)) =
            (client.split(), server.split());
        let requests = async {
            let (mut valve, mut buffer) = (&self.pool, vec![0; 1 << 16]);
            while let length @ 1.. = from_client.read(&mut buffer).await? {
                valve.0.acquire().await.unwrap().forget();
                to_server.write_all(&buffer[..length]).await?;
                if String::from_utf8_lossy(&buffer[..length]).contains("LISTEN") {
                    valve = &self.listener;
                    self.has_listener.store(true, Ordering::Relaxed);
                }
            }
            Ok(())
        };
        tokio::select! {
            ended = requests => ended,
            ended = io::copy(&mut from_server, &mut to_client) => ended.map(drop),
        }
    }
}
