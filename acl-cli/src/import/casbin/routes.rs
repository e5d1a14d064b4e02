//! Objects as strict routes.
//!
//! Routes that the same lines match share a resource. Its parent is the resource with the most of
//! those lines and no others, so that most lines are written once.

use std::collections::HashSet;

use acl_core::Acl;
use indexmap::IndexMap;

use super::final_slash;
use super::findings::Findings;
use super::key_match::Syntax;
use super::lines::Lines;
use super::model::Model;
use super::overlaps::Star;
use super::path_lines::{ObjectSet, PathLines};
use super::roles::{SCOPE, Target};
use super::shape::{End, REST, Shape};
use crate::failure::Failure;

/// The resource of the routes that no line matches.
const UNLISTED: &str = "unlisted";

pub fn add<'a>(
    acl: &mut Acl,
    model: &Model,
    syntax: Syntax,
    lines: &'a Lines<'a>,
    findings: &mut Findings,
) -> Result<Vec<Target<'a>>, Failure> {
    let mut lines = PathLines::read(lines, syntax, findings);
    let mut shapes = final_slash::settle(&mut lines, findings)?;
    if !model.matcher.roots.is_empty() {
        shapes.extend([End::Open, End::Closed].map(|end| Shape { head: Vec::new(), end }));
    }
    for method in &lines.methods {
        acl.set_method(method, method)?;
    }

    let (mut resources, mut taken) = (IndexMap::<ObjectSet, String>::new(), HashSet::new());
    let (mut routes, star) = (Vec::new(), Star::of(&lines));
    for shape in &shapes {
        let objects = lines.including(shape);
        let [own, route] =
            [shape, &star.as_route(shape)].map(|shape| pattern(shape, &objects, &lines, model));
        // A star in an id would look like a wildcard.
        let name = if objects.is_empty() { UNLISTED.into() } else { own.replace(REST, "...") };
        let resource = resources.entry(objects).or_insert_with(|| unique(&name, &mut taken));
        routes.push((route, resource.clone()));
    }

    let mut holders = vec![Vec::new(); lines.objects.len()];
    resources.sort_by_key(|objects, _| objects.len());
    let mut uses = vec![0_usize; lines.objects.len()];
    resources.keys().flatten().for_each(|&object| uses[object] += 1);
    // Each resource so far stands under its rarest object, which any heir has too.
    let mut by_rarest = vec![Vec::new(); lines.objects.len()];
    for (at, (objects, name)) in resources.iter().enumerate() {
        let is_wider = |&&at: &&usize| resources.keys()[at].is_subset(objects);
        let wider = objects.iter().filter_map(|&it| by_rarest[it].iter().rfind(is_wider));
        let parent = wider.max().and_then(|&at| resources.get_index(at));
        if let Some(&rarest) = objects.iter().min_by_key(|&&it| uses[it]) {
            by_rarest[rarest].push(at);
        }
        match parent {
            Some((_, parent)) => acl.add_resource_under(name, parent)?,
            None => acl.add_resource(name)?,
        };
        for &object in objects.iter().filter(|it| parent.is_none_or(|(has, _)| !has.contains(it))) {
            holders[object].push(name.clone());
        }
    }
    routes.sort();
    for (pattern, resource) in &routes {
        acl.add_resource_route(pattern, resource)?;
    }
    let targets = lines.objects.into_iter().zip(holders).flat_map(|(object, resources)| {
        let target =
            move |(rule, privileges)| Target { rule, resources: resources.clone(), privileges };
        object.rules.into_iter().map(target)
    });
    Ok(targets.collect())
}

/// Parameters keep the names that the lines gave them, where a pattern can have those.
fn pattern(shape: &Shape, objects: &ObjectSet, lines: &PathLines<'_>, model: &Model) -> String {
    let mut taken = HashSet::from(["rest".to_owned()]);
    // A parameter with the scope's name would say which domain the request is in.
    taken.extend(model.matcher.domain.as_ref().map(|_| SCOPE.to_owned()));
    let is_plain = |name: &&String| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    shape.pattern(|at| {
        let mut names = objects.iter().filter_map(|&it| lines.objects[it].paths.names.get(&at));
        unique(names.find(is_plain).map_or("part", String::as_str), &mut taken)
    })
}

fn unique(name: &str, taken: &mut HashSet<String>) -> String {
    let (mut candidate, mut number) = (name.to_owned(), 1);
    while !taken.insert(candidate.clone()) {
        number += 1;
        candidate = format!("{name}{number}");
    }
    candidate
}
