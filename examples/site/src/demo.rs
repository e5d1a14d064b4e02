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
    println!("Listening on http://{address}. The demo-* tokens are for this demo only. Try:");
    for (status, why, role, method, path) in [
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
    ] {
        let token = role.map(|role| format!(" -H 'Authorization: Bearer demo-{role}'"));
        let has_body = method != "GET" && !path.ends_with("publish");
        let body = if has_body { r#" --json '{"title":"Hello"}'"# } else { "" };
        println!("\n# {status}: {why}");
        println!("curl -i -X {method} http://{address}{path}{}{body}", token.unwrap_or_default());
    }
    println!("\nReady.");
}
