//! Guarded routes through utoipa-actix-web.

use acl_core::internal::utoipa::{Paths, Schemas, generator, operations};
use acl_core::internal::utoipa_document;
use actix_web::dev::{AppService, HttpServiceFactory};
use utoipa_actix_web::OpenApiFactory;
use utoipa_actix_web::service_config::ServiceConfig;

use crate::handler::Attributed;
use crate::layer::AclMiddleware;
use crate::need::HandlerNeed;
use crate::routes::Routes;

impl Routes {
    /// Adds a handler as [`service`](Self::service) does, and keeps utoipa's description of it for
    /// the OpenAPI document. The handler must have [`#[guarded]`](crate::guarded) above its
    /// `#[utoipa::path]`.
    /// *Available with the feature `utoipa`.*
    ///
    /// The manual's page on OpenAPI has an example.
    #[track_caller]
    pub fn api_service<H: Attributed + OpenApiFactory>(
        self,
        handler: H,
        need: impl HandlerNeed<H>,
    ) -> Self {
        let mut schemas = Schemas::new();
        handler.schemas(&mut schemas);
        let operations = operations(&handler.paths(), &schemas);
        self.add_attributed::<H>(need, |list, method| {
            let own = operations.iter().find(|it| it.method == method);
            if let Some(operation) = own.or(operations.first()) {
                list.describe_last(operation.clone());
            }
        })
    }

    /// Finishes the routes as [`guard`](Self::guard) does, and returns an argument for the
    /// `configure` of utoipa-actix-web's app or scope. Its document gains an operation for each
    /// handler that was added with [`api_service`](Self::api_service), with the route's need in the
    /// extension `x-acl`.
    /// *Available with the feature `utoipa`.*
    #[track_caller]
    pub fn guard_utoipa(self, middleware: AclMiddleware) -> impl FnOnce(&mut ServiceConfig<'_>) {
        let (paths, schemas) =
            utoipa_document!(self::generator, self.list.operations(&middleware.0));
        let register = self.guard(middleware);
        |config| {
            _ = config
                .map(|config| config.configure(register))
                .service(OnlyDocument(paths, schemas))
        }
    }
}

/// utoipa-actix-web takes operations only from a service. This one serves nothing.
struct OnlyDocument(Paths, Schemas);

impl HttpServiceFactory for OnlyDocument {
    fn register(self, _: &mut AppService) {}
}

impl OpenApiFactory for OnlyDocument {
    fn paths(&self) -> Paths {
        self.0.clone()
    }

    fn schemas(&self, schemas: &mut Schemas) {
        schemas.extend(self.1.iter().cloned());
    }
}
