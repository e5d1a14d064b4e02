use std::future::ready;
use std::sync::Arc;

use acl_actix::{AclMiddleware, Loaded, Routes, on, on_object};
use acl_core::{Acl, Context, Load, Roles};
use actix_web::dev::Service;
use actix_web::test::{TestRequest, init_service};
use actix_web::web::{self, Path, ServiceConfig};
use actix_web::{App, HttpMessage, HttpRequest, HttpResponse};

use super::{Checks, Doc, Guard, Kept};
use crate::timing::{each, now};

fn ok() -> HttpResponse {
    HttpResponse::Ok().finish()
}

fn by_hand(acl: &Arc<Acl>, request: &HttpRequest, check: impl Fn(&Roles) -> bool) -> HttpResponse {
    let mut extensions = request.extensions_mut();
    let caller = extensions.get().filter(|caller| check(caller));
    let Some(kept) = caller.map(|caller| Kept::new(acl, caller)) else {
        return HttpResponse::Forbidden().finish();
    };
    extensions.insert(kept);
    ok()
}

fn configure(checks: Checks, guard: Guard, config: &mut ServiceConfig) {
    let (acl, (path, _)) = (checks.policy(), checks.paths());
    let middleware = AclMiddleware::new(Acl::clone(&acl));
    let route = match (guard, checks) {
        (Guard::Nobody, _) => web::get().to(async || ok()),
        (Guard::Middleware, _) => web::get().to(async || ok()).wrap(middleware),
        (Guard::Route, Checks::Name | Checks::Scope) => {
            return Routes::new().get(path, async || ok(), on("docs")).guard(middleware)(config);
        }
        (Guard::Route, Checks::Object | Checks::ObjectByState) => {
            let routes = Routes::new().get(path, async |_: Loaded<Doc>| ok(), on_object::<Doc>());
            return routes.guard(middleware)(config);
        }
        (Guard::Handler, Checks::Name) => web::get().to(move |request| {
            ready(by_hand(&acl, &request, |caller| acl.is_allowed(caller, "docs", "read")))
        }),
        (Guard::Handler, Checks::Scope) => web::get().to(move |org: Path<String>, request| {
            let context = Context::new().with_param("org", org.into_inner());
            let check = |caller: &Roles| acl.is_allowed_with(caller, "docs", "read", &context);
            ready(by_hand(&acl, &request, check))
        }),
        (Guard::Handler, Checks::Object | Checks::ObjectByState) => {
            web::get().to(move |id: Path<u32>, request| {
                let acl = acl.clone();
                async move {
                    let Ok(Some(doc)) = Doc::load(*id, &()).await else {
                        return HttpResponse::NotFound().finish();
                    };
                    by_hand(&acl, &request, |caller| acl.is_allowed(caller, &doc, "read"))
                }
            })
        }
    };
    config.route(path, route);
}

/// Gives the time of one request, over a few.
pub fn sampler(checks: Checks, guard: Guard) -> impl FnMut() -> f64 {
    let app = now(init_service(App::new().configure(|config| configure(checks, guard, config))));
    let caller = checks.caller();
    move || {
        let request = |_| {
            let request = TestRequest::with_uri(checks.paths().1).to_request();
            request.extensions_mut().insert(caller.clone());
            request
        };
        each([(); 8].map(request), |request| {
            assert_eq!(now(app.call(request)).unwrap().status(), 200);
        })
    }
}
