use acl_axum::*;
use axum::body::Body;
use axum::extract::Request;
use axum::handler::Handler;
use tower::ServiceExt;

type Layer = AclLayer;

crate::alike!();

fn with_need<T: 'static>(
    routes: Routes,
    handler: impl Handler<T, ()>,
    need: impl HandlerNeed<T, ()>,
) -> Routes {
    routes.delete("/notes/{id}", handler, need)
}

#[tokio::main(flavor = "current_thread")]
async fn send(routes: Routes, layer: Layer, method: &str, path: &str, by: Option<Roles>) -> u16 {
    let mut request = Request::builder().method(method).uri(path).body(Body::empty()).unwrap();
    by.map(|roles| request.extensions_mut().insert(roles));
    let app = with_need(routes, show, on_object::<Note>()).guard(layer);
    app.oneshot(request).await.unwrap().status().as_u16()
}
