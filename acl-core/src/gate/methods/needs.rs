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

        /// As a route's need, asks for this privilege on [the object that the path
        /// names](crate::on_object).
        #[track_caller]
        pub fn on_object<T: $crate::Load>(self) -> $crate::OnObject<T> {
            self.0.on_object()
        }

        /// As a route's need, asks for this privilege on [each object of a list](crate::on_list).
        #[track_caller]
        pub fn on_list<T: $crate::ObjectType>(self) -> $crate::OnList<T> {
            self.0.on_list()
        }

        /// As a route's need, says that the handler looks the path's further parameters up
        /// [within what was checked](crate::Need::by_name).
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
        /// Leaves the last word [to the object](crate::Need::per_object). The handler has one
        /// `#[require]`.
        pub fn per_object(self) -> Self {
            Self(self.0.per_object())
        }

        /// Says that the handler looks the path's further parameters up
        /// [within what was checked](crate::Need::by_name).
        pub fn by_name(self) -> Self {
            Self(self.0.by_name())
        }
    };
}
