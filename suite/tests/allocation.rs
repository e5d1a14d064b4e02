//! An allowed request allocates once, for the extension that annotations and `Access` read. So no
//! future is boxed, and no path is copied.

use std::convert::Infallible;
use std::future::ready;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use acl_core::{Acl, Roles};

const PATH: &str = "/news/7/comments";

fn policy() -> Acl {
    let mut acl = Acl::new();
    acl.add_role("staff").unwrap().add_resource("news").unwrap();
    acl.allow("staff", "news", "read").unwrap();
    acl
}

fn now<T>(future: impl Future<Output = T>) -> T {
    let Poll::Ready(value) = pin!(future).poll(&mut Context::from_waker(Waker::noop())) else {
        panic!("nothing here waits");
    };
    value
}

/// The allocations of a second request, since the first sets up what threads keep.
fn allocations<R>(request: impl Fn() -> R, mut status: impl FnMut(R) -> u16) -> u64 {
    status(request());
    let request = request();
    allocation_counter::measure(|| assert_eq!(status(request), 200)).count_total
}

#[test]
fn a_caller_with_two_roles_allocates_once_and_keeps_any_name_whole() {
    let names = ["staff", "67e55044-10b1-426f-9247-bb680e5fe0c8"];
    assert_eq!(allocation_counter::measure(|| drop(Roles::new(names))).count_total, 1);
    let names: Vec<_> = (0..30).flat_map(|len| ["é".repeat(len), "é".repeat(len) + "x"]).collect();
    assert_eq!(Roles::new(&names).iter().collect::<Vec<_>>(), names);
}

#[test]
fn an_allowed_request_on_axum_allocates_once() {
    use axum::{extract::Request, response::Response};
    use tower::{Layer, Service, service_fn};

    let request = || Request::get(PATH).extension(Roles::new(["staff"])).body(()).unwrap();
    let mut inner = service_fn(|_| ready(Ok::<Response, Infallible>(Response::default())));
    let mut guarded = acl_axum::AclLayer::new(policy()).layer(inner);
    let bare = allocations(request, |one| now(inner.call(one)).unwrap().status().as_u16());
    let ours = allocations(request, |one| now(guarded.call(one)).unwrap().status().as_u16());
    assert_eq!(ours, bare + 1);
}

#[test]
fn an_allowed_request_on_actix_allocates_once() {
    use actix_web::HttpMessage;
    use actix_web::dev::{Service, Transform};
    use actix_web::test::{TestRequest, ok_service};

    let request = || {
        let request = TestRequest::with_uri(PATH).to_srv_request();
        request.extensions_mut().insert(Roles::new(["staff"]));
        request
    };
    let inner = ok_service();
    let guarded = now(acl_actix::AclMiddleware::new(policy()).new_transform(ok_service())).unwrap();
    let bare = allocations(request, |one| now(inner.call(one)).unwrap().status().as_u16());
    let ours = allocations(request, |one| now(guarded.call(one)).unwrap().status().as_u16());
    assert_eq!(ours, bare + 1);
}
