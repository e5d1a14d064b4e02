//! The `p` lines of a model with paths, gathered by their object.

use std::collections::{BTreeSet, HashSet};

use indexmap::{IndexMap, IndexSet};

use super::choice::Choice;
use super::findings::{Findings, Severity};
use super::key_match::{Paths, Syntax, as_regex};
use super::lines::{Effect, Lines, Rule};
use super::methods;
use super::privileges::covered;
use super::regex::leave_out;
use super::roles::Privilege;
use super::shape::Shape;
use super::shape_index::ShapeIndex;

/// One object, and its lines with their methods.
pub struct Object<'a> {
    pub paths: Paths,
    pub rules: Vec<(&'a Rule<'a>, Vec<Privilege<'a>>)>,
}

pub struct PathLines<'a> {
    pub objects: Vec<Object<'a>>,
    /// Those that get a privilege.
    pub methods: IndexSet<&'a str>,
    index: ShapeIndex,
}

/// Positions in [`PathLines::objects`].
pub type ObjectSet = BTreeSet<usize>;

impl<'a> PathLines<'a> {
    pub fn read(lines: &'a Lines<'a>, syntax: Syntax, findings: &mut Findings) -> Self {
        let read = lines.rules.iter().filter_map(|rule| {
            let (paths, methods) = (paths(rule, syntax, findings), methods(rule, findings));
            Some((rule, paths?, methods?))
        });
        let read: Vec<_> = read.collect();
        let effects: Vec<_> = read.iter().map(|(rule, _, it)| (rule.effect, it)).collect();
        let listed = methods::listed(&effects);
        let mut objects = IndexMap::new();
        for (rule, paths, methods) in read {
            let object = objects.entry(rule.object).or_insert(Object { paths, rules: Vec::new() });
            object.rules.push((rule, covered(rule, &methods, &listed, findings)));
        }
        let objects = Vec::from_iter(objects.into_values());
        Self { index: index(&objects), objects, methods: listed }
    }

    /// The objects that are left get new positions.
    pub fn leave_out_allows(&mut self, objects: &ObjectSet) {
        for &at in objects {
            self.objects[at].rules.retain(|(rule, _)| rule.effect == Effect::Deny);
        }
        self.objects.retain(|object| !object.rules.is_empty());
        self.index = index(&self.objects);
    }

    /// The objects whose lines a route of this shape takes.
    pub fn including(&self, shape: &Shape) -> ObjectSet {
        self.index
            .near(shape)
            .into_iter()
            .filter(|&at| self.objects[at].paths.include(shape))
            .collect()
    }

    /// Who is allowed or denied which method, by the lines of these objects.
    pub fn said(&self, objects: &ObjectSet, effect: Effect) -> Said<'a> {
        let rules = objects.iter().flat_map(|&at| &self.objects[at].rules);
        let said =
            rules.filter(|(rule, _)| rule.effect == effect).flat_map(|(rule, privileges)| {
                privileges.iter().map(|&privilege| (rule.subject, rule.domain, privilege))
            });
        Said(said.collect())
    }
}

fn index(objects: &[Object<'_>]) -> ShapeIndex {
    let all = objects.iter().enumerate();
    ShapeIndex::new(all.flat_map(|(at, it)| it.paths.shapes.iter().map(move |shape| (at, shape))))
}

/// Subjects, each with a domain and a method.
pub struct Said<'a>(HashSet<(&'a str, Option<&'a str>, Privilege<'a>)>);

impl Said<'_> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn lies_within(&self, outer: &Self) -> bool {
        self.0.iter().all(|&(subject, domain, privilege)| {
            [privilege, Privilege::All].iter().any(|&it| outer.0.contains(&(subject, domain, it)))
        })
    }
}

fn paths(rule: &Rule<'_>, syntax: Syntax, findings: &mut Findings) -> Option<Paths> {
    let object = rule.object;
    let paths = Paths::read(object, syntax).map_err(|reason| {
        let message = format!("cannot carry over the path {object:?}: {reason}");
        let regex = (syntax == Syntax::KeyMatch2).then(|| as_regex(object));
        leave_out(rule, message, regex.as_deref(), findings);
    });
    let paths = paths.ok()?;
    if paths.has_bare_dot {
        let message = format!(
            "keyMatch2 lets a dot in {object:?} match any character, and a route matches only the \
             dot: write \\. if that is meant"
        );
        findings.add(rule.line, rule.loss(), message);
    }
    let has_prefix = |text: &str| text.find(':').is_some_and(|at| at > 0);
    if syntax == Syntax::KeyMatch2 && object.split('/').rev().skip(1).any(has_prefix) {
        let message = format!(
            "{object:?} is also checked where a parameter after a prefix is empty, as axum routes \
             it, so such paths may be refused"
        );
        findings.add(rule.line, Severity::Warning, message);
    }
    let ignored = object.split_once('*').map_or("", |(_, after)| after);
    if syntax == Syntax::KeyMatch && !ignored.is_empty() {
        let message = format!("keyMatch ignores {ignored:?}, since it follows a *");
        findings.add(rule.line, Severity::Warning, message);
    }
    Some(paths)
}

fn methods<'a>(rule: &Rule<'a>, findings: &mut Findings) -> Option<Choice<'a>> {
    methods::read(rule.action).map_err(|it| leave_out(rule, it, rule.action.regex(), findings)).ok()
}
