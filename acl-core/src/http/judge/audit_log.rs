//! A decision as a `tracing` event.

use tracing::Level;

use super::decision::Decision;
use super::outcome::Outcome;
use crate::caller::roles::Roles;

fn roles_of(limits: &[Roles]) -> Vec<Vec<&str>> {
    limits.iter().map(|limit| limit.iter().collect()).collect()
}

impl Decision<'_> {
    /// Writes it to the audit log, a `tracing` event with the target `acl`. The adapters do this
    /// themselves.
    #[inline]
    pub fn log(&self) {
        // An event's level is part of its call site, hence one expansion for each.
        macro_rules! event {
            ($level:ident) => {
                tracing::event!(
                    target: "acl",
                    Level::$level,
                    outcome = self.outcome().as_str(),
                    user = self.caller().and_then(Roles::user),
                    roles = self.caller().map(|roles| tracing::field::debug(roles.iter().collect::<Vec<_>>())),
                    roles_in = Some(self.scoped_roles()).filter(|held| !held.is_empty()).map(tracing::field::debug),
                    limits = self.caller().map(Roles::limits).filter(|all| !all.is_empty()).map(|all| tracing::field::debug(roles_of(all))),
                    method = self.method(),
                    path = self.path(),
                    resource = self.resource(),
                    privilege = self.privilege(),
                    rule = self.rule().map(tracing::field::display),
                    "{self}"
                )
            };
        }
        match self.outcome() {
            _ if self.verdict.is_mistake() => event!(ERROR),
            Outcome::WouldRefuse => event!(WARN),
            Outcome::Refused => event!(INFO),
            _ => event!(DEBUG),
        }
    }
}
