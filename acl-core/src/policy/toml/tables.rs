//! Which of TOML's headers and dotted keys may add to which table.

use std::borrow::Cow;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use crate::limits;
use crate::model::shown::Shown;
use crate::policy::report::At;
use crate::policy::tree::{Node, Value, too_deep};

/// One part of a dotted key.
pub(super) type Key<'t> = (At, Cow<'t, str>);
pub(super) type Fault = (At, String);

/// What has made a table.
#[derive(Clone, Copy, PartialEq)]
enum MadeBy {
    /// A longer header that passes through it.
    Implied,
    Dotted,
    /// Its own header or braces.
    Declared,
}

/// A table that may still grow.
pub(super) struct Table {
    at: At,
    depth: usize,
    origin: MadeBy,
    entries: IndexMap<Box<str>, (At, Item), RandomState>,
}

enum Item {
    Closed(Node),
    Table(Box<Table>),
    /// Those of `[[key]]`: the earlier ones, and the last.
    Tables(Box<(Vec<Node>, Table)>),
}

fn repeated((at, name): &Key<'_>) -> Fault {
    (*at, format!("the key {} is repeated", Shown(name)))
}

impl Table {
    pub(super) fn new(at: At, depth: usize) -> Self {
        Self { at, depth, origin: MadeBy::Declared, entries: IndexMap::default() }
    }

    /// The table at the end of `path`. What is missing on the way is made with this origin.
    fn descend(&mut self, path: &[Key<'_>], origin: MadeBy) -> Result<&mut Self, Fault> {
        path.iter().try_fold(self, |table, key @ (at, name)| {
            if table.depth >= limits::NESTING {
                return Err((*at, too_deep()));
            }
            let number = table.entries.get_index_of(&**name).unwrap_or_else(|| {
                let inner = Box::new(Self { origin, ..Self::new(*at, table.depth + 1) });
                table.entries.insert_full(name.as_ref().into(), (*at, Item::Table(inner))).0
            });
            match (&mut table.entries[number].1, origin) {
                (Item::Tables(tables), _) => Ok(&mut tables.1),
                (Item::Table(inner), MadeBy::Implied) => Ok(inner),
                (Item::Table(inner), _) if inner.origin != MadeBy::Declared => {
                    inner.origin = MadeBy::Dotted;
                    Ok(inner)
                }
                _ => Err(repeated(key)),
            }
        })
    }

    /// `[path]`, or if `listed`, `[[path]]`.
    pub(super) fn declare(&mut self, at: At, path: &[Key<'_>], listed: bool) -> Result<(), Fault> {
        let Some((key, path)) = path.split_last() else { return Ok(()) };
        let parent = self.descend(path, MadeBy::Implied)?;
        let new = Self::new(at, parent.depth + 1 + usize::from(listed));
        match parent.entries.get_mut(&*key.1) {
            Some((_, Item::Tables(tables))) if listed => {
                let (earlier, last) = &mut **tables;
                earlier.push(std::mem::replace(last, new).finish());
            }
            Some((_, Item::Table(table))) if !listed && table.origin == MadeBy::Implied => {
                (table.at, table.origin) = (at, MadeBy::Declared);
            }
            Some(_) => return Err(repeated(key)),
            None => {
                let item = if listed {
                    Item::Tables((Vec::new(), new).into())
                } else {
                    Item::Table(new.into())
                };
                parent.entries.insert(key.1.as_ref().into(), (key.0, item));
            }
        }
        Ok(())
    }

    /// `path = node`, under a header.
    pub(super) fn assign(
        &mut self,
        header: &[Key<'_>],
        path: &[Key<'_>],
        node: Node,
    ) -> Result<(), Fault> {
        let Some((key, path)) = path.split_last() else { return Ok(()) };
        let parent = self.descend(header, MadeBy::Implied)?.descend(path, MadeBy::Dotted)?;
        let is_foreign = !path.is_empty() && parent.origin == MadeBy::Declared;
        match parent.entries.insert(key.1.as_ref().into(), (key.0, Item::Closed(node))) {
            None if !is_foreign => Ok(()),
            _ => Err(repeated(key)),
        }
    }

    pub(super) fn finish(self) -> Node {
        let entries = self.entries.into_iter().map(|(name, (at, item))| {
            let value = match item {
                Item::Closed(node) => node,
                Item::Table(table) => table.finish(),
                Item::Tables(tables) => {
                    let (mut all, last) = *tables;
                    all.push(last.finish());
                    Node { at: all[0].at, value: Value::List(all.into()) }
                }
            };
            (Node { at, value: Value::Text(name) }, value)
        });
        Node { at: self.at, value: Value::Table(entries.collect::<Vec<_>>().into()) }
    }
}
