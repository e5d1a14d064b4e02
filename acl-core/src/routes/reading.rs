//! The ways in which routers, normalisers and file servers may read one path.
//!
//! A request must be allowed under every reading, so adding a reading can only refuse more.

use std::borrow::Cow;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::spelling::{BadPath, decode, encode_segment};

/// A path as a list of decoded segments.
#[derive(Debug)]
pub(crate) struct Reading<'a> {
    /// Each segment follows a slash, and may hold slashes of its own.
    text: &'a str,
    ends: &'a [usize],
    /// A segment's spelling, where this reading compares that with literals. Empty for none.
    undecoded: &'a [Option<&'a str>],
    /// axum's parameters take an empty segment, and actix-web's do not.
    pub(crate) empty_fills_parameter: bool,
}

impl<'a> Reading<'a> {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    fn start(&self, at: usize) -> usize {
        at.checked_sub(1).map_or(0, |before| self.ends[before]) + 1
    }

    #[inline]
    pub(crate) fn bytes(&self, at: usize) -> Option<&'a [u8]> {
        let end = *self.ends.get(at)?;
        self.text.as_bytes().get(self.start(at)..end)
    }

    pub(crate) fn segment(&self, at: usize) -> Option<&'a str> {
        let end = *self.ends.get(at)?;
        self.text.get(self.start(at)..end)
    }

    /// The segments from `at` on, with the slashes between them.
    pub(crate) fn rest(&self, at: usize) -> &'a str {
        match self.ends.last() {
            Some(&end) if at < self.len() => &self.text[self.start(at)..end],
            _ => "",
        }
    }

    #[inline]
    pub(crate) fn undecoded(&self, at: usize) -> Option<&'a str> {
        *self.undecoded.get(at)?
    }
}

/// Calls `visit` with each reading until it breaks. A plain path has one, and allocates nothing.
#[inline]
pub(crate) fn for_each_reading(
    path: &str,
    mut visit: impl FnMut(&Reading<'_>) -> ControlFlow<()>,
) -> Result<(), BadPath> {
    if !path.starts_with('/') {
        return Err(BadPath::Relative);
    }
    let path = path.strip_suffix('/').unwrap_or(path);
    let mut ends = [0; PLAIN_SEGMENTS];
    let _ = match split_plain(path.as_bytes(), &mut ends) {
        Some(ends) => {
            visit(&Reading { text: path, ends, undecoded: &[], empty_fills_parameter: false })
        }
        None => visit_all(&split(path)?, &mut visit),
    };
    Ok(())
}

/// A path with more segments than this takes the general way.
const PLAIN_SEGMENTS: usize = 16;

/// Where each segment ends, if the path is plain. It looks at eight bytes at a time.
#[inline]
fn split_plain<'e>(path: &[u8], ends: &'e mut [usize; PLAIN_SEGMENTS]) -> Option<&'e [usize]> {
    const EACH: u64 = u64::MAX / 0xFF;
    const HIGH: u64 = 0x80 * EACH;
    // The high bit of each byte that equals `byte`; exact for ASCII, and other bytes are not plain.
    let equal = |word: u64, byte: u8| !(word ^ (u64::from(byte) * EACH)).wrapping_add(!HIGH) & HIGH;

    let Some((_, body)) = path.split_first() else { return Some(&[]) };
    let (words, tail) = body.as_chunks::<8>();
    let last = tail.iter().rfold(u64::from(b'x') * EACH, |word, &byte| word << 8 | u64::from(byte));
    let (mut count, mut odd) = (0, 0);
    for at in 0..=words.len() {
        let word = words.get(at).map_or(last, |&word| u64::from_le_bytes(word));
        odd |= word & HIGH | equal(word, b'%') | equal(word, b'\\') | equal(word, 0);
        let mut slashes = equal(word, b'/');
        while slashes != 0 {
            *ends.get_mut(count)? = 1 + 8 * at + slashes.trailing_zeros() as usize / 8;
            count += 1;
            slashes &= slashes - 1;
        }
    }
    *ends.get_mut(count)? = path.len();
    let ends = &ends[..=count];
    let mut start = 1;
    let named = ends.iter().all(|&end| {
        let segment = &path[std::mem::replace(&mut start, end + 1)..end];
        segment.len() > 2 || !matches!(segment, b"" | b"." | b"..")
    });
    (odd == 0 && named).then_some(ends)
}

struct Segment<'a> {
    raw: &'a str,
    decoded: Cow<'a, str>,
}

