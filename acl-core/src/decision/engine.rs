//! From a question to the rule that decides it.

use std::iter;

use super::arguments::Who;
use super::combine::Combine;
use super::conditions::{ConditionError, Conditions};
use super::query::{Query, Question};
use super::search::search;
use crate::error::{Error, IdKind};
use crate::model::Model;
use crate::model::id::RoleId;
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::model::roles::RoleRef;
use crate::model::rule::Effect;
use crate::model::slots::Hit;

#[derive(Debug, Clone, Default)]
pub(crate) struct Engine {
    pub(crate) model: Model,
    pub(crate) conditions: Conditions,
    pub(crate) combine: Combine,
}

/// A question's resource and privilege, looked up.
pub(crate) type Place = (ResourceIx, PrivilegeIx);

/// A role to judge, and its place in the list it came from.
pub(crate) type Seat = (usize, RoleRef);

#[inline]
pub(crate) fn allows(hit: Option<Hit<'_>>) -> bool {
    hit.is_some_and(|hit| hit.slot.effect == Effect::Allow)
}

/// Whether a rule applies, given its condition's answer; `None` is failure, which never grants.
pub fn applies(effect: Effect, holds: Option<bool>) -> bool {
    holds.unwrap_or(effect == Effect::Deny)
}

impl Engine {
    /// The answer to the commonest question, unless it meets a rule with a condition.
    pub(crate) fn plain_answer(&self, role: &str, resource: &str, privilege: &str) -> Option<bool> {
        let Model { roles, resources, privileges, .. } = &self.model;
        let (Some(role), Some(resource), Some(privilege)) =
            (roles.get(role), resources.get(resource), privileges.get(privilege))
        else {
            return Some(false);
        };
        match search(&self.model, role, resource, privilege, |_| true) {
            Some(hit) if hit.slot.condition.is_some() => None,
            hit => Some(allows(hit)),
        }
    }

    /// `false` wherever [`Self::decide`] gives an error, without the cost of building one.
    pub(crate) fn is_allowed(&self, question: &Question<'_>, anonymous: Option<&RoleId>) -> bool {
        let place = self.known_place(question.target.map(|(id, _)| id), question.privilege);
        place.is_some_and(|place| self.decide(question, place, anonymous).is_ok_and(allows))
    }

    /// `None` as an argument is all, and as the result is where [`Self::place`] gives an error.
    #[inline]
    pub(crate) fn known_place(
        &self,
        resource: Option<&str>,
        privilege: Option<&str>,
    ) -> Option<Place> {
        Some((
            resource.map_or(Some(ResourceIx::ALL), |id| self.model.resources.get(id))?,
            privilege.map_or(Some(PrivilegeIx::ALL), |id| self.model.privileges.get(id))?,
        ))
    }

    pub(crate) fn place(&self, question: &Question<'_>) -> Result<Place, Error> {
        let Model { resources, privileges, .. } = &self.model;
        Ok((
            question.target.map_or(Ok(ResourceIx::ALL), |(id, _)| resources.find(id))?,
            question.privilege.map_or(Ok(PrivilegeIx::ALL), |id| privileges.find(id))?,
        ))
    }

    /// The deciding rule; with none, access is denied.
    #[inline]
    pub(crate) fn decide(
        &self,
        question: &Question<'_>,
        place: Place,
        anonymous: Option<&RoleId>,
    ) -> Result<Option<Hit<'_>>, Unknown> {
        self.judge(question.who, anonymous, |seat| self.decide_role(question, seat, place))
    }

    /// Runs `decide_role` for the roles that `who` stands for, and combines what it finds.
    #[inline(always)]
    pub(crate) fn judge<'m>(
        &'m self,
        who: Who<'_>,
        anonymous: Option<&RoleId>,
        mut decide_role: impl FnMut(Seat) -> Option<Hit<'m>>,
    ) -> Result<Option<Hit<'m>>, Unknown> {
        let roles = &self.model.roles;
        let stranger = || anonymous.map_or(Some(RoleRef::ALL), |id| roles.get(id));
        let alone = match who {
            Who::All => RoleRef::ALL,
            Who::Nobody => stranger().ok_or(Unknown::Anonymous)?,
            Who::One(id, _) => roles.get(id).ok_or(Unknown::Listed(0))?,
            Who::Listed(list) => {
                let found = (0..).map_while(|at| Some((at, roles.get(list.role(at)?.role_id()))));
                list.role(0).ok_or(Unknown::Listed(0))?;
                if let Some((at, _)) = found.clone().find(|(_, role)| role.is_none()) {
                    return Err(Unknown::Listed(at));
                }
                let seats = found.filter_map(|(at, role)| Some((at, role?)));
                return Ok(self.combine.pick(seats.map(decide_role)));
            }
            Who::Held(held) => {
                let mut known = held.iter().filter_map(|id| roles.get(id));
                match known.next() {
                    Some(first) if held.iter().len() == 1 => first,
                    Some(first) => {
                        let seats = iter::once(first).chain(known).enumerate();
                        return Ok(self.combine.pick(seats.map(decide_role)));
                    }
                    None => stranger().ok_or(Unknown::Anonymous)?,
                }
            }
        };
        Ok(decide_role((0, alone)))
    }

    fn decide_role(&self, question: &Question<'_>, seat: Seat, place: Place) -> Option<Hit<'_>> {
        search(&self.model, seat.1, place.0, place.1, |hit| {
            hit.slot.condition.is_none() || self.conditional_applies(hit, question, seat)
        })
    }

    #[cold]
    fn conditional_applies(&self, hit: Hit<'_>, question: &Question<'_>, seat: Seat) -> bool {
        let holds = self.holds(hit, question, seat);
        applies(hit.slot.effect, holds.map_err(|error| question.facts.note_failure(error)).ok())
    }

    pub(crate) fn holds(
        &self,
        hit: Hit<'_>,
        question: &Question<'_>,
        (at, role): Seat,
    ) -> Result<bool, ConditionError> {
        let Some(condition) = &hit.slot.condition else { return Ok(true) };
        let role = self.model.roles.id(role.index).map(RoleId::as_str);
        self.conditions.evaluate(condition, &Query::new(*question, role, at))
    }
}

/// Which role of a question the policy lacks. It becomes an [`Error`] only for those who ask why.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Unknown {
    Listed(usize),
    Anonymous,
}

impl Unknown {
    pub(crate) fn error(self, who: Who<'_>, anonymous: Option<&RoleId>) -> Error {
        let id = match (self, who) {
            (Self::Listed(at), Who::Listed(list)) => list.role(at).map(|role| role.role_id()),
            (Self::Listed(_), Who::One(id, _)) => Some(id),
            _ => anonymous.map(RoleId::as_str),
        };
        id.map_or(Error::EmptyList { kind: IdKind::Role }, |id| Error::unknown(IdKind::Role, id))
    }
}
