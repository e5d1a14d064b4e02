//! A route that runs only once the guard has loaded and checked its object.

use std::any::{Any, type_name};
use std::future::{Ready, ready};
use std::rc::Rc;
use std::sync::Arc;

use acl_core::internal::{Loader, Provides, check_loaded};
use actix_web::HttpRequest;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform, forward_ready};
use actix_web::web::Data;
use futures_util::future::LocalBoxFuture;

use crate::framework::Actix;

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

pub(crate) struct AfterLoading(pub(crate) Loader<AppData>);

impl<S: Service<ServiceRequest, Response = ServiceResponse> + 'static> Transform<S, ServiceRequest>
    for AfterLoading
{
    type Response = ServiceResponse;
    type Error = S::Error;
    type Transform = LoadingService<S>;
    type InitError = ();
    type Future = Ready<Result<Self::Transform, ()>>;

    fn new_transform(&self, inner: S) -> Self::Future {
        ready(Ok(LoadingService { inner: Rc::new(inner), loader: self.0 }))
    }
}

pub(crate) struct LoadingService<S> {
    inner: Rc<S>,
    loader: Loader<AppData>,
}

impl<S: Service<ServiceRequest, Response = ServiceResponse> + 'static> Service<ServiceRequest>
    for LoadingService<S>
{
    type Response = ServiceResponse;
    type Error = S::Error;
    type Future = LocalBoxFuture<'static, Result<ServiceResponse, S::Error>>;

    forward_ready!(inner);

    fn call(&self, mut request: ServiceRequest) -> Self::Future {
        let (data, inner) = (AppData(request.request().clone()), self.inner.clone());
        let fetching = self.loader.fetch::<Actix>(request.parts_mut().0, &data);
        Box::pin(async move {
            let fetched = fetching.await;
            match check_loaded::<Actix>(request.parts_mut().0, fetched) {
                Ok(()) => inner.call(request).await,
                Err(refusal) => Ok(request.into_response(*refusal)),
            }
        })
    }
}
