//! The command line, the log, the socket and the policy.

use std::env;
use std::net::{Ipv4Addr, TcpListener};
use std::process::ExitCode;

use acl_core::SharedAcl;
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
    /// Reads `[PORT] [POLICY]`.
    pub fn from_arguments() -> Result<Self, Failure> {
        Self::with_stock_policy(concat!(env!("CARGO_MANIFEST_DIR"), "/../cms.toml"))
    }

    /// The same, with another policy for when none is given.
    pub fn with_stock_policy(stock: &str) -> Result<Self, Failure> {
        let listener = listen()?;
        let file = env::args().nth(2).unwrap_or(stock.into());
        println!("Following the policy in {file}.");
        Ok(Self { listener, acl: SharedAcl::watch(file)? })
    }
}

/// Starts the log, and binds a non-blocking socket on loopback to the port in the first argument.
pub fn listen() -> Result<TcpListener, Failure> {
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| "warn,acl=info".into());
    tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).init();

    let port = env::args().nth(1).unwrap_or("3000".into());
    let port: u16 = port.parse().map_err(|_| format!("{port:?} is no port"))?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .map_err(|error| format!("cannot listen on port {port} ({error}): give another"))?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}

/// Prints a failure as a sentence, where returning it from `main` would print its structure.
pub fn exit_code(result: Result<(), Failure>) -> ExitCode {
    result
        .map_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
