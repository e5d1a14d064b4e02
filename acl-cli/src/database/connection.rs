//! From `DATABASE_URL` to a pool. The URL may hold a password, so no message quotes any of it.

use std::time::Duration;

use acl_postgres::StoreError;
use acl_postgres::internal::{advice, verify_as_libpq};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgPool};

use crate::failure::Failure;

const PATIENCE: Duration = Duration::from_secs(10);

pub async fn connect() -> Result<PgPool, Failure> {
    let bad = |cause| {
        let form = "postgres://USER:PASSWORD@HOST:PORT/DATABASE";
        Failure::Input(format!("DATABASE_URL {cause}: set it to {form}"))
    };
    let url = std::env::var("DATABASE_URL").map_err(|_| bad("is not set"))?;
    let rest = url.strip_prefix("postgres://").or(url.strip_prefix("postgresql://"));
    let rest = rest.ok_or_else(|| bad("is not a PostgreSQL URL"))?;
    // Part of such a password would be taken for the host or the database, which errors do name.
    if rest.find(['/', '?', '#']).is_some_and(|end| rest[end..].contains('@')) {
        return Err(bad("has an @ after its host (percent-encode / ? # and @ in the other parts)"));
    }
    let options: PgConnectOptions = url.parse().map_err(|_| bad("cannot be parsed"))?;
    // pgbouncer refuses this start-up parameter, and the store reads no floats.
    let mut options = options.extra_float_digits(None);

    // A pool would retry a refused connection and then report only that time ran out.
    let place = format!("{}:{}", options.get_host(), options.get_port());
    let failed =
        |cause| Failure::Input(format!("cannot connect to PostgreSQL at {place}: {cause}"));
    let probe = async {
        let warning = verify_as_libpq(&mut options).await?;
        Ok((warning, options.connect().await?))
    };
    let probe = tokio::time::timeout(PATIENCE, probe).await;
    let probe = probe.map_err(|_| failed("it did not answer".to_owned()))?;
    let (warning, connection) =
        probe.map_err(|error| failed(format!("{error}{}", advice(&error))))?;
    connection.close().await.map_err(StoreError::from)?;
    if let Some(warning) = warning {
        eprintln!("warning: {warning}");
    }
    Ok(PgPoolOptions::new().max_connections(1).acquire_timeout(PATIENCE).connect_lazy_with(options))
}
