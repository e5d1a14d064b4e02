//! Needs that know the type of their route's objects.

use std::fmt;
use std::marker::PhantomData;

use super::load::{KeyNames, Load};
use super::need::{Kind, Need};
use crate::model::description::{Description, ObjectType};
use crate::model::marks::HasId;

/// What a guarded route knows of its objects.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Typed {
    pub(crate) description: Description,
    pub(crate) form: Form,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Object(KeyNames),
    List(IfNone),
    Create,
    Change(KeyNames),
}

/// What a list answers to a caller who has signed in and could see nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfNone {
    Refuse,
    Empty,
}

impl Form {
    /// The key by which the guard loads the route's object, if it does.
    pub(crate) fn key(self) -> Option<KeyNames> {
        if let Self::Object(key) | Self::Change(key) = self { Some(key) } else { None }
    }

    pub(crate) fn writes(self) -> bool {
        matches!(self, Self::Create | Self::Change(_))
    }
}

/// The need that [`on_object`] makes.
#[must_use = "a need guards nothing until it is given to a route"]
pub struct OnObject<T>(pub(crate) Need, PhantomData<fn() -> T>);

/// The need that [`on_list`] makes.
#[must_use = "a need guards nothing until it is given to a route"]
pub struct OnList<T>(pub(crate) Need, PhantomData<fn() -> T>, pub(crate) IfNone);

/// The need that [`on_create`] makes.
#[must_use = "a need guards nothing until it is given to a route"]
pub struct OnCreate<T>(pub(crate) Need, PhantomData<fn() -> T>);

/// The need that [`on_change`] makes.
#[must_use = "a need guards nothing until it is given to a route"]
pub struct OnChange<T>(pub(crate) Need, PhantomData<fn() -> T>);

/// Makes the need of a route whose path names one object, such as `GET /notes/{id}`. The route
/// [loads](Load) the object, and checks the privilege of the request's method on it before the
/// handler runs.
///
/// ```
/// use acl_core::{Acl, All, Load, Resource, Roles, on_object};
///
/// #[derive(Resource)]
/// #[acl(resource = "notes")]
/// struct Note {
///     #[acl(owner)]
///     author: u32,
/// }
///
/// impl Load for Note {
///     type Key = u32; // the path parameter `id`
///     type State = ();
///     type Error = std::convert::Infallible;
///
///     async fn load(id: u32, _: &()) -> Result<Option<Self>, Self::Error> {
///         Ok((id == 1).then_some(Note { author: 7 }))
///     }
/// }
///
/// let mut acl = Acl::new();
/// acl.add_resource("notes")?.allow_if(All, "notes", "read", "owner")?;
///
/// // As in `Routes::new().get("/notes/{id}", show, on_object::<Note>())`.
/// let need = on_object::<Note>();
///
/// // For `GET /notes/1` by user 7, that route loads and checks the note like this.
/// # let test = std::pin::pin!(async {
/// let note = Note::load(1, &()).await.unwrap().unwrap();
/// assert!(acl.is_allowed(Roles::default().with_user(7), &note, "read"));
/// # });
/// # assert!(test.poll(&mut std::task::Context::from_waker(std::task::Waker::noop())).is_ready());
/// # Ok::<(), acl_core::Error>(())
/// ```
///
/// The handler can take the object with the extractor `Loaded<T>` of `acl-axum` or `acl-actix`,
/// whose page has a whole route.
///
/// | Case | Answer |
/// |---|---|
/// | The caller could not be allowed on any object at all | 401 or 403, and nothing is loaded |
/// | The caller is allowed on this object | The handler runs |
/// | The caller is not allowed, but may read the object | 401 or 403 |
/// | The caller is not allowed, and may not read it either | 404 |
/// | The object does not exist, or its key does not parse | The same 404 |
/// | `load` returns an error | 500, which is logged |
///
/// To name another privilege, write `require("share").on_object::<T>()`. A route for POST or for
/// any method must name one. Start-up stops if `T` does not fit the path or the policy.
#[track_caller]
pub fn on_object<T: Load>() -> OnObject<T> {
    Need::of_kind(Kind::Privilege).on_object()
}

/// Makes the need of a route that lists objects, such as `GET /notes`. The handler takes a
/// [`Filtered<T>`](crate::Filtered), which passes only the objects on which the caller has the
/// privilege of the request's method.
///
/// ```
/// use acl_core::{Acl, All, Filtered, Resource, Roles, on_list};
///
/// #[derive(Resource)]
/// #[acl(resource = "notes")]
/// struct Note {
///     #[acl(owner)]
///     author: u32,
/// }
///
/// let mut acl = Acl::new();
/// acl.add_resource("notes")?.allow_if(All, "notes", "read", "owner")?;
///
/// // As in `Routes::new().get("/notes", list, on_list::<Note>())`.
/// let need = on_list::<Note>();
///
/// // For user 7, that route gives its handler this filter.
/// let filtered = Filtered::<Note>::new(acl, Roles::default().with_user(7), "read")?;
/// assert!(filtered.matches(&Note { author: 7 }));
/// assert!(!filtered.matches(&Note { author: 8 }));
/// # Ok::<(), acl_core::Error>(())
/// ```
///
/// A success without use of the filter, other than a 304, is replaced by a 500. The
/// extractor `Filtered` of `acl-axum` or `acl-actix` shows that on a whole route.
///
/// A route for any method but GET and HEAD must name the privilege for what its handler does, as in
/// `require("delete").on_list::<T>()`. Start-up stops if `T` does not fit the policy.
#[track_caller]
pub fn on_list<T: ObjectType>() -> OnList<T> {
    Need::of_kind(Kind::Privilege).on_list()
}

