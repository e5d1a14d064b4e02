//! Needs that name what the policy lacks, or that name too little.

use crate::error::IdKind;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::need::{Kind, Need};
use crate::model::Model;
use crate::model::suggest::did_you_mean;

pub(super) fn mistakes(route: &GuardedRoute, model: &Model) -> Vec<String> {
    let (needs, mut mistakes) = (route.needs(), Vec::new());
    let mut unknown = |kind: IdKind, id: &str, known: &mut dyn Iterator<Item = &str>| {
        mistakes.push(format!("unknown {kind} {id:?}{}", did_you_mean(id, known)));
    };
    for need in needs {
        if let Some(id) = need.resource().filter(|id| model.resources.get(id).is_none()) {
            unknown(IdKind::Resource, id, &mut model.resources.iter().map(|(_, id)| &**id));
        }
        if let Some(id) = need.privilege().filter(|id| model.privileges.get(id).is_none()) {
            let declared = model.privileges.declared().into_iter().flatten();
            unknown(IdKind::Privilege, id, &mut declared.map(|id| &**id));
        }
    }
    let lacks_resource = |need: &&Need| {
        matches!(need.kind, Kind::Privilege | Kind::PerObject) && need.resource.is_none()
    };
    mistakes.extend(needs.iter().filter(lacks_resource).map(|need| {
        format!(
            "{need} is required on no resource: add `.on(\"..\")` to `require(..)`, or \
             `on = \"..\"` to `#[require(..)]`"
        )
    }));
    if needs.len() > 1 && needs.iter().any(Need::is_per_object) {
        let fix =
            "give the route `require(..).on(..).per_object()`, and keep the others as attributes";
        mistakes.push(format!("`annotated().per_object()` takes one `#[require]`: {fix}"));
    }
    mistakes
}
