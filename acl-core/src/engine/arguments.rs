//! A query's arguments.

use crate::caller::roles::Roles;
use crate::model::id::{All, Privilege, Resource, Role};

/// Who a check is about: one [`Role`], an array, slice or `Vec` of them, [`Roles`] or [`All`].
///
/// An unknown role in a list is an error, as a single unknown role is. `Roles` is treated as the
/// caller of a request: its unknown roles are ignored, and if it has no known role, it holds the
/// anonymous role.
pub trait RoleArg: AsksWho {}
impl<T: AsksWho> RoleArg for T {}

/// What a check is about: one [`Resource`] or [`All`].
pub trait ResourceArg: AsksWhere {}
impl<T: AsksWhere> ResourceArg for T {}

/// The privilege that a check asks for: one [`Privilege`], or [`All`] for every privilege at once.
pub trait PrivilegeArg: AsksWhat {}
impl<T: AsksWhat> PrivilegeArg for T {}

#[allow(missing_debug_implementations)]
#[derive(Clone, Copy)]
pub enum Who<'a> {
    All,
    One(&'a str, &'a dyn Role),
    Listed(&'a dyn RoleList),
    Held(&'a Roles),
    /// A request with no `Roles`.
    Nobody,
}

impl<'a> Who<'a> {
    #[inline]
    pub(crate) fn caller(self) -> Option<&'a Roles> {
        if let Self::Held(caller) = self { Some(caller) } else { None }
    }

    #[inline]
    pub(crate) fn limits(self) -> &'a [Roles] {
        self.caller().map_or(&[], Roles::limits)
    }
}

pub trait RoleList {
    fn role(&self, at: usize) -> Option<&dyn Role>;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a role",
    note = "pass a string, a list, `&Roles` or `All`, or implement `Role` for it"
)]
pub trait AsksWho {
    fn who(&self) -> Who<'_>;
}

impl<T: Role> AsksWho for T {
    #[inline]
    fn who(&self) -> Who<'_> {
        Who::One(self.role_id(), self)
    }
}

impl AsksWho for All {
    fn who(&self) -> Who<'_> {
        Who::All
    }
}

impl AsksWho for Roles {
    fn who(&self) -> Who<'_> {
        Who::Held(self)
    }
}

impl AsksWho for &Roles {
    fn who(&self) -> Who<'_> {
        Who::Held(self)
    }
}

macro_rules! role_lists {
    ($($list:ty $(where $n:ident)?),*) => {$(
        impl<T: Role $(, const $n: usize)?> RoleList for $list {
            fn role(&self, at: usize) -> Option<&dyn Role> {
                Some(self.get(at)?)
            }
        }
        impl<T: Role $(, const $n: usize)?> AsksWho for $list {
            fn who(&self) -> Who<'_> {
                Who::Listed(self)
            }
        }
    )*};
}
role_lists!([T; N] where N, &[T; N] where N, &[T], Vec<T>, &Vec<T>);

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a resource",
    note = "pass a string or `All`, or implement `Resource` for it"
)]
pub trait AsksWhere {
    /// The id and the object; `None` is all.
    fn target(&self) -> Option<(&str, &dyn Resource)>;
}

impl<T: Resource> AsksWhere for T {
    #[inline]
    fn target(&self) -> Option<(&str, &dyn Resource)> {
        Some((self.resource_id(), self))
    }
}

impl AsksWhere for All {
    fn target(&self) -> Option<(&str, &dyn Resource)> {
        None
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a privilege",
    note = "pass a string or `All`, or implement `Privilege` for it"
)]
pub trait AsksWhat {
    /// `None` is all.
    fn wanted(&self) -> Option<&str>;
}

impl<T: Privilege> AsksWhat for T {
    #[inline]
    fn wanted(&self) -> Option<&str> {
        Some(self.privilege_id())
    }
}

impl AsksWhat for All {
    fn wanted(&self) -> Option<&str> {
        None
    }
}
