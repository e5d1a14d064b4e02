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
