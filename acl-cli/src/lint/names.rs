//! Findings about spelling.

use std::collections::BTreeMap;

use acl_core::IdKind;
use acl_core::internal::{Subject, did_you_mean};

use super::{Kind, Report};
use crate::analysis::requests::STANDARD_METHODS;
use crate::output::list;
use crate::policy::Policy;

pub(super) fn inspect(policy: &Policy, report: &mut Report) {
    for kind in [IdKind::Role, IdKind::Resource, IdKind::Privilege, IdKind::Condition] {
        let mut folded = BTreeMap::<_, Vec<_>>::new();
        for name in policy.names(kind) {
            folded.entry(name.to_lowercase()).or_default().push(name);
        }
        for alike in folded.into_values().filter(|alike| alike.len() > 1) {
            let names = list(alike.iter().map(|name| format!("{name:?}")));
            let subject = Subject::Id(kind, alike[1].to_owned());
            report.add(Kind::Case, subject, format!("the {kind}s {names} differ only by case"));
        }
    }
    let mut mistyped = BTreeMap::from_iter(policy.mistyped_conditions());
    for rule in &policy.rules {
        let names = rule.condition().into_iter().flat_map(|when| when.names());
        for message in names.filter_map(|name| mistyped.remove(name)) {
            report.add(Kind::UnknownCondition, Subject::from(rule), message);
        }
    }
    for method in policy.view().named_methods() {
        let hint = did_you_mean(method, STANDARD_METHODS);
        if !STANDARD_METHODS.contains(&method) && !hint.is_empty() {
            report.add(
                Kind::UnknownMethod,
                Subject::Method(method.to_owned()),
                format!("{method} is not a usual method{hint}"),
            );
        }
    }
}
