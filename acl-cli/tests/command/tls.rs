//! The command and the store against a server with each kind of certificate.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use acl_postgres::{PolicyStore, StoreError};
use sqlx::postgres::PgSslMode;

use crate::folder::Folder;

const CERTIFICATES: &str = r#"
key='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes' name=subjectAltName=IP:127.0.0.1
for ca in ca wrong; do openssl req -x509 $key -subj /CN=$ca -keyout $ca.key -out $ca.crt; done
openssl req $key -subj /CN=127.0.0.1 -keyout data/server.key -out request
sign='openssl x509 -req -in request -CA ca.crt -CAkey ca.key -CAcreateserial'
echo $name >extensions
$sign -extfile extensions -out signed.crt
$sign -out old.crt
own="openssl req -x509 -key data/server.key -subj /CN=127.0.0.1 -addext $name"
$own -out authority.crt
$own -addext basicConstraints=critical,CA:FALSE -out own.crt
cat ca.crt authority.crt >bundle.crt
chown --reference data data/server.key
echo 'ssl = on' >>data/postgresql.conf
"#;

fn shell(folder: &Path, script: &str) -> String {
    let mut bash = Command::new("bash");
    bash.env("postgres", concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/postgres"));
    let output = bash.current_dir(folder).args(["-ec", script]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

struct Server(tempfile::TempDir);

impl Drop for Server {
    fn drop(&mut self) {
        shell(self.0.path(), "$postgres crash . || true");
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Outcome {
    Verified,
    Warned,
    /// With this advice.
    Refused(&'static str),
}
use Outcome::{Refused, Verified, Warned};

/// Gives the mode in which the store leaves the pool.
async fn follow(url: &str) -> Result<PgSslMode, StoreError> {
    let pool = sqlx::PgPool::connect_lazy(url)?;
    PolicyStore::open(pool.clone(), "default").await?.follow().await?;
    Ok(pool.connect_options().get_ssl_mode())
}

#[test]
#[ignore = "needs PostgreSQL's server programs and openssl"]
fn each_certificate_is_verified_or_taken_with_a_warning_or_refused_with_advice() {
    let server = Server(tempfile::tempdir().unwrap());
    let folder = server.0.path();
    let url = shell(folder, "$postgres start .");
    shell(folder, CERTIFICATES);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let mut site = Folder::new();
    // From 3.2 on, openssl makes no version 1 certificate this way.
    let makes_old = shell(folder, "openssl x509 -in old.crt -text").contains("Version: 1");
    for (certificate, mode, root, outcome) in [
        ("signed", "require", "ca", Verified),
        ("signed", "verify-ca", "ca", Verified),
        ("signed", "verify-full", "ca", Verified),
        ("signed", "require", "wrong", Refused("name the right file")),
        ("old", "verify-ca", "ca", if makes_old { Refused("X.509 version 1") } else { Verified }),
        ("authority", "require", "authority", Warned),
        ("authority", "require", "bundle", Warned),
        ("authority", "require", "ca", Refused("that very certificate")),
        ("authority", "verify-ca", "authority", Refused("CA:FALSE")),
        ("authority", "verify-full", "authority", Refused("CA:FALSE")),
        ("own", "require", "own", Verified),
        ("own", "verify-full", "own", Verified),
    ] {
        shell(
            folder,
            &format!("$postgres stop .; cp {certificate}.crt data/server.crt; $postgres start ."),
        );
        let case = format!("{certificate} under {mode} with {root}");
        let url = format!("{url}?sslmode={mode}&sslrootcert={}/{root}.crt", folder.display());
        site.database_url = Some(url.clone());
        let (ran, followed) = (site.acl("push site.yaml"), runtime.block_on(follow(&url)));
        assert_eq!(ran.err.contains("not verified"), outcome == Warned, "{case}: {ran:?}");
        let ignores_name = outcome == Verified && mode != "verify-full";
        assert_eq!(ran.err.contains("use sslmode=verify-full"), ignores_name, "{case}: {ran:?}");
        match (outcome, followed) {
            (Verified, Ok(PgSslMode::VerifyCa | PgSslMode::VerifyFull))
            | (Warned, Ok(PgSslMode::Require)) => ran.gives(0, &[]),
            (Refused(advice), Err(error)) if error.to_string().contains(advice) => {
                ran.gives(2, &[advice])
            }
            (_, followed) => panic!("{case}: {followed:?}"),
        };
    }

    // The server's certificate is now a public one, since this variable names the system's authorities.
    for mode in ["require", "verify-ca"] {
        let mut acl = Command::new(env!("CARGO_BIN_EXE_acl"));
        acl.arg("history").current_dir(folder).env("SSL_CERT_FILE", "own.crt");
        acl.env("DATABASE_URL", format!("{url}?sslmode={mode}&sslrootcert=wrong.crt"));
        let said = String::from_utf8(acl.output().unwrap().stderr).unwrap();
        assert!(said.contains("name the right file"), "{mode}: {said}");
    }
}

#[test]
#[ignore = "needs PostgreSQL's server programs and openssl"]
fn the_store_waits_for_a_server_that_is_starting_and_shows_it_the_clients_certificate() {
    let server = Server(tempfile::tempdir().unwrap());
    let folder = server.0.path();
    let url = shell(folder, "$postgres start .");
    let mut site = Folder::new();
    site.database_url = Some(url.clone());
    site.acl("push site.yaml").gives(0, &[]);
    shell(folder, CERTIFICATES);
    // PostgreSQL asks for a certificate during the handshake, and checks it afterwards.
    shell(
        folder,
        r#"cp signed.crt data/server.crt; cp ca.crt data/ca.crt
        echo "ssl_ca_file = 'ca.crt'
        ssl_max_protocol_version = 'TLSv1.2'" >>data/postgresql.conf
        echo 'hostssl all all 127.0.0.1/32 scram-sha-256 clientcert=verify-ca' >data/pg_hba.conf"#,
    );
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    for mode in ["require", "verify-ca"] {
        shell(folder, "$postgres stop .");
        let files = "sslrootcert=@/ca.crt&sslcert=@/signed.crt&sslkey=@/data/server.key";
        let url = format!("{url}?sslmode={mode}&{}", files.replace('@', folder.to_str().unwrap()));
        let followed = std::thread::scope(|threads| {
            threads.spawn(|| {
                std::thread::sleep(Duration::from_millis(300));
                shell(folder, "$postgres start .")
            });
            runtime.block_on(follow(&url))
        });
        assert!(matches!(followed, Ok(PgSslMode::VerifyCa)), "{mode}: {followed:?}");
    }
}

#[test]
#[ignore = "needs PostgreSQL's server programs and openssl"]
fn the_store_waits_for_a_server_that_listens_but_takes_no_connection_yet() {
    let server = Server(tempfile::tempdir().unwrap());
    let folder = server.0.path();
    let url = shell(folder, "$postgres start .");
    let mut site = Folder::new();
    site.database_url = Some(url.clone());
    site.acl("push site.yaml").gives(0, &[]);
    shell(folder, CERTIFICATES);
    // Until it is promoted, such a standby answers 57P03, as a server does while it starts.
    shell(
        folder,
        "$postgres stop .; cp signed.crt data/server.crt; touch data/standby.signal
        echo 'hot_standby = off' >>data/postgresql.conf; $postgres start .",
    );
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let url = format!("{url}?sslmode=require&sslrootcert={}/ca.crt", folder.display());
    let followed = std::thread::scope(|threads| {
        threads.spawn(|| {
            let refused = "grep -q 'FATAL: .*the database system is' data/log";
            shell(folder, &format!(r#"timeout 20 sh -c "until {refused}; do sleep 0.1; done""#));
            shell(folder, "$postgres promote .")
        });
        runtime.block_on(follow(&url))
    });
    assert!(matches!(followed, Ok(PgSslMode::VerifyCa)), "{followed:?}");
}
