//! Attributes, parameters and roles, checked against what the policy declares.

use super::{Parser, unexpected};
use crate::expression::lexer::{Mistake, Token, mistake};
use crate::expression::tree::{Name, Origin};
use crate::model::lineage::RoleKind;
use crate::model::suggest::did_you_mean;
use crate::value::attribute::{AttributeOf, AttributeType as Type};

impl Parser<'_> {
    pub(super) fn role(&mut self) -> Result<Box<str>, Mistake> {
        self.demand("(")?;
        match self.next() {
            (_, Token::Text(role)) if self.roles.get(&role).is_some() => {
                self.demand(")").map(|()| role.into())
            }
            (at, Token::Text(role)) => {
                let hint = did_you_mean(&role, self.roles.iter().map(|(_, id)| id.as_str()));
                mistake(at, format!("unknown role {role:?}{hint}"))
            }
            other => unexpected(other, "a role in quotes"),
        }
    }

    /// Takes `.holds(` or `.can_issue(`, and gives the kind of role that it asks about. With no
    /// parenthesis, they are attributes.
    pub(super) fn handing_on(&mut self) -> Option<RoleKind> {
        let [.., (_, Token::Symbol("(")), (_, Token::Word(name)), (_, Token::Symbol("."))] =
            self.tokens[..]
        else {
            return None;
        };
        let kind = match name {
            "holds" => RoleKind::Ordinary,
            "can_issue" => RoleKind::Limit,
            _ => return None,
        };
        self.tokens.truncate(self.tokens.len() - 3);
        Some(kind)
    }

    pub(super) fn name(&mut self, (start, root): (usize, &str)) -> Result<Name, Mistake> {
        let holder = AttributeOf::ALL.into_iter().find(|holder| holder.as_str() == root);
        if holder.is_none() && root != "params" {
            let owner =
                AttributeOf::ALL.into_iter().find(|&it| self.declared.of(it).contains_key(root));
            let hint = match owner {
                Some(holder) => format!("; did you mean \"{holder}.{root}\"?"),
                None => did_you_mean(
                    root,
                    [
                        "caller",
                        "resource",
                        "context",
                        "params",
                        "has",
                        "size",
                        "now",
                        "timestamp",
                        "true",
                        "false",
                    ],
                ),
            };
            return mistake(
                start,
                format!(
                    "unknown name `{root}`: a name starts with caller, resource, context or params{hint}"
                ),
            );
        }
        self.demand(".")?;
        let (at, name) = self.word()?;
        let (origin, kind) = match holder {
            None => (Origin::Param, Type::String),
            Some(AttributeOf::Caller) if name == "id" => (Origin::User, Type::String),
            Some(holder) => match self.declared.of(holder).get(name) {
                Some(&kind) => (Origin::Attribute(holder), kind),
                None => {
                    let built_in = (holder == AttributeOf::Caller).then_some("id");
                    let hint = did_you_mean(
                        name,
                        self.declared.of(holder).keys().map(|it| &**it).chain(built_in),
                    );
                    return mistake(
                        at,
                        format!("{holder}.{name} is not declared in `attributes`{hint}"),
                    );
                }
            },
        };
        Ok(Name { origin, name: name.into(), kind })
    }
}
