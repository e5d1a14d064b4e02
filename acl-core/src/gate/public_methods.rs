//! The public methods that both adapters' types have, written and documented once.
//!
//! They are macros because only an adapter may implement its framework's traits for a type, so the
//! types must be its own. Each expands inside an `impl` of a newtype around the core's type.

/// The builder methods of `AclLayer` and `AclMiddleware`. `$head` is what closures see of a
/// request, and `$extension` maps one of its extensions, whose types meet `$bound`.
#[doc(hidden)]
#[macro_export]
macro_rules! __middleware_methods {
    ($head:ty, $extension:path, $($bound:tt)+) => {
        /// Enforces an [`Acl`](crate::Acl), or a [`SharedAcl`](crate::SharedAcl) that can change
        /// at run time.
        ///
        /// The other methods add to the policy's own `[http]` settings. Those that take a pattern
        /// or an id panic at start-up, with the mend in the message, if the pattern is bad, the
        /// policy lacks the id, or the route clashes with another. If a later version of the
        /// policy lacks the id, the requests concerned are refused.
        pub fn new(acl: impl Into<$crate::SharedAcl>) -> Self {
            Self($crate::internal::Builder::new(acl.into()))
        }

        /// Sets the role of callers who hold no known role, in place of the policy's.
        #[track_caller]
        pub fn anonymous(self, role: impl $crate::Role) -> Self {
            Self(self.0.anonymous(role.role_id()))
        }

        /// Sets the privilege that a method needs, in place of the policy's. HEAD follows GET
        /// unless it is set itself.
        #[track_caller]
        pub fn method(self, method: impl AsRef<str>, privilege: impl $crate::Privilege) -> Self {
            Self(self.0.method(method.as_ref(), privilege.privilege_id()))
        }

        /// Makes the requests that match, such as `"POST /news/{id}/publish"`, need `privilege` on
        /// `resource` in place of the method's privilege.
        #[track_caller]
        pub fn route(
            self,
            pattern: &str,
            resource: impl $crate::Resource,
            privilege: impl $crate::Privilege,
        ) -> Self {
            let (resource, privilege) = (resource.resource_id(), Some(privilege.privilege_id()));
            Self(self.0.route(pattern, $crate::internal::Target::resource(resource, privilege)))
        }

        /// Maps the pattern, and everything below it, to `resource`.
        #[track_caller]
        pub fn resource_route(self, pattern: &str, resource: impl $crate::Resource) -> Self {
            let target = $crate::internal::Target::resource(resource.resource_id(), None);
            Self(self.0.route(pattern, target))
        }

        /// Lets anyone make the requests that match.
        #[track_caller]
        pub fn public(self, pattern: &str) -> Self {
            Self(self.0.route(pattern, Ok($crate::internal::Target::Public)))
        }

        /// Leaves the requests that match to an annotation or to
        /// [`Access::require`](crate::Access::require).
        ///
        /// If such a route answers below 400 with nothing required, its response is replaced by a
        /// 500. The handler has run by then, so what it changed stays changed.
        #[track_caller]
        pub fn defer(self, pattern: &str) -> Self {
            Self(self.0.route(pattern, Ok($crate::internal::Target::Deferred)))
        }

        /// [Defers](Self::defer) every route but the public ones and those that name a privilege.
        pub fn defer_all(self) -> Self {
            Self(self.0.defer_all())
        }

        /// Reads the caller from the application's own extension type, such as verified claims, in
        /// place of the [`Roles`](crate::Roles) extension. A request without a `T` has not signed in.
        pub fn roles_from<T: $($bound)+>(
            self,
            read: impl Fn(&T) -> $crate::Roles + Send + Sync + 'static,
        ) -> Self {
            Self(self.0.roles_from(move |head: &$head| $extension(head, &read)))
        }

        /// Gives conditions a value taken from each request, such as the client's address or a
        /// tenant. They read it with [`Query::value`](crate::Query::value). Call it once a type.
        pub fn value_from<T: Send + Sync + 'static>(
            self,
            read: impl Fn(&$head) -> Option<T> + Send + Sync + 'static,
        ) -> Self {
            Self(self.0.value_from(read))
        }

        /// Sets the `WWW-Authenticate` value of a 401, by default `Bearer`. It panics unless the
        /// value is printable ASCII.
        #[track_caller]
        pub fn challenge(self, challenge: &str) -> Self {
            Self(self.0.challenge(challenge))
        }

        /// Calls `observe` with each decision, for metrics. It runs within the request, so it should
        /// be quick.
        pub fn on_decision(
            self,
            observe: impl Fn(&$crate::Decision<'_>) + Send + Sync + 'static,
        ) -> Self {
            Self(self.0.on_decision(observe))
        }

        /// Enforces nothing: what the middleware, an annotation or `Access::require` would refuse is
        /// logged and let through. For trying a policy on a running service; it warns at start-up.
        pub fn report_only(self) -> Self {
            Self(self.0.report_only())
        }
    };
}

