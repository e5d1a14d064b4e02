use std::task::{Context, Poll};

use acl_core::internal::{enforce, require_methods};
use acl_core::{Need, PrivilegeArg};
use axum::http::Request;
use axum::response::{IntoResponse, Response};
use tower_layer::Layer;
use tower_service::Service;

use crate::framework::Axum;
use crate::future::ResponseFuture;

/// A privilege that a route requires, made by [`require`](fn@require). It serves as a need in
/// [`Routes`](crate::Routes), or as a layer on one route.
#[derive(Debug, Clone)]
#[must_use = "an annotation guards nothing until it is added to a route"]
pub struct Require(pub(crate) Need);

/// Names the privilege that a route requires.
///
/// This function checks nothing until its result is given to a route. It is not the attribute
/// [`#[require]`](macro@crate::require), which goes on a handler, nor
/// [`Access::require`](crate::Access::require), which a handler calls to check at once.
///
/// In [`Routes`](crate::Routes), follow it with [`on`](Require::on),
/// [`on_object`](Require::on_object), [`on_list`](Require::on_list),
/// [`on_create`](Require::on_create) or [`on_change`](Require::on_change). The route then needs
/// this privilege in place of its method's. Here a POST needs `publish`, and not `create`:
///
/// ```
/// use acl_axum::{Acl, AclLayer, Roles, Routes, require};
///
/// let mut acl = Acl::new();
/// acl.add_role("editor")?.add_role("writer")?.add_resource("news")?;
/// acl.allow("editor", "news", "publish")?.allow("writer", "news", "create")?;
///
/// let need = require("publish").on("news");
/// let routes = Routes::new().post("/news/{id}/publish", "published", need);
/// let app: axum::Router = routes.guard(AclLayer::new(acl));
///
#[doc = include_str!("docs/status.txt")]
/// assert_eq!(status("POST", "/news/7/publish", &Roles::new(["editor"])), 200);
/// assert_eq!(status("POST", "/news/7/publish", &Roles::new(["writer"])), 403);
/// # Ok::<(), acl_axum::Error>(())
/// ```
///
/// # On one route under the middleware
///
/// ```
/// use acl_axum::require;
/// use axum::{Router, routing::post};
///
/// let publish = post(|| async { "published" }).route_layer(require("publish"));
/// let router: Router = Router::new().route("/news/{id}/publish", publish);
/// ```
///
/// Used like this it is called an annotation, as the attribute [`#[require]`](macro@crate::require)
/// is. It is checked before any extractor runs, on the route's resource unless `on` names another.
/// If a route has several, the caller must meet them all.
///
/// **An annotation adds to what the middleware requires, unless the route is
/// [deferred](crate::AclLayer::defer)**, because the middleware runs before it can see the
/// annotation. So this route needs both `create` and `publish`. With no middleware outside it, an
/// annotation answers 500.
///
/// # Panics
///
/// It panics if the id is empty or `"*"`.
#[track_caller]
pub fn require(privilege: impl PrivilegeArg) -> Require {
    Require(Need::of_privilege(privilege))
}

impl Require {
    require_methods!();
}

impl<S> Layer<S> for Require {
    type Service = RequireService<S>;

    fn layer(&self, inner: S) -> Self::Service {
        RequireService { inner, need: self.0.clone() }
    }
}

/// The service that [`Require`] makes.
#[derive(Debug, Clone)]
pub struct RequireService<S> {
    inner: S,
    need: Need,
}

impl<S, B> Service<Request<B>> for RequireService<S>
where
    S: Service<Request<B>, Response: IntoResponse>,
{
    type Response = Response;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let (mut head, body) = request.into_parts();
        let admitted = enforce::<Axum>(&mut head, &self.need).map(|()| None);
        ResponseFuture::new(admitted, || self.inner.call(Request::from_parts(head, body)))
    }
}
