//! The role hierarchy.

use std::iter;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::id::RoleId;
use super::index::{LineageIx, RoleIx};
use super::lineage::{Lineage, RoleKind};
use super::names::Names;
use crate::error::{Error, IdKind};
use crate::limits;

type Parents = SmallVec<[RoleIx; 4]>;

/// All that a search needs of a role, so that the name lookup is the only step to it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RoleRef {
    pub(crate) index: RoleIx,
    lineage: LineageIx,
}

impl RoleRef {
    pub(crate) const ALL: Self = Self { index: RoleIx::ALL, lineage: LineageIx::ALL };
}

/// Where a `Roles` lists a role: in the scope with this number, or with `None` everywhere.
pub(crate) type HeldAt = Option<usize>;

#[derive(Debug, Clone)]
struct RoleEntry {
    /// `None` for "all roles" and for a removed role.
    id: Option<RoleId>,
    parents: Parents,
    lineage: LineageIx,
    depth: u32,
    children: u32,
    kind: RoleKind,
    /// Where it may be held; `None` is anywhere.
    held_in: Option<Box<[HeldAt]>>,
    ban: Option<bool>,
}

impl RoleEntry {
    fn vacant() -> Self {
        let (id, parents, depth, children, kind, held_in, ban) = Default::default();
        Self { id, parents, lineage: LineageIx::ALL, depth, children, kind, held_in, ban }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct RoleGraph {
    names: Names<RoleRef>,
    entries: Vec<RoleEntry>,
    lineages: Vec<Lineage>,
    lineage_by_parents: HashMap<Parents, LineageIx>,
    ancestors: usize,
    limit_roles: usize,
    with_held_in: usize,
}

impl Default for RoleGraph {
    fn default() -> Self {
        Self {
            names: Names::default(),
            entries: vec![RoleEntry::vacant()],
            lineages: vec![Lineage::default()],
            lineage_by_parents: HashMap::default(),
            ancestors: 0,
            limit_roles: 0,
            with_held_in: 0,
        }
    }
}

impl RoleGraph {
    #[inline(always)]
    pub(crate) fn get(&self, id: &str) -> Option<RoleRef> {
        self.names.get(id)
    }

    #[inline(always)]
    pub(crate) fn get_bytes(&self, id: &[u8]) -> Option<RoleRef> {
        self.names.get(id)
    }

    pub(crate) fn find(&self, id: &str) -> Result<RoleRef, Error> {
        self.get(id).ok_or_else(|| Error::unknown(IdKind::Role, id))
    }

    pub(crate) fn find_id(&self, id: &str) -> Result<RoleId, Error> {
        let found = self.get(id).and_then(|role| self.id(role.index));
        found.cloned().ok_or_else(|| Error::unknown(IdKind::Role, id))
    }

    /// For the `anonymous` or the `signed_in` setting, whose role callers hold everywhere.
    pub(crate) fn find_implied(&self, id: &str, setting: &str) -> Result<RoleId, Error> {
        let role = self.find(id)?;
        match self.kind(role.index) {
            RoleKind::Limit => Err(Error::limit_role(id, format!("be the `{setting}` role"))),
            _ if !self.may_be_held(role, None) => Err(Error::not_global(id, setting)),
            _ => self.find_id(id),
        }
    }

    #[inline]
    pub(crate) fn has_limit_roles(&self) -> bool {
        self.limit_roles > 0
    }

    #[inline]
    pub(crate) fn kind(&self, role: RoleIx) -> RoleKind {
        if self.has_limit_roles() { self.entries[role.get()].kind } else { RoleKind::Ordinary }
    }

    #[inline]
    pub(crate) fn is_limit(&self, role: RoleRef) -> bool {
        self.kind(role.index) == RoleKind::Limit
    }

    #[inline]
    pub(crate) fn uses_held_in(&self) -> bool {
        self.with_held_in > 0
    }

    pub(crate) fn held_in(&self, role: RoleIx) -> Option<&[HeldAt]> {
        self.entries[role.get()].held_in.as_deref()
    }

    #[inline]
    pub(crate) fn may_be_held(&self, role: RoleRef, at: HeldAt) -> bool {
        !self.uses_held_in() || self.held_in(role.index).is_none_or(|all| all.contains(&at))
    }

    pub(crate) fn set_held_in(&mut self, role: RoleIx, held_in: Option<Box<[HeldAt]>>) {
        self.with_held_in += usize::from(held_in.is_some());
        let before = std::mem::replace(&mut self.entries[role.get()].held_in, held_in);
        self.with_held_in -= usize::from(before.is_some());
    }

    pub(crate) fn ban(&self, role: RoleIx) -> Option<bool> {
        self.entries[role.get()].ban
    }

    pub(crate) fn set_ban(&mut self, role: RoleIx, ban: Option<bool>) {
        self.entries[role.get()].ban = ban;
    }

    /// The role, and all that it inherits.
    pub(crate) fn with_ancestors(&self, role: RoleIx) -> impl Iterator<Item = RoleIx> {
        let all = iter::once(role).chain(self.above(role).order.iter().copied());
        all.filter(|&it| it != RoleIx::ALL)
    }

    /// Whoever could hand on a ban could lift their own.
    pub(crate) fn can_be_handed_on(&self, role: RoleIx, kind: RoleKind) -> bool {
        let is_ban = || self.with_ancestors(role).any(|it| self.ban(it) == Some(true));
        self.kind(role) == kind && (kind == RoleKind::Limit || !is_ban())
    }

    pub(crate) fn id(&self, role: RoleIx) -> Option<&RoleId> {
        self.entries[role.get()].id.as_ref()
    }

    pub(crate) fn parents(&self, role: RoleIx) -> &[RoleIx] {
        &self.entries[role.get()].parents
    }

    #[inline]
    pub(crate) fn lineage(&self, role: RoleRef) -> &Lineage {
        &self.lineages[role.lineage.get()]
    }

    pub(crate) fn is_or_inherits(&self, role: RoleRef, ancestor: RoleIx) -> bool {
        role.index == ancestor || self.lineage(role).rank(ancestor).is_some()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (RoleIx, &RoleId)> {
        let entries = self.entries.iter().enumerate();
        entries.filter_map(|(at, entry)| Some((RoleIx::at(at), entry.id.as_ref()?)))
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    #[cfg(feature = "serde")]
    pub(crate) fn ancestors(&self) -> usize {
        self.ancestors
    }

    pub(crate) fn removed(&self) -> usize {
        self.entries.len() - 1 - self.len()
    }

    pub(crate) fn add(&mut self, id: &str, parents: &[&str], kind: RoleKind) -> Result<(), Error> {
        let id = RoleId::new(id)?;
        if self.get(&id).is_some() {
            return Err(Error::duplicate(IdKind::Role, &id));
        }
        let mut seen = HashSet::default();
        if let Some(twice) = parents.iter().find(|&&name| parents.len() > 1 && !seen.insert(name)) {
            return Err(Error::duplicate(IdKind::Role, twice));
        }
        let parent = |&name: &&str| match (self.find(name)?.index, kind) {
            (parent, _) if self.kind(parent) == kind => Ok(parent),
            (_, RoleKind::Limit) => {
                Err(Error::limit_role(&id, format!("inherit the ordinary role {name:?}")))
            }
            (_, RoleKind::Ordinary) => {
                Err(Error::limit_role(name, format!("be inherited by the ordinary role {id:?}")))
            }
        };
        let parents: Parents = parents.iter().map(parent).collect::<Result<_, Error>>()?;
        if self.depth_below(&parents) as usize > limits::DEPTH {
            let id = id.to_string();
            return Err(Error::TooDeep { kind: IdKind::Role, id, limit: limits::DEPTH });
        }
        if self.ancestors > limits::ANCESTORS {
            self.relink(); // forgets the lineages of removed roles
            if self.ancestors > limits::ANCESTORS {
                return Err(Error::TooManyAncestors { id: id.to_string() });
            }
        }
        self.push(id, parents, kind);
        Ok(())
    }

    pub(crate) fn push(&mut self, id: RoleId, parents: Parents, kind: RoleKind) -> RoleIx {
        self.limit_roles += usize::from(kind == RoleKind::Limit);
        for parent in &parents {
            self.entries[parent.get()].children += 1;
        }
        let index = RoleIx::at(self.entries.len());
        self.entries.push(RoleEntry { id: Some(id), parents, kind, ..RoleEntry::vacant() });
        self.link(index);
        index
    }

    pub(crate) fn remove(&mut self, role: RoleIx) {
        self.set_held_in(role, None);
        let entry = std::mem::replace(&mut self.entries[role.get()], RoleEntry::vacant());
        self.limit_roles -= usize::from(entry.kind == RoleKind::Limit);
        if let Some(id) = &entry.id {
            self.names.remove(id);
        }
        for parent in &entry.parents {
            self.entries[parent.get()].children -= 1;
        }
        if entry.children > 0 {
            for later in &mut self.entries[role.get()..] {
                later.parents.retain(|parent| *parent != role);
            }
            self.relink();
        }
    }

    fn above(&self, role: RoleIx) -> &Lineage {
        &self.lineages[self.entries[role.get()].lineage.get()]
    }

    fn depth_below(&self, parents: &[RoleIx]) -> u32 {
        1 + parents.iter().map(|parent| self.entries[parent.get()].depth).max().unwrap_or(0)
    }

    /// Works out what follows from a role's parents, which are linked already.
    fn link(&mut self, role: RoleIx) {
        let RoleEntry { id: Some(id), parents, kind, .. } = &self.entries[role.get()] else {
            return;
        };
        let depth = self.depth_below(parents);
        let lineage = if *kind == RoleKind::Limit && parents.is_empty() {
            // Like "all roles", it has no ancestor.
            LineageIx::ALL
        } else if let Some(&known) = self.lineage_by_parents.get(parents) {
            known
        } else {
            let lineage =
                Lineage::new(parents.iter().map(|&parent| (parent, self.above(parent))), *kind);
            let index = LineageIx::at(self.lineages.len());
            self.ancestors += lineage.order.len();
            self.lineages.push(lineage);
            self.lineage_by_parents.insert(parents.clone(), index);
            index
        };
        self.names.insert(id, RoleRef { index: role, lineage });
        let entry = &mut self.entries[role.get()];
        (entry.depth, entry.lineage) = (depth, lineage);
    }

    fn relink(&mut self) {
        self.lineages.truncate(1);
        self.lineage_by_parents.clear();
        self.ancestors = 0;
        for at in 1..self.entries.len() {
            self.link(RoleIx::at(at));
        }
    }

    /// The chain of inheritance by which a search gets from `role` to `ancestor`, both included.
    pub(crate) fn way(&self, role: RoleIx, ancestor: RoleIx) -> Vec<RoleId> {
        let leads_there =
            |&parent: &RoleIx| parent == ancestor || self.above(parent).rank(ancestor).is_some();
        iter::successors(Some(role), |&at| {
            let arrived = at == ancestor || ancestor == RoleIx::ALL;
            self.parents(at).iter().rev().copied().find(leads_there).filter(|_| !arrived)
        })
        .filter_map(|at| self.id(at).cloned())
        .collect()
    }
}
