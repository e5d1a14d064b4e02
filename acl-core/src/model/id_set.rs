//! A rule's arguments: one id, a list, or all.

use smallvec::{SmallVec, smallvec};

use super::id::{All, Privilege, Resource, Role};

/// A rule's argument that is either a list of ids or all of them, chosen at run time. Use it for
/// rules that you build from database rows or forms.
///
/// ```
/// # use acl_core::{Acl, Ids};
/// # let mut acl = Acl::new();
/// # acl.add_role("staff")?;
/// let column: Option<Vec<String>> = Some(vec!["read".into()]);
/// acl.allow("staff", Ids::all(), column.map_or(Ids::all(), Ids::only))?;
/// # Ok::<(), acl_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ids(Option<Vec<String>>);

impl Ids {
    /// The same as [`All`].
    pub fn all() -> Self {
        Self(None)
    }

    /// Selects only these ids. Adding a rule with an empty list is an error.
    pub fn only(ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Some(ids.into_iter().map(Into::into).collect()))
    }
}

/// The ids of one argument; `None` is all.
pub type Selection<'a> = Option<SmallVec<[&'a str; 4]>>;

macro_rules! id_set {
    ($(#[$doc:meta])* $set:ident, $sealed:ident, $one:ident, $id:ident) => {
        $(#[$doc])*
        pub trait $set: $sealed {}
        impl<T: $sealed> $set for T {}

        pub trait $sealed {
            fn selection(&self) -> Selection<'_>;
        }
        impl<T: $one> $sealed for T {
            fn selection(&self) -> Selection<'_> {
                Some(smallvec![self.$id()])
            }
        }
        impl $sealed for All {
            fn selection(&self) -> Selection<'_> {
                None
            }
        }
        id_set!(@ids $sealed: Ids, &Ids);
        id_set!(@list $sealed, $one, $id: [T; N] where N, &[T; N] where N, &[T], Vec<T>, &Vec<T>);
    };
    (@ids $sealed:ident: $($ids:ty),*) => {$(
        impl $sealed for $ids {
            fn selection(&self) -> Selection<'_> {
                self.0.as_ref().map(|ids| ids.iter().map(String::as_str).collect())
            }
        }
    )*};
    (@list $sealed:ident, $one:ident, $id:ident: $($list:ty $(where $n:ident)?),*) => {$(
        impl<T: $one $(, const $n: usize)?> $sealed for $list {
            fn selection(&self) -> Selection<'_> {
                Some(self.iter().map($one::$id).collect())
            }
        }
    )*};
}
id_set!(
    /// The roles of a rule: one [`Role`], an array, slice or `Vec` of them, [`All`] or [`Ids`].
    RoleSet, SelectsRoles, Role, role_id
);
id_set!(
    /// The resources of a rule: one [`Resource`], an array, slice or `Vec` of them, [`All`] or
    /// [`Ids`].
    ResourceSet, SelectsResources, Resource, resource_id
);
id_set!(
    /// The privileges of a rule: one [`Privilege`], an array, slice or `Vec` of them, [`All`] or
    /// [`Ids`].
    PrivilegeSet, SelectsPrivileges, Privilege, privilege_id
);
