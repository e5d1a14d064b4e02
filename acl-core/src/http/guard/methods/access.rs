/// The methods of `Access`.
#[doc(hidden)]
#[macro_export]
macro_rules! __access_methods {
    ($refusal:ident, $head:expr) => {
        /// Makes an `Access` for a handler's unit test, with this policy and this caller. Pass
        /// `None` for a caller who has not signed in.
        pub fn for_test(
            acl: impl Into<std::sync::Arc<$crate::Acl>>,
            caller: impl Into<Option<$crate::Roles>>,
        ) -> Self {
            Self($crate::internal::Access::for_test(acl.into(), caller.into(), $head))
        }

        /// Checks that the caller has a privilege on a resource or an object, and logs the
        /// decision. Return the error with `?` to refuse the request.
        ///
        /// A call that passes counts as the check that a [deferred](crate::Acl::add_deferred_route)
        /// route must make. On a [`per_object`](crate::Need::per_object) route, it counts only if
        /// it is about an object on which the route's own need is met too.
        pub fn require(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<(), $refusal> {
            self.0.current().require(&resource, &privilege).map_err($refusal)
        }

        /// Returns whether the caller has the privilege. Use it to choose what to show.
        ///
        /// It refuses nobody, logs only an unknown id, and does not count as the check of a
        /// deferred or `per_object` route. It gives the policy's answer in report-only mode too.
        #[must_use = "`can` refuses nobody; `require` does"]
        pub fn can(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> bool {
            self.0.current().can(&resource, &privilege)
        }

        /// Lists the privileges that the caller has on a resource or an object, as for a menu.
        ///
        /// It tries each privilege that the policy declares. If the policy declares none, it tries
        /// those that rules, routes and methods name. Given only a resource's id, it leaves out the
        /// privileges that depend on the object, which [`answers`](Self::answers) includes.
        pub fn privileges(&self, resource: impl $crate::ResourceArg) -> Vec<$crate::PrivilegeId> {
            self.0.current().privileges(&resource)
        }

        /// Returns whether the caller has the privilege on all of a resource's objects, on none, or
        /// depending on the object. Given an object, it answers yes or no as [`can`](Self::can)
        /// does.
        ///
        /// The answer covers only the objects within the request's
        /// [scopes](crate::Acl::declare_scope), such as the organisation in its path.
        pub fn answer(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> $crate::Answer {
            self.0.current().answer(&resource, &privilege)
        }

        /// Returns the [`answer`](Self::answer) for each privilege that
        /// [`privileges`](Self::privileges) tries. Use it for a menu or a `/me/permissions` route.
        pub fn answers(
            &self,
            resource: impl $crate::ResourceArg,
        ) -> Vec<($crate::PrivilegeId, $crate::Answer)> {
            self.0.current().answers(&resource)
        }

        /// Returns a [`Filter`](crate::Filter) that passes the resource's objects on which the
        /// caller has the privilege. The filter follows the policy in report-only mode too.
        ///
        /// The call counts as the check that a [deferred](crate::Acl::add_deferred_route) route
        /// must make. On a [`per_object`](crate::Need::per_object) route, it counts if it is for
        /// the route's privilege, on the route's resource or one below it.
        ///
        /// It fails, and logs why, if an id is unknown or the answer depends on a condition that is
        /// a Rust function. A caller who is allowed nothing gets a filter that passes nothing.
        pub fn filter(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<$crate::Filter, $refusal> {
            self.0.current().filter(&resource, &privilege).map_err($refusal)
        }

        /// Returns the caller that the middleware saw, or `None` if they have not signed in.
        pub fn caller(&self) -> Option<&$crate::Roles> {
            self.0.caller()
        }

        /// Returns a copy whose checks also give this value to conditions, which read it with
        /// [`Query::value`](crate::Query::value).
        #[must_use]
        pub fn with_value<T: Send + Sync + 'static>(&self, value: T) -> Self {
            Self(self.0.with_context(|context| context.with_value(value)))
        }

        /// Returns a copy in whose checks expressions read this value as `context.NAME`.
        #[must_use]
        pub fn with_attribute(&self, name: &str, value: impl $crate::Attribute) -> Self {
            Self(self.0.with_context(|context| context.with_attribute(name, value)))
        }

        /// Returns a copy in whose checks expressions read this time as `now()`. It takes the same
        /// values as [`Context::with_now`](crate::Context::with_now).
        #[must_use]
        pub fn with_now(&self, now: impl $crate::Attribute) -> Self {
            Self(self.0.with_context(|context| context.with_now(now)))
        }

        /// Returns a copy whose checks see this path parameter. If a pattern of the policy gives a
        /// parameter of the same name, that one is used instead.
        #[must_use]
        pub fn with_param(&self, name: impl Into<String>, value: impl Into<String>) -> Self {
            Self(self.0.with_context(|context| context.with_param(name, value)))
        }
    };
}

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

/// The methods of `Refusal`.
#[doc(hidden)]
#[macro_export]
macro_rules! __refusal_methods {
    ($status:ty) => {
        /// Why the request is refused.
        pub fn kind(&self) -> $crate::RefusalKind {
            self.0.kind
        }

        /// The status of the default response.
        pub fn status(&self) -> $status {
            <$status>::from_u16(self.0.kind.status()).unwrap_or(<$status>::FORBIDDEN)
        }

        /// The resource that was checked. It is `None` if the check was about all resources, or if
        /// no rule was consulted.
        pub fn resource(&self) -> Option<&str> {
            self.0.resource.as_deref()
        }

        /// The privilege that was asked for. It is `None` if the check was about all privileges, or
        /// if no rule was consulted.
        pub fn privilege(&self) -> Option<&str> {
            self.0.privilege.as_deref()
        }
    };
}
