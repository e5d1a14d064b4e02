//! Routes for the resources whose names are paths.
//!
//! A path's route asks what casbin is asked: the method, on the resource of that name. Routes are
//! strict, so a path that gets none is refused. No answer by name depends on them.

use std::collections::BTreeSet;

use acl_core::{Acl, Effect, PrivilegeId, ResourceId, RoleId};
use foldhash::HashMap;
use indexmap::{IndexMap, IndexSet};

use super::findings::{Findings, Severity};
use super::key_match::{Paths, Syntax};
use super::lines::Lines;
use super::methods::is_method;
use super::roles::{Privilege, Target};
use crate::analysis::requests::STANDARD_METHODS;
use crate::failure::Failure;

/// Says whether any path got a route. The rules must be in `acl` already.
pub fn add(
    acl: &mut Acl,
    lines: &Lines<'_>,
    targets: &[Target<'_>],
    findings: &mut Findings,
) -> Result<bool, Failure> {
    let (mut methods, mut has_methods) = (IndexSet::from(STANDARD_METHODS), false);
    for privilege in targets.iter().flat_map(|target| &target.privileges) {
        match *privilege {
            Privilege::Named(name) if !is_method(name) => continue,
            Privilege::Named(name) => methods.extend([name]),
            Privilege::All => {}
        }
        has_methods = true;
    }
    let paths = if has_methods { paths(acl, lines, findings) } else { IndexMap::new() };
    if paths.is_empty() {
        return Ok(false);
    }
    for method in &methods {
        acl.set_method(method, method)?;
    }
    let grounds = grounds(acl);
    for (&path, &line) in &paths {
        // A request must also meet the route that differs only by a final slash.
        let stem = path.strip_suffix('/').filter(|stem| paths.contains_key(stem));
        if let Some(stem) = stem.filter(|stem| grounds.get(path) != grounds.get(*stem)) {
            let reason =
                format!("routes cannot keep it apart from {stem:?}, which has other rules");
            warn(path, line, &reason, findings);
        } else {
            acl.add_resource_route(path, path)?;
        }
    }
    Ok(true)
}

/// The resources that a route can spell, each with a line that names it.
fn paths<'a>(acl: &Acl, lines: &Lines<'a>, findings: &mut Findings) -> IndexMap<&'a str, usize> {
    let objects = lines.rules.iter().map(|rule| (rule.object, rule.line));
    let linked = lines.links.iter().flat_map(|it| [(it.member, it.line), (it.group, it.line)]);
    let mut paths = IndexMap::new();
    for (name, line) in objects.chain(linked) {
        if name.starts_with('/') && acl.has_resource(name) {
            paths.entry(name).or_insert(line);
        }
    }
    if let Some((path, &line)) = paths.iter().find(|(path, _)| path.contains('?')) {
        let message = format!(
            "no path gets a route, since {path:?} has a query, which the middleware does not see: \
             if casbin is asked about paths alone, remove the lines with queries"
        );
        findings.add(line, Severity::Warning, message);
        return IndexMap::new();
    }
    paths.retain(|path, &mut line| {
        Paths::read(path, Syntax::Plain).map_err(|it| warn(path, line, &it, findings)).is_ok()
    });
    paths
}

/// All that decides on each resource: its parent, and its own rules.
fn grounds(acl: &Acl) -> HashMap<ResourceId, Grounds> {
    let of = |id: &ResourceId| (acl.resource_parent(id).ok().flatten().cloned(), BTreeSet::new());
    let mut all = HashMap::from_iter(acl.resources().map(|id| (id.clone(), of(id))));
    for rule in acl.rules() {
        if let Some((_, rules)) = rule.resource().and_then(|id| all.get_mut(id)) {
            rules.insert((rule.effect(), rule.role().cloned(), rule.privilege().cloned()));
        }
    }
    all
}

type Grounds = (Option<ResourceId>, BTreeSet<(Effect, Option<RoleId>, Option<PrivilegeId>)>);

fn warn(path: &str, line: usize, reason: &str, findings: &mut Findings) {
    let message = format!("{path:?} gets no route, so the middleware refuses it: {reason}");
    findings.add(line, Severity::Warning, message);
}
