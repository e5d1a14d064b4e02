//! On a route with `on_list`, only a condition that was written counts as using the filter.

use acl_axum::{AclLayer, Filtered, ObjectType, Resource, Roles, Routes, on_list};
use acl_sql::{Dialect, ToCondition};
use axum::body::Body;
use axum::http::{Request, StatusCode};
use diesel::{pg::Pg, sqlite::Sqlite};
use tower::ServiceExt;

use crate::notes::{Note, policy};

#[derive(Resource)]
#[acl(resource = "notes")]
struct WithoutTable {
    #[acl(owner)]
    author: i32,
    shared: bool,
}

/// For each library, the status of a handler that succeeds whether or not it got its condition.
async fn statuses<T: ObjectType + Send + Sync + 'static>() -> Vec<StatusCode> {
    let writers: [fn(&Filtered<T>) -> bool; 4] = [
        |filtered| filtered.diesel_condition::<Pg>().is_ok(),
        |filtered| filtered.diesel_condition::<Sqlite>().is_ok(),
        |filtered| filtered.postgres_condition(&[]).is_ok(),
        |filtered| filtered.condition(Dialect::Sqlite).is_ok(),
    ];
    let mut statuses = Vec::new();
    for write in writers {
        let list = move |filtered: Filtered<T>| async move { write(&filtered).to_string() };
        let routes: Routes = Routes::new().get("/notes", list, on_list::<T>());
        let request = Request::get("/notes").extension(Roles::default().with_user(7));
        let router = routes.guard(AclLayer::new(policy()));
        statuses.push(router.oneshot(request.body(Body::empty()).unwrap()).await.unwrap().status());
    }
    statuses
}

#[tokio::test]
async fn a_condition_that_was_written_counts() {
    assert_eq!(statuses::<Note>().await, [StatusCode::OK; 4]);
}

#[tokio::test]
async fn a_condition_that_failed_does_not_count() {
    assert_eq!(statuses::<WithoutTable>().await, [StatusCode::INTERNAL_SERVER_ERROR; 4]);
}
