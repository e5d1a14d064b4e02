//! Percent-encoding: what is refused outright, and what counts as the ordinary spelling.

use std::borrow::Cow;
use std::fmt;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

/// What browsers escape in a path, and what would otherwise not be part of the segment.
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'/')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'\\')
    .add(b'`')
    .add(b'{')
    .add(b'}');

/// Why a path is refused before any rule is consulted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BadPath {
    /// It does not start with a slash.
    Relative,
    /// It has `.` or `..` as a segment, however spelled.
    DotSegment,
    /// It has a NUL.
    Nul,
    /// A `%` is not followed by two hex digits.
    BrokenEscape,
    /// It does not decode to UTF-8.
    NotUtf8,
    /// It has so many readings that judging them all would take too long.
    TooManyReadings,
    /// It reached one guarded route, and tidied it belongs to another.
    OtherRoute,
    /// It reached a mount or a wildcard, and belongs to a guarded fallback below that.
    FallbackBelow,
}

impl fmt::Display for BadPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Relative => "no leading slash",
            Self::DotSegment => "a dot segment",
            Self::Nul => "a NUL",
            Self::BrokenEscape => "a broken escape (a percent sign is %25)",
            Self::NotUtf8 => "an escape that is not UTF-8",
            Self::TooManyReadings => "too many empty segments and encoded slashes to judge",
            Self::OtherRoute => {
                "an untidy spelling, and tidied it belongs to another guarded route"
            }
            Self::FallbackBelow => {
                "a guarded fallback's prefix, and axum prefers a wider mount or wildcard to any fallback: move one of the two"
            }
        })
    }
}

pub(crate) fn decode(segment: &str) -> Result<Cow<'_, str>, BadPath> {
    // The decoder passes a broken escape through, and servers differ in what they make of one.
    let is_escape = |after: &str| {
        after.as_bytes().first_chunk::<2>().is_some_and(|two| two.iter().all(u8::is_ascii_hexdigit))
    };
    if !segment.split('%').skip(1).all(is_escape) {
        return Err(BadPath::BrokenEscape);
    }
    let decoded = percent_decode_str(segment).decode_utf8().map_err(|_| BadPath::NotUtf8)?;
    if decoded.contains('\0') {
        Err(BadPath::Nul)
    } else if decoded.split(['/', '\\']).any(|part| matches!(part, "." | "..")) {
        Err(BadPath::DotSegment)
    } else {
        Ok(decoded)
    }
}

/// The ordinary spelling of a decoded segment: only what needs an escape has one, in upper case.
pub fn encode_segment(decoded: &str) -> Cow<'_, str> {
    utf8_percent_encode(decoded, ESCAPED).into()
}
