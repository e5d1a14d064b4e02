//! A route of the framework's own table, with what it needs.

use std::fmt;
use std::ops::Range;

use super::need::Need;
use super::typed::Typed;

/// One route and its need, as an adapter's `Routes::list` gives it. It prints as
/// `POST /news/{id}/publish: publish on news`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GuardedRoute {
    pub(crate) method: Option<Box<str>>,
    pub(crate) path: String,
    pub(crate) serves: Serves,
    /// The framework prefers any mount or wildcard to it, even one with a shorter prefix.
    pub(crate) yields_to_mounts: bool,
    pub(crate) needs: RouteNeeds,
}

/// Which paths a route takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Serves {
    /// Those that its path matches.
    Path,
    /// All below a prefix, for a service that reads the rest in its own way.
    Mount,
    /// Those below a prefix that nothing else takes.
    Fallback,
}

/// What a route was given as its need.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RouteNeeds {
    pub(crate) needs: Vec<Need>,
    /// They are the handler's own `#[require]` attributes, through `annotated()`.
    pub(crate) are_annotations: bool,
    pub(crate) typed: Option<Box<Typed>>,
}

impl GuardedRoute {
    /// The route's method, or `None` if it takes any. A GET route serves HEAD too.
    pub fn method(&self) -> Option<&str> {
        self.method.as_deref()
    }

    /// The full path, in the framework's syntax. The path of a mount or a fallback ends in `/*`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The route's needs. There is one, or with `annotated()` one for each `#[require]` on the
    /// handler.
    pub fn needs(&self) -> &[Need] {
        &self.needs.needs
    }

    pub(crate) fn typed(&self) -> Option<&Typed> {
        self.needs.typed.as_deref()
    }

    /// The names of its parameters, in their order.
    pub(crate) fn parameters(&self) -> Vec<&str> {
        parameters(&self.path).into_iter().map(|(_, name)| name).collect()
    }

    /// Its path with each parameter as `{name}`, which is OpenAPI's syntax.
    #[cfg(feature = "openapi")]
    pub(crate) fn plain_path(&self) -> String {
        let mut path = self.path.clone();
        for (place, name) in parameters(&self.path).into_iter().rev() {
            path.replace_range(place, &format!("{{{name}}}"));
        }
        if path.is_empty() || path.starts_with('/') { path } else { format!("/{path}") }
    }

    pub(crate) fn line(&self) -> String {
        format!("{} {}", self.method().unwrap_or("ANY"), self.path)
    }
}

impl fmt::Display for GuardedRoute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let needs: Vec<_> = self.needs().iter().map(Need::to_string).collect();
        write!(f, "{}: {}", self.line(), needs.join(", and "))?;
        self.typed().iter().try_for_each(|typed| write!(f, " ({typed})"))
    }
}

/// Each parameter's place, braces included, and its name. axum's `{{` is a literal brace.
fn parameters(path: &str) -> Vec<(Range<usize>, &str)> {
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (at, brace) in path.match_indices(['{', '}']) {
        match (brace, depth) {
            ("{", 0) => start = at,
            ("}", 1) => {
                let name = path[start + 1..at].trim_start_matches('*').split([':', '{']).next();
                let end = at + 1 + usize::from(path[at + 1..] == *"*");
                found.extend(name.filter(|name| !name.is_empty()).map(|name| (start..end, name)));
            }
            _ => {}
        }
        depth = if brace == "{" { depth + 1 } else { depth.saturating_sub(1) };
    }
    found
}
