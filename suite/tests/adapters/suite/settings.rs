use std::panic::{AssertUnwindSafe, catch_unwind};

use acl_core::Roles;

use super::app::{Layer, Routes};
use crate::exchange::{Call, Claims, call};
use crate::log::assert_has;
use crate::site::{cms, newsroom};

#[test]
fn roles_come_from_the_applications_own_extension_and_then_from_nowhere_else() {
    let layer = Layer::new(newsroom()).roles_from(|claims: &Claims| Roles::new([claims.0]));
    let app = Routes::default().behind(layer);
    let claiming = |role| Call { claims: Some(Claims(role)), ..call("GET /billing") };
    assert_eq!(app.status(claiming("accountant")), 200);
    assert_eq!(app.status(claiming("writer")), 403);
    assert_eq!(app.status(call("GET /billing").by("accountant")), 401);
}

#[test]
fn the_builder_combines_with_the_policy() {
    let layer = Layer::new(cms()).anonymous("staff").method("DELETE", "edit").public("GET /admin");
    // A declared home replaces the derived one, so keeping both takes two.
    let layer = layer.resource_route("/legacy", "admin").resource_route("/admin", "admin");
    let app = Routes::default().behind(layer);
    for (line, status) in [
        ("DELETE /news", 200),
        ("POST /news", 200),
        ("HEAD /admin", 200),
        ("GET /admin/users", 401),
        ("GET /legacy/users", 401),
        ("POST /newsletter/1/publish", 401),
    ] {
        assert_eq!(app.status(call(line)), status, "{line}");
    }
}

#[test]
fn a_mistake_in_the_builder_fails_at_start_up_with_the_mend() {
    let fails = |build: fn(Layer) -> Layer, message| {
        let panic = catch_unwind(AssertUnwindSafe(|| build(Layer::new(cms())))).unwrap_err();
        assert_has(panic.downcast_ref::<String>().unwrap(), &[message]);
    };
    fails(|layer| layer.public("/news/:id"), "write a parameter as {id}");
    fails(|layer| layer.route("/x", "nwes", "view"), "unknown resource \"nwes\"");
    fails(|layer| layer.route("/x", "news", "veiw"), "unknown privilege \"veiw\"");
    fails(|layer| layer.anonymous("visitor"), "unknown role \"visitor\"");
    fails(|layer| layer.defer("POST /login"), "match the same requests");
    fails(|layer| layer.challenge("Bearer\r\nSet-Cookie: a=b"), "printable ASCII");
}
