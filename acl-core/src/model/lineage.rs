//! A role's ancestors in the order a decision visits them.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::index::{RoleFilter, RoleIx};

/// Up to this many ancestors, scanning them is quicker than hashing.
const SHORT: usize = 8;

/// The ancestors that one list of parents leads to, ending with "all roles". Roles with the same
/// parents share one, so a thousand users in a group cost one lineage.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lineage {
    pub(crate) filter: RoleFilter,
    pub(crate) order: SmallVec<[RoleIx; 4]>,
    ranks: Option<Box<HashMap<RoleIx, u32>>>,
}

impl Lineage {
    /// Keeps the first visit to each role.
    pub(crate) fn new(visits: impl Iterator<Item = RoleIx>) -> Self {
        let mut lineage = Self::default();
        for role in visits {
            if role != RoleIx::ALL && lineage.rank(role).is_none() {
                lineage.push(role);
            }
        }
        lineage.push(RoleIx::ALL);
        lineage.order.shrink_to_fit();
        lineage
    }

    fn push(&mut self, role: RoleIx) {
        self.filter.insert(role);
        self.order.push(role);
        if let Some(ranks) = &mut self.ranks {
            ranks.insert(role, ranks.len() as u32);
        } else if self.order.len() > SHORT {
            self.ranks = Some(Box::new(self.order.iter().copied().zip(0..).collect()));
        }
    }

    /// Where `role` comes in the order, if it is an ancestor.
    #[inline]
    pub(crate) fn rank(&self, role: RoleIx) -> Option<usize> {
        match &self.ranks {
            Some(ranks) => ranks.get(&role).map(|&rank| rank as usize),
            None => self.order.iter().position(|&ancestor| ancestor == role),
        }
    }
}
