//! Applies `scopes`, `[attributes]` and `[conditions]`.

use crate::engine::decide::Engine;
use crate::engine::scopes::ScopeKind;
use crate::error::{Error, IdKind};
use crate::expression::parser::Mistake;
use crate::expression::tree::Term;
use crate::model::shown::Shown;
use crate::policy::draft::Draft;
use crate::policy::order::parents_first;
use crate::policy::report::Report;
use crate::value::attribute::Owned;

pub(super) fn add(engine: &mut Engine, draft: &Draft<'_>, report: &mut Report<'_>) {
    parents_first(IdKind::Scope, &draft.scopes, report, |name, outer, report| {
        let kind = match outer.first() {
            Some(outer) => ScopeKind::Within(outer),
            None if draft.many_scopes.contains(name.text) => ScopeKind::Many,
            None => ScopeKind::Plain,
        };
        if let Err(error) = engine.declare_scope(name.text, kind) {
            report.add(name.at, error);
            // So that the scopes within it add no problems.
            let _ = engine.declare_scope(name.text, ScopeKind::Plain);
        }
    });
    for &(holder, name, kind) in &draft.attributes {
        if let Err(error) = engine.declare_attribute(holder, name.text, kind) {
            report.add(name.at, error);
        }
    }
    for &(name, text) in &draft.conditions {
        // A bad one is defined all the same, so that the rules that use it add no problems.
        let term = engine.parse(text.text).unwrap_or_else(|Mistake { at, reason }| {
            report.add_within(text, at, format!("in the condition {}: {reason}", Shown(name.text)));
            Term::Literal(Owned::Bool(false))
        });
        match engine.conditions.add_expression(name.text, text.text, term) {
            Err(error @ Error::Duplicate { .. }) => {
                report
                    .add(name.at, format!("{error}: here, and in code or as the built-in `owner`"));
            }
            Err(error) => report.add(name.at, error),
            Ok(()) => {}
        }
    }
}
