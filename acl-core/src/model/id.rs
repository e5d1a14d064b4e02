//! Ids, and the traits that let an application's own types stand for them.

use std::any::Any;
use std::borrow::{Borrow, Cow};
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::description::Describer;
use crate::error::{Error, IdKind};
use crate::value::attribute::AttributeValue;

/// An argument that means all roles, all resources or all privileges, depending on its position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct All;

/// A value that stands for a role: a string, or the application's own enum or user.
///
/// It names one role, and is not a caller. A caller is a [`Roles`](crate::Roles), which also has a
/// user id, attributes and roles within tenants.
#[diagnostic::on_unimplemented(note = "pass a string, or implement `Role` for `{Self}`")]
pub trait Role {
    /// The role's id in the policy.
    fn role_id(&self) -> &str;

    /// The id of the user who holds the role, for conditions such as `owner`.
    fn user_id(&self) -> Option<Cow<'_, str>> {
        None
    }
}

/// A value that stands for a resource: a string, or the application's own enum or loaded object.
#[diagnostic::on_unimplemented(note = "pass a string, or implement `Resource` for `{Self}`")]
pub trait Resource {
    /// The resource's id in the policy.
    fn resource_id(&self) -> &str;

    /// The id of the user who owns this object, for the `owner` condition.
    fn owner_id(&self) -> Option<Cow<'_, str>> {
        None
    }

    /// Return `Some(self)` to let conditions read this object with
    /// [`Query::object`](crate::Query::object).
    fn as_any(&self) -> Option<&dyn Any> {
        None
    }

    /// What expressions read as `resource.NAME`. `#[derive(Resource)]` writes it; by hand, it is:
    ///
    /// ```
    /// use acl_core::{Attribute, AttributeValue, Resource};
    ///
    /// struct Issue { closed: bool }
    ///
    /// impl Resource for Issue {
    ///     fn resource_id(&self) -> &str {
    ///         "issues"
    ///     }
    ///
    ///     fn attribute(&self, name: &str) -> AttributeValue<'_> {
    ///         match name {
    ///             "closed" => self.closed.to_attribute(),
    ///             _ => AttributeValue::Missing,
    ///         }
    ///     }
    /// }
    /// ```
    fn attribute(&self, _name: &str) -> AttributeValue<'_> {
        AttributeValue::Missing
    }

    /// Whether this value is one particular object. Return `false` if it only names a resource, as
    /// a string or a plain enum does.
    ///
    /// For an object, its own attributes say which [tenant's roles](crate::Acl::declare_scope)
    /// count. For a name, the request does.
    fn is_object(&self) -> bool {
        true
    }

    /// This and the next two are the derive's, for the checks of a write.
    #[doc(hidden)]
    fn acl_describer(&self) -> Option<Describer> {
        None
    }

    /// The value of the owner's field, even if that is skipped as an attribute.
    #[doc(hidden)]
    fn acl_owner(&self) -> AttributeValue<'_> {
        AttributeValue::Missing
    }

    /// Whether the field with this name has its `initial` value.
    #[doc(hidden)]
    fn acl_is_initial(&self, _name: &str) -> bool {
        false
    }
}

/// A value that stands for a privilege: a string, or the application's own enum.
#[diagnostic::on_unimplemented(note = "pass a string, or implement `Privilege` for `{Self}`")]
pub trait Privilege {
    /// The privilege's id in the policy.
    fn privilege_id(&self) -> &str;
}

macro_rules! forward_through {
    ($($pointer:ty),*) => {$(
        impl<T: Role + ?Sized> Role for $pointer {
            fn role_id(&self) -> &str {
                (**self).role_id()
            }
            fn user_id(&self) -> Option<Cow<'_, str>> {
                (**self).user_id()
            }
        }
        impl<T: Resource + ?Sized> Resource for $pointer {
            fn resource_id(&self) -> &str {
                (**self).resource_id()
            }
            fn owner_id(&self) -> Option<Cow<'_, str>> {
                (**self).owner_id()
            }
            fn as_any(&self) -> Option<&dyn Any> {
                (**self).as_any()
            }
            fn attribute(&self, name: &str) -> AttributeValue<'_> {
                (**self).attribute(name)
            }
            fn is_object(&self) -> bool {
                (**self).is_object()
            }
            fn acl_describer(&self) -> Option<Describer> {
                (**self).acl_describer()
            }
            fn acl_owner(&self) -> AttributeValue<'_> {
                (**self).acl_owner()
            }
            fn acl_is_initial(&self, name: &str) -> bool {
                (**self).acl_is_initial(name)
            }
        }
        impl<T: Privilege + ?Sized> Privilege for $pointer {
            fn privilege_id(&self) -> &str {
                (**self).privilege_id()
            }
        }
    )*};
}
forward_through!(&T, &mut T, Box<T>, Arc<T>);

macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident, $kind:ident, $method:ident) => {
        $(#[$doc])*
        #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(Arc<str>);

        impl $name {
            pub(crate) fn new(id: &str) -> Result<Self, Error> {
                check_id(IdKind::$kind, id).map(|()| Self(id.into()))
            }

            /// The id as text.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }
        impl Deref for $name {
            type Target = str;
            fn deref(&self) -> &str {
                &self.0
            }
        }
        impl Borrow<str> for $name {
            fn borrow(&self) -> &str {
                &self.0
            }
        }
        impl PartialEq<str> for $name {
            fn eq(&self, other: &str) -> bool {
                self.as_str() == other
            }
        }
        impl PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.as_str() == *other
            }
        }
        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(self.as_str(), f)
            }
        }
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self)
            }
        }
        /// *Available with the feature `serde`.*
        #[cfg(feature = "serde")]
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(self)
            }
        }
        id_type!(@text $kind, $method: $name, str, String, Cow<'_, str>);
    };
    (@text $kind:ident, $method:ident: $($text:ty),*) => {$(
        impl $kind for $text {
            #[inline]
            fn $method(&self) -> &str {
                self
            }
            id_type!(@more $kind);
        }
    )*};
    (@more Resource) => {
        fn is_object(&self) -> bool {
            false
        }
    };
    (@more $other:ident) => {};
}
id_type!(
    /// The id of a role in a policy.
    RoleId, Role, role_id
);
id_type!(
    /// The id of a resource in a policy.
    ResourceId, Resource, resource_id
);
id_type!(
    /// The id of a privilege in a policy.
    PrivilegeId, Privilege, privilege_id
);

/// Code and files share one rule, so that every `Acl` can be saved and loaded again.
pub(crate) fn check_id(kind: IdKind, id: &str) -> Result<(), Error> {
    match id_fault(id) {
        None => Ok(()),
        Some(reason) => Err(Error::InvalidId { kind, id: id.to_owned(), reason }),
    }
}

pub(crate) fn id_fault(id: &str) -> Option<&'static str> {
    let blank = |c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}');
    match id {
        "" => Some("it is empty"),
        "*" => Some("\"*\" means all, which is `All` in code and a lone \"*\" in a file's rule"),
        _ if id.starts_with(blank) || id.ends_with(blank) => Some("it has a space at its edge"),
        _ => None,
    }
}
