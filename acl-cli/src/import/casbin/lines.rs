//! The lines of a policy file, read as casbin reads them.

use super::findings::{Findings, Severity};
use super::key_match::{Syntax, as_regex};
use super::matcher::{Actions, Objects, Subjects};
use super::model::Model;
use super::regex::surely_compiles;

/// Where casbin keeps the links that name no domain.
pub const NO_DOMAIN: &str = "DEFAULT";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Effect {
    Allow,
    Deny,
}

/// What a `p` line compares the request's action with.
#[derive(Debug, Clone, Copy)]
pub enum Action<'a> {
    Any,
    Text(&'a str),
    Regex(&'a str),
}

impl<'a> Action<'a> {
    pub fn regex(self) -> Option<&'a str> {
        if let Self::Regex(regex) = self { Some(regex) } else { None }
    }
}

/// A `p` line.
pub struct Rule<'a> {
    pub line: usize,
    pub subject: &'a str,
    pub domain: Option<&'a str>,
    pub object: &'a str,
    pub action: Action<'a>,
    pub effect: Effect,
}

impl Rule<'_> {
    /// What it means to do without this line.
    pub fn loss(&self) -> Severity {
        match self.effect {
            Effect::Allow => Severity::Inexact,
            Effect::Deny => Severity::Fatal,
        }
    }
}

/// A line of `g`, `g2` and so on.
pub struct Link<'a> {
    pub line: usize,
    pub key: &'a str,
    pub member: &'a str,
    pub group: &'a str,
    pub domain: &'a str,
    /// casbin may not have read it, so it passes on denies and no allows.
    pub in_doubt: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FirstLine {
    Plain,
    /// It follows UTF-8's byte-order mark, which the casbin crate takes for part of the line.
    AfterMark,
}

#[derive(Default)]
pub struct Lines<'a> {
    pub rules: Vec<Rule<'a>>,
    pub links: Vec<Link<'a>>,
    p_lines: usize,
}

impl<'a> Lines<'a> {
    pub fn read(text: &'a str, first: FirstLine, model: &Model, findings: &mut Findings) -> Self {
        let (mut lines, mut first_unknown) = (Self::default(), None);
        for (text, line) in text.lines().map(str::trim).zip(1..) {
            let all = fields(text);
            if text.starts_with(['#', ';']) || all.iter().all(|field| field.is_empty()) {
                continue;
            }
            let Some((&key, fields)) = all.split_first() else { continue };
            if model.other_policies.iter().any(|other| other == key) {
                let message = format!(
                    "cannot carry over a line of {key}, which `enforce` does not read: remove it \
                     to import the lines of p"
                );
                findings.add(line, Severity::Fatal, message);
                continue;
            }
            let width = model.link_widths.get(key);
            if key != "p" && width.is_none() {
                let message = format!("casbin ignores this line, since the model has no {key:?}");
                findings.add(line, Severity::Warning, message);
                first_unknown.get_or_insert(line);
                continue;
            }
            if let Some(field) = fields.iter().find(|it| it.contains(" #") || it.contains(" ;")) {
                let message =
                    format!("casbin reads {field:?} as one value: a comment needs its own line");
                findings.add(line, Severity::Warning, message);
            }
            if let Some(field) = fields.iter().find(|field| field.contains(char::is_control)) {
                let message = format!("casbin keeps the control character in {field:?}");
                findings.add(line, Severity::Warning, message);
            }
            let in_doubt = line == 1 && first == FirstLine::AfterMark;
            if in_doubt {
                let message = "the casbin crate skips this line, because a byte-order mark comes \
                    before it: if the line is meant, put a comment above it";
                findings.add(line, Severity::Inexact, message);
            }
            match width {
                Some(&width) => {
                    let link = link(line, key, fields, width, model, findings);
                    lines.links.extend(link.map(|link| Link { in_doubt, ..link }));
                }
                None => {
                    lines.p_lines += 1;
                    let Some(rule) = rule(line, fields, model, findings) else { continue };
                    match effect(line, fields, model, findings) {
                        Some(Effect::Allow) if in_doubt => {}
                        Some(effect) => lines.rules.push(Rule { effect, ..rule }),
                        None => check_ignored(&rule, model, findings),
                    }
                }
            }
        }
        if lines.p_lines == 0 && (first_unknown.is_some() || model.matcher.roots.is_empty()) {
            let message = "the file has no line such as `p, alice, news, read`, with commas \
                between its fields";
            findings.add(first_unknown.unwrap_or(1), Severity::Fatal, message);
        }
        if let Some(first) = lines.rules.first().filter(|_| model.matcher.actions.is_none()) {
            let message = format!(
                "the matcher never compares r.{}, so each line covers every action",
                model.matcher.action
            );
            findings.add(first.line, Severity::Warning, message);
        }
        lines
    }

