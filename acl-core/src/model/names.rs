//! A map from names to small values, tuned for the short names that policies use.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::RandomState;

type Key = (u64, u64);

/// No name packs to this, since the top byte of a key is a length.
const VACANT: Key = (0, u64::MAX);

/// A name of up to 15 bytes is packed into its key, so a lookup is one multiplication and a
/// comparison of two words, with no pointer to follow. A check makes three lookups, and with the
/// standard table it costs more than twice the benchmarks' floor.
#[derive(Debug, Clone)]
pub(crate) struct Names<V> {
    /// Probed linearly. Its length is zero or a power of two, and at least half is vacant.
    short: Box<[(Key, V)]>,
    short_len: usize,
    hasher: RandomState,
    long: HashMap<Box<[u8]>, V>,
}

impl<V> Default for Names<V> {
    fn default() -> Self {
        let (short, hasher, long) = Default::default();
        Self { short, short_len: 0, hasher, long }
    }
}

impl<V: Copy> Names<V> {
    #[inline(always)]
    pub(crate) fn get(&self, name: impl AsRef<[u8]>) -> Option<V> {
        let name = name.as_ref();
        match pack(name) {
            Some(key) => self.probe(key).ok().map(|(_, value)| value),
            None => self.get_long(name),
        }
    }

    #[inline(never)]
    fn get_long(&self, name: &[u8]) -> Option<V> {
        self.long.get(name).copied()
    }

    /// The key's position and value, or the position at which it would go.
    #[inline(always)]
    fn probe(&self, key: Key) -> Result<(usize, V), usize> {
        let mut at = self.hasher.hash_one(key) as usize;
        loop {
            at &= self.short.len().wrapping_sub(1);
            match self.short.get(at) {
                Some(&(found, value)) if found == key => return Ok((at, value)),
                Some((found, _)) if found.1 != VACANT.1 => at += 1,
                _ => return Err(at),
            }
        }
    }

    /// There must be room.
    fn place(&mut self, entry: (Key, V)) {
        let (Ok((at, _)) | Err(at)) = self.probe(entry.0);
        self.short[at] = entry;
    }

    pub(crate) fn insert(&mut self, name: &str, value: V) {
        let Some(key) = pack(name.as_bytes()) else {
            self.long.insert(name.as_bytes().into(), value);
            return;
        };
        self.short_len += usize::from(self.probe(key).is_err());
        if 2 * self.short_len > self.short.len() {
            let wider = vec![(VACANT, value); (2 * self.short.len()).max(2)];
            let entries = std::mem::replace(&mut self.short, wider.into());
            entries
                .into_iter()
                .filter(|entry| entry.0 != VACANT)
                .for_each(|entry| self.place(entry));
        }
        self.place((key, value));
    }

    pub(crate) fn remove(&mut self, name: &str) {
        let Some(key) = pack(name.as_bytes()) else {
            self.long.remove(name.as_bytes());
            return;
        };
        let Ok((mut at, _)) = self.probe(key) else { return };
        self.short[at].0 = VACANT;
        self.short_len -= 1;
        // A probe stops at a gap, so the rest of the run is placed anew.
        loop {
            at = (at + 1) % self.short.len();
            match std::mem::replace(&mut self.short[at].0, VACANT) {
                VACANT => return,
                key => self.place((key, self.short[at].1)),
            }
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.short_len + self.long.len()
    }
}

/// Every byte and the length are in the key, so equal keys mean equal names.
#[inline(always)]
fn pack(name: &[u8]) -> Option<Key> {
    let len = name.len();
    let (head, tail) = if len > 15 {
        return None;
    } else if let (Some(first), Some(last)) = (name.first_chunk(), name.last_chunk()) {
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last) >> 8)
    } else if let (Some(first), Some(last)) = (name.first_chunk(), name.last_chunk()) {
        (u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into())
    } else if let (Some(&first), Some(&last)) = (name.first(), name.last()) {
        (u64::from(first) | u64::from(name[len / 2]) << 8, last.into())
    } else {
        (0, 0)
    };
    Some((head, tail | (len as u64) << 56))
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::Names;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn it_is_a_map_through_any_insertions_and_removals(
            edits in proptest::collection::vec(("[a-f]{0,2}(-{14})?", any::<Option<u8>>()), 0..200)
        ) {
            let (mut names, mut map) = (Names::default(), HashMap::new());
            for (name, value) in &edits {
                match *value {
                    Some(value) => _ = (names.insert(name, value), map.insert(name, value)),
                    None => _ = (names.remove(name), map.remove(name)),
                }
                prop_assert_eq!(names.len(), map.len());
                prop_assert_eq!(names.get(name), *value);
            }
            for (name, _) in &edits {
                prop_assert_eq!(names.get(name), map.get(name).copied());
            }
        }
    }

    #[test]
    fn names_that_differ_in_one_byte_or_in_length_stay_apart() {
        let mut all = Vec::new();
        for len in 0..20 {
            all.push("\0".repeat(len));
            all.extend((0..len).map(|at| "\0".repeat(at) + "x" + &"\0".repeat(len - at - 1)));
        }
        let mut names = Names::default();
        for (number, name) in all.iter().enumerate() {
            names.insert(name, number);
        }
        for (number, name) in all.iter().enumerate() {
            assert_eq!(names.get(name), Some(number), "{name:?}");
        }
    }
}
