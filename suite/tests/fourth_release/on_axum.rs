use acl_axum::*;
use axum::body::Body;
use axum::extract::{Path, Request, State as Shared};
use tower::ServiceExt;

type Layer = AclLayer;

crate::alike!();

fn with_own_state<T: 'static>(caller: impl Authenticate<T, u8>) -> Routes {
    Routes::new().get("/folders", "", on("folders")).authenticate(caller).with_state(7)
}

#[tokio::main(flavor = "current_thread")]
async fn send(routes: Routes, layer: Layer, method: &str, path: &str) -> u16 {
    let request = Request::builder().method(method).uri(path).body(Body::empty()).unwrap();
    routes.guard(layer).oneshot(request).await.unwrap().status().as_u16()
}

#[test]
fn authentication_has_the_state_and_may_refuse() {
    let refuse = async |Shared(_): Shared<u8>| Err::<Roles, _>(axum::http::StatusCode::GONE);
    assert_eq!(send(with_own_state(refuse), Layer::new(policy()), "GET", "/folders"), 410);
}
