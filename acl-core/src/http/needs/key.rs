//! Reads a key from the path's parameters.

use serde_core::de::value::{Error, MapDeserializer, StrDeserializer};
use serde_core::de::{DeserializeOwned, Deserializer, Error as _, IntoDeserializer, Visitor};
use serde_core::forward_to_deserialize_any;

use crate::engine::route_params::RouteParams;

/// Why there is no key.
#[derive(Debug)]
pub(crate) enum KeyFault {
    /// The caller's fault: a parameter is not of the key's type.
    Unparsable,
    /// The application's fault: the path does not have this parameter exactly once.
    NotOnce(&'static str),
}

pub(crate) fn read<Key: DeserializeOwned>(
    names: &[&'static str],
    params: &RouteParams,
) -> Result<Key, KeyFault> {
    let value = |&name: &&'static str| {
        let mut values = params.values_of(name);
        match (values.next(), values.next()) {
            (Some(value), None) => Ok((name, value)),
            _ => Err(KeyFault::NotOnce(name)),
        }
    };
    let fields: smallvec::SmallVec<[_; 4]> = names.iter().map(value).collect::<Result<_, _>>()?;
    let text = fields.first().map_or("", |&(_, text)| text);
    Key::deserialize(Params { text, fields: &fields }).map_err(|_| KeyFault::Unparsable)
}

/// A struct reads `fields`, and one value parses `text`.
#[derive(Clone, Copy)]
struct Params<'a> {
    text: &'a str,
    fields: &'a [(&'static str, &'a str)],
}

macro_rules! parsed {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            visitor.$visit(self.text.parse().map_err(Error::custom)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Params<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_str(self.text)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let fields = self.fields.iter().map(|&(name, text)| (name, Params { text, fields: &[] }));
        visitor.visit_map(MapDeserializer::new(fields))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_enum(StrDeserializer::new(self.text))
    }

    parsed! {
        deserialize_bool visit_bool deserialize_f32 visit_f32 deserialize_f64 visit_f64
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32
        deserialize_i64 visit_i64 deserialize_i128 visit_i128
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32
        deserialize_u64 visit_u64 deserialize_u128 visit_u128
    }

    forward_to_deserialize_any! {
        char str string bytes byte_buf unit_struct seq tuple tuple_struct map identifier ignored_any
    }
}

impl IntoDeserializer<'_, Error> for Params<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
