//! What a guarded route can be given as its need.

use acl_core::Need;
use acl_core::internal::{
    Annotation, FromAnnotations, IntoHandlerNeeds, IntoNeeds, RouteNeeds, Untyped,
    annotated_methods,
};

use crate::annotation::AfterAnnotation;
use crate::loading::RouterState;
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
/// [`on_list`](crate::on_list) makes. `S` is the router's state.
#[diagnostic::on_unimplemented(
    message = "this is no need for this route",
    note = "give `on(..)`, `require(..).on(..)`, `on_object::<T>()`, `on_list::<T>()`, `public()` or `by_path()`; `annotated()` is for a handler with `#[require(..)]`",
    note = "for `on_object::<T>()`, the `State` of `T`'s `Load` must be the router's state, or implement `FromRef` for it"
)]
pub trait HandlerNeed<T, S>: IntoHandlerNeeds<T, RouterState<S>> {}
#[diagnostic::do_not_recommend]
impl<T, S, N: IntoHandlerNeeds<T, RouterState<S>>> HandlerNeed<T, S> for N {}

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

/// A handler's `T` is a marker and then its extractors, of which `#[require]` wraps the first.
macro_rules! annotated_handlers {
    ($($later:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<M, A: Annotation, T, $($later),*> HasAnnotations for (M, AfterAnnotation<A, T>, $($later),*) {
            fn annotations() -> Vec<Need> {
                A::stacked()
            }
        }
        annotated_handlers!(@fewer $($later)*);
    };
    (@fewer) => {};
    (@fewer $first:ident $($later:ident)*) => { annotated_handlers!($($later)*); };
}
annotated_handlers!(T2 T3 T4 T5 T6 T7 T8 T9 T10 T11 T12 T13 T14 T15 T16);
