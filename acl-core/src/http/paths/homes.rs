//! The routes that follow from the resource tree.

use super::pattern::Pattern;
use super::route::Route;
use crate::http::needs::need::Need;
use crate::model::index::ResourceIx;
use crate::model::resources::ResourceTree;

/// The home of each resource that has none declared: its id below each home of its parent.
/// `take` gets each in turn, and ends the walk by returning `None`.
pub(crate) fn derive_homes<'r>(
    tree: &ResourceTree,
    declared: impl Iterator<Item = &'r Route>,
    mut take: impl FnMut(Route) -> Option<()>,
) -> Option<()> {
    let mut stems: Vec<Vec<String>> = vec![Vec::new(); tree.end()];
    stems[ResourceIx::ALL.get()].push(String::new());
    for route in declared {
        if let Some(resource) = route.home_of().and_then(|id| tree.get(id)) {
            stems[resource.get()].push(route.pattern.stem.clone());
        }
    }
    for (resource, id) in tree.iter() {
        if !stems[resource.get()].is_empty() {
            continue;
        }
        let below = if id.contains('/') { ResourceIx::ALL } else { tree.parent(resource) };
        let mut own = Vec::new();
        let name = format!("/{}", id.strip_prefix('/').unwrap_or(id));
        // Stored policies have ids such as `a{b}` with no home, and must not gain one.
        let has_home = !name.contains('{') || Pattern::parse(&name).is_ok_and(|it| it.is_plain());
        for stem in stems[below.get()].iter().filter(|_| has_home) {
            if let Ok(pattern) = Pattern::parse(&format!("{stem}{name}")) {
                own.push(pattern.stem.clone());
                take(Route { pattern, need: Need::of_pattern(id.clone(), None) })?;
            }
        }
        stems[resource.get()] = own;
    }
    Some(())
}
