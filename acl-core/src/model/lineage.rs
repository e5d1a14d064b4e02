//! A role's ancestors in the order a decision visits them.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::index::{RoleFilter, RoleIx};

/// Whether a role is held by callers, or by their limits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum RoleKind {
    #[default]
    Ordinary,
    Limit,
}

impl RoleKind {
    pub(crate) const ALL: [Self; 2] = [Self::Ordinary, Self::Limit];
}

/// The ancestors that one list of parents leads to. Roles with the same parents share one, so a
/// thousand users in a group cost one lineage.
///
/// An ordinary role's ends with "all roles". A limit role's does not, and that alone keeps the rules
/// for all roles out of a limit, in checks, filters and the command alike.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lineage {
    pub(crate) filter: RoleFilter,
    pub(crate) order: SmallVec<[RoleIx; 4]>,
    ranks: Ranks,
}

/// How a role is found in the order.
#[derive(Debug, Clone, Default)]
enum Ranks {
    /// Scanning a few is quicker than any table.
    #[default]
    Scanned,
    /// By role, one more than its rank, or 0. For where many of all the roles are ancestors.
    Dense(Box<[u16]>),
    Hashed(Box<HashMap<RoleIx, u32>>),
}

impl Lineage {
    /// Depth first, last parent first: each parent's own lineage is in that order already.
    pub(crate) fn new<'l>(
        parents: impl DoubleEndedIterator<Item = (RoleIx, &'l Self)> + Clone,
        kind: RoleKind,
    ) -> Self {
        let most: usize = parents.clone().map(|(_, above)| 1 + above.order.len()).sum();
        // An ancestor lies before its heirs.
        let end = parents.clone().map(|(parent, _)| parent.get() + 1).max().unwrap_or(0);
        let ranks = match most {
            0..=8 => Ranks::Scanned,
            _ if end <= (8 * most).min(u16::MAX.into()) => Ranks::Dense(vec![0; end].into()),
            _ => Ranks::Hashed(Box::default()),
        };
        let mut lineage = Self { ranks, ..Self::default() };
        for (parent, above) in parents.rev() {
            // A parent that was reached through another brought its ancestors with it.
            if lineage.visit(parent) {
                above
                    .order
                    .iter()
                    .filter(|&&role| role != RoleIx::ALL)
                    .for_each(|&role| _ = lineage.visit(role));
            }
        }
        if kind == RoleKind::Ordinary {
            lineage.visit(RoleIx::ALL);
        }
        lineage.order.shrink_to_fit();
        lineage
    }

    /// Whether this is the first visit, which is the one that counts.
    #[inline]
    fn visit(&mut self, role: RoleIx) -> bool {
        if self.rank(role).is_some() {
            return false;
        }
        let rank = self.order.len();
        self.filter.insert(role);
        self.order.push(role);
        match &mut self.ranks {
            Ranks::Scanned => {}
            Ranks::Dense(ranks) => ranks[role.get()] = rank as u16 + 1,
            Ranks::Hashed(ranks) => _ = ranks.insert(role, rank as u32),
        }
        true
    }

    /// Where `role` comes in the order, if it is an ancestor.
    #[inline]
    pub(crate) fn rank(&self, role: RoleIx) -> Option<usize> {
        match &self.ranks {
            Ranks::Scanned => self.order.iter().position(|&ancestor| ancestor == role),
            Ranks::Dense(ranks) => usize::from(*ranks.get(role.get())?).checked_sub(1),
            Ranks::Hashed(ranks) => ranks.get(&role).map(|&rank| rank as usize),
        }
    }
}
