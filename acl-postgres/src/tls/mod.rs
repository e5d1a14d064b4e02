//! With an `sslrootcert`, libpq verifies the server against that file alone, even under
//! `sslmode=require`. sqlx does not verify under `require`, and adds the public authorities under
//! `verify-ca`. This closes the gap as far as sqlx allows, and leaves every other mode alone.

mod handshake;

use std::io;
use std::time::{Duration, Instant};

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{ConnectOptions, Connection, Error, PgPool};

use handshake::Trust;

/// How rustls refuses a server certificate that is marked as an authority's. sqlx gives it only as text.
pub(crate) const MARKED_AS_AUTHORITY: &str = "CaUsedAsEndEntity";
/// The same for one that is X.509 version 1.
pub(crate) const VERSION_1: &str = "UnsupportedCertVersion";

const PAUSE: Duration = Duration::from_millis(100);

const NOT_VERIFIED: &str = "connections to PostgreSQL are encrypted but not verified: the server's \
    certificate is the one in `sslrootcert`, but it is marked as an authority's, so rustls cannot check \
    it on each connection. Issue it again with `-addext basicConstraints=critical,CA:FALSE` and a \
    subjectAltName, or sign it with a separate authority";

const ANY_NAME: &str = "later connections to PostgreSQL would also accept a publicly issued certificate \
    for any name, since sqlx trusts the public authorities as well as `sslrootcert`: use \
    sslmode=verify-full, which checks the host's name";

/// If libpq would verify the server under `options` more strictly than sqlx, does so once and raises
/// them to `verify-ca`. Where that cannot work although the server is the right one, it leaves them as
/// they are. It gives a warning of what sqlx still accepts.
pub async fn verify_as_libpq(
    options: &mut PgConnectOptions,
) -> Result<Option<&'static str>, Error> {
    let (mode @ (PgSslMode::Require | PgSslMode::VerifyCa), Some(root)) =
        (options.get_ssl_mode(), setting(options, "sslrootcert"))
    else {
        return Ok(None);
    };
    // This comes first, so that no password goes to a server that only a public authority vouches for.
    if let Err(refusal) = handshake::verify(options, &root, Trust::SignedByOne).await {
        // No public authority issues these to a server, and sqlx may have a library that takes them.
        let text = refusal.to_string();
        if !text.contains(MARKED_AS_AUTHORITY) && !text.contains(VERSION_1) {
            return Err(refusal);
        }
    }
    if matches!(mode, PgSslMode::Require) {
        let verifying = options.clone().ssl_mode(PgSslMode::VerifyCa);
        match verifying.connect().await {
            Ok(connection) => connection.close().await?,
            Err(refusal) => {
                // rustls says this before it looks at the issuer, so any server at all can cause it.
                let is_own = refusal.to_string().contains(MARKED_AS_AUTHORITY)
                    && matches!(handshake::verify(options, &root, Trust::IsOne).await, Ok(true));
                return if is_own { Ok(Some(NOT_VERIFIED)) } else { Err(refusal) };
            }
        }
        *options = verifying;
    }
    Ok(Some(ANY_NAME))
}

/// The errors after which sqlx's pool tries again.
fn is_transient(error: &Error) -> bool {
    match error {
        Error::Io(error) => error.kind() == io::ErrorKind::ConnectionRefused,
        Error::Database(error) => error.is_transient_in_connect_phase(),
        _ => false,
    }
}

/// Tries a connection of its own, since those in the pool were made without verifying. Like the pool, it
/// waits for a server that is starting or full.
pub(crate) async fn verify_pool(pool: &PgPool) -> Result<(), Error> {
    let given = pool.connect_options();
    let mut options = (*given).clone();
    let (start, patience) = (Instant::now(), pool.options().get_acquire_timeout());
    let left = || patience.saturating_sub(start.elapsed());
    let warning = loop {
        let probe = tokio::time::timeout(left(), verify_as_libpq(&mut options));
        match probe.await.map_err(io::Error::from)? {
            Err(error) if is_transient(&error) && left() > 2 * PAUSE => {
                tokio::time::sleep(PAUSE).await;
            }
            outcome => break outcome?,
        }
    };
    if let Some(warning) = warning {
        tracing::warn!(target: "acl", "{warning}");
    }
    if let (PgSslMode::Require, PgSslMode::VerifyCa) =
        (given.get_ssl_mode(), options.get_ssl_mode())
    {
        pool.set_connect_options(options);
    }
    Ok(())
}

/// Only the URL shows some settings, and making one panics on some hosts and users.
fn setting(options: &PgConnectOptions, name: &str) -> Option<String> {
    let url = options.clone().host("h").username("u").database("d").to_url_lossy();
    url.query_pairs().find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
}
