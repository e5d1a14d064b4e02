//! The syntax of route patterns: `[METHOD ]/literal/{param}/{*rest}`.

use std::fmt;

use super::method::Method;
use super::spelling::decode;
use crate::error::Error;
use crate::limits;

/// A parsed pattern.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern {
    pub(crate) method: Option<Method>,
    /// The path as written, less a final slash or `{*rest}`. The root's is empty.
    pub(crate) stem: String,
    pub(crate) segments: Vec<Segment>,
    pub(crate) rest: Option<Box<str>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Segment {
    /// Decoded, and as written if that had escapes.
    Literal(Box<str>, Option<Box<str>>),
    Param(Box<str>),
}

impl Pattern {
    /// Refuses other routers' syntax with the right spelling, since as a literal it would match
    /// nothing.
    pub fn parse(text: &str) -> Result<Self, Error> {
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
        let path = path.strip_suffix('/').unwrap_or(path);
        let mut pattern = Self { method, stem: String::new(), segments: Vec::new(), rest: None };
        for part in path.split('/').skip(1) {
            pattern.push(part)?;
        }
        Ok(pattern)
    }

    fn push(&mut self, part: &str) -> Result<(), String> {
        if let Some(rest) = &self.rest {
            return Err(format!("{{*{rest}}} must be the last segment"));
        }
        let segment = match part.strip_prefix('{').and_then(|part| part.strip_suffix('}')) {
            None => literal(part)?,
            Some(inner) => {
                let name = inner.strip_prefix('*').unwrap_or(inner);
                self.check_parameter(name)?;
                if name != inner {
                    self.rest = Some(name.into());
                    return Ok(());
                }
                Segment::Param(name.into())
            }
        };
        self.stem.extend(["/", part]);
        self.segments.push(segment);
        Ok(())
    }

    fn check_parameter(&self, name: &str) -> Result<(), String> {
        if let Some((name, _)) = name.split_once(':') {
            Err(format!(
                "a parameter takes no regex: write {{{name}}} for one segment, or {{*{name}}} for \
                 the rest of the path"
            ))
        } else if name.contains(['{', '}']) {
            Err(WHOLE_SEGMENT.into())
        } else if name.is_empty() || name.contains(|c: char| "*?".contains(c) || c.is_whitespace())
        {
            Err("a parameter needs a plain name, as in {id} or {*rest}".into())
        } else if self.segments.len() >= limits::PARAMETER_SEGMENTS {
            Err(format!("parameters stand in the first {} segments", limits::PARAMETER_SEGMENTS))
        } else if self.position(name).is_some() {
            Err(format!("{{{name}}} stands twice: give each parameter its own name"))
        } else {
            Ok(())
        }
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        let named = |segment: &Segment| matches!(segment, Segment::Param(own) if **own == *name);
        self.segments.iter().position(named)
    }

    /// The pattern with a `{*rest}` whose name no parameter has.
    #[cfg(feature = "serde")]
    pub(crate) fn with_rest(&self) -> Self {
        let mut name = "rest".to_owned();
        while self.position(&name).is_some() {
            name.push('_');
        }
        Self { rest: Some(name.into()), ..self.clone() }
    }

    /// The method, if it names one.
    pub fn method(&self) -> Option<&Method> {
        self.method.as_ref()
    }

    /// The path without the method.
    pub fn path(&self) -> String {
        match &self.rest {
            Some(rest) => format!("{}/{{*{rest}}}", self.stem),
            None if self.stem.is_empty() => "/".to_owned(),
            None => self.stem.clone(),
        }
    }

    /// Each parameter's name, with its position.
    pub fn parameters(&self) -> impl Iterator<Item = (usize, &str)> {
        let named = self.segments.iter().enumerate().filter_map(|(at, segment)| match segment {
            Segment::Param(name) => Some((at, &**name)),
            Segment::Literal(..) => None,
        });
        named.chain(self.rest.as_deref().map(|rest| (self.segments.len(), rest)))
    }
}

const WHOLE_SEGMENT: &str = "a parameter fills a whole segment, as in /files/{name}";

fn literal(part: &str) -> Result<Segment, String> {
    let foreign = part.strip_prefix(':').or_else(|| part.strip_prefix('<')?.strip_suffix('>'));
    if let Some(name) = foreign {
        return Err(format!("write a parameter as {{{name}}}"));
    }
    let fault = if part.is_empty() {
        "it has an empty segment: use single slashes"
    } else if part.contains(['{', '}']) {
        WHOLE_SEGMENT
    } else if part.contains('*') {
        "write {name} for one segment, {*rest} for the rest of the path, or %2A for a star"
    } else if part.contains(['?', '#']) {
        "a pattern matches the path alone, with no query or fragment"
    } else {
        let decoded = decode(part).map_err(|fault| format!("it has {fault}"))?;
        let written = (decoded != part).then(|| part.into());
        return Ok(Segment::Literal(decoded.into(), written));
    };
    Err(fault.to_owned())
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.method.iter().try_for_each(|method| write!(f, "{method} "))?;
        let path = self.path();
        // A final space would not parse again; the slash that protects it is not significant.
        write!(f, "{path}{}", if path.ends_with(char::is_whitespace) { "/" } else { "" })
    }
}
