use std::sync::Arc;

use acl_axum::{AclLayer, Loaded, Routes, on, on_object};
use acl_core::{Acl, Context, Load, Roles};
use axum::Router;
use axum::body::Body;
use axum::extract::{Path, Request};
use axum::http::StatusCode;
use axum::routing::get;
use tower::Service;

use super::{Checks, Doc, Guard, Kept};
use crate::timing::{each, now};

fn by_hand(acl: &Arc<Acl>, mut request: Request, check: impl Fn(&Roles) -> bool) -> StatusCode {
    let caller = request.extensions().get().filter(|caller| check(caller));
    let Some(kept) = caller.map(|caller| Kept::new(acl, caller)) else {
        return StatusCode::FORBIDDEN;
    };
    request.extensions_mut().insert(kept);
    StatusCode::OK
}

fn app(checks: Checks, guard: Guard) -> Router {
    let (acl, (path, _)) = (checks.policy(), checks.paths());
    let plain = |handler| Router::new().route(path, handler);
    let layer = AclLayer::new(Acl::clone(&acl));
    let app = match (guard, checks) {
        (Guard::Nobody, _) => plain(get(StatusCode::OK)),
        (Guard::Middleware, _) => plain(get(StatusCode::OK)).layer(layer),
        (Guard::Route, Checks::Name | Checks::Scope) => {
            Routes::new().get(path, async || StatusCode::OK, on("docs")).guard(layer)
        }
        (Guard::Route, Checks::Object | Checks::ObjectByState) => {
            let show = async |_: Loaded<Doc>| StatusCode::OK;
            Routes::new().get(path, show, on_object::<Doc>()).guard(layer)
        }
        (Guard::Handler, Checks::Name) => plain(get(async move |request| {
            by_hand(&acl, request, |caller| acl.is_allowed(caller, "docs", "read"))
        })),
        (Guard::Handler, Checks::Scope) => plain(get(async move |org: Path<String>, request| {
            let context = Context::new().with_param("org", org.0);
            by_hand(&acl, request, |caller| acl.is_allowed_with(caller, "docs", "read", &context))
        })),
        (Guard::Handler, Checks::Object | Checks::ObjectByState) => {
            plain(get(async move |Path(id), request| {
                let Ok(Some(doc)) = Doc::load(id, &()).await else { return StatusCode::NOT_FOUND };
                by_hand(&acl, request, |caller| acl.is_allowed(caller, &doc, "read"))
            }))
        }
    };
    app.with_state(())
}

/// Gives the time of one request, over a few.
pub fn sampler(checks: Checks, guard: Guard) -> impl FnMut() -> f64 {
    let (mut app, caller) = (app(checks, guard), checks.caller());
    move || {
        let request = |_| {
            let request = Request::get(checks.paths().1).extension(caller.clone());
            request.body(Body::empty()).unwrap()
        };
        each([(); 8].map(request), |request| {
            assert_eq!(now(app.call(request)).unwrap().status(), StatusCode::OK);
        })
    }
}
