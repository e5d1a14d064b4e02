//! What it takes to work through a pooler, and advice on connections that fail.

use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::QueryAs;
use sqlx::{Error, FromRow, Postgres, SqlSafeStr};

use crate::tls::{MARKED_AS_AUTHORITY, VERSION_1};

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
            VERSION_1,
            "; the server's certificate is X.509 version 1, which rustls refuses under every \
             sslmode but disable: issue it again with a subjectAltName (`openssl x509 -req \
             -extfile`), which makes it version 3",
        ),
        (
            MARKED_AS_AUTHORITY,
            "; the server's certificate is marked as an authority's, as `openssl req -x509` does \
             by default, and rustls refuses that: issue it again with `-addext \
             basicConstraints=critical,CA:FALSE` and a subjectAltName, or sign it with a separate \
             authority. Only sslmode=require takes it as it is, and only if `sslrootcert` holds \
             that very certificate",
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
