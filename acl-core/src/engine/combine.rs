use crate::model::index::RoleIx;
use crate::model::rule::Effect;
use crate::model::slots::Hit;

/// How a caller with several roles is decided when those roles get different answers. The order of
/// the roles never matters.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// The caller is allowed if any one of their roles is.
    #[default]
    Any,
    /// The caller is allowed if any one of their roles is, unless another is denied by a rule that
    /// names it or one of its ancestors. Use this for a role such as `suspended`.
    DenyWins,
}

impl Combine {
    /// The rule that decides, of those found for each role.
    #[inline(always)]
    pub(crate) fn pick<'m>(self, found: impl Iterator<Item = Option<Hit<'m>>>) -> Option<Hit<'m>> {
        let (mut allow, mut deny) = (None, None);
        for hit in found.flatten() {
            match hit.slot.effect {
                Effect::Allow if self == Self::Any => return Some(hit),
                Effect::Allow => allow = allow.or(Some(hit)),
                Effect::Forbid => return Some(hit),
                Effect::Deny if self.vetoes(hit) => return Some(hit),
                Effect::Deny => deny = deny.or(Some(hit)),
            }
        }
        allow.or(deny)
    }

    #[inline]
    pub(crate) fn vetoes(self, hit: Hit<'_>) -> bool {
        self == Self::DenyWins && hit.slot.effect == Effect::Deny && hit.role != RoleIx::ALL
    }
}
