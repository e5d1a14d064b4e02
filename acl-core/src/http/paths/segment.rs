//! The syntax of one segment of a pattern.

use super::shape::Part;
use super::spelling::decode;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Segment {
    pub(crate) part: Part,
    /// A parameter's name.
    pub(crate) name: Option<Box<str>>,
    /// The literal, or the affixes around `{}`, as written, if that had escapes.
    pub(crate) written: Option<Box<str>>,
    /// The parameter is an id and never a file path.
    pub(crate) opaque: bool,
}

const ONE_PARAMETER: &str = "a segment holds one parameter, as in /files/{name} or /{id}.json";
const STAR: &str =
    "write {name} for one segment, {*rest} for the rest of the path, or %2A for a star";

impl Segment {
    /// Refuses other routers' syntax with the right spelling, since as a literal it would match
    /// nothing.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let foreign = text.strip_prefix(':').or_else(|| text.strip_prefix('<')?.strip_suffix('>'));
        if let Some(name) = foreign {
            return Err(format!("write a parameter as {{{name}}}"));
        }
        if text.is_empty() {
            return Err("it has an empty segment: use single slashes".into());
        }
        let Some((before, (inner, after))) =
            text.split_once('{').and_then(|(before, rest)| Some((before, rest.rsplit_once('}')?)))
        else {
            let decoded = literal(text)?;
            let written = (*decoded != *text).then(|| text.into());
            return Ok(Self { part: Part::Literal(decoded), name: None, written, opaque: false });
        };

        let (inner, many) = inner.strip_prefix('*').map_or((inner, false), |name| (name, true));
        let plain = inner.strip_suffix(":opaque");
        let (name, opaque) = (plain.unwrap_or(inner), plain.is_some());
        check_name(name)?;
        let affixed = !before.is_empty() || !after.is_empty();
        let part = match many {
            true if affixed => Err(format!("{{*{name}}} fills whole segments"))?,
            true if opaque => Err(format!("an id is one segment: write {{{name}:opaque}}"))?,
            true => Part::Many,
            false if affixed && is_foreign(before, name, after) => Err(format!(
                "{text:?} looks like a regex or a template: write {{name}} for one segment, or \
                 escape what is meant literally, as %24 for $"
            ))?,
            // Decoded apart, an affix of dots would be taken for a dot segment.
            false => Part::One {
                before: literal(&format!("{before}x"))?.strip_suffix('x').unwrap_or("").into(),
                after: literal(&format!("x{after}"))?.strip_prefix('x').unwrap_or("").into(),
            },
        };
        let written = format!("{before}{{}}{after}");
        let written = written.contains('%').then(|| written.into());
        Ok(Self { part, name: Some(name.into()), written, opaque })
    }

    /// Whether, as written, it is more likely a regular expression than a name.
    pub(crate) fn looks_like_a_regex(&self) -> bool {
        let Part::Literal(decoded) = &self.part else {
            return self.name.as_ref().is_some_and(|name| name.ends_with('+'));
        };
        let text = self.written.as_ref().unwrap_or(decoded);
        let class = text.split_once('[').is_some_and(|(_, rest)| rest.contains(']'));
        class
            || text.contains(['|', '\\', '^'])
            || text.contains(".+")
            || text.ends_with('$')
            || text.ends_with(")+")
            || text.starts_with('(')
    }
}

/// `[a-z]{2}`, `\p{L}`, `${id}`, `{id}+` and `{path}...` are no affixed parameters.
fn is_foreign(before: &str, name: &str, after: &str) -> bool {
    let odd = |affix: &str| affix.contains(['[', ']', '\\', '^', '|']) || affix.contains(".+");
    !name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        || odd(before)
        || odd(after)
        || before.ends_with('$')
        || after.ends_with('$')
        || matches!(after, "+" | "...")
}

fn check_name(name: &str) -> Result<(), String> {
    if let Some((name, _)) = name.split_once(':').filter(|(name, _)| !name.contains('}')) {
        Err(format!(
            "a parameter takes no regex: write {{{name}}} for one segment, {{{name}:opaque}} for \
             an id that may hold %2F, or {{*{name}}} for several segments"
        ))
    } else if name.contains(['{', '}']) {
        Err(ONE_PARAMETER.into())
    } else if name.is_empty() || name.contains(|c: char| "*?".contains(c) || c.is_whitespace()) {
        Err("a parameter needs a plain name, as in {id} or {*rest}".into())
    } else {
        Ok(())
    }
}

fn literal(text: &str) -> Result<Box<str>, String> {
    if text.contains(['{', '}']) {
        Err(ONE_PARAMETER.into())
    } else if text.contains('*') {
        Err(STAR.into())
    } else if text.contains(['?', '#']) {
        Err("a pattern matches the path alone, with no query or fragment".into())
    } else {
        decode(text).map(Box::from).map_err(|fault| format!("it has {fault}"))
    }
}
