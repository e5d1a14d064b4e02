//! What a refusal says of the caller's memberships. Nothing here decides anything.

use super::verdict::SearchNotes;
use crate::engine::callers::Judged;
use crate::engine::scope_values::ScopeValues;
use crate::filter::answers::CheckWithoutObject;
use crate::model::attribute::AttributeValue;

/// Anyone can cause a refusal, so only so many of a scope's lists of roles are noted.
const LISTS_NOTED: usize = 8;

/// Why none of the caller's memberships of a scope counted.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Unheld {
    OtherValue,
    NoValueInRequest,
    NoValueInObject,
}

impl Unheld {
    /// It names no value, since that may be an attribute's.
    pub(super) fn describe(self, scope: &str) -> String {
        let cause = match self {
            Self::OtherValue => return format!("the caller holds no role in this {scope}"),
            Self::NoValueInRequest => format!("the path has no {{{scope}}}"),
            Self::NoValueInObject => format!("the object has no attribute {scope:?}"),
        };
        format!("{cause}, so the caller's roles in any {scope} do not count")
    }
}

impl SearchNotes<'_> {
    /// After a check that refused.
    #[cold]
    pub(super) fn note_unheld(&mut self, asked: &CheckWithoutObject<'_>) {
        let CheckWithoutObject { engine, check, .. } = asked;
        let Some(caller) = check.who.caller().filter(|_| self.held.is_empty()) else { return };
        let mut scopes = engine.scopes.declared.iter().enumerate();
        self.unheld =
            scopes.find(|(_, it)| caller.memberships(it).is_some()).map(|(scope, name)| {
                let why = match check.object().map(|object| object.attribute(name)) {
                    Some(AttributeValue::Missing) => Unheld::NoValueInObject,
                    None if !is_requested(asked, scope) => Unheld::NoValueInRequest,
                    _ => Unheld::OtherValue,
                };
                (scope, why)
            });
    }

    /// After a refusal on every object, which no single check made. Where the request gives a scope no
    /// value, each membership counted on some object.
    #[cold]
    pub(super) fn note_held_on_any_object(&mut self, asked: &CheckWithoutObject<'_>) {
        let CheckWithoutObject { engine, check, implied } = asked;
        let hold = |scope, list| self.held.push((scope, list));
        let _ = engine.callers().gather(check, implied, &mut Judged::new(), hold);
        for (scope, name) in engine.scopes.declared.iter().enumerate() {
            let open = check.who.caller().filter(|_| !is_requested(asked, scope));
            let lists =
                open.and_then(|it| it.memberships(name)).into_iter().flat_map(|it| it.lists());
            let used = lists.enumerate().filter(|(_, roles)| !roles.is_empty());
            self.held.extend(used.take(LISTS_NOTED).map(|(list, _)| (scope, list)));
        }
        self.note_unheld(asked);
    }
}

fn is_requested(asked: &CheckWithoutObject<'_>, scope: usize) -> bool {
    let values = ScopeValues { scopes: &asked.engine.scopes, check: &asked.check };
    !matches!(values.requested(scope), Ok(None))
}
