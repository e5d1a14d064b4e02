//! Declarations that must fit the rest of the policy. Code and files both come through here.

use super::decide::Engine;
use super::scopes::ScopeKind;
use crate::error::Error;
use crate::expression::parser::{Mistake, parse};
use crate::expression::tree::Term;
use crate::value::attribute::{AttributeOf, AttributeType};

/// Fails unless an attribute of this type can hold the values of a scope that has many.
fn check_list(scope: &str, kind: AttributeType) -> Result<(), Error> {
    let reason = "its attribute is a list: declare it as \"string list\" or \"int list\"";
    match kind {
        AttributeType::IntList | AttributeType::StringList => Ok(()),
        _ => Err(Error::ManyScope { name: scope.into(), reason }),
    }
}

impl Engine {
    pub(crate) fn declare_scope(&mut self, name: &str, kind: ScopeKind<'_>) -> Result<(), Error> {
        if let (ScopeKind::Many, Some(&declared)) =
            (kind, self.attributes.of(AttributeOf::Resource).get(name))
        {
            check_list(name, declared)?;
        }
        self.scopes.add(name, kind)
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
