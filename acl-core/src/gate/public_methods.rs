//! The public methods that both adapters' types have, written and documented once.
//!
//! They are macros because only an adapter may implement its framework's traits for a type, so the
//! types must be its own. Each expands inside an `impl` of a newtype around the core's type.

/// The methods of one of an adapter's types.
#[doc(hidden)]
#[macro_export]
macro_rules! __adapter_methods {
    // The builder methods of `AclLayer` and `AclMiddleware`. `$head` is what closures see of a
    // request, and `$extension` maps one of its extensions, whose types meet `$bound`.
    (middleware: $head:ty, $extension:path, $($bound:tt)+) => {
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
            let name = name.to_owned();
            Self(self.0.context_from(move |head, context| context.with_attribute(&name, read(head))))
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

        /// Enforces nothing: what the middleware, an annotation or `Access::require` would refuse is
        /// logged and let through. For trying a policy on a running service; it warns at start-up.
        pub fn report_only(self) -> Self {
            Self(self.0.report_only())
        }
    };
    // The methods of `Access`.
    (access: $refusal:ident, $head:expr) => {
        /// One for a handler's unit test: this caller, or with `None` one who has not signed in,
        /// under this policy.
        pub fn for_test(
            acl: impl Into<std::sync::Arc<$crate::Acl>>,
            caller: impl Into<Option<$crate::Roles>>,
        ) -> Self {
            Self($crate::internal::Access::for_test(acl.into(), caller.into(), $head))
        }

        /// Requires a privilege on a resource or a loaded object. Return the error with `?`.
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
        pub fn answer(&self, resource: impl $crate::ResourceArg, privilege: impl $crate::PrivilegeArg) -> $crate::Answer {
            self.0.answer(&resource, &privilege)
        }

        /// The [`answer`](Self::answer) for each privilege that [`privileges`](Self::privileges)
        /// considers, for a menu or a `/me/permissions` route.
        pub fn answers(&self, resource: impl $crate::ResourceArg) -> Vec<($crate::PrivilegeId, $crate::Answer)> {
            self.0.answers(&resource)
        }

        /// The resource's objects on which the caller has the privilege, for a list. It settles a
        /// deferred or `per_object` route, and is the policy's own in report-only mode too.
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

        /// A copy whose checks see this path parameter, unless a pattern of the policy gives it.
        #[must_use]
        pub fn with_param(&self, name: impl Into<String>, value: impl Into<String>) -> Self {
            Self(self.0.with_context(|context| context.with_param(name, value)))
        }
    };
    // The methods of `Require`, and the function that makes one.
    (require: $(#[$example:meta])* $require:ident) => {
        /// Requires a privilege. As a route's need in [`Routes`](crate::Routes), with `.on(..)`, it
        /// stands in place of the method's privilege.
        ///
        /// As a layer it is an annotation, checked on the route's resource before any extractor
        /// runs. Several must all be met. **It adds to what the middleware requires, unless the route is deferred**: the middleware
        /// runs before an annotation can be seen. With no middleware outside it, it answers 500.
        /// It panics at start-up if an id is empty or `"*"`.
        ///
        $(#[$example])*
        #[track_caller]
        pub fn require(privilege: impl $crate::PrivilegeArg) -> $require {
            $require($crate::Need::of_privilege(privilege))
        }

        impl $require {
            /// Asks about `resource` in place of the route's.
            #[track_caller]
            pub fn on(self, resource: impl $crate::Resource) -> Self {
                Self(self.0.with_resource(resource))
            }

            /// As a route's need, leaves the last word [to the object](crate::Need::per_object).
            pub fn per_object(self) -> $crate::Need {
                self.0.per_object()
            }
        }
    };
    // The methods of `Routes` that are named after HTTP's.
    (routes: $method:ident, $bound:tt, $handler:tt) => {
        $crate::__adapter_methods!(@verb "GET, and for HEAD unless that has its own." get $method::GET, $bound, $handler);
        $crate::__adapter_methods!(@verb "HEAD." head $method::HEAD, $bound, $handler);
        $crate::__adapter_methods!(@verb "POST." post $method::POST, $bound, $handler);
        $crate::__adapter_methods!(@verb "PUT." put $method::PUT, $bound, $handler);
        $crate::__adapter_methods!(@verb "PATCH." patch $method::PATCH, $bound, $handler);
        $crate::__adapter_methods!(@verb "DELETE." delete $method::DELETE, $bound, $handler);
        $crate::__adapter_methods!(@verb "OPTIONS." options $method::OPTIONS, $bound, $handler);
    };
    (@verb $doc:literal $name:ident $method:expr, [$extractors:ident: $($bound:tt)+], [$handler:ty]) => {
        #[doc = concat!("Adds a handler for ", $doc)]
        #[track_caller]
        pub fn $name<$extractors: $($bound)+>(
            self,
            path: &str,
            handler: $handler,
            need: impl RouteNeed<$extractors>,
        ) -> Self {
            self.method($method, path, handler, need)
        }
    };
    // `annotated`, and the traits that say what can be a route's need.
    (needs: $require:ident) => {
        /// The need that [`annotated`] makes.
        #[derive(Debug, Clone, Copy)]
        #[must_use = "a need guards nothing until it is given to a route"]
        pub struct Annotated {
            per_object: bool,
        }

        impl Annotated {
            /// Leaves the last word [to the object](crate::Need::per_object). The handler has one
            /// `#[require]`.
            pub fn per_object(self) -> Self {
                Self { per_object: true }
            }
        }

        /// What the handler's `#[require(.., on = ..)]` attributes say, in place of the method's
        /// privilege. With a handler that has none, it does not compile.
        pub fn annotated() -> Annotated {
            Annotated { per_object: false }
        }

        /// What a route of [`Routes`](crate::Routes) can need: a [`Need`], a [`Require`] or
        /// [`Annotated`]. `T` stands for the route's handler.
        #[diagnostic::on_unimplemented(
            message = "this is no need for this route",
            note = "give `on(..)`, `require(..).on(..)`, `public()` or `by_path()`; `annotated()` is for a handler with `#[require(..)]`"
        )]
        pub trait RouteNeed<T>: IntoNeeds<T> {}
        #[diagnostic::do_not_recommend]
        impl<T, N: IntoNeeds<T>> RouteNeed<T> for N {}

        pub trait IntoNeeds<T> {
            fn into_needs(self) -> Vec<$crate::Need>;
        }

        impl<T> IntoNeeds<T> for $crate::Need {
            fn into_needs(self) -> Vec<$crate::Need> {
                vec![self]
            }
        }

        impl<T> IntoNeeds<T> for $require {
            fn into_needs(self) -> Vec<$crate::Need> {
                vec![self.0]
            }
        }

        impl<T: HasAnnotations> IntoNeeds<T> for Annotated {
            fn into_needs(self) -> Vec<$crate::Need> {
                let needs = T::annotations().into_iter();
                needs.map(|need| if self.per_object { need.per_object() } else { need }).collect()
            }
        }

        /// The extractors of a handler that has `#[require]`.
        pub trait HasAnnotations {
            /// What its attributes say.
            fn annotations() -> Vec<$crate::Need>;
        }
    };
    // `Checked`.
    (checked: $(#[$example:meta])*) => {
        /// An extractor that runs the application's own, checks the route's privilege on the object
        /// that it gives, and only then lets the handler run.
        ///
        $(#[$example])*
        #[derive(Debug, Clone)]
        pub struct Checked<T>(pub T);

        impl<T> std::ops::Deref for Checked<T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.0
            }
        }
    };
    // The methods of `Refusal`.
    (refusal: $status:ty) => {
        /// Why the request is refused.
        pub fn kind(&self) -> $crate::RefusalKind {
            self.0.kind
        }

        /// The status of the default response.
        pub fn status(&self) -> $status {
            <$status>::from_u16(self.0.kind.status()).unwrap_or(<$status>::FORBIDDEN)
        }

        /// The resource checked; `None` for all resources, or if no rule was consulted.
        pub fn resource(&self) -> Option<&str> {
            self.0.resource.as_deref()
        }

        /// The privilege wanted; `None` for all privileges, or if no rule was consulted.
        pub fn privilege(&self) -> Option<&str> {
            self.0.privilege.as_deref()
        }
    };
}
