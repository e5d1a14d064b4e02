//! What a guarded route can be given as its need.

use crate::routes::guarded::RouteNeeds;
use crate::routes::need::Need;

/// Behind an adapter's `RouteNeed`. `T` stands for the route's handler.
pub trait IntoNeeds<T> {
    /// The needs of a route with this handler.
    fn into_needs(self) -> RouteNeeds;
}

impl<T> IntoNeeds<T> for Need {
    fn into_needs(self) -> RouteNeeds {
        RouteNeeds { needs: vec![self], are_annotations: false }
    }
}

/// What an adapter's `Annotated` wraps: how to take a handler's annotations.
#[derive(Debug, Clone, Copy, Default)]
pub struct FromAnnotations {
    per_object: bool,
}

impl FromAnnotations {
    /// Leaves them to the object.
    #[must_use]
    pub fn per_object(self) -> Self {
        Self { per_object: true }
    }

    /// The needs of a route whose handler has these annotations.
    pub fn needs(self, annotations: Vec<Need>) -> RouteNeeds {
        let adapt = |need: Need| if self.per_object { need.per_object() } else { need };
        RouteNeeds { needs: annotations.into_iter().map(adapt).collect(), are_annotations: true }
    }
}
