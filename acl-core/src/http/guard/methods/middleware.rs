/// The builder methods of `AclLayer` and `AclMiddleware`. `$head` is what closures see of a request,
/// and `$extension` maps one of its extensions, whose types meet `$bound`.
#[doc(hidden)]
#[macro_export]
macro_rules! __middleware_methods {
    ($head:ty, $extension:path, $($bound:tt)+) => {
        /// Makes a middleware that enforces an [`Acl`](crate::Acl), or a
        /// [`SharedAcl`](crate::SharedAcl) that can change at run time.
        ///
        /// The other methods add to the policy's own `[http]` settings. Several take a pattern,
        /// which is a path with an optional method before it, such as `"/files/{*rest}"` or
        /// `"POST /news/{id}/publish"`.
        ///
        /// Those methods panic at start-up if a pattern is malformed, the policy lacks an id, or
        /// two patterns clash. The message says how to fix it. If a later version of the policy
        /// lacks the id, the requests concerned are refused.
        pub fn new(acl: impl Into<$crate::SharedAcl>) -> Self {
            Self($crate::internal::Builder::new(acl.into()))
        }

        /// Sets the role of callers who hold no role that the policy knows. It overrides the
        /// policy's `anonymous` setting.
        #[track_caller]
        pub fn anonymous(self, role: impl $crate::Role) -> Self {
            Self(self.0.anonymous(role.role_id()))
        }

        /// Sets a role that every signed-in caller holds in addition to their own. A caller is
        /// signed in if the request has [`Roles`](crate::Roles). It overrides the policy's
        /// `signed_in` setting.
        #[track_caller]
        pub fn signed_in(self, role: impl $crate::Role) -> Self {
            Self(self.0.signed_in(role.role_id()))
        }

        /// Turns on [strict matching](crate::Acl::set_strict), so that a request which no pattern
        /// matches is refused to everyone.
        ///
        /// Call it before you add patterns that only strict matching tells apart, such as `/docs`
        /// and `/docs/`.
        #[track_caller]
        pub fn strict(self) -> Self {
            Self(self.0.strict())
        }

        /// Sets the privilege that an HTTP method needs, and overrides the policy's setting for it.
        /// HEAD needs the same as GET unless you set HEAD itself.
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

        /// Makes the requests that match need their method's privilege on `resource`. Unless
        /// matching is [strict](Self::strict), the pattern also covers every path below it.
        #[track_caller]
        pub fn resource_route(self, pattern: &str, resource: impl $crate::Resource) -> Self {
            Self(self.0.route(pattern, resource.resource_id(), None))
        }

        /// Lets anyone make the requests that match.
        #[track_caller]
        pub fn public(self, pattern: &str) -> Self {
            Self(self.0.public(pattern))
        }

        /// Lets the requests that match through to their route, which must make the check itself.
        /// Such a route is called deferred.
        ///
        /// The route can check with [`Access::require`](crate::Access::require),
        /// [`Access::filter`](crate::Access::filter), [`Checked`](crate::Checked) or a
        /// [`require`](fn@crate::require) annotation. If it answers with a status below 400 and
        /// made no check, its response is replaced by a 500. The handler has run by then, so what
        /// it changed stays changed.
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

        /// Gives conditions a value that is taken from each request, such as the client's address
        /// or a tenant. They read it with [`Query::value`](crate::Query::value). Call this once for
        /// each type of value.
        pub fn value_from<T: Send + Sync + 'static>(
            self,
            read: impl Fn(&$head) -> Option<T> + Send + Sync + 'static,
        ) -> Self {
            Self(self.0.context_from(move |head, context| {
                read(head).into_iter().fold(context, $crate::Context::with_value)
            }))
        }

        /// Gives expressions a value that is taken from each request, which they read as
        /// `context.NAME`. If `read` returns `None`, the attribute is missing.
        pub fn attribute_from<T: $crate::Attribute>(
            self,
            name: &str,
            read: impl Fn(&$head) -> T + Send + Sync + 'static,
        ) -> Self {
            Self(self.0.attribute_from(name, read))
        }

        /// Sets when a refusal [hides](crate::Hiding) that its object exists, by answering 404.
        pub fn hiding(self, hiding: $crate::Hiding) -> Self {
            Self(self.0.hiding(hiding))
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

        /// Writes each route's need into a finished OpenAPI document from any generator. For
        /// `routes`, pass [`Routes::list`](crate::Routes::list).
        /// *Available with the feature `openapi`.*
        ///
        /// Each operation gains the extension `x-acl`, and the responses with which its route can
        /// refuse. The [error](crate::OpenApiError) lists the operations that have no guarded
        /// route, or else those that are only below a mount. Call this in a test to keep the
        /// document and the routes in step.
        #[cfg(feature = "openapi")]
        pub fn write_openapi(
            &self,
            document: &mut $crate::internal::Json,
            routes: &[$crate::GuardedRoute],
        ) -> Result<(), $crate::OpenApiError> {
            self.0.write_openapi(document, routes)
        }

        /// Logs the requests that would be refused, and lets them through. Use it to try a policy
        /// on a running service.
        ///
        /// It applies to the middleware, to annotations and to `Access::require`. Lists are still
        /// filtered. A warning at start-up says that this mode is on.
        pub fn report_only(self) -> Self {
            Self(self.0.report_only())
        }
    };
}
