use acl_core::Roles;
use acl_core::internal::{Builder, Line, middleware_methods};
use axum::http::Request;
use axum::http::request::Parts;
use axum::response::IntoResponse;
use tower_layer::Layer;

use crate::access::Access;
use crate::framework::{Axum, map_extension};
use crate::refusal::Refusal;
use crate::service::AclService;

/// The middleware that refuses the requests that a policy does not allow.
///
/// Here staff may `GET /news`, which needs the privilege `read`, but may not `POST` to it, which
/// needs `create`:
///
/// ```
/// use acl_axum::{Acl, AclLayer, Roles};
/// use axum::{Router, routing::get};
///
/// let mut acl = Acl::new();
/// acl.add_role("staff")?.add_resource("news")?.allow("staff", "news", "read")?;
///
/// let app = Router::new()
///     .route("/news", get("the news").post("written"))
///     .layer(AclLayer::new(acl).strict().resource_route("/news/{*rest}", "news"));
///
#[doc = include_str!("docs/status.txt")]
/// let staff = Roles::new(["staff"]);
/// assert_eq!(status("GET", "/news", &staff), 200);
/// assert_eq!(status("POST", "/news", &staff), 403);
/// # Ok::<(), acl_axum::Error>(())
/// ```
///
/// It finds the resource from the request's path, and the privilege from its method. The caller is
/// the [`Roles`](crate::Roles) that your authentication puts in the request's extensions.
///
/// Add it after the routes that it guards. A request must pass through CORS first, then
/// authentication, and then this middleware. `Router::layer` puts each middleware outside the
/// earlier ones, so add them in the opposite order.
///
/// [`Routes::guard`](crate::Routes::guard) also takes this type, for its policy and its settings.
#[derive(Debug, Clone)]
#[must_use = "a layer guards nothing until it is added to a router"]
pub struct AclLayer(pub(crate) Builder<Axum>);

impl AclLayer {
    middleware_methods!(Parts, map_extension, Send + Sync + 'static);

    /// Makes an [`Access`] for checks outside any request: in a job, about another
    /// user, or in a test. Pass `None` for a caller who has not signed in.
    ///
    /// The checks have these settings, and are logged with `-` for the method. Each takes the
    /// policy that is current at that moment. No request gives `attribute_from` or `value_from`
    /// anything, so use `with_attribute` and `with_value` in their place.
    pub fn access(&self, caller: impl Into<Option<Roles>>) -> Access {
        let (mut head, ()) = Request::new(()).into_parts();
        head.method = Line::NONE.method.parse().unwrap_or_default();
        Access(self.0.access(caller.into(), head.into()))
    }

    /// Sets the function that makes the response to a refused request.
    ///
    /// ```
    /// use acl_axum::{Acl, AclLayer, RefusalKind};
    /// use axum::response::{IntoResponse, Redirect};
    ///
    /// let layer = AclLayer::new(Acl::new()).on_refusal(|refusal, _request| match refusal.kind() {
    ///     RefusalKind::Unauthenticated => Redirect::to("/login").into_response(),
    ///     _ => refusal.into_response(),
    /// });
    /// ```
    ///
    /// It is called for every 400, 401, 403, 404 and 503, including those from
    /// [`require`](fn@crate::require) and [`Access`](crate::Access), but never for a 500. Return
    /// the refusal itself to send the default response.
    pub fn on_refusal<R: IntoResponse>(
        self,
        respond: impl Fn(Refusal, &Parts) -> R + Send + Sync + 'static,
    ) -> Self {
        Self(
            self.0.on_refusal(move |refusal, head| respond(Refusal(refusal), head).into_response()),
        )
    }
}

impl<S> Layer<S> for AclLayer {
    type Service = AclService<S>;

    fn layer(&self, inner: S) -> Self::Service {
        AclService { inner, gate: self.0.gate() }
    }
}
