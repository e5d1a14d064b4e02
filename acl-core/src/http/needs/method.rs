//! HTTP methods, and the privileges that they need.

use std::collections::BTreeMap;
use std::fmt;

use crate::error::Error;
use crate::model::Model;
use crate::model::id::PrivilegeId;
use crate::model::index::PrivilegeIx;
use crate::model::names::Names;

/// What each method needs unless the settings say otherwise. HEAD follows GET.
pub const DEFAULT_PRIVILEGES: [(&str, &str); 6] = [
    ("GET", "read"),
    ("OPTIONS", "read"),
    ("POST", "create"),
    ("PUT", "update"),
    ("PATCH", "update"),
    ("DELETE", "delete"),
];

/// An HTTP method as a policy names it, in upper case.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Method(Box<str>);

impl Method {
    /// Accepts any case. Words that look like "every method" are refused: as methods they would
    /// match nothing, and leave open what they were meant to guard.
    pub(crate) fn parse(text: &str) -> Result<Self, Error> {
        let name = text.to_ascii_uppercase();
        let well_formed = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
        if well_formed && !matches!(&*name, "ANY" | "ALL") {
            Ok(Self(name.into()))
        } else {
            Err(Error::InvalidMethod { method: text.to_owned() })
        }
    }

    /// The name.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A method's number in one [`Methods`]. One that covers another has the lower number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct MethodIx(u32);

impl MethodIx {
    /// In a route, every method; in a request, one that the policy does not name.
    pub(crate) const ANY: Self = Self(0);
    pub(crate) const GET: Self = Self(1);
    pub(crate) const HEAD: Self = Self(2);

    #[inline]
    pub(crate) fn covers(self, other: Self) -> bool {
        (self == Self::ANY) | (self == other) | ((self == Self::GET) & (other == Self::HEAD))
    }
}

/// The methods that one version of a policy names.
#[derive(Debug)]
pub(crate) struct Methods {
    numbers: Names<MethodIx>,
    /// By number; `None` is all privileges at once.
    privileges: Vec<(Option<PrivilegeId>, PrivilegeIx)>,
}

impl Methods {
    /// Of two settings for one method, the later wins.
    pub(crate) fn new<'s>(
        model: &Model,
        settings: impl Iterator<Item = (&'s Method, &'s PrivilegeId)>,
    ) -> Self {
        let mut named = BTreeMap::from(DEFAULT_PRIVILEGES);
        named.extend(settings.map(|(method, privilege)| (method.as_str(), privilege.as_str())));
        let get = named.remove("GET").unwrap_or_default();
        let head = named.remove("HEAD").unwrap_or(get);
        let mut methods =
            Self { numbers: Names::default(), privileges: vec![(None, PrivilegeIx::ALL)] };
        for (method, privilege) in [("GET", get), ("HEAD", head)].into_iter().chain(named) {
            // A method's default privilege is no typing mistake, even where the list leaves it out.
            let index = model.privileges.get(privilege).unwrap_or(PrivilegeIx::UNNAMED);
            methods.push(method, PrivilegeId::new(privilege).ok(), index);
        }
        methods
    }

    fn push(&mut self, name: &str, privilege: Option<PrivilegeId>, index: PrivilegeIx) -> MethodIx {
        let number = MethodIx(self.privileges.len() as u32);
        self.numbers.insert(name, number);
        self.privileges.push((privilege, index));
        number
    }

    /// Gives a method that a pattern names a number, if it has none.
    pub(crate) fn number(&mut self, Method(name): &Method) -> MethodIx {
        self.numbers.get(&**name).unwrap_or_else(|| self.push(name, None, PrivilegeIx::ALL))
    }

    #[inline]
    pub(crate) fn get(&self, name: &str) -> MethodIx {
        self.numbers.get(name).unwrap_or(MethodIx::ANY)
    }

    #[inline]
    pub(crate) fn privilege(&self, method: MethodIx) -> (Option<&PrivilegeId>, PrivilegeIx) {
        let (id, index) = &self.privileges[method.0 as usize];
        (id.as_ref(), *index)
    }

    /// What it takes to move an object to a place, unless its field names another privilege.
    pub(crate) fn of_entering(&self) -> (Option<&PrivilegeId>, PrivilegeIx) {
        self.privilege(self.get("POST"))
    }

    pub(crate) fn privileges(&self) -> impl Iterator<Item = &PrivilegeId> {
        self.privileges.iter().filter_map(|(id, _)| id.as_ref())
    }
}
