//! Callers, objects and contexts, given as JSON.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::str::FromStr;
use std::time::SystemTime;

use acl_core::internal::did_you_mean;
use acl_core::{Acl, Attribute, AttributeOf, AttributeValue, Context, Resource, Roles, Timestamp};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::failure::Failure;

const OWNER_ID: &str = "owner_id";

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged)]
enum Json {
    Null,
    Bool(bool),
    Int(i64),
    String(String),
    List(Vec<Json>),
    Table(BTreeMap<String, Json>),
    Other(IgnoredAny),
}

impl Attribute for Json {
    fn to_attribute(&self) -> AttributeValue<'_> {
        match self {
            Self::Null => AttributeValue::Missing,
            Self::Bool(flag) => flag.to_attribute(),
            Self::Int(number) => number.to_attribute(),
            Self::String(text) => text.to_attribute(),
            Self::List(items) => items.to_attribute(),
            Self::Table(_) | Self::Other(_) => AttributeValue::Other,
        }
    }
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    serde_json::from_str(text).map_err(|error| format!("as JSON, {error}"))
}

/// `null` has not signed in.
#[derive(Debug, Clone)]
pub struct Caller(pub Option<Roles>);

impl FromStr for Caller {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse(text).map(Self)
    }
}

/// What `now()` gives.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Now(Timestamp);

impl FromStr for Now {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mistake =
            || format!("{text:?} is no time: write one that exists, as in 2027-03-01T00:00:00Z");
        Timestamp::parse(text).map(Self).ok_or_else(mistake)
    }
}

impl TryFrom<String> for Now {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// An object's attributes, or a context's.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct Attributes(BTreeMap<String, Json>);

impl FromStr for Attributes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse(text)
    }
}

impl Attributes {
    /// Path parameters stand under `params`. A name that the policy lacks is a mistake.
    pub fn context(&self, acl: &Acl, now: Option<Now>) -> Result<Context, Failure> {
        let declared = acl.attributes().filter(|&(of, ..)| of == AttributeOf::Context);
        let known: Vec<_> = declared.map(|(_, name, _)| name).chain(acl.scopes()).collect();
        let start = match now {
            Some(Now(instant)) => Context::new().with_now(instant),
            None => Context::new().with_now(SystemTime::now()),
        };
        self.0.iter().try_fold(start, |context, (name, value)| match value {
            Json::Table(params) if name == "params" => {
                params.iter().try_fold(context, |context, (name, value)| {
                    let text = value.to_attribute().into_text();
                    let text = text.ok_or_else(|| {
                        Failure::Input(format!("the parameter {name:?} must be a string"))
                    })?;
                    Ok(context.with_param(name, text))
                })
            }
            _ if known.contains(&name.as_str()) => Ok(context.with_attribute(name, value)),
            _ => {
                let hint = did_you_mean(name, known.iter().copied().chain(["params"]));
                Err(Failure::Input(format!(
                    "the policy declares no scope or context attribute {name:?}{hint}"
                )))
            }
        })
    }
}

/// A warning for each attribute that the policy lacks, and so never reads. It is no error, since
/// real callers and objects have more than a policy needs.
pub fn undeclared(acl: &Acl, caller: Option<&Roles>, object: Option<&Attributes>) -> Vec<String> {
    let warnings = |holder, given: &Attributes, others: &[&str]| {
        let declared = acl.attributes().filter(|&(of, ..)| of == holder).map(|(_, name, _)| name);
        let declared = Vec::from_iter(declared);
        let known = [&declared[..], others].concat();
        let unknown = given.0.keys().filter(|name| !known.contains(&name.as_str()));
        Vec::from_iter(unknown.filter_map(|name| {
            let hint = did_you_mean(name, known.iter().copied());
            (!declared.is_empty() || !hint.is_empty()).then(|| {
                format!("the policy declares no {holder} attribute {name:?}, and ignores it{hint}")
            })
        }))
    };
    let of_caller = caller.and_then(|caller| {
        Attributes::deserialize(serde_json::to_value(caller).ok()?.get("attributes")?).ok()
    });
    let built_in = Vec::from_iter(acl.scopes().chain([OWNER_ID]));
    let of_caller = of_caller.map(|given| warnings(AttributeOf::Caller, &given, &[]));
    let of_object = object.map(|given| warnings(AttributeOf::Resource, given, &built_in));
    of_caller.into_iter().chain(of_object).flatten().collect()
}

pub struct Object<'a> {
    pub resource: &'a str,
    pub attributes: &'a Attributes,
}

impl Resource for Object<'_> {
    fn resource_id(&self) -> &str {
        self.resource
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.attribute(OWNER_ID).into_text()
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        self.attributes.0.get(name).map_or(AttributeValue::Missing, Json::to_attribute)
    }
}
