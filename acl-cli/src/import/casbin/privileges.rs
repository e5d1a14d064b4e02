//! Actions as privileges, where objects are names.
//!
//! Without anchors, a regular expression matches endless actions, and its line is written for those
//! that some line names. That loses no deny, as long as only named actions are allowed.

use indexmap::IndexSet;

use super::choice::Choice;
use super::findings::{Findings, Severity};
use super::ids;
use super::lines::{Action, Effect, Rule};
use super::regex::leave_out;
use super::roles::Privilege;

/// The lines that can be carried over, each with its privileges.
pub fn of<'a>(
    rules: &'a [Rule<'a>],
    findings: &mut Findings,
) -> Vec<(&'a Rule<'a>, Vec<Privilege<'a>>)> {
    let read = Vec::from_iter(rules.iter().filter_map(|it| Some((it, choice(it, findings)?))));
    let any = read.iter().find(|(rule, choice)| rule.effect == Effect::Allow && choice.is_any());
    for (rule, choice) in read.iter().filter(|(rule, _)| rule.effect == Effect::Deny) {
        if let Some((any, _)) = any.filter(|_| choice.lacks_anchors()) {
            let message = format!(
                "regexMatch also denies the longer actions that have this line's within them, \
                 which line {} would allow: if just these are meant, write ^({})$",
                any.line,
                Vec::from_iter(choice.names()).join("|")
            );
            findings.add(rule.line, Severity::Fatal, message);
        }
    }
    let listed = read.iter().flat_map(|(_, choice)| choice.names()).collect();
    read.iter().map(|(rule, choice)| (*rule, covered(rule, choice, &listed, findings))).collect()
}

/// What a line matches of `listed`, with a warning if it allows more than it names.
pub fn covered<'a>(
    rule: &Rule<'a>,
    choice: &Choice<'a>,
    listed: &IndexSet<&'a str>,
    findings: &mut Findings,
) -> Vec<Privilege<'a>> {
    let privileges = choice.privileges(listed);
    let mut longer = privileges.iter().filter_map(|it| match *it {
        Privilege::Named(name) => choice.names().all(|own| own != name).then_some(name),
        Privilege::All => None,
    });
    if let Some(first) = longer.next().filter(|_| rule.effect == Effect::Allow) {
        let more = match longer.count() {
            0 => String::new(),
            more => format!(" and {more} more"),
        };
        let message = format!(
            "this line also allows {first:?}{more}, as the casbin crate does: if that is not meant, write ^({})$",
            Vec::from_iter(choice.names()).join("|")
        );
        findings.add(rule.line, Severity::Warning, message);
    }
    privileges
}

fn choice<'a>(rule: &Rule<'a>, findings: &mut Findings) -> Option<Choice<'a>> {
    // No check allows a privilege that is not an id, so a deny of it is not missed.
    if let Action::Text(name) = rule.action
        && let Err(reason) = ids::check_privilege(name)
    {
        findings.add(rule.line, Severity::Inexact, reason);
        return None;
    }
    let choice = Choice::of(rule.action);
    let Action::Regex(regex) = rule.action else { return choice };
    let fault = match choice.filter(|it| it.names().all(|it| ids::check_privilege(it).is_ok())) {
        None => "is not a name, a choice such as (read)|(write), or .*",
        Some(it) if it.is_any_line() => "matches no action with a line break: for all, write .*",
        choice => return choice,
    };
    leave_out(rule, format!("the action {regex:?} {fault}"), Some(regex), findings);
    None
}
