//! What it takes to reach a server as psql does, through a pooler or over TLS.

use sqlx::postgres::{PgArguments, PgConnectOptions, PgRow, PgSslMode};
use sqlx::query::QueryAs;
use sqlx::{ConnectOptions, Connection, Error, FromRow, PgPool, Postgres, SqlSafeStr};

/// Whatever the pool's default, each statement must see what others have committed.
pub(crate) const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

/// An unnamed statement, which leaves nothing on a pooler's shared connection. Run it inside a
/// transaction: sqlx parses and binds in two exchanges, and between transactions a pooler may change
/// servers.
pub(crate) fn statement<'q, R: for<'r> FromRow<'r, PgRow>>(
    sql: impl SqlSafeStr,
) -> QueryAs<'q, Postgres, R, PgArguments> {
    sqlx::query_as(sql).persistent(false)
}

/// Other options, if libpq would verify the server under these and sqlx would not.
pub fn verifying_as_libpq(options: &PgConnectOptions) -> Option<PgConnectOptions> {
    // Only the URL shows the root certificate, and making one panics on some hosts and users.
    let has_root = || {
        let url = options.clone().host("h").username("u").database("d").to_url_lossy();
        url.query_pairs().any(|(key, _)| key == "sslrootcert")
    };
    (matches!(options.get_ssl_mode(), PgSslMode::Require) && has_root())
        .then(|| options.clone().ssl_mode(PgSslMode::VerifyCa))
}

/// Tries a connection of its own, since those in the pool were made without verifying.
pub(crate) async fn verify(pool: &PgPool) -> Result<(), Error> {
    if let Some(options) = verifying_as_libpq(&pool.connect_options()) {
        let probe = tokio::time::timeout(pool.options().get_acquire_timeout(), options.connect());
        probe.await.map_err(std::io::Error::from)??.close().await?;
        pool.set_connect_options(options);
    }
    Ok(())
}

/// What to change, as a clause to put after the error; empty for most. sqlx gives these causes only
/// as text.
pub fn advice(error: &Error) -> &'static str {
    const KNOWN: [(&str, &str); 5] = [
        (
            "extra_float_digits",
            "; a pooler refuses this parameter: build the pool with \
             `PgConnectOptions::extra_float_digits(None)`, or list it in pgbouncer's \
             `ignore_startup_parameters`",
        ),
        (
            "startup parameter: options",
            "; a pooler passes no `options` on: name the schema with `PolicyStore::open_in` or \
             `--schema` in place of a search_path",
        ),
        (
            "UnsupportedCertVersion",
            "; the server's certificate is X.509 version 1, which rustls refuses under every \
             sslmode but disable: issue it again with a subjectAltName (`openssl x509 -req \
             -extfile`), which makes it version 3",
        ),
        (
            "CaUsedAsEndEntity",
            "; the server's certificate is marked as an authority's, as `openssl req -x509` does \
             by default, and rustls refuses that: issue it again with `-addext \
             basicConstraints=critical,CA:FALSE` and a subjectAltName, or sign it with a separate \
             authority",
        ),
        (
            "UnknownIssuer",
            "; the server's certificate is not signed by the authority in `sslrootcert`, which \
             sslmode=require verifies too: name the right file",
        ),
    ];
    let text = error.to_string();
    KNOWN.iter().find(|(cause, _)| text.contains(cause)).map_or("", |(_, advice)| advice)
}
