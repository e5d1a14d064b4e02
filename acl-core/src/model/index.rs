//! Positions in the model's tables, and the bit filters over them that let a search skip work.
//!
//! Position 0 of each table stands for "all". A parent always lies before its children.

macro_rules! index {
    ($($name:ident),*) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            pub(crate) const ALL: Self = Self(0);

            pub(crate) fn at(position: usize) -> Self {
                Self(u32::try_from(position).expect("memory runs out before 2^32 entries"))
            }

            #[inline]
            pub(crate) fn get(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
index!(RoleIx, LineageIx, ResourceIx, PrivilegeIx);

impl PrivilegeIx {
    /// A privilege that no rule names.
    pub(crate) const UNNAMED: Self = Self(u32::MAX);
}

/// A set of roles that may hold too many, never too few.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RoleFilter([u64; 4]);

impl RoleFilter {
    pub(crate) fn insert(&mut self, role: RoleIx) {
        self.0[role.get() / 64 % 4] |= 1 << (role.0 % 64);
    }

    #[inline]
    pub(crate) fn may_hold(&self, role: RoleIx) -> bool {
        self.0[role.get() / 64 % 4] >> (role.0 % 64) & 1 != 0
    }

    #[inline]
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |shared, (a, b)| shared | a & b) != 0
    }
}

/// A set of privileges that may hold too many, never too few.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PrivilegeFilter(u32);

impl PrivilegeFilter {
    #[inline]
    pub(crate) fn of(privilege: PrivilegeIx) -> Self {
        Self(if privilege == PrivilegeIx::ALL { u32::MAX } else { 1 << (privilege.0 % 32) })
    }

    pub(crate) fn insert(&mut self, privilege: PrivilegeIx) {
        self.0 |= Self::of(privilege).0;
    }

    #[inline]
    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}
