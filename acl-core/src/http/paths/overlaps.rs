//! Untidy paths that reach one guarded route, and that mean what another one guards.
//!
//! A router matches the path as it is sent, so `/files/%70rivate/x` misses a mount at
//! `/files/private` and reaches the one at `/files`, whose file server then tidies it. So from each
//! place at which another route is narrower, the rest of the path is tidied and matched against
//! that route. A match can only refuse.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::shape::Part;
use super::spelling::{BadPath, decode};
use crate::http::needs::guarded::{GuardedRoute, Serves};
use crate::http::needs::need::Need;
use crate::limits;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Overlaps {
    templates: Vec<Template>,
    /// By route, those that are narrower somewhere and that guard something.
    narrower: Vec<Vec<usize>>,
    /// By route, whether one of those is written with an escape, or is hidden by it.
    doubts_plain_paths: Vec<bool>,
}

/// What a route's path matches.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Template {
    parts: Vec<Part>,
    has_escapes: bool,
    /// See [`GuardedRoute::ending_of_narrowed_rest`].
    narrowed_rest: Option<Box<str>>,
    serves: Serves,
    yields_to_mounts: bool,
}

impl Template {
    fn new(route: &GuardedRoute) -> Self {
        let narrowed_rest = route.ending_of_narrowed_rest().map(Box::from);
        let (has_escapes, yields_to_mounts) = (route.path.contains('%'), route.yields_to_mounts);
        Self {
            parts: route.parts(),
            has_escapes,
            narrowed_rest,
            serves: route.serves,
            yields_to_mounts,
        }
    }

    /// Whether `other` takes requests from it, although it is the narrower where they first differ. A
    /// fallback handler is meant for what no handler and no deeper mount takes.
    fn is_hidden_by(&self, other: &Self) -> bool {
        let order = |at| self.narrowness(at).cmp(&other.narrowness(at));
        let is_mount_above = other.serves == Serves::Mount && other.parts.len() <= self.parts.len();
        self.yields_to_mounts
            && !other.yields_to_mounts
            && other.parts.last() == Some(&Part::Many)
            && (self.serves == Serves::Mount || is_mount_above)
            && (0..other.parts.len()).map(order).find(|it| it.is_ne()).is_some_and(Ordering::is_gt)
    }

    /// As [`narrowness`], where a narrowed rest counts as a parameter with an affix does.
    fn narrowness(&self, at: usize) -> u8 {
        match self.parts.get(at) {
            Some(Part::Many) if self.narrowed_rest.is_some() => 3,
            part => narrowness(part),
        }
    }
}

/// Routers prefer the higher. `None` is the end of a route's path.
fn narrowness(part: Option<&Part>) -> u8 {
    match part {
        Some(Part::Many) => 0,
        None => 1,
        Some(part) if part.is_bare() => 2,
        Some(Part::One { .. }) => 3,
        Some(Part::Literal(_)) => 4,
    }
}

/// The places at which `other` is narrower, as far as one path can match both.
fn narrower_places<'p>(own: &'p [Part], other: &'p Template) -> impl Iterator<Item = usize> + 'p {
    let shared = own.iter().zip(&other.parts).take_while(|pair| match pair {
        (Part::Literal(one), Part::Literal(other)) => one == other,
        (Part::Many, _) | (_, Part::Many) => false,
        _ => true,
    });
    (0..own.len().min(shared.count() + 1))
        .filter(|&at| other.narrowness(at) > narrowness(own.get(at)))
}

impl Overlaps {
    pub(crate) fn new(routes: &[GuardedRoute]) -> Self {
        let templates: Vec<_> = routes.iter().map(Template::new).collect();
        let narrower_than = |own: &Template| {
            let guarding =
                (0..routes.len()).filter(|&at| !routes[at].needs().iter().all(Need::is_public));
            let is_narrower = |other| narrower_places(&own.parts, other).next().is_some();
            guarding.filter(|&at| *own != templates[at] && is_narrower(&templates[at])).collect()
        };
        let narrower: Vec<Vec<_>> = templates.iter().map(narrower_than).collect();
        let doubts = |own: usize| {
            let mut others = narrower[own].iter().map(|&at| &templates[at]);
            others.any(|it| it.has_escapes || it.is_hidden_by(&templates[own]))
        };
        Self { doubts_plain_paths: (0..routes.len()).map(doubts).collect(), narrower, templates }
    }

    /// Whether even a plain path that reaches `route` may belong to a narrower route.
    #[inline]
    pub(crate) fn doubts_plain_paths(&self, route: usize) -> bool {
        self.doubts_plain_paths[route]
    }

