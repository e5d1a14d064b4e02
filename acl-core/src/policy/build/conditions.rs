//! Applies `scopes`, `held_in`, `ban`, `[attributes]` and `[conditions]`.

use foldhash::HashSet;

use crate::engine::decide::Engine;
use crate::engine::scopes::{GLOBAL, ScopeKind};
use crate::error::{Error, IdKind};
use crate::expression::parser::Mistake;
use crate::expression::tree::Term;
use crate::model::lineage::RoleKind;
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
    for (role, places) in &draft.role_keys.held_in {
        let names = Vec::from_iter(places.iter().map(|word| word.text));
        match engine.set_held_in(role.text, &names) {
            Err(Error::Unknown { kind: IdKind::Scope, id }) => {
                let known = engine.scopes.declared.iter().map(|it| &**it).chain([GLOBAL]);
                let word = places.iter().find(|word| word.text == id).unwrap_or(role);
                report.unknown(IdKind::Scope, *word, known);
            }
            Err(error @ Error::HeldIn { .. }) => report.add(role.at, error),
            // Whatever else is wrong with the role or the list has been reported.
            _ => {}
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

/// After the rules, which tell the roles that must say it.
pub(super) fn add_bans(engine: &mut Engine, draft: &Draft<'_>, report: &mut Report<'_>) {
    let roles = &mut engine.model.roles;
    for &(id, ban) in &draft.role_keys.ban {
        roles.get(id.text).into_iter().for_each(|role| roles.set_ban(role.index, Some(ban)));
    }
    if engine.conditions.hands_on(RoleKind::Ordinary) {
        let possible = HashSet::from_iter(engine.possible_bans());
        for (id, _) in draft.roles.iter().filter(|(id, _)| possible.contains(id.text)) {
            engine.check_ban(id.text).unwrap_or_else(|error| report.add(id.at, error));
        }
    }
}
