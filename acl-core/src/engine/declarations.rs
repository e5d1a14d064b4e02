//! Declarations that must fit the rest of the policy. Code and files both come through here.

use super::decide::Engine;
use crate::error::Error;
use crate::expression::parser::{Mistake, parse};
use crate::expression::tree::Term;

impl Engine {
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