    pub fn first_with(&self, effect: Effect) -> Option<&Rule<'a>> {
        self.rules.iter().find(|rule| rule.effect == effect)
    }

    /// A root user matches every line, and so gets one answer for everything.
    pub fn effect_on_roots(&self) -> Effect {
        let has = |effect| self.first_with(effect).is_some();
        let allowed = self.p_lines == 0 || (has(Effect::Allow) && !has(Effect::Deny));
        if allowed { Effect::Allow } else { Effect::Deny }
    }
}

fn rule<'a>(
    line: usize,
    fields: &[&'a str],
    model: &Model,
    findings: &mut Findings,
) -> Option<Rule<'a>> {
    let Model { columns, matcher, .. } = model;
    if fields.len() != columns.len() {
        let message = format!(
            "the model has `p = {}`, but this line has {fields:?}, and casbin fails on it",
            columns.join(", ")
        );
        findings.add(line, Severity::Fatal, message);
        return None;
    }
    Some(Rule {
        line,
        subject: fields[matcher.subject.column],
        domain: matcher.domain.as_ref().map(|domain| fields[domain.column]),
        object: fields[matcher.object.column],
        action: matcher
            .actions
            .as_ref()
            .map_or(Action::Any, |it| action(line, fields, it, findings)),
        effect: Effect::Allow,
    })
}

fn action<'a>(
    line: usize,
    fields: &[&'a str],
    Actions { column, by_regex, wildcard }: &Actions,
    findings: &mut Findings,
) -> Action<'a> {
    let text = fields[*column];
    let Some(wildcard) = wildcard.as_ref().filter(|it| it.text == text) else {
        return if *by_regex { Action::Regex(text) } else { Action::Text(text) };
    };
    if *by_regex && !wildcard.comes_first && !surely_compiles(text) {
        let message = format!(
            "casbin gives {text:?} to regexMatch first, and may fail on it: in the matcher, put \
             the comparison with {text:?} before regexMatch"
        );
        findings.add(line, Severity::Fatal, message);
    }
    Action::Any
}

/// casbin still matches a line that neither allows nor denies.
fn check_ignored(rule: &Rule<'_>, model: &Model, findings: &mut Findings) {
    let path_is_regex = model.matcher.objects == Objects::Paths(Syntax::KeyMatch2);
    let path = path_is_regex.then(|| as_regex(rule.object));
    if !path.as_deref().into_iter().chain(rule.action.regex()).all(surely_compiles) {
        let message = "casbin may fail on this line's regular expression: remove the line";
        findings.add(rule.line, Severity::Fatal, message);
    }
}

fn effect(line: usize, fields: &[&str], model: &Model, findings: &mut Findings) -> Option<Effect> {
    match model.columns.iter().zip(fields).find(|(name, _)| *name == "eft").map(|(_, it)| *it) {
        None | Some("allow") => Some(Effect::Allow),
        Some("deny") if model.denies_override => Some(Effect::Deny),
        Some(other) => {
            let message =
                format!("casbin ignores this line, since {other:?} has no effect in the model");
            findings.add(line, Severity::Warning, message);
            None
        }
    }
}

fn link<'a>(
    line: usize,
    key: &'a str,
    fields: &[&'a str],
    width: usize,
    Model { matcher, .. }: &Model,
    findings: &mut Findings,
) -> Option<Link<'a>> {
    let Some(([member, group, domain @ ..], extra)) = fields.split_at_checked(width) else {
        let message = format!(
            "{key} has {width} fields, but this line has {fields:?}, and casbin fails on it"
        );
        findings.add(line, Severity::Fatal, message);
        return None;
    };
    if let Some(extra) = extra.iter().find(|field| !field.is_empty()) {
        let message = format!("casbin ignores {extra:?}, since {key} has {width} fields");
        findings.add(line, Severity::Warning, message);
    }
    let is_called = match key {
        "g" => matcher.subjects != Subjects::Equal,
        "g2" => matcher.objects == Objects::Grouped,
        _ => false,
    };
    if !is_called {
        findings.add(line, Severity::Warning, format!("the matcher does not call {key}"));
    }
    let domain = domain.first().unwrap_or(&NO_DOMAIN);
    Some(Link { line, key, member, group, domain, in_doubt: false })
}

/// This is not quite CSV. A quote cannot be escaped, and a closing one ends its field even if no
/// comma follows.
fn fields(mut rest: &str) -> Vec<&str> {
    let mut fields = Vec::new();
    loop {
        rest = rest.trim_start();
        let (field, after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').unwrap_or((rest, "")),
            None => {
                let (field, after) = rest.split_at(rest.find(',').unwrap_or(rest.len()));
                (field.trim_end(), after)
            }
        };
        fields.push(field);
        if after.is_empty() {
            return fields;
        }
        rest = after.strip_prefix(',').unwrap_or(after);
    }
}
