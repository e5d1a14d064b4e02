use std::future::{Ready, ready};

use acl_core::internal::{enforce, require_methods};
use acl_core::{Need, PrivilegeArg};
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform, forward_ready};

use crate::framework::Actix;
use crate::future::ResponseFuture;

/// A privilege that a route requires, made by [`require`](fn@require). It serves as a need in
/// [`Routes`](crate::Routes), or as middleware on one route.
#[derive(Debug, Clone)]
#[must_use = "an annotation guards nothing until it is passed to `wrap`"]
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
/// use acl_actix::{Acl, AclMiddleware, Roles, Routes, require};
///
/// let mut acl = Acl::new();
/// acl.add_role("editor")?.add_role("writer")?.add_resource("news")?;
/// acl.allow("editor", "news", "publish")?.allow("writer", "news", "create")?;
///
/// let need = require("publish").on("news");
/// let routes = Routes::new().post("/news/{id}/publish", async || "published", need);
/// let app = actix_web::App::new().configure(routes.guard(AclMiddleware::new(acl)));
///
#[doc = include_str!("docs/status.txt")]
/// assert_eq!(status("POST", "/news/7/publish", &Roles::new(["editor"])), 200);
/// assert_eq!(status("POST", "/news/7/publish", &Roles::new(["writer"])), 403);
/// # Ok::<(), acl_actix::Error>(())
/// ```
///
/// # On one route under the middleware
///
/// ```
/// use acl_actix::require;
/// use actix_web::{App, web};
///
/// let publish = web::resource("/news/{id}/publish").post(|| async { "published" });
/// let app = App::new().service(publish.wrap(require("publish")));
/// ```
///
/// Used like this it is called an annotation, as the attribute [`#[require]`](macro@crate::require)
/// is. It is checked before any extractor runs, on the route's resource unless `on` names another.
/// If a route has several, the caller must meet them all.
///
/// **An annotation adds to what the middleware requires, unless the route is
/// [deferred](crate::AclMiddleware::defer)**, because the middleware runs before it can see the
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

impl<S, B> Transform<S, ServiceRequest> for Require
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Transform = RequireService<S>;
    type InitError = ();
    type Future = Ready<Result<Self::Transform, ()>>;

    fn new_transform(&self, inner: S) -> Self::Future {
        ready(Ok(RequireService { inner, need: self.0.clone() }))
    }
}

/// The service that [`Require`] makes.
#[derive(Debug)]
pub struct RequireService<S> {
    inner: S,
    need: Need,
}

impl<S, B> Service<ServiceRequest> for RequireService<S>
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future>;

    forward_ready!(inner);

    fn call(&self, mut request: ServiceRequest) -> Self::Future {
        let admitted = enforce::<Actix>(request.parts_mut().0, &self.need).map(|()| None);
        ResponseFuture::new(admitted, request, |request| self.inner.call(request))
    }
}
