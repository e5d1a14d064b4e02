use acl_core::internal::{Builder, middleware_methods};
use axum::http::request::Parts;
use axum::response::IntoResponse;
use tower_layer::Layer;

use crate::framework::{Axum, map_extension};
use crate::refusal::Refusal;
use crate::service::AclService;

/// Refuses the requests that a policy does not allow.
///
/// Add it after the routes that it guards. Authentication, and CORS outside that, go outside it,
/// which with `Router::layer` means after it.
#[derive(Debug, Clone)]
#[must_use = "a layer guards nothing until it is added to a router"]
pub struct AclLayer(pub(crate) Builder<Axum>);

impl AclLayer {
    middleware_methods!(Parts, map_extension, Send + Sync + 'static);

    /// Makes the response to every 400, 401, 403, 404 and 503, those of annotations and `Access`
    /// included. Return the refusal itself for the default one.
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
