//! A decision while it is being made.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::requirements::{Permission, RequestFacts, Source};
use super::writes::FieldFault;
use crate::engine::callers::Judged;
use crate::engine::decide::{SearchObserver, allows};
use crate::engine::failure::ConditionError;
use crate::engine::mistakes::CallerFault;
use crate::engine::scope_values::ScopeValues;
use crate::engine::scopes::ScopeFault;
use crate::error::IdKind;
use crate::filter::answers::CheckWithoutObject;
use crate::http::paths::reading::Departure;
use crate::http::paths::spelling::BadPath;
use crate::model::rule::RuleReason;
use crate::model::slots::Hit;
use crate::value::attribute::AttributeValue;

/// What the latest check of a request came to.
#[derive(Default)]
pub(crate) struct Verdict<'a> {
    pub(crate) source: Source<'a>,
    /// `None` is all, or that no rule was consulted.
    pub(crate) resource: Option<&'a str>,
    pub(crate) privilege: Option<&'a str>,
    pub(crate) reason: Reason<'a>,
    /// What is left to be checked further in.
    pub(crate) pending: Option<Pending>,
    /// The caller may not even read the object, and is told that there is none.
    pub(crate) is_hidden: bool,
    /// No request at this gate has had a caller so far.
    pub(crate) is_always_anonymous: bool,
    pub(crate) search_notes: SearchNotes<'a>,
    /// The `reason` of the rule that refused, if the caller may be told.
    pub(crate) told: Option<RuleReason>,
    /// The field of a create or a change that the check is about.
    pub(crate) field: Option<&'a str>,
    /// Why no filter could be made or no object loaded, or what the handler's mistake is.
    pub(crate) detail: Option<Box<str>>,
    /// How the path was read, if a reading other than its plain meaning caused a refusal.
    pub(crate) reading: Option<Box<str>>,
}

/// A requirement that the gate leaves open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pending {
    /// A deferred route has no need of its own, so any check that passes will do.
    AnyCheck,
    /// The route's own need, on an object or through a filter.
    Object,
    /// The use of the route's `Filtered`.
    Filter,
    /// `require_create`, on an object of the route's type.
    Create,
    /// `require_change`, on the object that was loaded.
    Change,
}

impl Pending {
    pub(crate) fn is_write(self) -> bool {
        matches!(self, Self::Create | Self::Change)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Reason<'a> {
    /// The deciding rule; with none, the default denies.
    Rule(Option<Hit<'a>>),
    Public,
    Deferred,
    BadPath(BadPath),
    /// No strict route matches.
    Unlisted,
    Unknown(IdKind),
    /// An annotation leaves its resource to a route that has none.
    NoResource,
    /// The handler answered, and this was still open.
    Unchecked(Pending),
    /// The handler of a write answered with a success, after a check had refused.
    RefusalDropped,
    /// The handler's call makes no sense under this policy.
    Mistake,
    /// No privilege lets the field have this value.
    Field(FieldFault),
    /// The scope with this number has no value to go by.
    Scope(usize, ScopeFault),
    Caller(CallerFault),
    /// No object could be allowed.
    NoObject,
    /// The handler has a filter.
    Filtered,
    Unfilterable,
    /// The policy does not fit the route's type, as was logged when it arrived.
    Misfit,
    NoSuchObject,
    /// A parameter is not of the key's type.
    BadKey,
    /// The object could not be loaded.
    NotLoaded,
    Stale,
}

impl Default for Reason<'_> {
    fn default() -> Self {
        Self::Rule(None)
    }
}

/// What the engine told on the way to a rule.
#[derive(Default)]
pub(crate) struct SearchNotes<'a> {
    /// The first allow whose condition was false, for the roles that were judged last.
    pub(super) unmet: Option<Hit<'a>>,
    /// The first condition that failed.
    pub(super) failure: Option<ConditionError>,
    /// The numbers of each scope in which roles were held, and of their list.
    pub(super) held: SmallVec<[(usize, usize); 1]>,
    /// If no roles were held in any scope, the number of the one that explains it.
    pub(super) unheld: Option<(usize, Unheld)>,
    /// The index of the last limit that was judged.
    pub(super) limit: Option<usize>,
}

impl<'a> SearchObserver<'a> for SearchNotes<'a> {
    #[inline]
    fn meet(&mut self, hit: Hit<'a>, holds: Result<bool, ConditionError>) {
        if matches!(holds, Ok(false)) && allows(Some(hit)) {
            self.unmet.get_or_insert(hit);
        }
        self.failure = self.failure.take().or(holds.err());
    }

    fn hold(&mut self, scope: usize, list: usize) {
        self.held.push((scope, list));
    }

    fn restart(&mut self) {
        *self = Self::default();
    }

    fn enter_limit(&mut self, limit: usize) {
        (self.limit, self.unmet) = (Some(limit), None);
    }
}

impl<'a> Verdict<'a> {
    /// Forgets the last check, for this one.
    #[inline]
    pub(super) fn begin(&mut self, Permission { target, privilege, .. }: Permission<'a>) {
        (self.resource, self.privilege) = (target.map(|(id, _)| id), privilege);
        self.search_notes.held.clear();
        (self.search_notes.limit, self.search_notes.unmet) = (None, None);
    }

    /// Settles it without consulting a rule.
    #[inline]
    pub(crate) fn settle(&mut self, reason: Reason<'a>) {
        (self.resource, self.privilege, self.reason) = (None, None, reason);
    }

    /// Passes `flow` on. If that is a refusal under an unusual reading of the path, it keeps the reading.
    #[inline]
    pub(super) fn note_reading(
        &mut self,
        flow: ControlFlow<()>,
        facts: &RequestFacts<'_, '_>,
    ) -> ControlFlow<()> {
        if flow.is_break()
            && let Some(matched) =
                facts.matched().filter(|it| it.reading.departure != Departure::None)
        {
            self.reading = Some(matched.reading.to_string().into());
        }
        flow
    }

    #[inline]
    pub(crate) fn passes(&self) -> bool {
        match self.reason {
            Reason::Rule(hit) => allows(hit),
            Reason::Public | Reason::Deferred | Reason::Filtered => true,
            _ => false,
        }
    }

    /// Whether there is no object to hand over, so that not even report-only mode can go on.
    #[inline]
    pub(crate) fn lacks_object(&self) -> bool {
        matches!(self.reason, Reason::NoSuchObject | Reason::BadKey | Reason::NotLoaded)
    }

    /// Whether the application is at fault, and not the caller. What a guarded route lacks is
    /// logged once, when the policy arrives.
    pub(crate) fn is_mistake(&self) -> bool {
        match self.reason {
            Reason::Unknown(_) => !matches!(self.source, Source::Route(_)),
            Reason::NoResource
            | Reason::Unchecked(_)
            | Reason::RefusalDropped
            | Reason::Mistake
            | Reason::Unfilterable
            | Reason::NotLoaded => true,
            _ => false,
        }
    }
}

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
