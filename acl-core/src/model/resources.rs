//! The resource tree.

use std::iter;

use super::id::ResourceId;
use super::index::ResourceIx;
use super::names::Names;
use crate::error::{Error, IdKind};
use crate::limits;

#[derive(Debug, Clone, Default)]
struct ResourceEntry {
    /// `None` for "all resources" and for a removed resource.
    id: Option<ResourceId>,
    depth: u32,
    children: u32,
}

#[derive(Debug, Clone)]
pub(crate) struct ResourceTree {
    names: Names<ResourceIx>,
    entries: Vec<ResourceEntry>,
    /// Apart from the entries, so that climbing the tree stays within the cache. A root's parent
    /// is "all resources".
    parents: Vec<ResourceIx>,
}

impl Default for ResourceTree {
    fn default() -> Self {
        let names = Names::default();
        Self { names, entries: vec![ResourceEntry::default()], parents: vec![ResourceIx::ALL] }
    }
}

impl ResourceTree {
    #[inline(always)]
    pub(crate) fn get(&self, id: &str) -> Option<ResourceIx> {
        self.names.get(id)
    }

    pub(crate) fn find(&self, id: &str) -> Result<ResourceIx, Error> {
        self.get(id).ok_or_else(|| Error::unknown(IdKind::Resource, id))
    }

    pub(crate) fn id(&self, resource: ResourceIx) -> Option<&ResourceId> {
        self.entries[resource.get()].id.as_ref()
    }

    #[inline]
    pub(crate) fn parent(&self, resource: ResourceIx) -> ResourceIx {
        self.parents[resource.get()]
    }

    /// The resource, its ancestors, then "all resources".
    pub(crate) fn chain(&self, resource: ResourceIx) -> impl Iterator<Item = ResourceIx> {
        iter::successors(Some(resource), |&at| (at != ResourceIx::ALL).then(|| self.parent(at)))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (ResourceIx, &ResourceId)> {
        let entries = self.entries.iter().enumerate();
        entries.filter_map(|(at, entry)| Some((ResourceIx::at(at), entry.id.as_ref()?)))
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn removed(&self) -> usize {
        self.entries.len() - 1 - self.len()
    }

    pub(crate) fn is_leaf(&self, resource: ResourceIx) -> bool {
        self.entries[resource.get()].children == 0
    }

    /// One more than the highest position.
    pub(crate) fn end(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn add(&mut self, id: &str, parent: Option<&str>) -> Result<(), Error> {
        let id = ResourceId::new(id)?;
        if self.get(&id).is_some() {
            return Err(Error::duplicate(IdKind::Resource, &id));
        }
        let parent = parent.map_or(Ok(ResourceIx::ALL), |parent| self.find(parent))?;
        if self.entries[parent.get()].depth as usize >= limits::DEPTH {
            let id = id.to_string();
            return Err(Error::TooDeep { kind: IdKind::Resource, id, limit: limits::DEPTH });
        }
        self.push(id, parent);
        Ok(())
    }

    pub(crate) fn push(&mut self, id: ResourceId, parent: ResourceIx) -> ResourceIx {
        let index = ResourceIx::at(self.entries.len());
        self.names.insert(&id, index);
        let above = &mut self.entries[parent.get()];
        above.children += 1;
        let depth = above.depth + 1;
        self.entries.push(ResourceEntry { id: Some(id), depth, children: 0 });
        self.parents.push(parent);
        index
    }

    /// The resource and its descendants, in ascending order.
    pub(crate) fn subtree(&self, root: ResourceIx) -> Vec<ResourceIx> {
        let mut subtree = vec![root];
        if self.entries[root.get()].children > 0 {
            for (index, _) in self.iter() {
                if subtree.binary_search(&self.parent(index)).is_ok() {
                    subtree.push(index);
                }
            }
        }
        subtree
    }

    /// Removes a resource whose children are gone.
    pub(crate) fn remove(&mut self, resource: ResourceIx) {
        if let Some(id) = self.entries[resource.get()].id.take() {
            self.names.remove(&id);
            self.entries[self.parents[resource.get()].get()].children -= 1;
        }
    }
}