/// Makes the need of a route that creates one object, such as `POST /notes`.
///
/// The route refuses whoever could be allowed on no object. Its handler must then pass the new
/// object to `Access::require_create`, whose page has an example. A status below 400 is replaced by
/// a logged 500 unless that call has passed for a `T` that meets the route's need. It is also
/// replaced once that call, `require_change` or `require` has refused.
///
/// A route for any method but POST must name the privilege, as in
/// `require("create").on_create::<T>()`. Start-up stops if `T` or its marks do not fit the policy.
#[track_caller]
pub fn on_create<T: ObjectType>() -> OnCreate<T> {
    Need::of_kind(Kind::Privilege).on_create()
}

/// Makes the need of a route that changes the object which its path names, such as
/// `PATCH /notes/{id}`.
///
/// The route loads and checks the object as [`on_object`] does. Its handler must then pass the old
/// state and the new one to `Access::require_change`, whose page has an example. A status below 400
/// is replaced by a logged 500 unless that call has passed, for an old state that has the loaded
/// object's id and meets the route's need. It is also replaced once that call, `require_create` or
/// `require` has refused.
///
/// A route for any method but PUT and PATCH must name the privilege, as in
/// `require("publish").on_change::<T>()`. Start-up stops if `T` or its marks do not fit the path or
/// the policy.
#[track_caller]
pub fn on_change<T: Load + HasId>() -> OnChange<T> {
    Need::of_kind(Kind::Privilege).on_change()
}

impl Need {
    /// For `Require`.
    #[doc(hidden)]
    #[track_caller]
    pub fn on_create<T: ObjectType>(self) -> OnCreate<T> {
        OnCreate(self.of_type::<T>(), PhantomData)
    }

    /// For `Require`.
    #[doc(hidden)]
    #[track_caller]
    pub fn on_change<T: Load + HasId>(self) -> OnChange<T> {
        OnChange(self.of_type::<T>(), PhantomData)
    }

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
        OnList(self.of_type::<T>(), PhantomData, IfNone::Refuse)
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
    /// Lets the route start although another path parameter follows the object's key. **It adds no
    /// check.**
    ///
    /// On `/docs/{id}/versions/{number}`, only the document is checked, so start-up stops with the
    /// error that `{number}` follows the key and nothing checks it. Add `by_name` once the handler
    /// looks `number` up within that document.
    ///
    /// It also silences the two warnings that [`OnList::by_name`] does, and the one that nothing
    /// compares a parameter such as `{project}` with the object's field of that name.
    pub fn by_name(self) -> Self {
        Self(self.0.by_name(), PhantomData)
    }
}

impl<T> OnList<T> {
    /// Silences two start-up warnings about the path's parameters. **It adds no check.**
    ///
    /// - The path has a [scope](crate::Acl::declare_scope), such as `{org}`, that `T` says it lacks
    ///   with `#[acl(absent = "org")]`. Add `by_name` if every tenant shares these objects.
    /// - A parameter resembles a scope, as `{organizer}` resembles `org`. Add `by_name` if it means
    ///   something else. A parameter such as `{org_id}` is still warned of.
    pub fn by_name(self) -> Self {
        Self(self.0.by_name(), PhantomData, self.2)
    }

    /// Lets a caller who has signed in and could see nothing reach the handler, in place of a 403.
    /// Their filter passes nothing, so the handler must give them nothing else that is protected.
    pub fn or_empty(self) -> Self {
        Self(self.0, PhantomData, IfNone::Empty)
    }
}

impl<T> OnCreate<T> {
    /// Silences the two start-up warnings that [`OnList::by_name`] does, and those that a field
    /// seems to name another object, or lacks `initial`. **It adds no check.**
    pub fn by_name(self) -> Self {
        Self(self.0.by_name(), PhantomData)
    }
}

impl<T> OnChange<T> {
    /// Lets the route start although another path parameter follows the object's key, as
    /// [`OnObject::by_name`] does, and silences what [`OnCreate::by_name`] does. **It adds no
    /// check.**
    pub fn by_name(self) -> Self {
        Self(self.0.by_name(), PhantomData)
    }
}

macro_rules! clone_and_debug {
    ($($need:ident)*) => {$(
        impl<T> Clone for $need<T> {
            fn clone(&self) -> Self {
                Self { 0: self.0.clone(), ..*self }
            }
        }

        impl<T> fmt::Debug for $need<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($need)).field(&self.0).finish()
            }
        }
    )*};
}
clone_and_debug!(OnObject OnList OnCreate OnChange);

/// Reads `on_object::<Doc>`.
impl fmt::Display for Typed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = match self.form {
            Form::Object(_) => "on_object",
            Form::List(_) => "on_list",
            Form::Create => "on_create",
            Form::Change(_) => "on_change",
        };
        write!(f, "{function}::<{}>", self.description.type_name)
    }
}
