//! A document of any format as plain values that remember where they were, and the way to one
//! from any serde source.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::memory;
use super::report::At;
use crate::limits;

/// A value of a document.
#[derive(Debug, Clone)]
pub struct Node {
    pub(super) at: At,
    pub(super) value: Value,
}

/// Collections are shared, so that a YAML alias copies nothing. A table keeps repeated keys, for
/// the reader to refuse.
#[derive(Debug, Clone)]
pub(super) enum Value {
    Null,
    Text(Box<str>),
    /// An integer, or any unquoted YAML scalar, as written: `404`, `no`, `1.10`.
    Bare(Box<str>),
    Flag(bool),
    /// Something that has no place in a policy, such as "a date".
    Other(&'static str),
    List(Rc<[Node]>),
    Table(Rc<[(Node, Node)]>),
}

impl Node {
    /// A table's entries, repeated keys included.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Value::Table(entries) = &self.value { &entries[..] } else { &[] };
        entries.iter().filter_map(|(key, value)| Some((key.text()?, value)))
    }

    /// A table's value for this key.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().find(|&(known, _)| known == key).map(|(_, value)| value)
    }

    /// A list's items.
    pub fn items(&self) -> &[Self] {
        if let Value::List(items) = &self.value { items } else { &[] }
    }

    /// A string, or an unquoted scalar as written.
    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) | Value::Bare(text) = &self.value { Some(text) } else { None }
    }

    /// About how many bytes a draft of it takes.
    pub(super) fn draft_bytes(&self) -> usize {
        match &self.value {
            Value::List(items) => 32 + items.iter().map(Self::draft_bytes).sum::<usize>(),
            Value::Table(entries) => {
                256 + entries.iter().map(|(_, value)| 144 + value.draft_bytes()).sum::<usize>()
            }
            _ => 48,
        }
    }

    pub(super) fn describe(&self) -> String {
        match &self.value {
            Value::Null => "an empty value".into(),
            Value::Text(text) => format!("the string {text:?}"),
            Value::Bare(text) => format!("{text:?}"),
            Value::Flag(_) => "a boolean".into(),
            Value::Other(what) => (*what).into(),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
        }
    }

    /// Each value's `at` is its number in the order of the source, keys included.
    pub(super) fn from_serde<'de, D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Seed { count: &Cell::new(0), depth: 0 }.deserialize(source)
    }
}

pub(super) fn too_deep() -> String {
    let (nesting, conditions) = (limits::NESTING, limits::CONDITION_DEPTH);
    format!("values nest more than {nesting} levels deep (conditions may nest {conditions})")
}

#[derive(Clone, Copy)]
struct Seed<'c> {
    count: &'c Cell<usize>,
    depth: usize,
}

impl Seed<'_> {
    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        if self.depth >= limits::NESTING {
            return Err(E::custom(too_deep()));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<Node, D::Error> {
        let at = At(self.count.replace(self.count.get() + 1));
        memory::reserve_for_value(at.0).map_err(de::Error::custom)?;
        Ok(Node { at, value: source.deserialize_any(self)? })
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string, a list or a table")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, source: D) -> Result<Value, D::Error> {
        source.deserialize_any(self.deeper()?)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(Value::Flag(flag))
    }

    fn visit_f64<E>(self, _: f64) -> Result<Value, E> {
        Ok(Value::Other("a decimal number"))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Bare(number.to_string().into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::Bare(number.to_string().into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let (inner, mut items) = (self.deeper()?, Vec::new());
        while let Some(item) = source.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Value::List(items.into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let (inner, mut entries) = (self.deeper()?, Vec::new());
        while let Some(entry) = source.next_entry_seed(inner, inner)? {
            entries.push(entry);
        }
        Ok(Value::Table(entries.into()))
    }
}
