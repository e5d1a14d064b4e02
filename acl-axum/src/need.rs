//! What a guarded route can be given as its need.

use acl_core::Need;
use acl_core::internal::{
    Annotation, FromAnnotations, IntoHandlerNeeds, IntoNeeds, RouteNeeds, Untyped,
    annotated_methods,
};

use crate::annotation::AfterAnnotation;
use crate::loading::RouterState;
use crate::require::Require;

/// A value that [`Routes`](crate::Routes) accepts as the need of any route, including a mount or a
/// fallback: a [`Need`], a [`Require`] or an [`Annotated`].
///
/// `T` identifies the route's handler, and the compiler infers it. This trait is not for
/// implementing in other crates.
#[diagnostic::on_unimplemented(
    message = "this route cannot take this need",
    note = "give `on(..)`, `require(..).on(..)`, `public()` or `by_path()`; `annotated()` is for a handler with `#[require(..)]`, and the needs that name a type are only for handlers"
)]
pub trait RouteNeed<T>: IntoNeeds<T> {}
#[diagnostic::do_not_recommend]
impl<T, N: IntoNeeds<T>> RouteNeed<T> for N {}

/// A value that [`Routes`](crate::Routes) accepts as the need of a handler: any [`RouteNeed`], or
/// the result of [`on_object`](crate::on_object), [`on_list`](crate::on_list),
/// [`on_create`](crate::on_create) or [`on_change`](crate::on_change).
///
/// `T` identifies the handler, and the compiler infers it. `S` is the router's state. This trait is
/// not for implementing in other crates.
#[diagnostic::on_unimplemented(
    message = "this route cannot take this need",
    note = "give `on(..)`, `require(..).on(..)`, `on_object::<T>()`, `on_list::<T>()`, `on_create::<T>()`, `on_change::<T>()`, `public()` or `by_path()`; `annotated()` is for a handler with `#[require(..)]`",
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

/// Makes a route's need from its handler's [`#[require(.., on = ..)]`](macro@crate::require)
/// attributes. That attribute's page has an example.
///
/// The attributes are then the route's whole need, and the method's privilege is not asked for.
/// With a handler that has no such attribute, this does not compile.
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
