use std::fmt;
use std::future::{Ready, ready};

use acl_core::ObjectType;
use acl_core::internal::{filter_list, filtered_methods};
use actix_web::dev::Payload;
use actix_web::{FromRequest, HttpRequest};

use crate::framework::Actix;
use crate::refusal::Refusal;

/// An extractor for the filter of a route with [`on_list`](crate::on_list). On any other route it is
/// a logged 500.
///
/// It dereferences to [`acl_core::Filtered`], which is what `push_filtered` and a crate of models take.
///
/// ```
/// use acl_actix::{Filtered, Resource, Routes, on_list};
///
/// #[derive(Resource)]
/// #[acl(resource = "documents")]
/// struct Doc {
///     org: String,
/// }
///
/// async fn count(filtered: Filtered<Doc>) -> String {
///     let mut docs = vec![Doc { org: "acme".into() }, Doc { org: "globex".into() }];
///     filtered.retain(&mut docs);
///     docs.len().to_string()
/// }
///
/// let routes = Routes::new().get("/documents", count, on_list::<Doc>());
/// ```
#[must_use = "a filter hides nothing until it is applied"]
pub struct Filtered<T>(acl_core::Filtered<T>);

impl<T: ObjectType> Filtered<T> {
    filtered_methods!(Refusal);
}

impl<T> std::ops::Deref for Filtered<T> {
    type Target = acl_core::Filtered<T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: ObjectType> FromRequest for Filtered<T> {
    type Error = Refusal;
    type Future = Ready<Result<Self, Refusal>>;

    fn from_request(head: &HttpRequest, _: &mut Payload) -> Self::Future {
        ready(filter_list::<Actix, T>(&mut head.clone()).map(Self).map_err(Refusal))
    }
}

impl<T> Clone for Filtered<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Display for Filtered<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> fmt::Debug for Filtered<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
