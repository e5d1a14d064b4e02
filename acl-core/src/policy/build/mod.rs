//! From a draft to an `Acl`: looks up every name, and holds the whole to its limits.

mod alternatives;
mod conditions;
mod http;
mod rules;

use super::draft::Draft;
use super::memory;
use super::order::parents_first;
use super::report::{Report, Word};
use crate::acl::Acl;
use crate::engine::conditions::Conditions;
use crate::error::{Error, IdKind};
use crate::limits;
use crate::model::Model;
use crate::model::id::{PrivilegeId, ResourceId};
use crate::model::index::{ResourceIx, RoleIx};
use crate::model::lineage::RoleKind;
use crate::model::privileges::PrivilegeList;

pub(super) use http::derived_routes_fit;

const ANCESTORS_BETWEEN_QUESTIONS: usize = 1 << 20;

/// About what the policy and a middleware's table of its routes will take.
pub(super) fn bytes_to_build(draft: &Draft<'_>) -> usize {
    let http = &draft.http;
    let patterns =
        http.routes.iter().map(|(pattern, ..)| pattern).chain(&http.public).chain(&http.deferred);
    let paths = patterns.chain(draft.resources.iter().map(|(id, _)| id));
    let segments: usize = paths.map(|path| 1 + path.text.matches('/').count()).sum();
    let expressions: usize = draft.conditions.iter().map(|(_, it)| 8 + it.text.len()).sum();
    let privileges = draft.privileges.as_ref().map_or(0, |(_, all)| all.len());
    let names =
        draft.roles.len() + draft.attributes.len() + draft.scopes.len() + http.methods.len();
    let slots = draft.rules.iter().map(rules::slots).fold(0, usize::saturating_add);
    1024 * segments + 64 * expressions + 384 * names + 160 * (privileges + slots.min(limits::SLOTS))
}

pub(super) fn build(draft: &Draft<'_>, conditions: Conditions, report: &mut Report<'_>) -> Acl {
    let mut acl = Acl::new();
    acl.engine.conditions = conditions;
    acl.engine.combine = draft.combine;
    let model = &mut acl.engine.model;

    if let Some((at, words)) = &draft.privileges {
        let mut list = PrivilegeList::default();
        for word in words {
            match PrivilegeId::new(word.text) {
                Ok(id) => drop(list.insert(id)),
                Err(error) => report.add(word.at, error),
            }
        }
        if words.is_empty() {
            report.add(*at, "`privileges` is empty: list them, or leave the key out");
        }
        if !list.is_empty() {
            model.privileges.declare(list);
        }
    }

    // What cannot have its parents is added without, so that later uses of its name still resolve.
    let (mut overflowed, mut ancestors_asked_for) = (false, 0);
    parents_first(IdKind::Role, &draft.roles, report, |id, parents, report| {
        // A short file can make many ancestors, which `bytes_to_build` cannot foresee.
        if !overflowed
            && model.roles.ancestors() > ancestors_asked_for + ANCESTORS_BETWEEN_QUESTIONS
        {
            ancestors_asked_for = model.roles.ancestors();
            if let Err(message) =
                memory::reserve(bytes_to_build(draft) + 32 * ANCESTORS_BETWEEN_QUESTIONS)
            {
                overflowed = true;
                report.add(id.at, message);
            }
        }
        let kind = if draft.role_keys.limit.contains(id.text) {
            RoleKind::Limit
        } else {
            RoleKind::Ordinary
        };
        if !overflowed && let Err(error) = model.roles.add(id.text, parents, kind) {
            overflowed = matches!(error, Error::TooManyAncestors { .. });
            report.add(id.at, error);
            let _ = model.roles.add(id.text, &[], kind);
        }
    });
    parents_first(IdKind::Resource, &draft.resources, report, |id, parents, report| {
        if let Err(error) = model.resources.add(id.text, parents.first().copied()) {
            report.add(id.at, error);
            let _ = model.resources.add(id.text, None);
        }
    });
    if !overflowed {
        conditions::add(&mut acl.engine, draft, report);
        rules::add(&mut acl.engine, &draft.rules, report);
        conditions::add_bans(&mut acl.engine, draft, report);
        http::add(&mut acl, &draft.http, report);
    }
    acl
}

impl Report<'_> {
    fn role(&mut self, model: &Model, word: Word<'_>) -> Option<RoleIx> {
        let found = model.roles.get(word.text).map(|role| role.index);
        if found.is_none() {
            self.unknown(IdKind::Role, word, model.roles.iter().map(|(_, id)| id.as_str()));
        }
        found
    }

    fn resource(&mut self, model: &Model, word: Word<'_>) -> Option<ResourceIx> {
        let found = model.resources.get(word.text);
        if found.is_none() {
            let known = model.resources.iter().map(|(_, id)| ResourceId::as_str(id));
            self.unknown(IdKind::Resource, word, known);
        }
        found
    }

    fn privilege(&mut self, model: &Model, word: Word<'_>) -> Option<PrivilegeId> {
        let found = model.privileges.find(word.text).and_then(|_| PrivilegeId::new(word.text));
        if found.is_err() {
            let known = model.privileges.declared().into_iter().flatten().map(PrivilegeId::as_str);
            self.unknown(IdKind::Privilege, word, known);
        }
        found.ok()
    }
}
