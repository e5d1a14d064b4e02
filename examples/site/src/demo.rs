//! DEMO ONLY: tokens that anyone can guess, and the requests that show them off.

use std::net::SocketAddr;

use acl_core::Roles;

/// Takes `Bearer demo-editor` for the user `editor-1` with the role `editor`. A real service
/// verifies a session or a signature here, as the `jwt-cors` example does.
pub fn demo_caller(authorization: &[u8]) -> Option<Roles> {
    let role = str::from_utf8(authorization.strip_prefix(b"Bearer demo-")?).ok()?;
    Some(Roles::new([role]).with_user(format!("{role}-1")))
}

/// Prints curl lines to try, each with the status that the stock policy gives it.
pub fn print_tour(address: SocketAddr) {
    print_steps(
        address,
        &[
            (200, "anyone may read", None, "GET", "/news"),
            (401, "writing needs a caller", None, "POST", "/news"),
            (201, "staff may write", Some("staff"), "POST", "/news"),
            (200, "and edit their own article", Some("staff"), "PUT", "/news/1"),
            (403, "but not another's", Some("staff"), "PUT", "/news/2"),
            (403, "nor publish", Some("staff"), "POST", "/news/1/publish"),
            (200, "marketing may publish", Some("marketing"), "POST", "/news/1/publish"),
            (200, "an editor's privileges on news", Some("editor"), "GET", "/me"),
            (403, "no spelling of /admin lets an editor in", Some("editor"), "GET", "/%61dmin"),
            (200, "an administrator may do anything", Some("administrator"), "GET", "/admin"),
        ],
    );
}

/// The same for the examples that serve an OpenAPI document.
pub fn print_openapi_tour(address: SocketAddr) {
    print_steps(
        address,
        &[
            (200, "each operation's x-acl says what it needs", None, "GET", "/openapi.json"),
            (200, "a public route", None, "GET", "/health"),
            (401, "a list needs a caller", None, "GET", "/notes"),
            (200, "and lacks the private note 2", Some("reader"), "GET", "/notes"),
            (404, "which seems not to exist", Some("reader"), "GET", "/notes/2"),
            (200, "but to its author", Some("writer"), "GET", "/notes/2"),
            (403, "a reader may not write", Some("reader"), "POST", "/notes"),
            (200, "a writer shares their own note", Some("writer"), "POST", "/notes/1/share"),
            (403, "but not another's", Some("writer"), "POST", "/notes/3/share"),
        ],
    );
}

/// Each step has its status, why that is so, the caller's role, the method and the path.
fn print_steps(address: SocketAddr, steps: &[(u16, &str, Option<&str>, &str, &str)]) {
    println!("Listening on http://{address}. The demo-* tokens are for this demo only. Try:");
    for &(status, why, role, method, path) in steps {
        let token = role.map(|role| format!(" -H 'Authorization: Bearer demo-{role}'"));
        let has_body = method != "GET" && !path.ends_with("publish");
        let body = if has_body { r#" --json '{"title":"Hello"}'"# } else { "" };
        println!("\n# {status}: {why}");
        println!("curl -i -X {method} http://{address}{path}{}{body}", token.unwrap_or_default());
    }
    println!("\nReady.");
}
