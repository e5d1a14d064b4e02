use acl_actix::*;
use actix_web::App;
use actix_web::dev::Service;
use actix_web::test::{TestRequest, init_service};
use actix_web::web::{self, Path};

type Layer = AclMiddleware;

crate::alike!();

fn in_a_thread<T>(caller: impl Authenticate<T>) -> Routes {
    let read = async |access: Access| -> Result<String, SendRefusal> {
        let access: SendAccess = access.to_send();
        web::block(move || access.require(note(3), "read")).await.unwrap().map(|()| String::new())
    };
    Routes::new().get("/notes", read, on("notes").per_object()).authenticate(caller)
}

#[actix_web::main]
async fn send(routes: Routes, layer: Layer, method: &str, path: &str) -> u16 {
    let request = TestRequest::with_uri(path).method(method.parse().unwrap()).to_request();
    let app = init_service(App::new().configure(routes.guard(layer))).await;
    app.call(request).await.unwrap().status().as_u16()
}

#[test]
fn a_refusal_comes_back_from_another_thread() {
    let routes = in_a_thread(async || holder("member"));
    assert_eq!(send(routes, Layer::new(policy()), "GET", "/notes"), 403);
}
