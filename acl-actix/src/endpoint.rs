//! One guarded handler, as actix-web is given it.

use std::rc::Rc;

use acl_core::internal::{Gate, StartLoading};
use actix_web::Route;
use actix_web::guard::Guard;
use actix_web::http::Method;
use actix_web::web::{self, ServiceConfig};

use crate::framework::Actix;
use crate::handler::BehindGate;
use crate::loading::{AfterLoading, AppData};

pub(crate) struct Endpoint {
    pub(crate) method: Option<Method>,
    pub(crate) path: String,
    pub(crate) served: Served,
    pub(crate) gate: Gate<Actix>,
    pub(crate) loader: Option<StartLoading<AppData>>,
}

pub(crate) enum Served {
    /// A route that has a handler and nothing else.
    Handler(Route),
    /// The application's route, which may have guards of its own. The name is for `url_for`.
    Route { route: Route, name: Option<&'static str> },
}

impl Endpoint {
    pub(crate) fn name(&self) -> Option<&'static str> {
        if let Served::Route { name, .. } = self.served { name } else { None }
    }

    /// Registers it for the requests that `method` accepts, or for all.
    ///
    /// Each middleware on a route costs a boxed future, and on a resource it does not. But only
    /// `config.route` lets a request that fails a route's own guards go on to the next route.
    pub(crate) fn register(self, method: Option<Rc<dyn Guard>>, config: &mut ServiceConfig) {
        let (gate, loader) = (self.gate, self.loader);
        match self.served {
            Served::Handler(route) => {
                let resource = web::resource(&self.path).route(route);
                let resource = method.into_iter().fold(resource, |it, method| it.guard(method));
                match loader {
                    Some(start) => config.service(resource.wrap(AfterLoading { gate, start })),
                    None => config.service(resource.wrap(BehindGate(gate))),
                }
            }
            Served::Route { route, .. } => {
                let route = match loader {
                    Some(start) => route.wrap(AfterLoading { gate, start }),
                    None => route.wrap(BehindGate(gate)),
                };
                config.route(&self.path, method.into_iter().fold(route, Route::guard))
            }
        };
    }
}
