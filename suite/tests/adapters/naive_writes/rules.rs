//! The rules of writing as the manual words them, over plain rows: the judge of the real calls.
//!
//! Each single check is `Acl::is_allowed` with no context, which has a naive judge of its own.

use std::borrow::Cow;
use std::collections::BTreeMap;

use acl_core::{Acl, Attribute, AttributeValue, Resource, Roles};

pub const SCOPES: [&str; 3] = ["org", "workspace", MANY];
pub const MANY: &str = "folder";

/// A field's marks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Marked {
    Id,
    Fixed { initial: Option<i64> },
    Free,
    Owner { write: Option<&'static str> },
    Write { privilege: &'static str, initial: Option<i64>, old_only: bool },
    Moves { privilege: &'static str, enter: &'static str },
    Parent,
}

/// An empty list stands for a missing value too.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub marks: &'static [(&'static str, Marked)],
    pub values: BTreeMap<&'static str, Vec<i64>>,
}

impl Row {
    pub fn get(&self, name: &str) -> Vec<i64> {
        let mut values = self.values.get(name).cloned().unwrap_or_default();
        values.sort();
        values
    }

    pub fn id(&self) -> Vec<i64> {
        self.get(self.marks.iter().find(|(_, mark)| *mark == Marked::Id).unwrap().0)
    }

    fn placing(&self) -> impl Iterator<Item = &'static str> {
        let is_placing = |mark| matches!(mark, Marked::Moves { .. } | Marked::Parent);
        self.marks.iter().filter(move |(_, mark)| is_placing(*mark)).map(|(name, _)| *name)
    }
}

impl Resource for Row {
    fn resource_id(&self) -> &str {
        "things"
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.attribute("author").into_text()
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        match self.values.get(name) {
            Some(list) if [MANY, "tags"].contains(&name) => list.to_attribute(),
            Some(one) => one.first().map_or(AttributeValue::Missing, i64::to_attribute),
            None => AttributeValue::Missing,
        }
    }
}

pub struct Naive<'a> {
    pub acl: &'a Acl,
    pub caller: &'a Roles,
    /// The request's value for some scopes.
    pub path: &'a BTreeMap<&'static str, i64>,
    pub within: Option<&'a Row>,
}

impl Naive<'_> {
    fn allows(&self, within: Option<&Row>, object: &Row, privilege: &str) -> bool {
        let lies_here = |scope: &&str| {
            let own = object.get(scope);
            match within.filter(|it| it.values.contains_key(scope)) {
                _ if !object.values.contains_key(scope) => true,
                _ if own.is_empty() && *scope != MANY => true,
                Some(within) if *scope == MANY => {
                    within.get(scope).iter().all(|it| own.contains(it))
                }
                Some(within) => within.get(scope) == own,
                None => self.path.get(scope).is_none_or(|it| own.contains(it)),
            }
        };
        SCOPES.iter().all(lies_here) && self.acl.is_allowed(self.caller, object, privilege)
    }

    pub fn require(&self, object: &Row, privilege: &str) -> bool {
        self.allows(self.within, object, privilege)
    }

    pub fn create(&self, new: &Row, privilege: &str) -> bool {
        let user = Vec::from_iter(self.caller.user().map(|id| id.parse::<i64>().unwrap()));
        let is_fine = |&(name, mark): &(&str, Marked)| match mark {
            Marked::Owner { write } => {
                [vec![], user.clone()].contains(&new.get(name))
                    || write.is_some_and(|it| self.require_entering(new, it))
            }
            Marked::Fixed { initial: Some(initial) } => new.get(name) == [initial],
            _ => true,
        };
        self.enter(new, privilege) && new.marks.iter().all(is_fine)
    }

    pub fn change(&self, old: &Row, new: &Row, privilege: &str) -> bool {
        let before = |privilege| self.allows(None, old, privilege);
        let is_fine = |&(name, mark): &(&str, Marked)| match mark {
            _ if old.get(name) == new.get(name) => true,
            Marked::Free => true,
            Marked::Owner { write: Some(privilege) } => before(privilege),
            Marked::Write { privilege, old_only, .. } => {
                before(privilege) && (old_only || self.require(new, privilege))
            }
            Marked::Moves { privilege, enter } => {
                let gains_own_id = new.id().iter().any(|id| {
                    let lists = |row: &Row| row.get(MANY).contains(id);
                    lists(new) && !lists(old) && !self.within.is_some_and(lists)
                });
                before(privilege) && self.enter(new, enter) && !gains_own_id
            }
            _ => false,
        };
        before(privilege) && new.marks.iter().all(is_fine)
    }

    /// A create, but for the owner and the fields with no mark.
    fn enter(&self, new: &Row, privilege: &str) -> bool {
        let judged = self.without_own_id(new);
        let is_fine = |&(name, mark): &(&str, Marked)| match mark {
            Marked::Write { privilege, initial, .. } => {
                initial.is_some_and(|it| new.get(name) == [it])
                    || self.require_entering(new, privilege)
            }
            _ => true,
        };
        self.require_entering(new, privilege)
            && new.marks.iter().all(is_fine)
            && self.is_vouched_for(new, &judged)
    }

    fn require_entering(&self, new: &Row, privilege: &str) -> bool {
        self.require(&self.without_own_id(new), privilege) && self.require(new, privilege)
    }

    fn without_own_id(&self, new: &Row) -> Row {
        let mut judged = new.clone();
        let vouched = self.within.unwrap_or(new).get(MANY);
        judged
            .values
            .retain(|name, _| !(SCOPES.contains(name) && new.marks.contains(&(name, Marked::Id))));
        if let Some(list) = judged.values.get_mut(MANY) {
            list.retain(|it| new.id() != [*it] || vouched.contains(it));
        }
        judged
    }

    fn is_vouched_for(&self, new: &Row, judged: &Row) -> bool {
        let has = |name: &&str| !judged.get(name).is_empty();
        let is_doubtful = SCOPES.into_iter().filter(has).count() > 1
            || has(&MANY)
            || new.placing().any(|name| has(&name));
        let Some(within) = self.within else { return !is_doubtful };
        let is_itself = within.marks == new.marks
            && within.id() == new.id()
            && new.placing().all(|name| within.values[name] == new.values[name]);
        let compared = SCOPES.into_iter().filter(|it| judged.values.contains_key(it));
        let mut compared = compared.filter(|&scope| is_doubtful || scope == MANY);
        let mut parents = new.placing().filter(|name| !SCOPES.contains(name)).filter(has);
        compared.all(|scope| within.get(scope) == judged.get(scope))
            && (is_itself || parents.all(|name| new.get(name) == within.id()))
    }
}
