//! What a guarded route can be given as its need.

use super::loading::{Provides, StartLoading, start};
use crate::http::needs::guarded::RouteNeeds;
use crate::http::needs::load::{KeyNames, Load};
use crate::http::needs::need::Need;
use crate::http::needs::typed::{Form, OnChange, OnCreate, OnList, OnObject, Typed};
use crate::model::description::ObjectType;

/// Behind an adapter's `RouteNeed`. `T` stands for the route's handler.
pub trait IntoNeeds<T>: Untyped {
    /// The needs of a route with this handler.
    fn into_needs(self) -> RouteNeeds;
}

/// A need that knows no type of object. No other crate can claim this for a typed need, which keeps
/// the impls of [`IntoHandlerNeeds`] apart.
pub trait Untyped {}

impl Untyped for Need {}

impl<T> IntoNeeds<T> for Need {
    fn into_needs(self) -> RouteNeeds {
        RouteNeeds { needs: vec![self], are_annotations: false, typed: None }
    }
}

/// Behind an adapter's `HandlerNeed`. `P` is where the adapter finds the application's state.
pub trait IntoHandlerNeeds<T, P> {
    /// How the guard loads the route's object, if it does.
    const LOADER: Option<StartLoading<P>> = None;

    /// The needs of a route with this handler.
    fn into_handler_needs(self) -> RouteNeeds;
}

impl<T, P, N: IntoNeeds<T> + Untyped> IntoHandlerNeeds<T, P> for N {
    fn into_handler_needs(self) -> RouteNeeds {
        self.into_needs()
    }
}

impl<T, P: Provides<O::State>, O: Load> IntoHandlerNeeds<T, P> for OnObject<O> {
    const LOADER: Option<StartLoading<P>> = Some(start::<O, P>);

    fn into_handler_needs(self) -> RouteNeeds {
        typed::<O>(self.0, Form::Object(KeyNames::of::<O::Key>()))
    }
}

impl<T, P, O: ObjectType> IntoHandlerNeeds<T, P> for OnList<O> {
    fn into_handler_needs(self) -> RouteNeeds {
        typed::<O>(self.0, Form::List(self.2))
    }
}

impl<T, P, O: ObjectType> IntoHandlerNeeds<T, P> for OnCreate<O> {
    fn into_handler_needs(self) -> RouteNeeds {
        typed::<O>(self.0, Form::Create)
    }
}

impl<T, P: Provides<O::State>, O: Load> IntoHandlerNeeds<T, P> for OnChange<O> {
    const LOADER: Option<StartLoading<P>> = Some(start::<O, P>);

    fn into_handler_needs(self) -> RouteNeeds {
        typed::<O>(self.0, Form::Change(KeyNames::of::<O::Key>()))
    }
}

fn typed<O: ObjectType>(need: Need, form: Form) -> RouteNeeds {
    let typed = Some(Box::new(Typed { description: O::description(), form }));
    RouteNeeds { needs: vec![need], are_annotations: false, typed }
}

/// What an adapter's `Annotated` wraps: how to take a handler's annotations.
#[derive(Debug, Clone, Copy, Default)]
pub struct FromAnnotations {
    per_object: bool,
    by_name: bool,
}

impl FromAnnotations {
    /// Leaves them to the object.
    #[must_use]
    pub fn per_object(self) -> Self {
        Self { per_object: true, ..self }
    }

    /// Says [`Need::by_name`] of them.
    #[must_use]
    pub fn by_name(self) -> Self {
        Self { by_name: true, ..self }
    }

    /// The needs of a route whose handler has these annotations.
    pub fn needs(self, annotations: Vec<Need>) -> RouteNeeds {
        let adapt = |need: Need| {
            let need = Need { is_by_name: self.by_name, ..need };
            if self.per_object { need.per_object() } else { need }
        };
        RouteNeeds {
            needs: annotations.into_iter().map(adapt).collect(),
            are_annotations: true,
            typed: None,
        }
    }
}
