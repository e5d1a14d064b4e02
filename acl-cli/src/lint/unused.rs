//! Findings about what is declared and has no effect.

use std::collections::BTreeSet;

use acl_core::internal::Subject;
use acl_core::internal::rules::Searcher;
use acl_core::internal::shown::Shown;
use acl_core::{AttributeOf, IdKind};

use super::{Kind, Report};
use crate::policy::Policy;

pub(super) fn inspect(policy: &Policy, report: &mut Report) {
    let (acl, used) = (policy.acl(), policy.conditions());
    for (name, _) in acl.expressions().filter(|(name, _)| !used.contains(name)) {
        let message = format!(
            "no rule uses the condition {}: a rule needs `when` for it to count",
            Shown(name)
        );
        report.add(Kind::Unused, Subject::Id(IdKind::Condition, name.to_owned()), message);
    }
    let read: BTreeSet<_> =
        acl.expressions().flat_map(|(name, _)| Searcher(acl).reads(name)).collect();
    for (holder, name, _) in acl.attributes() {
        let (full, is_scope) =
            (format!("{holder}.{name}"), acl.scopes().any(|scope| scope == name));
        if !read.contains(&full) && (holder == AttributeOf::Caller || !is_scope) {
            report.add(
                Kind::Unused,
                Subject::Id(IdKind::Attribute, full.clone()),
                format!("no condition reads {full}"),
            );
        }
    }
}
