//! One way of reading a path as a list of decoded segments.

use std::fmt;
use std::ops::Range;

use super::spelling::encode_segment;

#[cfg(test)]
thread_local!(pub(crate) static SEGMENTS_READ: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

/// Each segment follows a slash, and may hold slashes of its own.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Segments<'a> {
    pub(crate) text: &'a str,
    pub(crate) ends: &'a [usize],
}

impl<'a> Segments<'a> {
    pub(crate) fn len(self) -> usize {
        self.ends.len()
    }

    /// These segments, with the slashes between them.
    #[inline]
    pub(crate) fn join(self, range: Range<usize>) -> &'a str {
        #[cfg(test)]
        SEGMENTS_READ.set(SEGMENTS_READ.get() + 1);
        let end = |count: usize| count.checked_sub(1).map_or(0, |last| self.ends[last]);
        self.text.get(end(range.start) + 1..end(range.end)).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |at| self.join(at..at + 1))
    }
}

/// How a reading departs from the path's plain meaning, from the mildest way to the boldest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Departure {
    None,
    /// Strict matching aside, a normaliser may add or drop the final slash.
    FinalSlash,
    Undecoded,
    Empties,
    Split,
    /// See [`Part::is_left_empty_by`](super::shape::Part::is_left_empty_by).
    EmptyParameter,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub(crate) segments: Segments<'a>,
    /// The same segments as a `{*..}` gives them to a condition, which may be tidier.
    pub(crate) spanned: Segments<'a>,
    pub(crate) departure: Departure,
}

impl<'a> Reading<'a> {
    #[inline]
    pub(crate) fn plain(segments: Segments<'a>) -> Self {
        Self { segments, spanned: segments, departure: Departure::None }
    }
}

/// Completes "the path can be read ...".
impl fmt::Display for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.spanned.text.split('/').skip(1).map(encode_segment);
        let path = format!("/{}", parts.collect::<Vec<_>>().join("/"));
        match self.departure {
            Departure::None => write!(f, "as {path:?}"),
            Departure::FinalSlash => f.write_str("with or without a final slash, by a normaliser"),
            Departure::Undecoded => {
                f.write_str("with its escapes undecoded, by a router, and then matches no literal")
            }
            Departure::Empties => {
                write!(f, "as {path:?}, by a router or a normaliser that meets an empty segment")
            }
            Departure::EmptyParameter => {
                write!(f, "as {path:?}, by a router that lets a parameter with a prefix be empty")
            }
            Departure::Split => write!(
                f,
                "as {path:?}, by a file server that splits a decoded segment (if that segment is \
                 an id, write its parameter as {{id:opaque}})"
            ),
        }
    }
}

/// A path with more segments than this takes the general way.
pub(crate) const PLAIN_SEGMENTS: usize = 16;

/// Whether everyone reads the path alike: it has no escape, backslash, dot segment or empty segment.
#[inline]
pub(crate) fn is_plain(path: &str) -> bool {
    path == "/"
        || (path.starts_with('/')
            && split_plain(path.as_bytes(), &mut [0; PLAIN_SEGMENTS]).is_some())
}

/// Where each segment ends, if the path is plain. It looks at eight bytes at a time.
#[inline]
pub(crate) fn split_plain<'e>(
    path: &[u8],
    ends: &'e mut [usize; PLAIN_SEGMENTS],
) -> Option<&'e [usize]> {
    const EACH: u64 = u64::MAX / 0xFF;
    const HIGH: u64 = 0x80 * EACH;
    // Sets the high bit of each byte that equals `byte`; exact for ASCII, and other bytes are not plain.
    let equal = |word: u64, byte: u8| !(word ^ (u64::from(byte) * EACH)).wrapping_add(!HIGH);

    let Some((_, body)) = path.split_first() else { return Some(&[]) };
    let (words, tail) = body.as_chunks::<8>();
    // The tail, padded with zeros and then with a plain letter.
    let last = match body.last_chunk() {
        Some(&word) => u64::from_le_bytes(word) >> 1 >> (63 - 8 * tail.len()),
        None => tail.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    } | (u64::from(b'x') * EACH) << (8 * tail.len());
    let (mut count, mut start, mut odd) = (0, 1, 0);
    let mut close = |end: usize| {
        if end - start <= 2 && matches!(path.get(start..end)?, b"" | b"." | b"..") {
            return None;
        }
        *ends.get_mut(count)? = end;
        (count, start) = (count + 1, end + 1);
        Some(())
    };
    let mut scan = |word: u64, from: usize| {
        odd |= word | equal(word, b'%') | equal(word, b'\\') | equal(word, 0);
        let mut slashes = equal(word, b'/') & HIGH;
        while slashes != 0 {
            close(from + slashes.trailing_zeros() as usize / 8)?;
            slashes &= slashes - 1;
        }
        Some(())
    };
    for (at, &word) in words.iter().enumerate() {
        scan(u64::from_le_bytes(word), 1 + 8 * at)?;
    }
    scan(last, 1 + 8 * words.len())?;
    close(path.len())?;
    ends.get(..count).filter(|_| odd & HIGH == 0)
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
            let found = split_plain(path.as_bytes(), &mut ends)
                .map(|ends| Segments { text: &path, ends }.iter().collect::<Vec<_>>());
            prop_assert_eq!(found, plain.then_some(parts));
        }
    }
}