/// The methods of `Access`.
#[doc(hidden)]
#[macro_export]
macro_rules! __access_methods {
    ($refusal:ident) => {
        /// Requires a privilege on a resource or a loaded object. Return the error with `?`.
        pub fn require(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<(), $refusal> {
            self.0.require(&resource, &privilege).map_err($refusal)
        }

        /// Whether the caller has the privilege, for choosing what to show. It is not logged, does
        /// not settle a deferred route, and gives the policy's answer in report-only mode too.
        #[must_use = "`can` refuses nobody; `require` does"]
        pub fn can(
            &self,
            resource: impl $crate::ResourceArg,
            privilege: impl $crate::PrivilegeArg,
        ) -> bool {
            self.0.can(&resource, &privilege)
        }

        /// The privileges that the caller has on a resource, for building menus: of those the policy
        /// declares or, with none declared, of those that rules, routes and methods name.
        pub fn privileges(&self, resource: impl $crate::ResourceArg) -> Vec<$crate::PrivilegeId> {
            self.0.privileges(&resource)
        }

        /// The caller, as the middleware saw them; `None` if they have not signed in.
        pub fn caller(&self) -> Option<&$crate::Roles> {
            self.0.caller()
        }

        /// A copy whose checks give conditions this value too.
        #[must_use]
        pub fn with_value<T: Send + Sync + 'static>(&self, value: T) -> Self {
            Self(self.0.with_value(value))
        }
    };
}

/// The methods of `Require`, and the function that makes one.
#[doc(hidden)]
#[macro_export]
macro_rules! __require_items {
    ($(#[$example:meta])* $require:ident) => {
        /// Requires a privilege on the route's resource, before any extractor runs. Several must all
        /// be met.
        ///
        /// **It adds to what the middleware requires, unless the route is deferred**: the middleware
        /// runs before an annotation can be seen. With no middleware outside it, it answers 500.
        /// It panics at start-up if an id is empty or `"*"`.
        ///
        $(#[$example])*
        #[track_caller]
        pub fn require(privilege: impl $crate::PrivilegeArg) -> $require {
            $require($crate::internal::Requirement::new(privilege))
        }

        impl $require {
            /// Asks about `resource` in place of the route's.
            #[track_caller]
            pub fn on(self, resource: impl $crate::Resource) -> Self {
                Self(self.0.on(resource))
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
            self.0.kind()
        }

        /// The status of the default response.
        pub fn status(&self) -> $status {
            <$status>::from_u16(self.0.status()).unwrap_or(<$status>::FORBIDDEN)
        }

        /// The resource checked; `None` for all resources, or if no rule was consulted.
        pub fn resource(&self) -> Option<&str> {
            self.0.resource()
        }

        /// The privilege wanted; `None` for all privileges, or if no rule was consulted.
        pub fn privilege(&self) -> Option<&str> {
            self.0.privilege()
        }
    };
}
