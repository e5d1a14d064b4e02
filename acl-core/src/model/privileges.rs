//! The privileges that rules name, and the optional closed list of them.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::id::{PrivilegeId, check_id, id_fault};
use super::index::PrivilegeIx;
use super::names::Names;
use crate::error::{Error, IdKind};

pub(crate) type PrivilegeList = IndexSet<PrivilegeId, RandomState>;

#[derive(Debug, Clone, Default)]
pub(crate) struct Privileges {
    names: Names<PrivilegeIx>,
    /// Position `n` of the table is `ids[n - 1]`.
    ids: Vec<PrivilegeId>,
    declared: Option<PrivilegeList>,
}

impl Privileges {
    /// `None` for a privilege that the policy's list leaves out, and for text that cannot be an id.
    /// Neither may pass for a privilege that no rule names, which would step past the denies and
    /// forbids on the one that was meant.
    #[inline(always)]
    pub(crate) fn get(&self, id: &str) -> Option<PrivilegeIx> {
        self.names.get(id).or_else(|| self.get_unnamed(id))
    }

    fn get_unnamed(&self, id: &str) -> Option<PrivilegeIx> {
        let listed = self.declared.as_ref().is_none_or(|list| list.contains(id));
        (listed && id_fault(id).is_none()).then_some(PrivilegeIx::UNNAMED)
    }

    pub(crate) fn find(&self, id: &str) -> Result<PrivilegeIx, Error> {
        check_id(IdKind::Privilege, id)?;
        self.get(id).ok_or_else(|| Error::unknown(IdKind::Privilege, id))
    }

    pub(crate) fn declared(&self) -> Option<&PrivilegeList> {
        self.declared.as_ref()
    }

    /// Closes the list. No rule names a privilege outside it, though a removed rule may have.
    pub(crate) fn declare(&mut self, list: PrivilegeList) {
        self.ids.iter().filter(|id| !list.contains(*id)).for_each(|id| self.names.remove(id));
        self.declared = Some(list);
    }

    pub(crate) fn id(&self, privilege: PrivilegeIx) -> Option<&PrivilegeId> {
        self.ids.get(privilege.get().checked_sub(1)?)
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    pub(crate) fn intern(&mut self, id: PrivilegeId) -> PrivilegeIx {
        self.names.get(id.as_str()).unwrap_or_else(|| {
            let index = PrivilegeIx::at(self.ids.len() + 1);
            self.names.insert(&id, index);
            self.ids.push(id);
            index
        })
    }
}
