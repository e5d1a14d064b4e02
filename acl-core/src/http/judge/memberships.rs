//! What a refusal says of the caller's memberships. Nothing here decides anything.

use super::verdict::SearchNotes;
use crate::engine::callers::Judged;
use crate::engine::scope_values::ScopeValues;
use crate::filter::answers::CheckWithoutObject;
use crate::value::attribute::AttributeValue;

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
        format!("{cause}, so the caller's roles within any {scope} do not count")
    }
}

impl SearchNotes<'_> {
    /// After a check that refused.
    #[cold]
    pub(super) fn note_unheld(&mut self, asked: &CheckWithoutObject<'_>) {
        let CheckWithoutObject { engine, check, .. } = asked;
        let Some(caller) = check.who.caller().filter(|_| self.held.is_empty()) else { return };
        let mut scopes = engine.scopes.declared.iter();
        let Some(scope) = scopes.position(|it| caller.memberships(it).is_some()) else { return };
        let lacking = |level: usize| match check.object() {
            Some(object) => {
                let value = object.attribute(&engine.scopes.declared[level]);
                matches!(value, AttributeValue::Missing).then_some((level, Unheld::NoValueInObject))
            }
            None => (!is_requested(asked, level)).then_some((level, Unheld::NoValueInRequest)),
        };
        self.unheld =
            engine.scopes.nesting(scope).find_map(lacking).or(Some((scope, Unheld::OtherValue)));
    }

    /// After a refusal on every object, which no single check made. Where the request gives a scope no
    /// value at any level, each membership counted on some object.
    #[cold]
    pub(super) fn note_held_on_any_object(&mut self, asked: &CheckWithoutObject<'_>) {
        let CheckWithoutObject { engine, check, implied } = asked;
        let hold = |scope, list| self.held.push((scope, list));
        // Without an object, a scope with many values fails here, and then nothing is known of it.
        let mut is_whole =
            engine.callers().gather(check, implied, &mut Judged::new(), hold).is_ok();
        for (scope, name) in engine.scopes.declared.iter().enumerate() {
            let memberships = check.who.caller().and_then(|it| it.memberships(name));
            let Some(memberships) = memberships else { continue };
            let levels = engine.scopes.nesting(scope).map(|level| is_requested(asked, level));
            if levels.clone().any(|is_given| is_given) {
                is_whole &= levels.into_iter().all(|is_given| is_given);
                continue;
            }
            let used = memberships.lists().enumerate().filter(|(_, roles)| !roles.is_empty());
            self.held.extend(used.take(LISTS_NOTED).map(|(list, _)| (scope, list)));
        }
        if is_whole {
            self.note_unheld(asked);
        }
    }
}

fn is_requested(asked: &CheckWithoutObject<'_>, scope: usize) -> bool {
    let values = ScopeValues { scopes: &asked.engine.scopes, check: &asked.check };
    !matches!(values.requested(scope), Ok(None))
}
