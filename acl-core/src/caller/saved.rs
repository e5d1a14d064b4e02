//! The serde form of [`Roles`] and of attributes' values.
//!
//! One scope's memberships are a table for each level, with lists of roles at the end:
//!
//! ```json
//! {"north": {"web": ["maintainer"]}}
//! ```
//!
//! By mistake, one value may have both roles and inner values. That may be a ban, so it is kept: the
//! table then stands in the list, after the roles.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use indexmap::IndexMap;
use serde::de::value::MapAccessDeserializer;
use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::memberships::Memberships;
use super::roles::Roles;
use crate::value::attribute::{Attribute, Owned};

#[derive(Serialize)]
struct Written<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    user: Option<&'a str>,
    roles: Vec<&'a str>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    roles_in: BTreeMap<&'a str, SavedLevel>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    attributes: &'a BTreeMap<Box<str>, Owned>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    limits: &'a [Roles],
}

#[derive(Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    expecting = "a caller with user, roles, roles_in, attributes and limits"
)]
struct Read {
    user: Option<Owned>,
    roles: Vec<String>,
    roles_in: Pairs<SavedLevel>,
    attributes: BTreeMap<String, Owned>,
    limits: Vec<Roles>,
}

/// *Available with the feature `serde`.*
impl Serialize for Roles {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (roles_in, attributes) = (
            self.scopes().map(|(scope, all)| (scope, SavedLevel::of(all))).collect(),
            self.attributes(),
        );
        Written {
            user: self.user(),
            roles: self.iter().collect(),
            roles_in,
            attributes,
            limits: self.limits(),
        }
        .serialize(to)
    }
}

/// *Available with the feature `serde`.*
impl<'de> Deserialize<'de> for Roles {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let Read { user, roles, roles_in, attributes, limits } = Read::deserialize(source)?;
        let mut caller = Self::new(roles);
        if let Some(user) = user {
            let text = user.to_attribute().into_text();
            caller = caller
                .with_user(text.ok_or_else(|| serde::de::Error::custom("`user` is a string"))?);
        }
        for (scope, memberships) in roles_in.0 {
            caller = memberships.add_to(caller, &scope, &[]);
        }
        caller = limits.into_iter().fold(caller, Self::limited_to);
        Ok(attributes.iter().fold(caller, |it, (name, value)| it.with_attribute(name, value)))
    }
}

impl Serialize for Owned {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Missing => to.serialize_none(),
            Self::Bool(flag) => to.serialize_bool(*flag),
            Self::Int(number) => to.serialize_i64(*number),
            Self::String(text) => to.serialize_str(text),
            Self::List(items) => items.serialize(to),
            // It must come back as something that fails, and not as something missing.
            Self::Other => BTreeMap::<(), ()>::new().serialize(to),
        }
    }
}

impl<'de> Deserialize<'de> for Owned {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Owned;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a bool, an integer, a string or a list")
    }

    fn visit_unit<E>(self) -> Result<Owned, E> {
        Ok(Owned::Missing)
    }

    fn visit_none<E>(self) -> Result<Owned, E> {
        Ok(Owned::Missing)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Owned, E> {
        Ok(Owned::Bool(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Owned, E> {
        Ok(Owned::Int(number))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Owned, E> {
        Ok(number.to_attribute().into())
    }

    fn visit_f64<E>(self, _: f64) -> Result<Owned, E> {
        Ok(Owned::Other)
    }

    fn visit_str<E>(self, text: &str) -> Result<Owned, E> {
        Ok(Owned::String(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Owned, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Owned::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<Owned, A::Error> {
        IgnoredAny.visit_map(entries).map(|_| Owned::Other)
    }
}

/// A map as it was read. A key that is repeated keeps each of its values, since one may be a ban.
pub(super) struct Pairs<V>(pub(super) Vec<(Box<str>, V)>);

#[derive(Default, Deserialize)]
#[serde(from = "Pairs<SavedValue>")]
pub(super) struct SavedLevel(IndexMap<Box<str>, SavedValue>);

/// What is held under one value.
#[derive(Default)]
struct SavedValue {
    roles: Option<Vec<Box<str>>>,
    inner: SavedLevel,
}

impl SavedLevel {
    pub(super) fn of(memberships: &Memberships) -> Self {
        let mut root = SavedValue::default();
        for (values, roles) in memberships.iter() {
            let entry = (values.into_iter())
                .fold(&mut root, |outer, value| outer.inner.0.entry(value.into()).or_default());
            entry.roles = Some(roles.to_vec());
        }
        root.inner
    }

    fn merge(&mut self, pairs: impl IntoIterator<Item = (Box<str>, SavedValue)>) {
        for (value, SavedValue { roles, inner }) in pairs {
            let entry = self.0.entry(value).or_default();
            roles.into_iter().for_each(|roles| entry.roles.get_or_insert_default().extend(roles));
            entry.inner.merge(inner.0);
        }
    }

    pub(super) fn add_to(&self, mut caller: Roles, scope: &str, outer: &[&str]) -> Roles {
        for (value, SavedValue { roles, inner }) in &self.0 {
            if let Some(roles) = roles {
                caller =
                    caller.with_roles_within(scope, outer, value, roles.iter().map(|id| &**id));
            }
            if !inner.0.is_empty() {
                caller = inner.add_to(caller, scope, &[outer, &[value]].concat());
            }
        }
        caller
    }
}

impl From<Pairs<SavedValue>> for SavedLevel {
    fn from(Pairs(pairs): Pairs<SavedValue>) -> Self {
        let mut table = Self::default();
        table.merge(pairs);
        table
    }
}

impl Serialize for SavedLevel {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(to)
    }
}

impl<V> Default for Pairs<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Pairs<V> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_map(EveryPair(PhantomData))
    }
}

struct EveryPair<V>(PhantomData<V>);

impl<'de, V: Deserialize<'de>> Visitor<'de> for EveryPair<V> {
    type Value = Pairs<V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Pairs<V>, A::Error> {
        std::iter::from_fn(|| entries.next_entry().transpose()).collect::<Result<_, _>>().map(Pairs)
    }
}

impl Serialize for SavedValue {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Some(roles) = &self.roles else { return self.inner.serialize(to) };
        let inner = Some(&self.inner).filter(|inner| !inner.0.is_empty());
        let mut list = to.serialize_seq(Some(roles.len() + inner.iter().len()))?;
        roles.iter().try_for_each(|role| list.serialize_element(role))?;
        inner.iter().try_for_each(|inner| list.serialize_element(inner))?;
        list.end()
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a role is a string")]
enum Item {
    Role(Box<str>),
    Inner(SavedLevel),
}

impl<'de> Deserialize<'de> for SavedValue {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(ListOrTable)
    }
}

struct ListOrTable;

impl<'de> Visitor<'de> for ListOrTable {
    type Value = SavedValue;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of roles, or a table of the values within")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<SavedValue, A::Error> {
        let (mut roles, mut inner) = (Vec::new(), None);
        while let Some(item) = items.next_element()? {
            match item {
                _ if inner.is_some() => {
                    return Err(serde::de::Error::custom("a table can only end a list of roles"));
                }
                Item::Role(role) => roles.push(role),
                Item::Inner(table) => inner = Some(table),
            }
        }
        Ok(SavedValue { roles: Some(roles), inner: inner.unwrap_or_default() })
    }

    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<SavedValue, A::Error> {
        let inner = SavedLevel::deserialize(MapAccessDeserializer::new(entries))?;
        Ok(SavedValue { roles: None, inner })
    }
}
