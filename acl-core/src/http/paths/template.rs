//! A guarded route's path, in axum's or actix-web's syntax, read as far as both agree.

use super::shape::Part;
use super::spelling::decode;
use crate::http::needs::guarded::{GuardedRoute, Serves};

/// The segments, which end at the first slash outside braces: a regex may hold one of its own.
fn segments(path: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_usize;
    let ends_segment = move |character: char| {
        depth = match character {
            '{' => depth + 1,
            '}' => depth.saturating_sub(1),
            _ => depth,
        };
        character == '/' && depth == 0
    };
    path.split(ends_segment).filter(|segment| !segment.is_empty())
}

fn part(segment: &str) -> Part {
    let decoded = |text| decode(text).map_or_else(|_| text.into(), Box::from);
    let Some((before, (inner, after))) =
        segment.split_once('{').and_then(|(before, rest)| Some((before, rest.rsplit_once('}')?)))
    else {
        return Part::Literal(decoded(segment));
    };
    let regex = inner.split_once(':').map_or("", |(_, regex)| regex).replace("[^/", "");
    let may_match_a_slash =
        ["/", ".*", ".+", "[^", "\\S", "\\W", "\\D"].iter().any(|it| regex.contains(it));
    match inner.starts_with('*') || after == "*" || may_match_a_slash {
        true => Part::Many,
        false => Part::One { before: decoded(before), after: decoded(after) },
    }
}

impl GuardedRoute {
    /// If it has a parameter that spans segments and yet does not take every path, the literal text
    /// that the route ends with. A regex or more text narrows that parameter.
    pub(crate) fn ending_of_narrowed_rest(&self) -> Option<&str> {
        let path = self.path.strip_suffix("/*").filter(|_| self.serves != Serves::Path);
        let path = path.unwrap_or(&self.path);
        let mut rest = segments(path).skip_while(|segment| part(segment) != Part::Many);
        let many = rest.next()?;
        let regex = many.strip_prefix('{').and_then(|it| it.split_once(':')).map(|(_, it)| it);
        let takes_all =
            many.starts_with("{*") || many.ends_with("}*") || matches!(regex, Some(".*}" | ".+}"));
        let ending = path.rsplit('}').next().filter(|_| self.serves == Serves::Path);
        (!takes_all || rest.next().is_some()).then(|| ending.unwrap_or("").trim_matches(['/', '*']))
    }

    /// What its segments match, or more. A [`Part::Many`] is the last, and may match nothing.
    pub(crate) fn parts(&self) -> Vec<Part> {
        let mut parts: Vec<_> = segments(&self.path).map(part).collect();
        if self.serves != Serves::Path {
            parts.pop();
            parts.push(Part::Many);
        }
        if let Some(many) = parts.iter().position(|part| *part == Part::Many) {
            parts.truncate(many + 1);
        }
        parts
    }
}
