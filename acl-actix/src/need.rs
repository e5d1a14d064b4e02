//! What a guarded route can be given as its need.

use acl_core::Need;
use acl_core::internal::{Annotation, adapter_methods};

use crate::annotation::AfterAnnotation;
use crate::require::Require;

adapter_methods!(needs: Require);

/// `#[require]` wraps all of a handler's extractors in one.
#[diagnostic::do_not_recommend]
impl<A: Annotation, T> HasAnnotations for (AfterAnnotation<A, T>,) {
    fn annotations() -> Vec<Need> {
        A::stacked()
    }
}
