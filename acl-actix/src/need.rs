//! What a guarded route can be given as its need.

use acl_core::Need;
use acl_core::internal::{
    Annotation, FromAnnotations, IntoHandlerNeeds, IntoNeeds, RouteNeeds, Untyped,
    annotated_methods,
};

use crate::annotation::AfterAnnotation;
use crate::loading::AppData;
use crate::require::Require;

/// What a route of [`Routes`](crate::Routes) can need: a [`Need`], a [`Require`] or [`Annotated`].
/// `T` stands for the route's handler.
#[diagnostic::on_unimplemented(
    message = "this is no need for this route",
    note = "give `on(..)`, `require(..).on(..)`, `public()` or `by_path()`; `annotated()` is for a handler with `#[require(..)]`, and `on_object` and `on_list` are only for handlers"
)]
pub trait RouteNeed<T>: IntoNeeds<T> {}
#[diagnostic::do_not_recommend]
impl<T, N: IntoNeeds<T>> RouteNeed<T> for N {}

/// What a handler's route can need: any [`RouteNeed`], or what [`on_object`](crate::on_object) or
/// [`on_list`](crate::on_list) makes.
#[diagnostic::on_unimplemented(
    message = "this is no need for this route",
    note = "give `on(..)`, `require(..).on(..)`, `on_object::<T>()`, `on_list::<T>()`, `public()` or `by_path()`; `annotated()` is for a handler with `#[require(..)]`"
)]
pub trait HandlerNeed<T>: IntoHandlerNeeds<T, AppData> {}
#[diagnostic::do_not_recommend]
impl<T, N: IntoHandlerNeeds<T, AppData>> HandlerNeed<T> for N {}

impl Untyped for Require {}
impl Untyped for Annotated {}

impl<T> IntoNeeds<T> for Require {
    fn into_needs(self) -> RouteNeeds {
        IntoNeeds::<T>::into_needs(self.0)
    }
}

/// The need that [`annotated`] makes.
#[derive(Debug, Clone, Copy)]
#[must_use = "a need guards nothing until it is given to a route"]
pub struct Annotated(FromAnnotations);

/// What the handler's `#[require(.., on = ..)]` attributes say, in place of the method's privilege.
/// With a handler that has none, it does not compile.
pub fn annotated() -> Annotated {
    Annotated(FromAnnotations::default())
}

impl Annotated {
    annotated_methods!();
}

impl<T: HasAnnotations> IntoNeeds<T> for Annotated {
    fn into_needs(self) -> RouteNeeds {
        self.0.needs(T::annotations())
    }
}

/// The extractors of a handler that has `#[require]`.
pub trait HasAnnotations {
    /// What its attributes say.
    fn annotations() -> Vec<Need>;
}

/// `#[require]` wraps all of a handler's extractors in one.
#[diagnostic::do_not_recommend]
impl<A: Annotation, T> HasAnnotations for (AfterAnnotation<A, T>,) {
    fn annotations() -> Vec<Need> {
        A::stacked()
    }
}
