//! Which path parameters a key takes, learnt from what it asks of a deserializer.

use std::fmt;

use serde_core::de::{self, DeserializeOwned, Deserializer, Visitor};
use serde_core::forward_to_deserialize_any;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyNames {
    Known(&'static [&'static str]),
    /// A tuple, a list or a map, whose parts could be matched only by position.
    Unnamed,
}

const ONE_VALUE: KeyNames = KeyNames::Known(&["id"]);

impl KeyNames {
    pub(crate) fn of<Key: DeserializeOwned>() -> Self {
        Key::deserialize(Probe).err().unwrap_or(Self::Known(&[]))
    }
}

/// Fails at once, with the names as its error.
struct Probe;

macro_rules! unnamed {
    ($($method:ident($($argument:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $argument,)* _: V) -> Result<V::Value, KeyNames> {
            Err(KeyNames::Unnamed)
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe {
    type Error = KeyNames;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, KeyNames> {
        Err(ONE_VALUE)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        _: V,
    ) -> Result<V::Value, KeyNames> {
        Err(KeyNames::Known(fields))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        inner: V,
    ) -> Result<V::Value, KeyNames> {
        inner.visit_newtype_struct(self)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, unit: V) -> Result<V::Value, KeyNames> {
        unit.visit_unit()
    }

    unnamed!(deserialize_seq() deserialize_map() deserialize_tuple(usize) deserialize_tuple_struct(&'static str, usize));

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit_struct enum identifier ignored_any
    }
}

impl fmt::Display for KeyNames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl std::error::Error for KeyNames {}

impl de::Error for KeyNames {
    fn custom<T>(_: T) -> Self {
        ONE_VALUE
    }
}
