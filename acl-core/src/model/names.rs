//! A map from names to small values, tuned for the short names that policies use.

use foldhash::HashMap;

/// A name of up to 15 bytes is packed into its key, so a lookup is one multiplication and a
/// comparison of two words, with no pointer to follow.
#[derive(Debug, Clone)]
pub(crate) struct Names<V> {
    short: HashMap<(u64, u64), V>,
    long: HashMap<Box<[u8]>, V>,
}

impl<V> Default for Names<V> {
    fn default() -> Self {
        Self { short: HashMap::default(), long: HashMap::default() }
    }
}

impl<V: Copy> Names<V> {
    #[inline(always)]
    pub(crate) fn get(&self, name: impl AsRef<[u8]>) -> Option<V> {
        let name = name.as_ref();
        match pack(name) {
            Some(key) => self.short.get(&key).copied(),
            None => self.get_long(name),
        }
    }

    #[inline(never)]
    fn get_long(&self, name: &[u8]) -> Option<V> {
        self.long.get(name).copied()
    }

    pub(crate) fn insert(&mut self, name: &str, value: V) {
        match pack(name.as_bytes()) {
            Some(key) => self.short.insert(key, value),
            None => self.long.insert(name.as_bytes().into(), value),
        };
    }

    pub(crate) fn remove(&mut self, name: &str) {
        match pack(name.as_bytes()) {
            Some(key) => self.short.remove(&key),
            None => self.long.remove(name.as_bytes()),
        };
    }

    pub(crate) fn len(&self) -> usize {
        self.short.len() + self.long.len()
    }
}

/// Every byte and the length are in the key, so equal keys mean equal names.
#[inline(always)]
fn pack(name: &[u8]) -> Option<(u64, u64)> {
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
    use super::Names;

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
