/// The methods that an adapter's `Filtered` has beside those of the core's.
#[doc(hidden)]
#[macro_export]
macro_rules! __filtered_methods {
    ($refusal:ident) => {
        /// The filter for this caller, or with `None` for one who has not signed in, outside any
        /// request: for a handler's unit test, or for a background job.
        ///
        /// It fails wherever `on_list` would stop start-up because the type does not fit the policy.
        pub fn new(
            acl: impl Into<std::sync::Arc<$crate::Acl>>,
            caller: impl Into<Option<$crate::Roles>>,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<Self, $crate::Error> {
            $crate::Filtered::new(acl, caller, privilege).map(Self)
        }

        /// As [`new`](Self::new), with parameters and attributes for scopes and conditions.
        pub fn new_with(
            acl: impl Into<std::sync::Arc<$crate::Acl>>,
            caller: impl Into<Option<$crate::Roles>>,
            privilege: impl $crate::PrivilegeArg,
            context: &$crate::Context,
        ) -> Result<Self, $crate::Error> {
            $crate::Filtered::new_with(acl, caller, privilege, context).map(Self)
        }

        /// Checks each row that a filtered query returned, as a route would check it alone. The
        /// first that is denied is logged, and gives a 500. Return the error with `?`.
        ///
        /// That happens when a column does not give what the struct's field holds, such as through a
        /// wrong `link`.
        pub fn confirm<'r>(&self, rows: impl IntoIterator<Item = &'r T>) -> Result<(), $refusal>
        where
            T: 'r,
        {
            self.0.confirm(rows).map_err(|_| $refusal($crate::internal::Refusal::logged_mistake()))
        }
    };
}
