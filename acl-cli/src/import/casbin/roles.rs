//! Subjects as roles, and the rules that they hold.

use acl_core::{Acl, All, Ids};
use indexmap::{IndexMap, IndexSet};

use super::findings::{Findings, Severity};
use super::hierarchy::Graph;
use super::ids;
use super::lines::{Effect, Lines, Link, NO_DOMAIN, Rule};
use super::matcher::Subjects;
use super::model::Model;
use crate::failure::Failure;

pub const SCOPE: &str = "domain";

/// A policy file with more would not load.
const MOST_SLOTS: usize = 5_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Privilege<'a> {
    All,
    Named(&'a str),
}

/// What a `p` line allows or denies.
pub struct Target<'a> {
    pub rule: &'a Rule<'a>,
    pub resources: Vec<String>,
    pub privileges: Vec<Privilege<'a>>,
}

/// What the policy says within one domain, or in all if it has none.
#[derive(Default)]
struct Domain<'t, 'a> {
    first_line: usize,
    links: Vec<&'a Link<'a>>,
    subjects: IndexMap<&'a str, usize>,
    targets: Vec<&'t Target<'a>>,
}

pub fn add<'a>(
    acl: &mut Acl,
    model: &Model,
    lines: &'a Lines<'a>,
    targets: &[Target<'a>],
    findings: &mut Findings,
) -> Result<(), Failure> {
    let roots = &model.matcher.roots;
    let mut root_roles = Vec::new();
    for (name, domain) in domains(model, lines, targets) {
        if name.is_some_and(|name| !check_domain(name, domain.first_line, findings)) {
            continue;
        }
        add_domain(acl, name, domain, roots, findings)?;
        root_roles.extend(roots.iter().map(|root| role(root, name)));
    }
    if model.matcher.domain.is_some() {
        // For the domains that no line names. With an `@` it could be another subject's role.
        root_roles.extend(roots.iter().filter(|root| !root.contains('@')).cloned());
    }

    let effect = lines.effect_on_roots();
    for root in &root_roles {
        if !acl.has_role(root) {
            acl.add_role(root)?;
        }
        match effect {
            Effect::Allow => acl.allow(root, All, All)?,
            Effect::Deny => acl.forbid(root, All, All)?,
        };
    }
    if model.matcher.domain.is_some() {
        declare_domains(acl)?;
    }
    if let Some((root, deny)) = roots.first().zip(lines.first_with(Effect::Deny)) {
        let message = format!("{root:?} matches every line, so this one denies it everything");
        findings.add(deny.line, Severity::Warning, message);
    }
    Ok(())
}

/// Only a root user's own role names no domain.
fn declare_domains(acl: &mut Acl) -> Result<(), Failure> {
    acl.declare_scope(SCOPE)?;
    for role in Vec::from_iter(acl.roles().map(ToString::to_string)) {
        acl.set_held_in(&role, [if role.contains('@') { SCOPE } else { "global" }])?;
    }
    Ok(())
}

fn role(subject: &str, domain: Option<&str>) -> String {
    domain.map_or_else(|| subject.to_owned(), |domain| format!("{subject}@{domain}"))
}

fn domains<'t, 'a>(
    model: &Model,
    lines: &'a Lines<'a>,
    targets: &'t [Target<'a>],
) -> IndexMap<Option<&'a str>, Domain<'t, 'a>> {
    let mut domains = IndexMap::new();
    let first_at = |first_line| Domain { first_line, ..Domain::default() };
    if model.matcher.domain.is_none() {
        domains.insert(None, first_at(1));
    }
    for rule in &lines.rules {
        let domain = domains.entry(rule.domain).or_insert_with(|| first_at(rule.line));
        domain.subjects.entry(rule.subject).or_insert(rule.line);
    }
    for target in targets {
        domains[&target.rule.domain].targets.push(target);
    }
    for link in &lines.links {
        match model.matcher.subjects {
            Subjects::Grouped if link.domain == NO_DOMAIN => {
                domains.values_mut().for_each(|domain| domain.links.push(link));
            }
            Subjects::GroupedByDomain => {
                let domain = domains.entry(Some(link.domain));
                domain.or_insert_with(|| first_at(link.line)).links.push(link);
            }
            Subjects::Grouped | Subjects::Equal => {}
        }
    }
    domains.retain(|name, domain| {
        name.is_none() || !domain.subjects.is_empty() || domain.links.iter().any(|it| it.key == "g")
    });
    domains
}

/// Whether the domain's roles can be written. Two subjects share a role's name only if one's domain
/// has an `@`, and the other need not be in the policy to be given that role.
fn check_domain(name: &str, line: usize, findings: &mut Findings) -> bool {
    if let Some((start, end)) = name.split_once('@') {
        let message = format!(
            "\"alice\" in the domain {name:?} and \"alice@{start}\" in {end:?} would share the \
             role \"alice@{name}\", and so for each subject: rename the domain"
        );
        findings.add(line, Severity::Inexact, message);
        return false;
    }
    if name.contains('*') {
        let message = format!("the domain {name:?} is read as a name, and not as a pattern");
        findings.add(line, Severity::Warning, message);
    }
    true
}

fn add_domain(
    acl: &mut Acl,
    name: Option<&str>,
    Domain { links, subjects, targets, .. }: Domain<'_, '_>,
    roots: &[String],
    findings: &mut Findings,
) -> Result<(), Failure> {
    let denies = targets.iter().filter(|target| target.rule.effect == Effect::Deny);
    let graph = Graph {
        key: "g",
        links: &links,
        with_rules: subjects,
        with_denies: denies.map(|target| target.rule.subject).collect(),
        most_parents: usize::MAX,
        uninheritable: roots,
    };
    let hierarchy = graph.arrange(|subject| ids::check_role(&role(subject, name)), findings)?;
    for (subject, parents) in &hierarchy.parents {
        acl.add_role_inheriting(role(subject, name), parents.iter().map(|it| role(it, name)))?;
    }

    // Forbids do not replace each other, so a repeated line would be written twice.
    let mut slots = IndexSet::<_, foldhash::fast::RandomState>::default();
    for Target { rule, resources, privileges } in targets {
        for &holder in hierarchy.holders(rule.subject, rule.effect) {
            let places = resources.iter().flat_map(|on| privileges.iter().map(move |to| (on, to)));
            slots.extend(places.map(|(on, to)| (rule.effect, holder, on, to)));
            if slots.len() > MOST_SLOTS {
                return Err(Failure::Input(format!(
                    "with line {}, the rules and their copies come to more than {MOST_SLOTS}: \
                     shorten the chains of links, and break any cycle",
                    rule.line
                )));
            }
        }
    }
    for (effect, holder, resource, privilege) in slots {
        let privilege = match *privilege {
            Privilege::All => Ids::all(),
            Privilege::Named(privilege) => Ids::only([privilege]),
        };
        match effect {
            Effect::Allow => acl.allow(role(holder, name), resource, privilege)?,
            Effect::Deny => acl.forbid(role(holder, name), resource, privilege)?,
        };
    }
    Ok(())
}
