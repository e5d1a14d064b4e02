//! Changes in the privilege that a method needs.
//!
//! Guarded routes and `Checked` ask for it too, on resources that only the service's code names. So it
//! is compared on every resource, whatever the policy's patterns say.

use acl_core::IdKind;
use acl_core::internal::shown::OrAll;
use indexmap::IndexMap;
use serde::Serialize;

use super::callers::Caller;
use super::effects::{Effects, RequestComparer};
use crate::analysis::grid::{Grid, Wanted};
use crate::analysis::requests::Requests;

#[derive(Serialize)]
pub struct Change<'a> {
    #[serde(skip)]
    pub named: String,
    pub methods: Vec<String>,
    pub before: String,
    pub after: String,
    #[serde(flatten)]
    pub effects: Effects<'a>,
}

/// `None` is all privileges at once.
fn privilege<'a>(grid: &Grid<'a>, method: &str) -> Option<&'a str> {
    grid.policy.view().method_privilege(method).map(|id| id.as_str())
}

pub fn changes<'a>(
    grids: &[Grid<'a>; 2],
    callers: &[Caller<'a>],
    requests: &Requests,
) -> Vec<Change<'a>> {
    let mut changed = IndexMap::<_, Vec<_>>::new();
    for (at, method) in requests.methods.iter().enumerate() {
        let privileges = grids.each_ref().map(|grid| privilege(grid, method));
        if privileges[0] != privileges[1] {
            changed.entry(privileges).or_default().push(at);
        }
    }
    let (mut comparer, mut changes) = (RequestComparer::new(grids, callers), Vec::new());
    for (privileges, methods) in changed {
        let mut effects = Effects::default();
        let mut ways = vec![privileges.map(|to| vec![to])];
        // On a guarded route, a WebSocket over HTTP/2 needs GET's privilege, and CONNECT's if it has one.
        if methods.iter().any(|&at| requests.methods[at] == "CONNECT") {
            let own = |side: usize| privileges[side].map(Some);
            ways.push([0, 1].map(|side| {
                [privilege(&grids[side], "GET")].into_iter().chain(own(side)).collect()
            }));
        }
        for (on, way) in grids[1].resources().flat_map(|on| ways.iter().map(move |way| (on, way))) {
            let check = |to: &Option<&'a str>| Some((on, to.map_or(Wanted::AtOnce, Wanted::Named)));
            let checks = way.each_ref().map(|side| side.iter().map(check).collect());
            comparer.compare(&checks, [false; 2], &mut effects);
        }
        if effects.is_empty() {
            continue;
        }
        let [before, after] =
            privileges.map(|to| format!("needs {}", OrAll(IdKind::Privilege, to)));
        let named = requests.name_methods(&methods);
        let methods = methods.into_iter().map(|at| requests.methods[at].clone()).collect();
        changes.push(Change { named, methods, before, after, effects });
    }
    changes
}
