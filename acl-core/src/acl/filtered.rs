//! A filter that knows the type of its objects.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::Acl;
use crate::caller::roles::Roles;
use crate::engine::arguments::{PrivilegeArg, Who};
use crate::engine::callers::Implied;
use crate::engine::check::Check;
use crate::engine::context::Context;
use crate::engine::decide::{Place, allows};
use crate::engine::explanation::Explanation;
use crate::error::Error;
use crate::filter::answers::CheckWithoutObject;
use crate::filter::scope_cases::with_valid_value;
use crate::filter::tree::Filter;
use crate::http::needs::wiring::object_type::{self, Use};
use crate::model::description::{Description, ObjectType};
use crate::model::id::Resource;

/// A filter for objects of the type `T`, which passes those on which one caller has one privilege.
///
/// It holds no objects, and is not an extractor. `acl-axum` and `acl-actix` each have an extractor
/// of the same name, which dereferences to this.
///
/// A handler gets one on a route with [`on_list`](crate::on_list). A background job or a test makes
/// its own with [`new`](Self::new). Unlike a plain [`Filter`], it knows its objects' type, so
/// `acl-sql` can write it into a query with `push_filtered` and no list of columns.
///
/// ```
/// use acl_core::{Acl, Filtered, Resource, Roles};
///
/// #[derive(Resource)]
/// #[acl(resource = "notes")]
/// struct Note {
///     #[acl(owner)]
///     author: u32,
/// }
///
/// let mut acl = Acl::new();
/// acl.add_role("member")?.add_resource("notes")?.allow_if("member", "notes", "read", "owner")?;
///
/// let filtered = Filtered::<Note>::new(acl, Roles::new(["member"]).with_user(7), "read")?;
/// let mut notes = vec![Note { author: 7 }, Note { author: 8 }];
/// filtered.retain(&mut notes);
/// assert_eq!(notes.len(), 1);
/// # Ok::<(), acl_core::Error>(())
/// ```
#[must_use = "a filter hides nothing until it is applied"]
pub struct Filtered<T> {
    filter: Filter,
    asked: Asked,
    /// Tells the route's gate that the filter has been applied.
    on_use: Option<Arc<dyn Fn() + Send + Sync>>,
    objects: PhantomData<fn() -> T>,
}

/// The check that a filter stands for, but for its object.
#[derive(Clone)]
pub(crate) struct Asked {
    pub(crate) acl: Arc<Acl>,
    pub(crate) implied: Implied,
    pub(crate) caller: Option<Roles>,
    /// It has the time that the filter saw, if any expression reads that.
    pub(crate) context: Context,
    pub(crate) privilege: Option<Box<str>>,
    pub(crate) place: Place,
}

impl Asked {
    fn check<'a>(&'a self, target: &'a dyn Resource) -> Check<'a> {
        Check {
            who: self.caller.as_ref().map_or(Who::Nobody, Who::Held),
            target: Some((target.resource_id(), target)),
            privilege: self.privilege.as_deref(),
            facts: &self.context,
        }
    }
}

impl<T: ObjectType> Filtered<T> {
    /// Makes a caller's filter outside any request. Pass `None` for a caller who has not signed in.
    /// For a [`SharedAcl`](crate::SharedAcl), pass its `snapshot()`.
    ///
    /// It uses the policy's [`anonymous`](Acl::set_anonymous) and [`signed_in`](Acl::set_signed_in)
    /// roles. **It does not see such a role that was set in code on `AclLayer` or
    /// `AclMiddleware`**, so set them in the policy if this filter must agree with a route's.
    ///
    /// It fails if `T` does not fit the policy, in the same cases in which
    /// [`on_list`](crate::on_list) stops start-up for that reason.
    pub fn new(
        acl: impl Into<Arc<Acl>>,
        caller: impl Into<Option<Roles>>,
        privilege: impl PrivilegeArg,
    ) -> Result<Self, Error> {
        Self::new_with(acl, caller, privilege, &Context::new())
    }

