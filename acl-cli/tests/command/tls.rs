//! The command and the store against a server with each kind of certificate.

use std::path::Path;
use std::process::Command;

use acl_postgres::PolicyStore;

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

#[test]
#[ignore = "needs PostgreSQL's server programs and openssl"]
fn a_wrong_root_is_refused_and_a_certificate_that_rustls_refuses_is_explained() {
    let server = Server(tempfile::tempdir().unwrap());
    let folder = server.0.path();
    let url = shell(folder, "$postgres start .");
    shell(folder, CERTIFICATES);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let mut site = Folder::new();
    // From 3.2 on, openssl makes no version 1 certificate this way.
    let makes_old = shell(folder, "openssl x509 -in old.crt -text").contains("Version: 1");
    for (certificate, mode, root, advice) in [
        ("signed", "require", "ca", None),
        ("signed", "verify-full", "ca", None),
        ("signed", "require", "wrong", Some("name the right file")),
        ("old", "verify-ca", "ca", makes_old.then_some("X.509 version 1")),
        ("authority", "verify-full", "authority", Some("CA:FALSE")),
        ("own", "verify-full", "own", None),
    ] {
        shell(
            folder,
            &format!("$postgres stop .; cp {certificate}.crt data/server.crt; $postgres start ."),
        );
        let url = format!("{url}?sslmode={mode}&sslrootcert={}/{root}.crt", folder.display());
        site.database_url = Some(url.clone());
        site.acl("push site.yaml").gives(if advice.is_some() { 2 } else { 0 }, advice.as_slice());

        let open = async { PolicyStore::open(sqlx::PgPool::connect_lazy(&url)?, "cms").await };
        match (runtime.block_on(open), advice) {
            (Ok(_), None) => {}
            (Err(error), Some(advice)) if error.to_string().contains(advice) => {}
            (opened, _) => panic!("{certificate} under {mode}: {opened:?}"),
        }
    }
}
