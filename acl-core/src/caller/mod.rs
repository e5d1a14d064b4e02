//! A caller as the application makes one, apart from any policy: roles, memberships and limits.

pub(crate) mod id_spelling;
pub(crate) mod memberships;
mod role_name;
pub(crate) mod roles;
#[cfg(feature = "serde")]
mod saved;
pub(crate) mod value_tree;
