//! The paths that a line's object matches under `==`, `keyMatch` or `keyMatch2`.

use std::collections::BTreeMap;

use acl_core::Acl;
use acl_core::internal::encode_segment;
use percent_encoding::percent_decode_str;

use super::regex::SPECIAL;
use super::shape::{ANY, End, Segment, Shape};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// A literal path, as under `==`.
    Plain,
    /// A literal path, or a prefix that ends at the first `*`.
    KeyMatch,
    /// A regular expression, in which `/*` is any text and `:name` the rest of a segment.
    KeyMatch2,
}

#[derive(Default)]
pub struct Paths {
    /// Here an open shape stands for what follows its head and a slash, as `/news/*` does.
    pub shapes: Vec<Shape>,
    /// The parameters' names, by position.
    pub names: BTreeMap<usize, String>,
    /// It has a `.`, which matches any character in casbin and only itself in `shapes`.
    pub has_bare_dot: bool,
}

impl Paths {
    pub fn read(object: &str, syntax: Syntax) -> Result<Self, String> {
        let object = match (syntax, object) {
            (Syntax::KeyMatch, _) if object.starts_with('*') => "/*",
            (Syntax::KeyMatch2, "*" | ".*") => "/*",
            _ => object,
        };
        let path = object.strip_prefix('/').ok_or("it does not start with a slash")?;
        let mut paths = Self::default();
        paths.shapes = match syntax {
            Syntax::Plain => vec![exactly(literals(path)?)],
            Syntax::KeyMatch => key_match(path)?,
            Syntax::KeyMatch2 => paths.key_match2(path)?,
        };
        for shape in &paths.shapes {
            let pattern = shape.pattern(|at| format!("id{at}"));
            Acl::new().add_public_route(&pattern).map_err(|error| error.to_string())?;
        }
        Ok(paths)
    }

    /// Whether the line matches the requests that a route of this shape decides.
    pub fn include(&self, route: &Shape) -> bool {
        self.shapes.iter().any(|own| {
            let is_stem = route.end == End::Closed && route.head.len() == own.head.len();
            !(own.end == End::Open && is_stem) && route.lies_within(own)
        })
    }

    fn key_match2(&mut self, path: &str) -> Result<Vec<Shape>, String> {
        let texts: Vec<_> = path.split('/').collect();
        let (mut segments, mut star) = (Vec::new(), None);
        for (at, &text) in texts.iter().enumerate() {
            let is_last = at + 1 == texts.len();
            let prefix = if text == "*" { Some("") } else { text.strip_suffix(".*") };
            if let Some((prefix, name)) = text.split_once(':') {
                self.names.insert(segments.len(), name.to_owned());
                segments.push(Segment::Parameter(self.unescape(prefix)?));
            } else if star.is_some() && (prefix.is_some() || text.is_empty()) {
                return Err(
                    "a * in its middle cannot be followed by another, or by a final slash".into()
                );
            } else if let Some(prefix) = prefix.filter(|_| is_last) {
                return Ok(starting_with(segments, &self.unescape(prefix)?));
            } else if prefix == Some("") {
                star = Some(at);
            } else {
                segments.push(Segment::Literal(self.unescape(text)?));
            }
        }
        let Some(star) = star else { return Ok(vec![exactly(segments)]) };
        let tail = segments.split_off(star);
        if tail.first() == Some(&ANY) {
            return Err("a * cannot be followed directly by a parameter".into());
        }
        Ok(vec![Shape { head: segments, end: End::Tail(tail) }])
    }

    /// The text that a part of a regular expression spells.
    fn unescape(&mut self, regex: &str) -> Result<String, String> {
        let parts: Vec<_> = regex.split("\\.").collect();
        let mut chars = parts.iter().flat_map(|part| part.chars());
        if let Some(special) = chars.find(|c| SPECIAL.contains(c)) {
            return Err(format!(
                "keyMatch2 reads {special} as part of a regular expression, and only :name and /* \
                 have a counterpart"
            ));
        }
        self.has_bare_dot |= parts.iter().any(|part| part.contains('.'));
        as_sent(&parts.join("."))
    }
}

fn key_match(path: &str) -> Result<Vec<Shape>, String> {
    let Some((prefix, _)) = path.split_once('*') else { return Ok(vec![exactly(literals(path)?)]) };
    Ok(match prefix.rsplit_once('/') {
        Some((head, last)) => starting_with(literals(head)?, &literal(last)?),
        None => starting_with(Vec::new(), &literal(prefix)?),
    })
}

fn literals(path: &str) -> Result<Vec<Segment>, String> {
    path.split('/').map(|text| literal(text).map(Segment::Literal)).collect()
}

/// A route would refuse what looks like a parameter too, but with advice on its own syntax.
fn literal(text: &str) -> Result<String, String> {
    if text.starts_with([':', '{', '<']) || text.contains('*') {
        return Err(format!(
            "the matcher reads {text:?} as plain text; to match other paths, compare objects by \
             keyMatch2, which reads :name as one segment and /* as the rest"
        ));
    }
    as_sent(text)
}

/// A final slash is given as an empty last segment.
fn exactly(mut head: Vec<Segment>) -> Shape {
    let has_slash = head.pop_if(|last| *last == Segment::Literal(String::new())).is_some();
    Shape { end: if has_slash && !head.is_empty() { End::Slash } else { End::Closed }, head }
}

/// The paths that start with these segments, a slash and the prefix.
fn starting_with(head: Vec<Segment>, prefix: &str) -> Vec<Shape> {
    let with_stem = |head: Vec<Segment>| {
        let open = Shape { head, end: End::Open };
        let stem = open.stem();
        [open, stem]
    };
    if !prefix.is_empty() {
        let lasts = [Segment::Literal(prefix.into()), Segment::Parameter(prefix.into())];
        lasts.into_iter().flat_map(|last| with_stem([&head[..], &[last]].concat())).collect()
    } else if head.is_empty() {
        with_stem(head).into()
    } else {
        vec![Shape { head, end: End::Open }]
    }
}

/// casbin compares a path as it is sent, and a route compares it decoded. They agree only on a
/// text that a request has one plain way to send.
fn as_sent(text: &str) -> Result<String, String> {
    let decoded = percent_decode_str(text).decode_utf8_lossy();
    let usual = encode_segment(&decoded);
    let has_two_spellings =
        |c: char| c.is_ascii() && c != ' ' && encode_segment(c.encode_utf8(&mut [0; 4])).len() > 1;
    if let Some(c) = decoded.chars().find(|&c| has_two_spellings(c)) {
        Err(format!("a route cannot tell {c:?} from its escape, as casbin does"))
    } else if usual != text {
        Err(format!("a request sends {text:?} as {usual:?}, so write that"))
    } else {
        Ok(text.to_owned())
    }
}

/// The regular expression that `keyMatch2` compiles.
pub fn as_regex(object: &str) -> String {
    let expanded = object.replace("/*", "/.*");
    let segments = expanded.split('/').map(|text| match text.split_once(':') {
        Some((prefix, _)) => format!("{prefix}[^/]+"),
        None => text.to_owned(),
    });
    segments.collect::<Vec<_>>().join("/")
}
