//! A handler of a route with `on_object` or `on_change`, behind its gate.

use std::any::{Any, type_name};
use std::future::{Ready, ready};
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll};

use acl_core::internal::{Gate, Provides, StartLoading};
use actix_web::HttpRequest;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform};
use actix_web::web::Data;
use futures_util::future::LocalBoxFuture;

use crate::authenticate::authenticate;
use crate::framework::Actix;
use crate::future::ResponseFuture;
use crate::handler::HandlerFuture;

/// A request's application data, as a source of what loading needs.
#[derive(Debug)]
pub struct AppData(HttpRequest);

impl<State: Send + Sync + 'static> Provides<State> for AppData {
    type Held = Arc<State>;

    /// The state `()` needs no registering.
    fn provide(&self) -> Result<Arc<State>, String> {
        let data = self.0.app_data::<Data<State>>().map(|data| data.clone().into_inner());
        data.or_else(|| (Arc::new(()) as Arc<dyn Any + Send + Sync>).downcast().ok()).ok_or_else(
            || {
                format!(
                    "loading needs a `Data<{}>`: add `.app_data(Data::new(..))` to the App",
                    type_name::<State>()
                )
            },
        )
    }
}

pub(crate) struct AfterLoading {
    pub(crate) gate: Gate<Actix>,
    pub(crate) start: StartLoading<AppData>,
}

impl<S: Service<ServiceRequest, Response = ServiceResponse> + 'static> Transform<S, ServiceRequest>
    for AfterLoading
{
    type Response = ServiceResponse;
    type Error = S::Error;
    type Transform = LoadingService<S>;
    type InitError = ();
    type Future = Ready<Result<Self::Transform, ()>>;

    fn new_transform(&self, inner: S) -> Self::Future {
        ready(Ok(LoadingService(Rc::new((self.gate.clone(), self.start, inner)))))
    }
}

pub(crate) struct LoadingService<S>(Rc<(Gate<Actix>, StartLoading<AppData>, S)>);

impl<S: Service<ServiceRequest, Response = ServiceResponse> + 'static> Service<ServiceRequest>
    for LoadingService<S>
{
    type Response = ServiceResponse;
    type Error = S::Error;
    type Future = LocalBoxFuture<'static, Result<ServiceResponse, S::Error>>;

    fn poll_ready(&self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        let (.., inner) = &*self.0;
        inner.poll_ready(cx)
    }

    fn call(&self, mut request: ServiceRequest) -> Self::Future {
        let service = self.0.clone();
        Box::pin(async move {
            let (gate, start, inner) = &*service;
            if let Err(response) = authenticate(gate, request.parts_mut().0).await {
                return Ok(request.into_response(*response));
            }
            let load = |head: &HttpRequest, params: &_| start(params, &AppData(head.clone()));
            let admitted = gate.admit_object(request.parts_mut().0, load).await;
            HandlerFuture::new(ResponseFuture::new(admitted, request, |it| inner.call(it))).await
        })
    }
}
