//! What a guarded route can be given as its need.

use acl_core::Need;
use acl_core::internal::{Annotation, adapter_methods};

use crate::annotation::AfterAnnotation;
use crate::require::Require;

adapter_methods!(needs: Require);

/// A handler's `T` is a marker and then its extractors, of which `#[require]` wraps the first.
macro_rules! annotated_handlers {
    ($($later:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<M, A: Annotation, T, $($later),*> HasAnnotations for (M, AfterAnnotation<A, T>, $($later),*) {
            fn annotations() -> Vec<Need> {
                A::stacked()
            }
        }
        annotated_handlers!(@fewer $($later)*);
    };
    (@fewer) => {};
    (@fewer $first:ident $($later:ident)*) => { annotated_handlers!($($later)*); };
}
annotated_handlers!(T2 T3 T4 T5 T6 T7 T8 T9 T10 T11 T12 T13 T14 T15 T16);
