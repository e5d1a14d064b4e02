//! Texts that differ, and that a handler would parse as one id: `007` and `7`, or a UUID in upper
//! and in lower case. Rules compare texts, so such a spelling could slip past one.

use smallvec::SmallVec;

const UUID_DIGITS: usize = 32;

/// What a text parses as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Id<'a> {
    /// The digits have no leading zero, and zero has none at all.
    Integer {
        negative: bool,
        digits: &'a str,
    },
    Uuid(u128),
}

fn integer(text: &str) -> Option<Id<'_>> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let digits = unsigned.trim_start_matches('0');
    let negative = text.starts_with('-') && !digits.is_empty();
    let is_integer = !unsigned.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_integer.then_some(Id::Integer { negative, digits })
}

/// The number of which this is the plain decimal spelling. No int is the text `07`.
pub(crate) fn plain_int(text: &str) -> Option<i64> {
    let is_plain = text == "0" || !text.strip_prefix('-').unwrap_or(text).starts_with(['0', '+']);
    text.parse().ok().filter(|_| is_plain)
}

fn uuid(text: &str) -> Option<Id<'_>> {
    if text.len() < UUID_DIGITS {
        return None;
    }
    let bare = match text.split_at_checked(9) {
        Some((prefix, rest)) if prefix.eq_ignore_ascii_case("urn:uuid:") => rest,
        _ => text,
    };
    let bare = bare.strip_prefix('{').and_then(|it| it.strip_suffix('}')).unwrap_or(bare);
    let (mut value, mut digits) = (0, 0);
    for byte in bare.bytes().filter(|&byte| byte != b'-') {
        (value, digits) = (value << 4 | u128::from(char::from(byte).to_digit(16)?), digits + 1);
    }
    (digits == UUID_DIGITS).then_some(Id::Uuid(value))
}

/// Thirty-two decimal digits are both an integer and a UUID.
#[inline]
fn ids(text: &str) -> impl Iterator<Item = Id<'_>> {
    integer(text).into_iter().chain(uuid(text))
}

/// Whether the texts differ, and are the same integer or the same UUID.
pub(crate) fn is_near_miss(one: &str, other: &str) -> bool {
    one != other && ids(one).any(|id| ids(other).any(|other| id == other))
}

impl Id<'_> {
    /// Whether `text`, which parses as this, is how Rust prints it.
    fn is_printed_as(self, text: &str) -> bool {
        match self {
            Self::Integer { digits: "", .. } => text == "0",
            Self::Integer { negative, digits } => {
                text.len() == usize::from(negative) + digits.len()
            }
            Self::Uuid(_) => {
                text.len() == 36
                    && [8, 13, 18, 23].iter().all(|&at| text.as_bytes()[at] == b'-')
                    && !text.bytes().any(|byte| byte.is_ascii_uppercase())
            }
        }
    }

    fn print(self) -> Box<str> {
        match self {
            Self::Integer { digits: "", .. } => "0".into(),
            Self::Integer { negative: false, digits } => digits.into(),
            Self::Integer { negative: true, digits } => format!("-{digits}").into(),
            Self::Uuid(value) => {
                let hex = format!("{value:032x}");
                [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-").into()
            }
        }
    }
}

/// `false` only if the text has no [`usual_spellings`]: it is too short for a UUID, and does not start
/// as an integer with a sign or a leading zero does.
#[inline]
pub(crate) fn may_be_unusual(text: &str) -> bool {
    text.len() >= UUID_DIGITS || matches!(text.as_bytes(), [b'0' | b'+' | b'-', ..])
}

/// How Rust prints each id that the text spells in another way. An ordinary text has none, and
/// allocates nothing.
#[inline]
pub(crate) fn usual_spellings(text: &str) -> SmallVec<[Box<str>; 2]> {
    let mut usual = SmallVec::new();
    ids(text).filter(|id| !id.is_printed_as(text)).for_each(|id| usual.push(id.print()));
    usual
}
