//! Findings about spelling.

use std::collections::BTreeMap;

use acl_core::IdKind;
use acl_core::internal::did_you_mean;

use super::{Kind, Report};
use crate::output::list;
use crate::policy::Policy;

const USUAL_METHODS: [&str; 9] =
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE"];

pub(super) fn inspect(policy: &Policy, report: &mut Report) {
    for kind in [IdKind::Role, IdKind::Resource, IdKind::Privilege, IdKind::Condition] {
        let mut folded = BTreeMap::<_, Vec<_>>::new();
        for name in policy.names(kind) {
            folded.entry(name.to_lowercase()).or_default().push(format!("{name:?}"));
        }
        for alike in folded.into_values().filter(|alike| alike.len() > 1) {
            report.add(Kind::Case, format!("the {kind}s {} differ only by case", list(alike)));
        }
    }
    for method in policy.view().named_methods() {
        let hint = did_you_mean(method, USUAL_METHODS);
        if !USUAL_METHODS.contains(&method) && !hint.is_empty() {
            report.add(Kind::UnknownMethod, format!("{method} is not a usual method{hint}"));
        }
    }
}