    /// Makes a filter as [`new`](Self::new) does, with a context that gives parameters and
    /// attributes to scopes and conditions.
    pub fn new_with(
        acl: impl Into<Arc<Acl>>,
        caller: impl Into<Option<Roles>>,
        privilege: impl PrivilegeArg,
        context: &Context,
    ) -> Result<Self, Error> {
        let (acl, description, privilege) = (acl.into(), T::description(), privilege.wanted());
        let (resource, engine) = (&description.resource, &acl.engine);
        let place = engine.place(&Check {
            who: Who::Nobody,
            target: Some((resource, resource)),
            privilege,
            facts: context,
        })?;
        let mistakes = object_type::mistakes(&description, Use::List, &[place.1], engine);
        if !mistakes.is_empty() {
            return Err(Error::Unfilterable { reason: mistakes.join("; and ") });
        }
        let (implied, context) =
            (acl.http.implied.clone(), context.clone().at_one_instant(&engine.conditions));
        let asked = Asked {
            acl,
            implied,
            caller: caller.into(),
            context,
            privilege: privilege.map(Box::from),
            place,
        };
        let (engine, implied) = (&asked.acl.engine, &asked.implied);
        let filter =
            CheckWithoutObject { engine, check: asked.check(resource), implied }.filter(place)?;
        Ok(Self::of(filter, asked, &description))
    }

    /// A plain filter reads a scope only where roles depend on it. The type says which scopes may
    /// hold what a check denies, and those are always read.
    pub(crate) fn of(filter: Filter, asked: Asked, description: &Description) -> Self {
        let engine = &asked.acl.engine;
        let doubtful = description.fields.iter().filter(|field| field.may_overflow);
        let scopes = doubtful.filter_map(|field| engine.scopes.number(field.name));
        let valid = scopes.map(|scope| with_valid_value(engine, scope));
        let filter = Filter::all([filter].into_iter().chain(valid));
        Self { filter, asked, on_use: None, objects: PhantomData }
    }

    pub(crate) fn telling_of_use(self, on_use: impl Fn() + Send + Sync + 'static) -> Self {
        Self { on_use: Some(Arc::new(on_use)), ..self }
    }

    /// Returns whether an object in memory passes the filter.
    ///
    /// For a whole list, use [`retain`](Self::retain). A route with [`on_list`](crate::on_list)
    /// must use its filter, and a loop over an empty list never calls this method.
    #[must_use = "a check that nobody reads guards nothing"]
    pub fn matches(&self, object: &T) -> bool {
        self.mark_used();
        self.filter.matches(object)
    }

    /// Removes the objects that do not pass the filter. This counts as using it, even if the list
    /// is empty.
    pub fn retain(&self, objects: &mut Vec<T>) {
        self.mark_used();
        objects.retain(|object| self.filter.matches(object));
    }

    /// Passes the [`Filter`] to `write`, which translates it for a data store of your own. If
    /// `write` succeeds, this counts as using the filter.
    pub fn apply<R, E>(&self, write: impl FnOnce(&Filter) -> Result<R, E>) -> Result<R, E> {
        write(&self.filter).inspect(|_| self.mark_used())
    }

    /// Checks each row that a filtered query returned, as a route would check that object alone. It
    /// logs the first row that is denied, and returns [`Error::RowNotAllowed`].
    ///
    /// This catches a column that does not give what the struct's field holds, as with a wrong
    /// `link`. It does not count as using the filter.
    pub fn confirm<'r>(&self, rows: impl IntoIterator<Item = &'r T>) -> Result<(), Error>
    where
        T: 'r,
    {
        let Asked { acl, implied, place, .. } = &self.asked;
        let is_allowed = |row: &T| {
            acl.engine.decide(&self.asked.check(row), *place, implied, &mut ()).is_ok_and(allows)
        };
        let Some((row, object)) = (1..).zip(rows).find(|(_, row)| !is_allowed(row)) else {
            return Ok(());
        };
        let error = Error::RowNotAllowed { type_name: T::description().type_name, row };
        let why = Explanation::at(&acl.engine, &self.asked.check(object), *place, implied);
        let why = why.map_or_else(|error| error.to_string(), |why| why.to_string());
        tracing::error!(target: "acl", "{error}; {}", Vec::from_iter(why.lines().map(str::trim)).join("; "));
        Err(error)
    }

    fn mark_used(&self) {
        self.on_use.iter().for_each(|tell| tell());
    }
}

impl<T> Clone for Filtered<T> {
    fn clone(&self) -> Self {
        Self {
            filter: self.filter.clone(),
            asked: self.asked.clone(),
            on_use: self.on_use.clone(),
            objects: PhantomData,
        }
    }
}

/// Prints the [`Filter`]. Printing does not count as using it.
impl<T> fmt::Display for Filtered<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.filter.fmt(f)
    }
}

impl<T> fmt::Debug for Filtered<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Filtered").field(&self.filter).finish()
    }
}