impl<'a> Segment<'a> {
    /// The spelling, if a router of this kind would not take it for the literal it decodes to.
    fn undecoded(&self, decoding: Decoding) -> Option<&'a str> {
        let kept = match decoding {
            Decoding::Full => false,
            _ if self.raw.is_ascii() && !self.raw.contains('%') => false,
            Decoding::None => encode_segment(&self.decoded) != self.raw,
            Decoding::Partial => ["%2B", "%2b", "%2f"].iter().any(|kept| self.raw.contains(kept)),
        };
        kept.then_some(self.raw)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Decoding {
    Full,
    /// axum matches the path as sent.
    None,
    /// actix-web decodes all but `%`, `/` and `+`.
    Partial,
}

#[cold]
fn split(path: &str) -> Result<Vec<Segment<'_>>, BadPath> {
    path.split('/').skip(1).map(|raw| Ok(Segment { raw, decoded: decode(raw)? })).collect()
}

#[cold]
fn visit_all(
    segments: &[Segment<'_>],
    visit: &mut dyn FnMut(&Reading<'_>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    for kept in with_empties_dropped(segments) {
        for decoding in [Decoding::Full, Decoding::None, Decoding::Partial] {
            if decoding == Decoding::Full || kept.iter().any(|s| s.undecoded(decoding).is_some()) {
                visit_one(kept.iter().map(|s| (&*s.decoded, s.undecoded(decoding))), visit)?;
            }
        }
    }
    // A file server decodes first and splits afterwards; on Windows, at backslashes too.
    for separators in [&['/'][..], &['/', '\\']] {
        if segments.iter().any(|segment| segment.decoded.contains(separators)) {
            let parts = segments.iter().flat_map(|segment| segment.decoded.split(separators));
            visit_one(parts.filter(|part| !part.is_empty()).map(|part| (part, None)), visit)?;
        }
    }
    ControlFlow::Continue(())
}

/// The segments as sent, and as each kind of normaliser leaves them: actix-web's drops every empty
/// one; tower-http's drops those at the ends, and under `nest` the front is after the prefix.
fn with_empties_dropped<'s, 'a>(segments: &'s [Segment<'a>]) -> Vec<Vec<&'s Segment<'a>>> {
    let filled = |segment: &Segment<'_>| !segment.raw.is_empty();
    let mut lists: Vec<Vec<_>> = vec![segments.iter().collect()];
    if let Some(first_empty) = segments.iter().position(|segment| !filled(segment)) {
        let trimmed = &segments[..segments.iter().rposition(filled).map_or(0, |last| last + 1)];
        let (front, back) = trimmed.split_at(first_empty.min(trimmed.len()));
        lists.push(trimmed.iter().collect());
        lists.push(front.iter().chain(back.iter().skip_while(|s| !filled(s))).collect());
        lists.push(segments.iter().filter(|segment| filled(segment)).collect());
        // Each list is part of the one before, so equal lengths mean equal lists.
        lists.dedup_by_key(|list| list.len());
    }
    lists
}

fn visit_one<'a>(
    segments: impl Iterator<Item = (&'a str, Option<&'a str>)>,
    visit: &mut dyn FnMut(&Reading<'_>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let (mut text, mut has_empty) = (String::new(), false);
    let mut ends = SmallVec::<[usize; PLAIN_SEGMENTS]>::new();
    let mut undecoded = SmallVec::<[Option<&str>; PLAIN_SEGMENTS]>::new();
    for (decoded, raw) in segments {
        text.extend(["/", decoded]);
        ends.push(text.len());
        undecoded.push(raw);
        has_empty |= decoded.is_empty();
    }
    let (text, ends, undecoded) = (&*text, &*ends, &*undecoded);
    if has_empty {
        visit(&Reading { text, ends, undecoded, empty_fills_parameter: true })?;
    }
    visit(&Reading { text, ends, undecoded, empty_fills_parameter: false })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4096,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_quick_split_takes_exactly_the_plain_paths(
            path in "(/([a-c.0$&\\]\x01\x7f]{0,9}|[a-c%\\\\é\0]{1,3})){0,6}"
        ) {
            let parts: Vec<_> = path.split('/').skip(1).collect();
            let plain = path.is_ascii()
                && !path.contains(['%', '\\', '\0'])
                && parts.iter().all(|part| !matches!(*part, "" | "." | ".."));
            let mut ends = [0; PLAIN_SEGMENTS];
            let found = split_plain(path.as_bytes(), &mut ends).map(|ends| {
                let reading =
                    Reading { text: &path, ends, undecoded: &[], empty_fills_parameter: false };
                (0..).map_while(|at| reading.segment(at)).collect::<Vec<_>>()
            });
            prop_assert_eq!(found, plain.then_some(parts));
        }
    }
}
