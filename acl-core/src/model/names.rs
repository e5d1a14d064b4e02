//! A map from names to small values, tuned for the short names that policies use.

use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::fast::RandomState;

/// A name of up to 15 bytes.
type Short = (u64, u64);
/// A name of 16 to 48 bytes, such as a UUID: its start, middle and end, which overlap, and its length.
type Medium = ((u64, u64), (u64, u64), (u64, u64), u8);

trait Key: Copy + Eq + Hash {
    /// No name packs to this.
    const VACANT: Self;

    fn is_vacant(&self) -> bool;
}

impl Key for Short {
    const VACANT: Self = (0, u64::MAX);

    #[inline(always)]
    fn is_vacant(&self) -> bool {
        self.1 == u64::MAX
    }
}

impl Key for Medium {
    const VACANT: Self = ((0, 0), (0, 0), (0, 0), 0);

    #[inline(always)]
    fn is_vacant(&self) -> bool {
        self.3 == 0
    }
}

/// Open addressing with the keys in place, at most half full, so that a lookup is mostly one load.
#[derive(Debug, Clone)]
struct Packed<K, V> {
    entries: Box<[(K, V)]>,
    len: usize,
    hasher: RandomState,
}

impl<K, V> Default for Packed<K, V> {
    fn default() -> Self {
        Self { entries: Box::default(), len: 0, hasher: RandomState::default() }
    }
}

impl<K: Key, V: Copy> Packed<K, V> {
    #[inline(always)]
    fn get(&self, key: K) -> Option<V> {
        self.probe(key).ok().map(|(_, value)| value)
    }

    /// The key's place and value, or the gap where it would go.
    #[inline(always)]
    fn probe(&self, key: K) -> Result<(usize, V), usize> {
        let mut at = self.hasher.hash_one(key) as usize;
        loop {
            at &= self.entries.len().wrapping_sub(1);
            match self.entries.get(at) {
                Some((found, value)) if *found == key => return Ok((at, *value)),
                Some((found, _)) if !found.is_vacant() => at += 1,
                _ => return Err(at),
            }
        }
    }

    fn place(&mut self, entry: (K, V)) {
        let (Ok((at, _)) | Err(at)) = self.probe(entry.0);
        self.entries[at] = entry;
    }

    fn insert(&mut self, key: K, value: V) {
        self.len += usize::from(self.probe(key).is_err());
        if 2 * self.len > self.entries.len() {
            let wider = vec![(K::VACANT, value); (2 * self.entries.len()).max(2)];
            let entries = std::mem::replace(&mut self.entries, wider.into());
            entries
                .into_iter()
                .filter(|entry| !entry.0.is_vacant())
                .for_each(|entry| self.place(entry));
        }
        self.place((key, value));
    }

    fn remove(&mut self, key: K) {
        let Ok((mut at, _)) = self.probe(key) else { return };
        self.entries[at].0 = K::VACANT;
        self.len -= 1;
        // A probe stops at a gap, so the rest of the run is placed anew.
        loop {
            at = (at + 1) % self.entries.len();
            match std::mem::replace(&mut self.entries[at].0, K::VACANT) {
                key if key.is_vacant() => return,
                key => self.place((key, self.entries[at].1)),
            }
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Names<V> {
    short: Packed<Short, V>,
    /// Apart, since a trie has many tables and few have such names.
    longer: Option<Box<Longer<V>>>,
}

#[derive(Debug, Clone)]
struct Longer<V> {
    medium: Packed<Medium, V>,
    long: HashMap<Box<[u8]>, V>,
}

impl<V> Default for Names<V> {
    fn default() -> Self {
        Self { short: Packed::default(), longer: None }
    }
}

impl<V: Copy> Names<V> {
    #[inline(always)]
    pub(crate) fn get(&self, name: impl AsRef<[u8]>) -> Option<V> {
        let name = name.as_ref();
        match pack(name) {
            Some(key) => self.short.get(key),
            None => self.get_longer(name),
        }
    }

    #[inline(never)]
    fn get_longer(&self, name: &[u8]) -> Option<V> {
        let longer = self.longer.as_ref()?;
        match pack_medium(name) {
            Some(key) => longer.medium.get(key),
            None => longer.long.get(name).copied(),
        }
    }

    pub(crate) fn insert(&mut self, name: &str, value: V) {
        let name = name.as_bytes();
        if let Some(key) = pack(name) {
            return self.short.insert(key, value);
        }
        let empty = || Box::new(Longer { medium: Packed::default(), long: HashMap::default() });
        let longer = self.longer.get_or_insert_with(empty);
        match pack_medium(name) {
            Some(key) => longer.medium.insert(key, value),
            None => _ = longer.long.insert(name.into(), value),
        }
    }

    pub(crate) fn remove(&mut self, name: &str) {
        let name = name.as_bytes();
        match (pack(name), pack_medium(name), &mut self.longer) {
            (Some(key), ..) => self.short.remove(key),
            (_, Some(key), Some(longer)) => longer.medium.remove(key),
            (_, None, Some(longer)) => _ = longer.long.remove(name),
            (.., None) => {}
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.short.len + self.longer.as_ref().map_or(0, |it| it.medium.len + it.long.len())
    }
}

#[inline(always)]
fn pack_medium(name: &[u8]) -> Option<Medium> {
    let words = |from: usize| {
        let both = u128::from_le_bytes(*name.get(from..)?.first_chunk()?);
        Some((both as u64, (both >> 64) as u64))
    };
    let spare = name.len().checked_sub(16).filter(|&spare| spare <= 32)?;
    Some((words(0)?, words(spare / 2)?, words(spare)?, name.len() as u8))
}

/// Every byte and the length are in the key, so equal keys mean equal names.
#[inline(always)]
fn pack(name: &[u8]) -> Option<Short> {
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
            edits in proptest::collection::vec(("[a-f]{0,2}(-{14}|-{47})?", any::<Option<u8>>()), 0..200)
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
        for len in 0..52 {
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
