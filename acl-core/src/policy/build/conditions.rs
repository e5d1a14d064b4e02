//! Applies `scopes`, `[attributes]` and `[conditions]`.

use crate::engine::decide::Engine;
use crate::engine::scopes::ScopeKind;
use crate::error::Error;
use crate::expression::parser::Mistake;
use crate::expression::tree::Term;
use crate::model::attribute::Owned;
use crate::model::shown::Shown;
use crate::policy::draft::Draft;
use crate::policy::report::Report;

pub(super) fn add(engine: &mut Engine, draft: &Draft<'_>, report: &mut Report<'_>) {
    for scope in &draft.scopes {
        if let Err(error) = engine.declare_scope(scope.text, ScopeKind::Plain) {
            report.add(scope.at, error);
        }
    }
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
