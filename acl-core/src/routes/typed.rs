//! Needs that know the type of their route's objects.

use std::fmt;
use std::marker::PhantomData;

use super::need::{Kind, Need};
use crate::load::Load;
use crate::load::key_names::KeyNames;
use crate::model::description::{Description, ObjectType};

/// What a guarded route knows of its objects.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Typed {
    pub(crate) description: Description,
    pub(crate) form: Form,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Object(KeyNames),
    List,
}

/// The need that [`on_object`] makes.
#[must_use = "a need guards nothing until it is given to a route"]
pub struct OnObject<T>(pub(crate) Need, PhantomData<fn() -> T>);

/// The need that [`on_list`] makes.
#[must_use = "a need guards nothing until it is given to a route"]
pub struct OnList<T>(pub(crate) Need, PhantomData<fn() -> T>);

/// The privilege of the request's method, on the object that the path names. The guard
/// [loads](Load) the object and checks it before the handler runs, and `Loaded<T>` hands it over.
///
/// | The caller | Gets |
/// |---|---|
/// | could be allowed on no object at all | 401 or 403, and nothing is loaded |
/// | is allowed on this object | The handler |
/// | is not, but may read it | 401 or 403 |
/// | may not read it either, or it does not exist | The same 404 |
///
/// `require("share").on_object::<T>()` names the privilege, as a POST must.
#[track_caller]
pub fn on_object<T: Load>() -> OnObject<T> {
    Need::of_kind(Kind::Privilege).on_object()
}

/// The privilege of the request's method, on each object of a list. The handler takes a
/// [`Filtered<T>`](crate::Filtered), and if it succeeds without using that, its answer becomes a 500.
///
/// `require("read").on_list::<T>()` names the privilege, as any method but GET and HEAD must.
#[track_caller]
pub fn on_list<T: ObjectType>() -> OnList<T> {
    Need::of_kind(Kind::Privilege).on_list()
}

impl Need {
    /// For `Require`.
    #[doc(hidden)]
    #[track_caller]
    pub fn on_object<T: Load>(self) -> OnObject<T> {
        OnObject(self.of_type::<T>(), PhantomData)
    }

    /// For `Require`.
    #[doc(hidden)]
    #[track_caller]
    pub fn on_list<T: ObjectType>(self) -> OnList<T> {
        OnList(self.of_type::<T>(), PhantomData)
    }

    /// A resource that was named already stays, so that start-up can see if it is not the type's.
    #[track_caller]
    fn of_type<T: ObjectType>(self) -> Self {
        match self.resource {
            Some(_) => self.per_object(),
            None => self.with_resource(T::description().resource).per_object(),
        }
    }
}

impl<T> OnObject<T> {
    /// Accepts a path with further parameters after the key's, as in `/docs/{id}/versions/{number}`.
    /// It says that the handler looks them up within the object that was checked.
    pub fn by_name(self) -> Self {
        Self(self.0.by_name(), PhantomData)
    }
}

impl<T> OnList<T> {
    /// Says that the path's parameters are meant as they are, where start-up would
    /// [warn of one](Need::by_name).
    pub fn by_name(self) -> Self {
        Self(self.0.by_name(), PhantomData)
    }
}

macro_rules! clone_and_debug {
    ($($need:ident)*) => {$(
        impl<T> Clone for $need<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone(), PhantomData)
            }
        }

        impl<T> fmt::Debug for $need<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($need)).field(&self.0).finish()
            }
        }
    )*};
}
clone_and_debug!(OnObject OnList);

/// Reads `on_object::<Doc>`.
impl fmt::Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = if self.form == Form::List { "on_list" } else { "on_object" };
        write!(f, "{function}::<{}>", self.description.type_name)
    }
}
