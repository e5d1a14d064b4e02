/// The methods of `Access`.
#[doc(hidden)]
#[macro_export]
macro_rules! __access_methods {
    ($refusal:ident, $head:expr) => {
        /// One for a handler's unit test: this caller, or with `None` one who has not signed in,
        /// under this policy.
        pub fn for_test(
            acl: impl Into<std::sync::Arc<$crate::Acl>>,
            caller: impl Into<Option<$crate::Roles>>,
        ) -> Self {
            Self($crate::internal::Access::for_test(acl.into(), caller.into(), $head))
        }

        /// Requires a privilege on a resource or a loaded object. Return the error with `?`.
        ///
        /// When it passes, it settles a deferred route. It settles a `per_object` route only for an
        /// object on which the route's own need is met too.
        pub fn require(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<(), $refusal> {
            self.0.require(&resource, &privilege).map_err($refusal)
        }

        /// Whether the caller has the privilege, for choosing what to show. It logs only an unknown
        /// id, does not settle a deferred route, and gives the policy's answer in report-only mode too.
        #[must_use = "`can` refuses nobody; `require` does"]
        pub fn can(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> bool {
            self.0.can(&resource, &privilege)
        }

        /// The privileges that the caller has on a resource, for building menus: of those the policy
        /// declares or, with none declared, of those that rules, routes and methods name. What
        /// depends on an object that is not given is left out; [`answers`](Self::answers) has it.
        pub fn privileges(&self, resource: impl $crate::ResourceArg) -> Vec<$crate::PrivilegeId> {
            self.0.privileges(&resource)
        }

        /// As [`can`](Self::can), but for a resource's id it tells "on some objects" from "on none".
        /// It speaks of the objects within the request's scopes.
        pub fn answer(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> $crate::Answer {
            self.0.answer(&resource, &privilege)
        }

        /// The [`answer`](Self::answer) for each privilege that [`privileges`](Self::privileges)
        /// considers, for a menu or a `/me/permissions` route.
        pub fn answers(
            &self,
            resource: impl $crate::ResourceArg,
        ) -> Vec<($crate::PrivilegeId, $crate::Answer)> {
            self.0.answers(&resource)
        }

        /// The resource's objects on which the caller has the privilege, for a list. It is the
        /// policy's own in report-only mode too.
        ///
        /// It settles a deferred route. It settles a `per_object` route if it is for the route's
        /// privilege, on the route's resource or one below it.
        ///
        /// It fails only for a mistake, which it logs: an unknown id, or a condition that is a
        /// function and bears on the answer.
        pub fn filter(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<$crate::Filter, $refusal> {
            self.0.filter(&resource, &privilege).map_err($refusal)
        }

        /// The caller, as the middleware saw them; `None` if they have not signed in.
        pub fn caller(&self) -> Option<&$crate::Roles> {
            self.0.caller()
        }

        /// A copy whose checks give conditions this value too.
        #[must_use]
        pub fn with_value<T: Send + Sync + 'static>(&self, value: T) -> Self {
            Self(self.0.with_context(|context| context.with_value(value)))
        }

        /// A copy whose checks give expressions this as `context.NAME`.
        #[must_use]
        pub fn with_attribute(&self, name: &str, value: impl $crate::Attribute) -> Self {
            Self(self.0.with_context(|context| context.with_attribute(name, value)))
        }

        /// A copy whose checks give expressions this as `now()`, as `Context::with_now` does.
        #[must_use]
        pub fn with_now(&self, now: impl $crate::Attribute) -> Self {
            Self(self.0.with_context(|context| context.with_now(now)))
        }

        /// A copy whose checks see this path parameter, unless a pattern of the policy gives it.
        #[must_use]
        pub fn with_param(&self, name: impl Into<String>, value: impl Into<String>) -> Self {
            Self(self.0.with_context(|context| context.with_param(name, value)))
        }
    };
}
