use std::future::{Ready, ready};

use acl_core::Roles;
use acl_core::internal::{Builder, Line, middleware_methods};
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform};
use actix_web::{HttpRequest, Responder};

use crate::framework::{Actix, map_extension};
use crate::refusal::Refusal;
use crate::send::SendAccess;
use crate::service::AclService;

/// The middleware that refuses the requests that a policy does not allow.
///
/// Here staff may `GET /news`, which needs the privilege `read`, but may not `POST` to it, which
/// needs `create`:
///
/// ```
/// use acl_actix::{Acl, AclMiddleware, Roles};
/// use actix_web::{App, web};
///
/// let mut acl = Acl::new();
/// acl.add_role("staff")?.add_resource("news")?.allow("staff", "news", "read")?;
///
/// let app = App::new()
///     .service(web::resource("/news").get(async || "the news").post(async || "written"))
///     .wrap(AclMiddleware::new(acl).strict().resource_route("/news/{*rest}", "news"));
///
#[doc = include_str!("docs/status.txt")]
/// let staff = Roles::new(["staff"]);
/// assert_eq!(status("GET", "/news", &staff), 200);
/// assert_eq!(status("POST", "/news", &staff), 403);
/// # Ok::<(), acl_actix::Error>(())
/// ```
///
/// It finds the resource from the request's path, and the privilege from its method. The caller is
/// the [`Roles`](crate::Roles) that your authentication puts in the request's extensions.
///
/// Wrap it around an `App`, a scope or a resource. A request must pass through CORS first, then
/// authentication, and then this middleware. `wrap` puts each middleware outside the earlier ones,
/// so add them in the opposite order. A refusal is a response and not an `Err`, so the outer
/// middleware see it as they do any other response.
///
/// [`Routes::guard`](crate::Routes::guard) also takes this type, for its policy and its settings.
#[derive(Debug, Clone)]
#[must_use = "a middleware guards nothing until it is passed to `wrap`"]
pub struct AclMiddleware(pub(crate) Builder<Actix>);

impl AclMiddleware {
    middleware_methods!(HttpRequest, map_extension, 'static);

    /// Makes a [`SendAccess`] for checks outside any request: in a job, about another
    /// user, or in a test. Pass `None` for a caller who has not signed in.
    ///
    /// The checks have these settings, and are logged with `-` for the method. Each takes the
    /// policy that is current at that moment. No request gives `attribute_from` or `value_from`
    /// anything, so use `with_attribute` and `with_value` in their place.
    pub fn access(&self, caller: impl Into<Option<Roles>>) -> SendAccess {
        SendAccess(self.0.access(caller.into(), Line::NONE.into()))
    }

    /// Sets the function that makes the response to a refused request.
    ///
    /// ```
    /// use acl_actix::{Acl, AclMiddleware, RefusalKind};
    /// use actix_web::HttpResponse;
    ///
    /// let layer = AclMiddleware::new(Acl::new()).on_refusal(|refusal, _request| match refusal.kind() {
    ///     RefusalKind::Forbidden => HttpResponse::NotFound().finish(),
    ///     _ => refusal.into_response(),
    /// });
    /// ```
    ///
    /// It is called for every 400, 401, 403, 404 and 503, including those from
    /// [`require`](fn@crate::require) and [`Access`](crate::Access), but never for a 500. Return
    /// the refusal itself to send the default response.
    pub fn on_refusal<R: Responder>(
        self,
        respond: impl Fn(Refusal, &HttpRequest) -> R + Send + Sync + 'static,
    ) -> Self {
        Self(self.0.on_refusal(move |refusal, head| {
            respond(Refusal(refusal), head).respond_to(head).map_into_boxed_body()
        }))
    }
}

impl<S, B> Transform<S, ServiceRequest> for AclMiddleware
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Transform = AclService<S>;
    type InitError = ();
    type Future = Ready<Result<Self::Transform, ()>>;

    fn new_transform(&self, inner: S) -> Self::Future {
        ready(Ok(AclService { inner, gate: self.0.gate() }))
    }
}
