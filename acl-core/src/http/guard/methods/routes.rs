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
