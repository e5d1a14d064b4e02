//! Guarded routes in an OpenAPI document. `notes` says what an operation gains, and the others write
//! that into one kind of document each.

pub(crate) mod json;
pub(crate) mod notes;
pub mod utoipa;

use std::any::Any;

use serde_json::Value;

use crate::http::guard::builder::Builder;
use crate::http::guard::framework::Framework;
use crate::http::guard::route_list::RouteList;
use crate::http::judge::prepared::Judge;
use crate::http::needs::guarded::GuardedRoute;
use json::OpenApiError;
use notes::{Answering, Notes, RefusalBody};

impl<F: Framework> Builder<F> {
    fn answering(&self) -> Answering {
        let methods = Judge::with_settings(self.shared.snapshot(), self.code.clone()).table.methods;
        let body = if self.has_hook() { RefusalBody::Undescribed } else { RefusalBody::Problem };
        Answering { methods, body }
    }

    #[allow(missing_docs)]
    pub fn write_openapi(
        &self,
        document: &mut Value,
        routes: &[GuardedRoute],
    ) -> Result<(), OpenApiError> {
        json::write(document, routes, self.answering())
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
        let answering = builder.answering();
        let described =
            self.routes().iter().zip(&self.operations).filter_map(|(route, operation)| {
                let operation = operation.as_ref()?.downcast_ref::<T>()?.clone();
                Some((Notes::new(route, route.method()?, &answering), operation))
            });
        described.collect()
    }
}
