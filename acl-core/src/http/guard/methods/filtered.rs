/// The methods that an adapter's `Filtered` has beside those of the core's.
#[doc(hidden)]
#[macro_export]
macro_rules! __filtered_methods {
    ($refusal:ident) => {
        /// Makes a caller's filter outside any request, for a handler's unit test or a background
        /// job. Pass `None` for a caller who has not signed in.
        ///
        /// It uses the policy's `anonymous` and `signed_in` roles. **It does not see such a role
        /// that was set in code on the layer or middleware**, so set them in the policy if this
        /// filter must agree with a route's.
        ///
        /// It fails if `T` does not fit the policy, in the same cases in which
        /// [`on_list`](crate::on_list) stops start-up for that reason.
        pub fn new(
            acl: impl Into<std::sync::Arc<$crate::Acl>>,
            caller: impl Into<Option<$crate::Roles>>,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<Self, $crate::Error> {
            $crate::Filtered::new(acl, caller, privilege).map(Self)
        }

        /// Makes a filter as [`new`](Self::new) does, with a context that gives parameters and
        /// attributes to scopes and conditions.
        pub fn new_with(
            acl: impl Into<std::sync::Arc<$crate::Acl>>,
            caller: impl Into<Option<$crate::Roles>>,
            privilege: impl $crate::PrivilegeArg,
            context: &$crate::Context,
        ) -> Result<Self, $crate::Error> {
            $crate::Filtered::new_with(acl, caller, privilege, context).map(Self)
        }

        /// Checks each row that a filtered query returned, as a route would check that object
        /// alone. The first row that is denied is logged, and gives an error whose response is a
        /// 500. Return it with `?`.
        ///
        /// This catches a column that does not give what the struct's field holds, as with a wrong
        /// `link`. It does not count as using the filter.
        pub fn confirm<'r>(&self, rows: impl IntoIterator<Item = &'r T>) -> Result<(), $refusal>
        where
            T: 'r,
        {
            self.0.confirm(rows).map_err(|_| $refusal($crate::internal::Refusal::logged_mistake()))
        }
    };
}

/// The traits that an adapter's `Filtered` passes on to the core's, whatever its `T`.
#[doc(hidden)]
#[macro_export]
macro_rules! __filtered_traits {
    ($filtered:ident) => {
        impl<T> std::ops::Deref for $filtered<T> {
            type Target = $crate::Filtered<T>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<T> Clone for $filtered<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T> std::fmt::Display for $filtered<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.0, f)
            }
        }

        impl<T> std::fmt::Debug for $filtered<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Debug::fmt(&self.0, f)
            }
        }
    };
}
