//! How to ask an imported policy what casbin was asked.

use super::matcher::{Matcher, Objects};
use super::model::Model;
use super::roles::SCOPE;

pub fn on_callers(Model { matcher, .. }: &Model, has_routes: bool) -> Vec<String> {
    let Matcher { subject, domain, object, action, .. } = matcher;
    let (subject, object) = (&subject.name, &object.name);
    let domain = domain.as_ref().map(|domain| &domain.name);
    let mut note = match domain {
        None => format!(
            "Each subject is a role. Build the caller from the subject that casbin was given:\n    \
             let caller = Roles::new([{subject}]);\n"
        ),
        Some(domain) => format!(
            "Each subject has a role in each domain. Hold it only within that domain, and accept\n\
             no domain with an @ in its name:\n    \
             let role = format!(\"{{{subject}}}@{{{domain}}}\");\n    \
             let caller = Roles::default().with_roles_in({SCOPE:?}, {domain}, [role]);\n"
        ),
    };
    let has_patterns = matches!(matcher.objects, Objects::Paths(_));
    if has_routes {
        note += "The middleware then judges each request by its method and path.";
        if domain.is_some() {
            note += &format!(" Give it the request's\ndomain with attribute_from({SCOPE:?}, ..).");
        }
        note += "\n";
    }
    note += &match (has_patterns, domain) {
        (true, _) => {
            "The narrowest route applies, so a new route's resource needs the wider one as its parent.\n".into()
        }
        (false, None) => {
            format!("In place of enforce, ask:\n    acl.is_allowed(&caller, {object}, {action})\n")
        }
        (false, Some(domain)) => format!(
            "In place of enforce, ask:\n    \
             let context = Context::new().with_attribute({SCOPE:?}, {domain});\n    \
             acl.is_allowed_with(&caller, {object}, {action}, &context)\n"
        ),
    };
    if matcher.actions.as_ref().is_some_and(|it| it.by_regex) && !has_patterns {
        note += "regexMatch finds \"read\" in \"unread\". Here it is found only in actions that some line names.\n";
    }
    if !matcher.roots.is_empty() && !has_patterns {
        note += "Even a root user is denied a resource that is not listed here.\n";
    }
    if !matcher.roots.is_empty() && domain.is_some() {
        note +=
            "For a domain that no role names, a root user holds the role without @ everywhere.\n";
    }
    note.lines().map(String::from).collect()
}
