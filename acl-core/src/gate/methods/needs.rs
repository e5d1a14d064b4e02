/// The methods of `Require`.
#[doc(hidden)]
#[macro_export]
macro_rules! __require_methods {
    () => {
        /// Asks about `resource` in place of the route's.
        #[track_caller]
        pub fn on(self, resource: impl $crate::Resource) -> Self {
            Self(self.0.with_resource(resource))
        }

        /// As a route's need, leaves the last word [to the object](crate::Need::per_object).
        pub fn per_object(self) -> $crate::Need {
            self.0.per_object()
        }
    };
}

/// The methods of `Annotated`.
#[doc(hidden)]
#[macro_export]
macro_rules! __annotated_methods {
    () => {
        /// Leaves the last word [to the object](crate::Need::per_object). The handler has one
        /// `#[require]`.
        pub fn per_object(self) -> Self {
            Self(self.0.per_object())
        }
    };
}
