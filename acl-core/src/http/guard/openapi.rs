//! Gives the module `openapi` the routes, and the privileges that the middleware gives methods.

use std::any::Any;

use serde_json::Value;

use super::builder::Builder;
use super::framework::Framework;
use super::route_list::RouteList;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::method::Methods;
use crate::openapi::json::{self, OpenApiError};
use crate::openapi::notes::Notes;

impl<F: Framework> Builder<F> {
    fn methods(&self) -> Methods {
        let acl = self.shared.snapshot();
        Methods::new(&acl.engine.model, acl.http.methods.iter().chain(&self.code.http.methods))
    }

    #[allow(missing_docs)]
    pub fn write_openapi(
        &self,
        document: &mut Value,
        routes: &[GuardedRoute],
    ) -> Result<(), OpenApiError> {
        json::write(document, routes, &self.methods())
    }
}

impl<F: Framework> RouteList<F> {
    /// Keeps a generator's operation with the route that was listed last.
    pub fn describe_last(&mut self, operation: impl Any + Send + Sync) {
        if let Some(last) = self.operations.last_mut() {
            *last = Some(Box::new(operation));
        }
    }

    /// The operations of this type, each with what its route adds to it.
    pub fn operations<T: Any + Clone>(&self, builder: &Builder<F>) -> Vec<(Notes, T)> {
        let methods = builder.methods();
        let described =
            self.routes().iter().zip(&self.operations).filter_map(|(route, operation)| {
                let operation = operation.as_ref()?.downcast_ref::<T>()?.clone();
                Some((Notes::new(route, route.method()?, &methods), operation))
            });
        described.collect()
    }
}
