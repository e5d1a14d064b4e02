//! The requests that a route matches, and when one such set lies within another.

use crate::http::needs::method::Method;

/// What one segment of a pattern matches, decoded.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    /// This text.
    Literal(Box<str>),
    /// One segment with something between its affixes, which a bare parameter lacks.
    One {
        /// What the segment starts with.
        before: Box<str>,
        /// What it ends with.
        after: Box<str>,
    },
    /// One or more segments.
    Many,
}

impl Part {
    pub(crate) fn bare() -> Self {
        Self::One { before: "".into(), after: "".into() }
    }

    pub(crate) fn is_bare(&self) -> bool {
        matches!(self, Self::One { before, after } if before.is_empty() && after.is_empty())
    }

    fn has_affixes(&self) -> bool {
        matches!(self, Self::One { .. }) && !self.is_bare()
    }

    pub(crate) fn is_plain(&self) -> bool {
        matches!(self, Self::Literal(_)) || self.is_bare()
    }

    /// The parameter's value in a segment that it matches, and nothing for a literal.
    #[inline]
    pub fn capture<'s>(&self, segment: &'s str) -> Option<&'s str> {
        self.capture_even_empty(segment).filter(|value| !value.is_empty() || !self.has_affixes())
    }

    /// The same as axum reads it, which lets `/v{n}/x` serve `/v/x`.
    #[inline]
    pub(crate) fn capture_even_empty<'s>(&self, segment: &'s str) -> Option<&'s str> {
        match self {
            Self::Literal(text) => (**text == *segment).then_some(""),
            Self::One { before, after } => segment.strip_prefix(&**before)?.strip_suffix(&**after),
            Self::Many => Some(segment),
        }
    }

    /// Whether the segment is its affixes with nothing between them.
    #[inline]
    pub(crate) fn is_left_empty_by(&self, segment: &str) -> bool {
        self.has_affixes() && self.capture_even_empty(segment) == Some("")
    }

    /// Whether it matches every segment that `inner` does; `None` is any segment.
    fn holds(&self, inner: Option<&Self>) -> bool {
        match (self, inner) {
            (_, Some(Self::Literal(text))) => self.capture(text).is_some(),
            (Self::One { before, after }, Some(Self::One { before: starts, after: ends })) => {
                starts.starts_with(&**before) && ends.ends_with(&**after)
            }
            _ => self.is_bare(),
        }
    }
}

/// What may follow a shape's parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum End {
    /// Nothing. Unless matching is strict, a final slash is nothing.
    Closed,
    /// A final slash, which only strict matching tells from nothing.
    Slash,
    /// Anything, or nothing.
    Open,
}

/// The requests that a route matches. Equal shapes match the same requests.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The method, or any.
    pub method: Option<Method>,
    /// At most one is [`Part::Many`].
    pub parts: Vec<Part>,
    /// What may follow them.
    pub end: End,
}

impl Shape {
    fn many(&self) -> Option<usize> {
        self.parts.iter().position(|part| *part == Part::Many)
    }

    /// Whether `outer` matches every path that this does, whatever the methods and final slashes.
    ///
    /// It tries this shape with its `{*..}` at each length that `outer` could tell apart, and with
    /// its open end empty and long.
    pub fn paths_lie_within(&self, outer: &Self) -> bool {
        let (many, long) = (self.many(), outer.parts.len() + 1);
        let gaps = 0..=if many.is_some() { long } else { 0 };
        let extras = if self.end == End::Open { &[0, long][..] } else { &[0] };
        gaps.flat_map(|gap| extras.iter().map(move |extra| (gap, extra))).all(|(gap, extra)| {
            outer.holds(self.parts.len() + gap + extra, |at| match many {
                Some(many) if at > many + gap => self.parts.get(at - gap),
                Some(many) if at >= many => None,
                _ => self.parts.get(at),
            })
        })
    }

    /// Whether it matches every path of `len` segments that are as `inner` says.
    fn holds<'p>(&self, len: usize, inner: impl Fn(usize) -> Option<&'p Part>) -> bool {
        let fit = |parts: &[Part], from: usize| {
            parts.iter().zip(from..).all(|(part, at)| part.holds(inner(at)))
        };
        let Some(spare) = len.checked_sub(self.parts.len()) else { return false };
        let open = self.end == End::Open;
        match self.many() {
            None => (open || spare == 0) && fit(&self.parts, 0),
            Some(many) => {
                let mut gaps = if open { 0 } else { spare }..=spare;
                fit(&self.parts[..many], 0)
                    && gaps.any(|gap| fit(&self.parts[many + 1..], many + 1 + gap))
            }
        }
    }
}
