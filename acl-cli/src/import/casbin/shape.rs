//! The paths that one route matches, and those that two have in common.

/// Its texts are as a request sends them.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Segment {
    Literal(String),
    /// This prefix, and at least one more character.
    Parameter(String),
}

pub static ANY: Segment = Segment::Parameter(String::new());

impl Segment {
    fn holds(&self, inner: &Self) -> bool {
        match (self, inner) {
            (Self::Literal(_), _) => self == inner,
            (Self::Parameter(prefix), Self::Parameter(longer)) => longer.starts_with(prefix),
            (Self::Parameter(prefix), Self::Literal(text)) => {
                text.starts_with(prefix) && text != prefix
            }
        }
    }

    /// Two segments that overlap always lie one within the other.
    fn narrower<'s>(&'s self, other: &'s Self) -> Option<&'s Self> {
        if self.holds(other) { Some(other) } else { other.holds(self).then_some(self) }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum End {
    Closed,
    Slash,
    /// Anything or nothing, as `{*rest}`.
    Open,
    /// One or more segments, and then these. The first is never [`ANY`], so that equal sets of
    /// paths have equal shapes.
    Tail(Vec<Segment>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    pub head: Vec<Segment>,
    pub end: End,
}

impl Shape {
    /// The head alone.
    pub fn stem(&self) -> Self {
        Self { head: self.head.clone(), end: End::Closed }
    }

    pub fn tail(&self) -> &[Segment] {
        if let End::Tail(tail) = &self.end { tail } else { &[] }
    }

    /// The shapes that together match just the paths that both match.
    pub fn overlap(&self, other: &Self) -> Vec<Self> {
        if self.head.iter().zip(&other.head).any(|(own, other)| own.narrower(other).is_none()) {
            return Vec::new();
        }
        let Some(head) = merge(self.head.iter(), other.head.iter()) else { return Vec::new() };
        let exactly = |length, end| {
            let (own, other) = (self.at_length(length)?, other.at_length(length)?);
            Some(Self { head: merge(own.into_iter(), other.into_iter())?, end })
        };
        match (&self.end, &other.end) {
            (End::Open, End::Open) => vec![Self { head, end: End::Open }],
            (End::Slash, End::Slash | End::Open) | (End::Open, End::Slash) => {
                Vec::from_iter(exactly(head.len(), End::Slash))
            }
            (End::Slash, _) | (_, End::Slash) => Vec::new(),
            (End::Closed, _) | (_, End::Closed) => Vec::from_iter(exactly(head.len(), End::Closed)),
            _ => {
                let tail = merge(self.tail().iter().rev(), other.tail().iter().rev());
                let Some(mut tail) = tail else { return Vec::new() };
                tail.reverse();
                // In a short path, one shape's head reaches the other's tail.
                let lengths = head.len()..=head.len() + tail.len();
                let short = lengths.filter_map(|length| exactly(length, End::Closed));
                short.chain([Self { head, end: End::Tail(tail) }]).collect()
            }
        }
    }

    /// It may miss that a shape with a tail lies within another. Their overlap then covers it.
    pub fn lies_within(&self, outer: &Self) -> bool {
        self.overlap(outer).contains(self)
    }

    fn at_length(&self, length: usize) -> Option<Vec<&Segment>> {
        let spare = length.checked_sub(self.head.len() + self.tail().len())?;
        let fits = match self.end {
            End::Closed | End::Slash => spare == 0,
            End::Open => true,
            End::Tail(_) => spare > 0,
        };
        let between = std::iter::repeat_n(&ANY, spare);
        fits.then(|| self.head.iter().chain(between).chain(self.tail()).collect())
    }

    /// As a route's pattern. `name` names the parameter at each position of head and tail.
    pub fn pattern(&self, mut name: impl FnMut(usize) -> String) -> String {
        let segments = self.head.iter().chain(self.tail()).enumerate();
        let mut parts: Vec<_> = segments
            .map(|(at, segment)| match segment {
                Segment::Literal(text) => text.clone(),
                Segment::Parameter(prefix) => format!("{prefix}{{{}}}", name(at)),
            })
            .collect();
        match self.end {
            End::Closed => {}
            End::Slash => parts.push(String::new()),
            End::Open | End::Tail(_) => parts.insert(self.head.len(), REST.to_owned()),
        }
        format!("/{}", parts.join("/"))
    }
}

pub const REST: &str = "{*rest}";

/// The narrower segment at each position. Past its end, a list matches anything.
fn merge<'s>(
    mut one: impl Iterator<Item = &'s Segment>,
    mut other: impl Iterator<Item = &'s Segment>,
) -> Option<Vec<Segment>> {
    std::iter::from_fn(|| match (one.next(), other.next()) {
        (None, None) => None,
        (one, other) => Some(one.unwrap_or(&ANY).narrower(other.unwrap_or(&ANY)).cloned()),
    })
    .collect()
}
