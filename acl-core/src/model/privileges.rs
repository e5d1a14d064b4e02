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
    pub(crate) declared: Option<PrivilegeList>,
}

impl Privileges {
    /// `None` for text that cannot be an id: `"*"` must not pass for a privilege no rule names,
    /// which would step past the denies that `All` meets.
    #[inline(always)]
    pub(crate) fn get(&self, id: &str) -> Option<PrivilegeIx> {
        self.names.get(id).or_else(|| id_fault(id).is_none().then_some(PrivilegeIx::UNNAMED))
    }

    pub(crate) fn find(&self, id: &str) -> Result<PrivilegeIx, Error> {
        check_id(IdKind::Privilege, id)?;
        Ok(self.names.get(id).unwrap_or(PrivilegeIx::UNNAMED))
    }

    /// Whether a rule or a route may name this privilege.
    pub(crate) fn check(&self, id: &str) -> Result<(), Error> {
        check_id(IdKind::Privilege, id)?;
        match &self.declared {
            Some(declared) if !declared.contains(id) => Err(Error::unknown(IdKind::Privilege, id)),
            _ => Ok(()),
        }
    }

    /// `None` also for a privilege that the policy's list leaves out.
    #[inline]
    pub(crate) fn listed(&self, id: &str) -> Option<PrivilegeIx> {
        self.get(id).filter(|_| self.declared.as_ref().is_none_or(|list| list.contains(id)))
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
