//! Declarations that must fit the rest of the policy. Code and files both come through here.

use super::decide::Engine;
use super::scopes::{GLOBAL, ScopeKind};
use crate::error::{Error, IdKind};
use crate::expression::parser::{Mistake, parse};
use crate::expression::tree::Term;
use crate::model::id::RoleId;
use crate::model::lineage::RoleKind;
use crate::model::rule::Effect;
use crate::value::attribute::{AttributeOf, AttributeType, Owned};

/// Fails unless an attribute of this type can hold the values of a scope that has many.
fn check_list(scope: &str, kind: AttributeType) -> Result<(), Error> {
    let reason = "its attribute is a list: declare it as \"string list\" or \"int list\"";
    match kind {
        AttributeType::IntList | AttributeType::StringList => Ok(()),
        _ => Err(Error::ManyScope { name: scope.into(), reason }),
    }
}

fn clash_with_global(role: &str) -> Error {
    let reason = "a scope is named \"global\", which `held_in` keeps for roles that are held everywhere: rename the scope";
    Error::HeldIn { id: role.into(), reason: reason.into() }
}

impl Engine {
    pub(crate) fn declare_scope(&mut self, name: &str, kind: ScopeKind<'_>) -> Result<(), Error> {
        if let (ScopeKind::Many, Some(&declared)) =
            (kind, self.attributes.of(AttributeOf::Resource).get(name))
        {
            check_list(name, declared)?;
        }
        let roles = &self.model.roles;
        if name == GLOBAL
            && let Some((_, id)) = roles.iter().find(|&(role, _)| roles.held_in(role).is_some())
        {
            return Err(clash_with_global(id));
        }
        self.scopes.add(name, kind)
    }

    pub(crate) fn set_held_in(&mut self, role: &str, names: &[&str]) -> Result<(), Error> {
        let found = self.model.roles.find(role)?;
        if self.scopes.number(GLOBAL).is_some() {
            return Err(clash_with_global(role));
        }
        if names.is_empty() {
            return Err(Error::EmptyList { kind: IdKind::Scope });
        }
        let mut places = Vec::new();
        for &name in names {
            let at = self.scopes.number(name);
            if at.is_none() && name != GLOBAL {
                return Err(Error::unknown(IdKind::Scope, name));
            }
            places.extend((!places.contains(&at)).then_some(at));
        }
        self.model.roles.set_held_in(found.index, Some(places.into()));
        Ok(())
    }

    /// The ordinary roles that any membership could name, in a policy that could say otherwise.
    pub(crate) fn roles_without_held_in(&self) -> impl Iterator<Item = &RoleId> {
        let roles = &self.model.roles;
        let could = !self.scopes.declared.is_empty() && self.scopes.number(GLOBAL).is_none();
        let lacks_it =
            move |role| roles.held_in(role).is_none() && roles.kind(role) == RoleKind::Ordinary;
        roles.iter().filter(move |&(role, _)| could && lacks_it(role)).map(|(_, id)| id)
    }

    pub(crate) fn declare_attribute(
        &mut self,
        of: AttributeOf,
        name: &str,
        kind: AttributeType,
    ) -> Result<(), Error> {
        if of == AttributeOf::Resource
            && self.scopes.number(name).is_some_and(|it| self.scopes.is_many(it))
        {
            check_list(name, kind)?;
        }
        self.attributes.add(of, name, kind)
    }

    /// The roles that may be bans, since a deny, a forbid or `caller.is` names them.
    pub(crate) fn possible_bans(&self) -> impl Iterator<Item = &str> {
        let refusing = self.model.hits().filter(|hit| hit.slot.effect != Effect::Allow);
        let in_rules = refusing.filter_map(|hit| Some(self.model.roles.id(hit.role)?.as_str()));
        in_rules.chain(self.conditions.expressions().flat_map(|(_, it)| it.term.roles()))
    }

    /// Each condition that asks `holds` or `can_issue` about a literal of which that is never true,
    /// with what to do. In a deny or a forbid, such a slip would let everyone through.
    pub(crate) fn never_handed_on(&self) -> Vec<(&str, String)> {
        let (roles, mut found) = (&self.model.roles, Vec::new());
        for (name, expression) in self.conditions.expressions() {
            for term in expression.term.walk() {
                let Term::HandsOn(kind, asked) = term else { continue };
                for literal in asked.walk() {
                    let Term::Literal(Owned::String(id)) = literal else { continue };
                    let (function, other) = match kind {
                        RoleKind::Ordinary => {
                            ("holds", "it is a limit role, for `caller.can_issue`")
                        }
                        RoleKind::Limit => ("can_issue", "it is no limit role"),
                    };
                    let cause = match roles.get(id).map(|role| role.index) {
                        Some(role) if roles.can_be_handed_on(role, *kind) => continue,
                        Some(role) if roles.kind(role) != *kind => other,
                        Some(_) => "it is or inherits a ban, which only `caller.is` finds",
                        None => "the policy has no such role",
                    };
                    let message = format!(
                        "in the condition {name:?}, `caller.{function}` is never true of {id:?}, since {cause}"
                    );
                    found.push((name, message));
                }
            }
        }
        found
    }

    /// In a policy that uses `caller.holds`, an ordinary role that may be a ban must say whether it is.
    pub(crate) fn check_ban(&self, id: &str) -> Result<(), Error> {
        let roles = &self.model.roles;
        match roles.get(id).filter(|&role| !roles.is_limit(role)).map(|it| roles.ban(it.index)) {
            Some(None) => Err(Error::BanNotStated { id: id.into() }),
            _ => Ok(()),
        }
    }

    /// `caller.is` sees only the caller's own roles, so it could never be true of a limit role.
    pub(crate) fn parse(&self, text: &str) -> Result<Term, Mistake> {
        let roles = &self.model.roles;
        let term = parse(text, &self.attributes, roles)?;
        let is_limit = |id: &&str| roles.get(id).is_some_and(|role| roles.is_limit(role));
        if let Some(id) = term.roles().find(is_limit) {
            let quoted = ['"', '\''].map(|quote| text.find(&format!("{quote}{id}{quote}")));
            return Err(Mistake {
                at: quoted.into_iter().flatten().min().unwrap_or(0),
                reason: Error::limit_role(id, "be named in `caller.is`").to_string(),
            });
        }
        Ok(term)
    }
}
