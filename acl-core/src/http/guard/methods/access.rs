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
        /// This checks at once, inside the handler. The function [`require`](fn@crate::require) and
        /// the attribute [`#[require]`](macro@crate::require) only name a check, which is made
        /// before the handler runs.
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

        /// Returns the object if there is one and the caller has the privilege on it. Use it for an
        /// id in a body or a query, and for a row that the handler has locked.
        ///
        /// It refuses as [`on_object`](crate::on_object) does: a missing object, and one that the
        /// caller may not read, get the same 404. A derived type that does not fit the policy gets
        /// a logged 500. On a `per_object` route it counts as the check only if it is for the route's
        /// privilege.
        pub fn require_found<T: $crate::Resource>(
            &self,
            object: Option<T>,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<T, $refusal> {
            self.0.current().require_found(object, &privilege).map_err($refusal)
        }

        /// Returns a copy whose checks are about the place where this stored object lies.
        ///
        /// The object's [scopes](crate::Acl::declare_scope) stand in for the request's, so an
        /// object of another tenant is denied. Of a scope with many values, a checked object must
        /// have them all. A scope that the object's type lacks keeps the value that it had, so a
        /// new object with two parents takes two calls, in the order of its fields.
        ///
        /// It does not check the object itself, so get that from
        /// [`require_found`](Self::require_found) or from the route.
        #[must_use = "only the checks of the copy are made within the object"]
        pub fn within(&self, object: &impl $crate::Resource) -> Self {
            Self(self.0.current().within(object))
        }

        /// Checks an object that is about to be added. It does no I/O, so it works in a transaction.
        ///
        /// ```
        /// # use acl_core::{Acl, All, Resource, Roles};
        #[doc = concat!("# use ", env!("CARGO_CRATE_NAME"), "::Access;")]
        /// #[derive(Resource)]
        /// #[acl(resource = "notes")]
        /// struct Note {
        ///     #[acl(owner)]
        ///     author: u32,
        ///     #[acl(write = "pin", initial = false)]
        ///     pinned: bool,
        /// }
        ///
        /// let mut acl = Acl::new();
        /// acl.add_resource("notes")?.allow(All, "notes", "create")?;
        /// let access = Access::for_test(acl, Roles::default().with_user(7));
        ///
        /// assert!(access.require_create(&Note { author: 7, pinned: false }, "create").is_ok());
        /// assert!(access.require_create(&Note { author: 8, pinned: false }, "create").is_err());
        /// assert!(access.require_create(&Note { author: 7, pinned: true }, "create").is_err());
        /// # Ok::<(), acl_core::Error>(())
        /// ```
        ///
        /// The caller needs the privilege on `new`. They also need a field's `write` privilege,
        /// unless the field has its `initial` value, or is the owner and names them or nobody.
        ///
        /// An object that has values for two scopes, for a scope with many, or for a `moves` or
        /// `parent` field must be checked [`within`](Self::within) its stored parent. Without that,
        /// or if `T` does not fit the policy, the refusal is a logged 500.
        pub fn require_create<T: $crate::ObjectType>(
            &self,
            new: &T,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<(), $refusal> {
            self.0.current().require_create(new, &privilege).map_err($refusal)
        }

        /// Checks a change to an object. It does no I/O, so it works in a transaction.
        ///
        /// ```
        /// # use acl_core::{Acl, All, Resource, Roles};
        #[doc = concat!("# use ", env!("CARGO_CRATE_NAME"), "::Access;")]
        /// #[derive(Resource)]
        /// #[acl(resource = "notes")]
        /// struct Note {
        ///     #[acl(owner)]
        ///     author: u32,
        ///     #[acl(free)]
        ///     text: &'static str,
        /// }
        ///
        /// let mut acl = Acl::new();
        /// acl.add_resource("notes")?.allow_if(All, "notes", "update", "owner")?;
        /// let access = Access::for_test(acl, Roles::default().with_user(7));
        ///
        /// let old = Note { author: 7, text: "Hello" };
        /// assert!(access.require_change(&old, &Note { text: "Goodbye", ..old }, "update").is_ok());
        /// assert!(access.require_change(&old, &Note { author: 8, ..old }, "update").is_err());
        /// # Ok::<(), acl_core::Error>(())
        /// ```
        ///
        /// The caller needs the privilege on `old`. Each field that differs then needs what its
        /// [mark](derive@crate::Resource) says, and one with no mark is refused to everyone. The
        /// log names the field. If `T` does not fit the policy, the refusal is a logged 500.
        ///
        /// `old` is checked in the request's own place, and `new` in that of
        /// [`within`](Self::within).
        pub fn require_change<T: $crate::ObjectType>(
            &self,
            old: &T,
            new: &T,
            privilege: impl $crate::PrivilegeArg,
        ) -> Result<(), $refusal> {
            self.0.current().require_change(old, new, &privilege).map_err($refusal)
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

        /// The `reason` of the deny or forbid that refused, which is the `detail` of the default
        /// response. It is plain text, so escape it in a page. A 404 never has one.
        pub fn reason(&self) -> Option<&str> {
            self.0.reason()
        }
    };
}
