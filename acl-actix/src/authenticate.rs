//! Finds the caller with the function that `Routes::authenticate` was given.

use std::sync::Arc;

use acl_core::Roles;
use acl_core::internal::Gate;
use actix_web::dev::Payload;
use actix_web::{Error, FromRequest, Handler, HttpRequest, HttpResponse};
use futures_util::future::LocalBoxFuture;

use crate::framework::Actix;

type Found = Result<Option<Roles>, Error>;
pub(crate) type Authenticator =
    Arc<dyn Fn(HttpRequest) -> LocalBoxFuture<'static, Found> + Send + Sync>;

/// A function that [`Routes::authenticate`](crate::Routes::authenticate) accepts.
///
/// `T` stands for its extractors, and the compiler infers it. This trait is not for implementing in
/// other crates.
#[diagnostic::on_unimplemented(
    message = "this function cannot find the caller",
    note = "it is async, takes only extractors, and returns `Roles`, `Option<Roles>` or a `Result` of either whose error a handler could return"
)]
pub trait Authenticate<T> {
    #[doc(hidden)]
    fn erase(self) -> Authenticator;
}

#[diagnostic::do_not_recommend]
impl<F: Handler<T, Output: IntoCaller> + Send + Sync, T: FromRequest> Authenticate<T> for F {
    fn erase(self) -> Authenticator {
        Arc::new(move |head| {
            let function = self.clone();
            Box::pin(async move {
                let extracted = T::from_request(&head, &mut Payload::None).await;
                function.call(extracted.map_err(Into::into)?).await.into_caller()
            })
        })
    }
}

/// What such a function returns.
pub trait IntoCaller {
    #[allow(missing_docs)]
    fn into_caller(self) -> Found;
}

impl IntoCaller for Roles {
    fn into_caller(self) -> Found {
        Ok(Some(self))
    }
}

impl IntoCaller for Option<Roles> {
    fn into_caller(self) -> Found {
        Ok(self)
    }
}

impl<T: Into<Option<Roles>>, E: Into<Error>> IntoCaller for Result<T, E> {
    fn into_caller(self) -> Found {
        self.map(T::into).map_err(E::into)
    }
}

/// Runs the gate's function, if it has one.
pub(crate) async fn authenticate(
    gate: &Gate<Actix>,
    head: &mut HttpRequest,
) -> Result<(), Box<HttpResponse>> {
    let Some(authentication) = gate.authentication() else { return Ok(()) };
    authentication.before(head)?;
    let found = (authentication.function)(head.clone()).await;
    authentication.after(head, found.map_err(HttpResponse::from_error))
}
