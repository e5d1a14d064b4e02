//! A role as a caller holds it.

use std::fmt;

const INLINE: usize = 38;

/// Text that needs no allocation up to the length of a UUID.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum RoleName {
    Inline(u8, [u8; INLINE]),
    Boxed(Box<str>),
}

impl RoleName {
    #[inline]
    pub(super) fn new(name: &str) -> Self {
        let mut bytes = [0; INLINE];
        match bytes.get_mut(..name.len()) {
            Some(start) => start.copy_from_slice(name.as_bytes()),
            None => return Self::Boxed(name.into()),
        }
        Self::Inline(name.len() as u8, bytes)
    }

    #[inline]
    pub(super) fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Inline(len, bytes) => &bytes[..usize::from(*len)],
            Self::Boxed(name) => name.as_bytes(),
        }
    }

    pub(super) fn as_str(&self) -> &str {
        // The bytes are a whole `str`.
        str::from_utf8(self.as_bytes()).unwrap_or_default()
    }
}

impl fmt::Debug for RoleName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
