/// The builder methods of `AclLayer` and `AclMiddleware`. `$head` is what closures see of a request,
/// and `$extension` maps one of its extensions, whose types meet `$bound`.
#[doc(hidden)]
#[macro_export]
macro_rules! __middleware_methods {
    ($head:ty, $extension:path, $($bound:tt)+) => {
        /// Enforces an [`Acl`](crate::Acl), or a [`SharedAcl`](crate::SharedAcl) that can change
        /// at run time.
        ///
        /// The other methods add to the policy's own `[http]` settings. Those that take a pattern
        /// or an id panic at start-up, with the fix in the message, if the pattern is bad, the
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

        /// Sets a role that every caller with [`Roles`](crate::Roles) holds beside their own, in
        /// place of the policy's.
        #[track_caller]
        pub fn signed_in(self, role: impl $crate::Role) -> Self {
            Self(self.0.signed_in(role.role_id()))
        }

        /// Makes the routes a [closed list](crate::Acl::set_strict). Call it before adding routes
        /// that only strict matching tells apart, such as `/docs` and `/docs/`.
        #[track_caller]
        pub fn strict(self) -> Self {
            Self(self.0.strict())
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
            Self(self.0.route(pattern, resource.resource_id(), Some(privilege.privilege_id())))
        }

        /// Maps the pattern to `resource`, and unless matching is strict, everything below it.
        #[track_caller]
        pub fn resource_route(self, pattern: &str, resource: impl $crate::Resource) -> Self {
            Self(self.0.route(pattern, resource.resource_id(), None))
        }

        /// Lets anyone make the requests that match.
        #[track_caller]
        pub fn public(self, pattern: &str) -> Self {
            Self(self.0.public(pattern))
        }

        /// Leaves the requests that match to an annotation or to
        /// [`Access::require`](crate::Access::require).
        ///
        /// If such a route answers below 400 with nothing required, its response is replaced by a
        /// 500. The handler has run by then, so what it changed stays changed.
        #[track_caller]
        pub fn defer(self, pattern: &str) -> Self {
            Self(self.0.defer(pattern))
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
            Self(self.0.context_from(move |head, context| {
                read(head).into_iter().fold(context, $crate::Context::with_value)
            }))
        }

        /// Gives expressions `context.NAME`, taken from each request. `None` leaves it missing.
        pub fn attribute_from<T: $crate::Attribute>(
            self,
            name: &str,
            read: impl Fn(&$head) -> T + Send + Sync + 'static,
        ) -> Self {
            Self(self.0.attribute_from(name, read))
        }

        /// Sets the `WWW-Authenticate` value of a 401, by default `Bearer realm="api"`. It panics
        /// unless the value is printable ASCII.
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

        /// Writes what each route needs into a finished OpenAPI document, whatever made it. Pass
        /// [`Routes::list`](crate::Routes::list).
        ///
        /// Each operation gains the extension `x-acl` and the responses that the guard can send. It
        /// fails with the operations that have no guarded route, so a test can hold the document and
        /// the routes together.
        #[cfg(feature = "openapi")]
        pub fn write_openapi(
            &self,
            document: &mut $crate::internal::Json,
            routes: &[$crate::GuardedRoute],
        ) -> Result<(), $crate::OpenApiError> {
            self.0.write_openapi(document, routes)
        }

        /// Enforces nothing: what the middleware, an annotation or `Access::require` would refuse is
        /// logged and let through. For trying a policy on a running service; it warns at start-up.
        pub fn report_only(self) -> Self {
            Self(self.0.report_only())
        }
    };
}
