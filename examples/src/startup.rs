//! The command line, the log, the socket and the policy.

use std::env;
use std::net::{Ipv4Addr, TcpListener};
use std::process::ExitCode;

use acl_core::SharedAcl;
use acl_postgres::PolicyStore;
use tracing_subscriber::EnvFilter;

/// Whatever stops an example.
pub type Failure = Box<dyn std::error::Error>;

/// What a server starts from.
#[derive(Debug)]
pub struct Site {
    /// A non-blocking socket on loopback.
    pub listener: TcpListener,
    /// A policy that keeps itself current.
    pub acl: SharedAcl,
}

impl Site {
    /// Reads `[PORT] [POLICY]`. With `DATABASE_URL` set, the policy is the one named `default`
    /// there; otherwise it is the file.
    pub async fn from_arguments() -> Result<Self, Failure> {
        let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| "warn,acl=info".into());
        tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).init();

        let port = env::args().nth(1).unwrap_or("3000".into());
        let port: u16 =
            port.parse().map_err(|_| format!("{port:?} is no port; give [PORT] [POLICY]"))?;
        let file =
            env::args().nth(2).unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/cms.toml").into());
        let acl = match env::var("DATABASE_URL") {
            Ok(url) if !url.is_empty() => {
                println!("Following the policy in PostgreSQL, since DATABASE_URL is set.");
                let pool = sqlx::PgPool::connect(&url).await?;
                PolicyStore::open(pool, "default").await?.follow().await?
            }
            _ => {
                println!("Following the policy in {file}.");
                SharedAcl::watch(file)?
            }
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .map_err(|error| format!("cannot listen on port {port} ({error}): give another"))?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, acl })
    }
}

/// Prints a failure as a sentence, where returning it from `main` would print its structure.
pub fn exit_code(result: Result<(), Failure>) -> ExitCode {
    result
        .map_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
