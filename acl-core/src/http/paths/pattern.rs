//! The syntax of route patterns: `[METHOD ]/literal/{param}/{*rest}`.

use std::fmt;

use super::segment::Segment;
use super::shape::Part;
use crate::error::Error;
use crate::http::needs::method::Method;
use crate::limits;

/// A parsed pattern.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern {
    pub(crate) method: Option<Method>,
    /// The path as written, less a final slash or `{*rest}`. The root's is empty.
    pub(crate) stem: String,
    pub(crate) segments: Vec<Segment>,
    pub(crate) rest: Option<Box<str>>,
    /// Written with a final slash, which only strict matching heeds.
    pub(crate) slash: bool,
}

impl Pattern {
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        Self::read(text).map_err(|reason| Error::InvalidPattern { pattern: text.into(), reason })
    }

    fn read(text: &str) -> Result<Self, String> {
        if text.trim() != text {
            return Err("it has a space at its edge".into());
        }
        let (method, path) = match text.split_once([' ', '\t']) {
            Some((method, path)) if !text.starts_with('/') => {
                let method = Method::parse(method)
                    .map_err(|error| format!("{error}, or none to match every method"))?;
                (Some(method), path.trim_start())
            }
            _ => (None, text),
        };
        if !path.starts_with('/') {
            return Err("the path must start with \"/\"".into());
        }
        let mut stem = path.strip_suffix('/').unwrap_or(path);
        let mut slash = stem != path && !stem.is_empty();
        let mut segments = Vec::new();
        for text in stem.split('/').skip(1) {
            let segment = Segment::parse(text)?;
            check_place(&segment, &segments)?;
            segments.push(segment);
        }
        let rest = segments.pop_if(|last| last.part == Part::Many).and_then(|last| last.name);
        if rest.is_some() {
            (stem, slash) = (stem.rsplit_once('/').map_or("", |(stem, _)| stem), false);
        }
        Ok(Self { method, stem: stem.to_owned(), segments, rest, slash })
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.segments.iter().position(|segment| segment.name.as_deref() == Some(name))
    }

    /// The segment of a parameter, `{*rest}` included.
    pub(crate) fn place_of(&self, name: &str) -> Option<usize> {
        self.position(name).or((self.rest.as_deref() == Some(name)).then_some(self.segments.len()))
    }

    /// Where a `{*name}` stands that is not the last segment.
    pub(crate) fn many(&self) -> Option<usize> {
        self.segments.iter().position(|segment| segment.part == Part::Many)
    }

    /// Whether it has only literals, bare parameters and a final `{*rest}`.
    pub(crate) fn is_plain(&self) -> bool {
        self.segments.iter().all(|segment| segment.part.is_plain() && !segment.opaque)
    }

    /// The pattern with a `{*rest}` whose name no parameter has.
    #[cfg(feature = "serde")]
    pub(crate) fn with_rest(&self) -> Self {
        let mut name = "rest".to_owned();
        while self.position(&name).is_some() {
            name.push('_');
        }
        Self { rest: Some(name.into()), slash: false, ..self.clone() }
    }

    /// A warning, if it seems meant as a regular expression, which would match nothing here.
    pub(crate) fn doubt(&self) -> Option<String> {
        self.segments.iter().any(Segment::looks_like_a_regex).then(|| {
            format!(
                "the pattern {:?} is not a regex, and matches only those very characters: write a \
                 pattern for each alternative, or {{name}} for any segment",
                self.to_string()
            )
        })
    }

    /// The method, if it names one.
    pub fn method(&self) -> Option<&Method> {
        self.method.as_ref()
    }

    /// The path less a final slash or `{*rest}`. The root's is empty.
    pub fn stem(&self) -> &str {
        &self.stem
    }

    /// The path without the method.
    pub fn path(&self) -> String {
        match &self.rest {
            Some(rest) => format!("{}/{{*{rest}}}", self.stem),
            None if self.stem.is_empty() || self.slash => format!("{}/", self.stem),
            None => self.stem.clone(),
        }
    }

    /// Whether some parameter is `:opaque`.
    pub fn has_opaque(&self) -> bool {
        self.segments.iter().any(|segment| segment.opaque)
    }
}

fn check_place(segment: &Segment, earlier: &[Segment]) -> Result<(), String> {
    let Some(name) = &segment.name else { return Ok(()) };
    if earlier.len() >= limits::PARAMETER_SEGMENTS {
        Err(format!("parameters stand in the first {} segments", limits::PARAMETER_SEGMENTS))
    } else if earlier.iter().any(|other| other.name == segment.name) {
        Err(format!("{{{name}}} stands twice: give each parameter its own name"))
    } else if segment.part == Part::Many && earlier.iter().any(|other| other.part == Part::Many) {
        Err(format!("{{*{name}}} is a second {{*..}}, and a pattern has one"))
    } else {
        Ok(())
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.method.iter().try_for_each(|method| write!(f, "{method} "))?;
        f.write_str(&self.path())
    }
}
