//! The serde form of [`Roles`] and of attributes' values.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::roles::Roles;
use super::saved_memberships::{Pairs, Table};
use crate::value::attribute::{Attribute, Owned};

#[derive(Serialize)]
struct Written<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    user: Option<&'a str>,
    roles: Vec<&'a str>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    roles_in: BTreeMap<&'a str, Table>,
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
    roles_in: Pairs<Table>,
    attributes: BTreeMap<String, Owned>,
    limits: Vec<Roles>,
}

impl Serialize for Roles {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (roles_in, attributes) = (
            self.scopes().map(|(scope, all)| (scope, Table::of(all))).collect(),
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
