//! Objects as resources.

use acl_core::Acl;
use indexmap::IndexMap;

use super::findings::Findings;
use super::hierarchy::Graph;
use super::ids;
use super::lines::{Effect, Lines, NO_DOMAIN};
use super::matcher::Objects;
use super::model::Model;
use super::privileges;
use super::roles::Target;
use crate::failure::Failure;

pub fn add<'a>(
    acl: &mut Acl,
    model: &Model,
    lines: &'a Lines<'a>,
    findings: &mut Findings,
) -> Result<Vec<Target<'a>>, Failure> {
    let grouped = model.matcher.objects == Objects::Grouped;
    let links: Vec<_> = lines.links.iter().filter(|it| grouped && it.domain == NO_DOMAIN).collect();
    let mut with_rules = IndexMap::new();
    for rule in &lines.rules {
        with_rules.entry(rule.object).or_insert(rule.line);
    }
    let denies = lines.rules.iter().filter(|rule| rule.effect == Effect::Deny);
    let with_denies = denies.map(|rule| rule.object).collect();
    let graph = Graph {
        key: "g2",
        links: &links,
        with_rules,
        with_denies,
        most_parents: 1,
        uninheritable: &[],
    };
    let hierarchy = graph.arrange(ids::check_resource, findings)?;
    for (name, parents) in &hierarchy.parents {
        match parents.first() {
            Some(parent) => acl.add_resource_under(name, parent)?,
            None => acl.add_resource(name)?,
        };
    }

    let mut targets = Vec::new();
    for (rule, privileges) in privileges::of(&lines.rules, findings) {
        let resources = hierarchy.holders(rule.object, rule.effect);
        let resources = resources.iter().map(|&name| name.to_owned()).collect();
        targets.push(Target { rule, resources, privileges });
    }
    Ok(targets)
}
