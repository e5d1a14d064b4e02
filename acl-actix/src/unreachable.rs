//! Guarded routes that actix-web would never reach, of which it says nothing itself.

use std::collections::HashSet;

use actix_web::dev::ResourceDef;

use crate::registration::Registration;

/// The prefix without its parameters' names, which make no difference to what it matches.
fn shape(prefix: &str) -> String {
    let mut pieces = prefix.trim_start_matches('/').split('{');
    let first = pieces.next().unwrap_or_default().to_owned();
    let is_of_name = |c: char| c.is_alphanumeric() || c == '_';
    pieces.fold(first, |shape, piece| match piece.starts_with(|c: char| c.is_ascii_digit()) {
        true => shape + "{" + piece,
        false => shape + "{" + piece.trim_start_matches(is_of_name),
    })
}

fn repeated<'p>(prefixes: impl Iterator<Item = &'p String>) -> impl Iterator<Item = &'p String> {
    let mut shapes = HashSet::new();
    prefixes.filter(move |prefix| !shapes.insert(shape(prefix)))
}

impl Registration {
    /// Warns of each route that something else hides.
    pub(crate) fn check_reach(&self) {
        for prefix in repeated(self.fallbacks.iter().map(|it| &it.prefix)) {
            // An application has one default service, whereas scopes are tried in their order.
            let reached = if prefix.is_empty() { "last" } else { "first" };
            tracing::warn!(target: "acl", "{prefix}/* has two fallbacks, and only the {reached} is reached: keep one");
        }
        for prefix in repeated(self.mounts.iter().map(|it| &it.prefix)) {
            tracing::warn!(target: "acl", "{prefix}/* has two mounts, and only the first is reached: keep one");
        }
        let shapes = Vec::from_iter(self.handlers.iter().map(|it| shape(&it.path)));
        for (at, later) in self.handlers.iter().enumerate() {
            let mut earlier = self.handlers.iter().zip(&shapes).take(at);
            if let Some((first, _)) =
                earlier.find(|(it, own)| it.method == later.method && covers(own, &shapes[at]))
            {
                let (first, later) = (&first.path, &later.path);
                tracing::warn!(target: "acl", "the handler at {first} is tried before the one at {later}, and takes its requests unless it has a guard of its own: add the narrower one first");
            }
        }
        for prefix in self.mounts.iter().map(|it| &it.prefix) {
            for path in self.handlers.iter().map(|it| &it.path).filter(|it| hides(it, prefix)) {
                tracing::warn!(target: "acl", "the handler at {path} is tried before the mount at {prefix}/*, and takes its requests under another need: mount that handler too, or make it the fallback");
            }
        }
    }
}

/// Whether a handler starts above a mount, and takes all the paths below it.
fn hides(path: &str, prefix: &str) -> bool {
    path.contains(['*', '+'])
        && !shape(path).starts_with(&format!("{}/", shape(prefix)))
        && ResourceDef::new(path).is_match(&format!("{prefix}/a/b"))
}

/// Whether one shape matches every path that another does.
fn covers(wide: &str, narrow: &str) -> bool {
    let is_one_segment = |it: &str| !it.is_empty() && !it.contains([':', '*']);
    let mut others = narrow.split('/');
    let holds = |own: &str| {
        others.next().is_some_and(|it| it == own || (own == "{}" && is_one_segment(it)))
    };
    wide.split('/').all(holds) && others.next().is_none()
}