    /// Refuses a malformed path, and one that reached `route` only by its spelling. If the route ends by
    /// taking the rest of the path, `before_rest` is how many segments come before that.
    pub(crate) fn check(
        &self,
        routes: &[GuardedRoute],
        route: usize,
        (method, path): (&str, &str),
        before_rest: Option<usize>,
    ) -> Result<(), BadPath> {
        let (Template { parts: own, narrowed_rest, .. }, serves) =
            (&self.templates[route], routes[route].serves);
        let decoded = decode_segments(path)?;
        if self.narrower[route].is_empty() {
            return Ok(());
        }
        // A file server ignores a final slash, whereas a fallback may well redirect it.
        let path = TidiedPath::new(&decoded, serves == Serves::Mount && path.ends_with('/'));
        // The guarded routes may be nested under a prefix that they do not know.
        let takes_rest = own.last() == Some(&Part::Many) && narrowed_rest.is_none();
        let starts = match before_rest.and_then(|it| (it + 1).checked_sub(own.len())) {
            Some(start) if takes_rest && path.matches_as_sent(start, own) => start..=start,
            _ => 0..=limits::PARAMETER_SEGMENTS,
        };
        let takes_method = |at: &&usize| {
            routes[**at].method().is_none_or(|it| it == method || (it == "GET" && method == "HEAD"))
        };
        for start in starts.filter(|&start| path.matches_as_sent(start, own)) {
            for other in
                self.narrower[route].iter().filter(takes_method).map(|&at| &self.templates[at])
            {
                if other.is_hidden_by(&self.templates[route])
                    && path.matches_as_sent(start, &other.parts)
                {
                    return Err(BadPath::FallbackBelow);
                }
                let mut places = narrower_places(own, other);
                if places.any(|at| {
                    path.starts_as_sent(start, &other.parts[..at])
                        && path.matches_once_tidied(start + at, other, at)
                }) {
                    return Err(BadPath::OtherRoute);
                }
            }
        }
        Ok(())
    }
}

/// Each is owned if it was sent with an escape.
fn decode_segments(path: &str) -> Result<Vec<Cow<'_, str>>, BadPath> {
    if !path.starts_with('/') {
        return Err(BadPath::Relative);
    }
    path.strip_suffix('/').unwrap_or(path).split('/').skip(1).map(decode).collect()
}

/// A path both as it was sent, and as a file server reads it.
struct TidiedPath<'p> {
    sent: &'p [Cow<'p, str>],
    /// The segments split at every slash and backslash, less the empty ones. Each comes with the
    /// place of the sent segment that it is from.
    pieces: Vec<(usize, &'p str)>,
    /// The last sent segment that is not exactly one piece.
    last_reshaped: Option<usize>,
}

impl<'p> TidiedPath<'p> {
    fn new(sent: &'p [Cow<'p, str>], has_untidy_end: bool) -> Self {
        let split = |(at, segment): (usize, &'p Cow<'p, str>)| {
            segment
                .split(['/', '\\'])
                .filter(|piece| !piece.is_empty())
                .map(move |piece| (at, piece))
        };
        let is_reshaped =
            |segment: &Cow<'_, str>| segment.is_empty() || segment.contains(['/', '\\']);
        let last_reshaped =
            has_untidy_end.then_some(sent.len()).or_else(|| sent.iter().rposition(is_reshaped));
        Self { sent, pieces: sent.iter().enumerate().flat_map(split).collect(), last_reshaped }
    }

    fn starts_as_sent(&self, start: usize, parts: &[Part]) -> bool {
        (start..).zip(parts).all(|(at, part)| {
            self.sent.get(at).is_some_and(|it| part.capture_even_empty(it).is_some())
        })
    }

    fn matches_as_sent(&self, start: usize, parts: &[Part]) -> bool {
        let (fixed, is_open) = split_open_end(parts);
        let end = start + fixed.len();
        (end == self.sent.len() || (is_open && end < self.sent.len()))
            && self.starts_as_sent(start, fixed)
    }

    /// Whether the rest of the path matches the template from its part `from` on, and a router could
    /// have missed that.
    fn matches_once_tidied(&self, start: usize, template: &Template, from: usize) -> bool {
        let (fixed, is_open) = split_open_end(&template.parts[from..]);
        let rest = &self.pieces[self.pieces.partition_point(|&(at, _)| at < start)..];
        let pairs = || fixed.iter().zip(rest);
        let was_escaped = |at: usize| matches!(self.sent[at], Cow::Owned(_));
        let ends_with =
            |end: &str| Vec::from_iter(rest.iter().map(|it| it.1)).join("/").ends_with(end);
        (rest.len() == fixed.len() || (is_open && rest.len() > fixed.len()))
            && pairs().all(|(part, (_, piece))| part.capture_even_empty(piece).is_some())
            && template
                .narrowed_rest
                .as_deref()
                .is_none_or(|end| template.has_escapes || ends_with(end))
            && (template.has_escapes
                || self.last_reshaped >= Some(start)
                || pairs().any(|(part, &(at, _))| !part.is_bare() && was_escaped(at)))
    }
}

/// The parts before a final [`Part::Many`], and whether there is one.
fn split_open_end(parts: &[Part]) -> (&[Part], bool) {
    parts.strip_suffix(&[Part::Many]).map_or((parts, false), |fixed| (fixed, true))
}
