/// The methods of `Routes` that are named after HTTP's.
#[doc(hidden)]
#[macro_export]
macro_rules! __routes_methods {
    ($method:ident, $bound:tt, $handler:tt) => {
        $crate::__routes_methods!(@verb "GET, and for HEAD unless that has its own." get $method::GET, $bound, $handler);
        $crate::__routes_methods!(@verb "HEAD." head $method::HEAD, $bound, $handler);
        $crate::__routes_methods!(@verb "POST." post $method::POST, $bound, $handler);
        $crate::__routes_methods!(@verb "PUT." put $method::PUT, $bound, $handler);
        $crate::__routes_methods!(@verb "PATCH." patch $method::PATCH, $bound, $handler);
        $crate::__routes_methods!(@verb "DELETE." delete $method::DELETE, $bound, $handler);
        $crate::__routes_methods!(@verb "OPTIONS." options $method::OPTIONS, $bound, $handler);
    };
    (@verb $doc:literal $name:ident $method:expr, [$extractors:ident: $($bound:tt)+], [$handler:ty, $need:ty]) => {
        #[doc = concat!("Adds a handler, with its [need](crate::Need), for ", $doc)]
        #[track_caller]
        pub fn $name<$extractors: $($bound)+>(
            self,
            path: &str,
            handler: $handler,
            need: $need,
        ) -> Self {
            self.method($method, path, handler, need)
        }
    };
}

/// The methods of `Require`.
#[doc(hidden)]
#[macro_export]
macro_rules! __require_methods {
    () => {
        /// Names the resource on which the privilege is required. Without this, an annotation is
        /// about its route's resource. It panics if the id is empty or `"*"`.
        #[track_caller]
        pub fn on(self, resource: impl $crate::Resource) -> Self {
            Self(self.0.with_resource(resource))
        }

        /// Makes a need whose privilege the handler must check on an object. See
        /// [`Need::per_object`](crate::Need::per_object).
        pub fn per_object(self) -> $crate::Need {
            self.0.per_object()
        }

        /// Makes a need for this privilege on the object that the path names. See
        /// [`on_object`](crate::on_object).
        #[track_caller]
        pub fn on_object<T: $crate::Load>(self) -> $crate::OnObject<T> {
            self.0.on_object()
        }

        /// Makes a need for this privilege on each object of a list. See
        /// [`on_list`](crate::on_list).
        #[track_caller]
        pub fn on_list<T: $crate::ObjectType>(self) -> $crate::OnList<T> {
            self.0.on_list()
        }

        /// Makes a need for this privilege on the object that the handler creates. See
        /// [`on_create`](crate::on_create).
        #[track_caller]
        pub fn on_create<T: $crate::ObjectType>(self) -> $crate::OnCreate<T> {
            self.0.on_create()
        }

        /// Makes a need for this privilege on the object that the path names and the handler
        /// changes. See [`on_change`](crate::on_change).
        #[track_caller]
        pub fn on_change<T: $crate::Load + $crate::internal::HasId>(self) -> $crate::OnChange<T> {
            self.0.on_change()
        }

        /// Makes a need that silences the start-up warning that nothing checks a path parameter
        /// which follows a tenant's, as `{name}` does in `/orgs/{org}/roles/{name}`. **It adds no
        /// check.**
        ///
        /// It also silences the warning that a parameter resembles a scope.
        /// [`Need::by_name`](crate::Need::by_name) says when to use it.
        pub fn by_name(self) -> $crate::Need {
            self.0.by_name()
        }
    };
}

/// The methods of `Annotated`.
#[doc(hidden)]
#[macro_export]
macro_rules! __annotated_methods {
    () => {
        /// Makes the handler check the privilege on an object, as
        /// [`Need::per_object`](crate::Need::per_object) does. The handler must have exactly one
        /// `#[require]`.
        pub fn per_object(self) -> Self {
            Self(self.0.per_object())
        }

        /// Silences the start-up warning that nothing checks a path parameter which follows a
        /// tenant's, as `{name}` does in `/orgs/{org}/roles/{name}`. **It adds no check.**
        ///
        /// It also silences the warning that a parameter resembles a scope.
        /// [`Need::by_name`](crate::Need::by_name) says when to use it.
        pub fn by_name(self) -> Self {
            Self(self.0.by_name())
        }
    };
}
