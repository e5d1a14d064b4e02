//! A decision in words.

use std::fmt;

use super::decision::Decision;
use super::hints;
use super::requirements::Source;
use super::verdict::{Pending, Reason, Verdict};
use crate::engine::explanation::RefusedByLimit;
use crate::engine::mistakes::Undeclared;
use crate::engine::scopes::ScopeFault;
use crate::error::IdKind;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::typed::Form;
use crate::model::rule::Effect;
use crate::model::shown::OrAll;
use crate::model::suggest::Suggestions;

impl Decision<'_> {
    /// What may have gone wrong beside the rules, each as a clause.
    pub(crate) fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.passes() {
            return notes;
        }
        let model = &self.acl.engine.model;
        notes.extend(self.verdict.reading.iter().map(|how| format!("the path can be read {how}")));
        notes.extend(self.request.other_path.map(|other| hints::rewritten(self.path(), other)));
        if let (Reason::Rule(_), Some(hit)) = (self.verdict.reason, self.verdict.search_notes.unmet)
        {
            notes.push(format!("the condition of `{}` is false", model.rule(hit)));
        }
        if let Reason::Rule(_) | Reason::NoObject = self.verdict.reason {
            let unheld = self.verdict.search_notes.unheld.filter(|_| self.limit().is_none());
            notes
                .extend(unheld.map(|(at, why)| why.describe(&self.acl.engine.scopes.declared[at])));
            // The privilege has the budget first, since the caller's roles may use it all.
            let suggestions = &mut Suggestions::default();
            let named =
                self.verdict.privilege.filter(|_| !matches!(self.verdict.source, Source::Method));
            let unnamed = named.and_then(|id| hints::unnamed_privilege(model, id, suggestions));
            if let Some(caller) = self.caller() {
                notes.extend(hints::of_caller(
                    &self.acl.engine,
                    caller,
                    self.scoped_roles(),
                    suggestions,
                ));
                let undeclared = Undeclared::of(caller, &self.acl.engine.attributes, suggestions);
                notes.extend(undeclared.map(|it| it.to_string()));
            }
            notes.extend(unnamed);
        }
        if let (Source::Handler, Reason::Scope(at, ScopeFault::Disagreement)) =
            (self.verdict.source, self.verdict.reason)
        {
            notes.push(match self.request.within {
                Some(_) => "the request's is that of the object given to `within`".into(),
                None => hints::other_tenant(&self.acl.engine.scopes.declared[at]),
            });
        }
        if self.verdict.is_hidden && !matches!(self.verdict.reason, Reason::NoObject) {
            notes.push("the object exists, and is hidden from a caller who may not read it".into());
        }
        let could_sign_in = !matches!(self.verdict.reason, Reason::Unlisted);
        notes.extend(
            (self.verdict.is_always_anonymous && could_sign_in)
                .then(|| hints::ALWAYS_ANONYMOUS.into()),
        );
        notes
    }
}

/// What checks a route's objects, in the words that its need was written with.
fn left_to(route: &GuardedRoute) -> &'static str {
    match route.typed().map(|typed| typed.form) {
        Some(Form::Object(_)) => "`on_object` checks the object once it is loaded",
        Some(Form::List(_)) => "`on_list` gives the handler a filter",
        Some(Form::Create) => "`on_create` leaves the check of the new object to the handler",
        Some(Form::Change(_)) => {
            "`on_change` checks the object once it is loaded, and the handler its change"
        }
        None => "`per_object` leaves the check of the object to the handler",
    }
}

impl fmt::Display for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Verdict { source, resource, privilege, reason, .. } = self.verdict;
        let (on, to) = (OrAll(IdKind::Resource, resource), OrAll(IdKind::Privilege, privilege));
        let wanted = fmt::from_fn(|f| {
            let of_object = if let Source::Object(_) = source { "an object of " } else { "" };
            write!(f, "{source} asks for {to} on {of_object}{on}")?;
            self.verdict.field.iter().try_for_each(|name| write!(f, ", for the field {name:?}"))?;
            self.limit().into_iter().try_for_each(|limit| write!(f, "; {}", RefusedByLimit(limit)))
        });
        let to_limit = if self.limit().is_some() { " to that limit" } else { "" };
        write!(f, "{}: ", self.outcome())?;
        match reason {
            Reason::Deferred if matches!(source, Source::Method) => f.write_str("by defer_all"),
            Reason::Deferred if let Source::Route(route) = source => {
                write!(f, "{wanted}; {}", left_to(route))
            }
            Reason::Public | Reason::Deferred => write!(f, "by {source}"),
            Reason::BadPath(fault) => write!(f, "the path has {fault}"),
            Reason::Unlisted if self.verdict.reading.is_some() => f.write_str("no strict route matches"),
            Reason::Unlisted => f.write_str(&hints::line_to_add(&self.request)),
            Reason::Unchecked(Pending::AnyCheck) => f.write_str(
                "a deferred route answered with nothing required and granted; annotate it with \
                 `require`, take a `Checked`, or call `access.require(..)?` or `access.filter(..)?` \
                 in its handler",
            ),
            Reason::Unchecked(Pending::Object) => write!(
                f,
                "{wanted} for each object, and its handler answered with no such check passed; a \
                 `per_object` route takes a `Checked`, or calls `access.require(&object, ..)?`, \
                 `access.require_found(..)?` or `access.filter(..)?` for that privilege and resource"
            ),
            Reason::Unchecked(Pending::Filter) => write!(
                f,
                "{wanted} for each object, and its handler answered without using its filter; an \
                 `on_list` route takes a `Filtered`, and passes it to `push_filtered` or calls its \
                 `retain`"
            ),
            Reason::Unchecked(Pending::Create) => write!(
                f,
                "{wanted}, and its handler answered with no check of the new object passed; an \
                 `on_create` route calls `access.require_create(&new, ..)?` for its own type and privilege"
            ),
            Reason::Unchecked(Pending::Change) => write!(
                f,
                "{wanted}, and its handler answered with no check of the change passed; an `on_change` \
                 route calls `access.require_change(&old, &new, ..)?` for its own type and privilege, \
                 with an `old` that has the id of the loaded object"
            ),
            Reason::RefusalDropped => write!(
                f,
                "{wanted}, and its handler answered with a success after a check had refused, so what \
                 was refused may have been stored; return each refusal with `?`, and ask `can` where a \
                 no is not to refuse the request"
            ),
            Reason::Field(fault) => write!(f, "{wanted}; {}", fault.describe()),
            Reason::Misfit => write!(f, "{wanted}; the policy does not fit the route's type, as was logged when it was loaded"),
            Reason::NoSuchObject if let (Source::Handler, Some(name)) = (source, &self.verdict.detail) => {
                write!(f, "{source} asks for {to} on a `{name}`; there is no such object")
            }
            Reason::NoSuchObject => write!(f, "{wanted}; there is no such object"),
            Reason::BadKey => write!(f, "{wanted}; the path's parameters do not parse as the object's key"),
            Reason::Scope(scope, fault) => {
                let scope = &self.acl.engine.scopes.declared[scope];
                write!(f, "{wanted}; {}", fault.describe(scope))
            }
            Reason::Caller(fault) => write!(f, "{wanted}; {}", fault.describe(&self.acl.engine.model.roles)),
            Reason::Stale => write!(f, "{}", crate::error::Error::Stale),
            Reason::NoObject if self.limit().is_some() => write!(f, "{wanted}"),
            Reason::NoObject => write!(f, "{wanted}; the rules allow it on no object"),
            Reason::Filtered => write!(f, "{wanted}, through a filter"),
            Reason::Unfilterable | Reason::NotLoaded | Reason::Mistake => {
                write!(f, "{wanted}; {}", self.verdict.detail.as_deref().unwrap_or_default())
            }
            Reason::NoResource => f.write_str(
                "an annotation names no resource, and nor does its route; add `on = \"..\"` to \
                 `#[require(..)]`, or `.on(\"..\")` to `require(..)`",
            ),
            Reason::Unknown(IdKind::Role) => {
                write!(f, "{wanted}; the anonymous or the signed-in role is unknown, is a limit role, or may not be held everywhere")
            }
            Reason::Unknown(kind) => {
                let id = if kind == IdKind::Resource { resource } else { privilege };
                let hint = hints::nearest(&self.acl.engine.model, kind, id.unwrap_or_default(), &mut Suggestions::default());
                write!(f, "{wanted}; the policy has no such {kind}{hint}")
            }
            Reason::Rule(_) => match self.rule() {
                Some(rule) => write!(f, "{wanted}; the rule is {rule}"),
                None => write!(f, "{wanted}; no rule allows it{to_limit}"),
            },
        }?;
        self.verdict
            .search_notes
            .failure
            .iter()
            .try_for_each(|failure| write!(f, "; the condition {failure}"))?;
        self.notes().iter().try_for_each(|note| write!(f, "; {note}"))?;
        let is_forbidden = || self.rule().is_some_and(|rule| rule.effect() == Effect::Forbid);
        match (source, reason) {
            (Source::Method, Reason::Rule(_)) if !self.passes() && !is_forbidden() => f.write_str(
                "; to let an annotation decide instead, defer the route, or give it `annotated()` \
                 in `Routes`",
            ),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Decision({} {:?} {self})", self.method(), self.path())
    }
}

impl fmt::Display for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Method => f.write_str("the method"),
            Self::Pattern(route) => write!(f, "the pattern {:?}", route.pattern.to_string()),
            Self::Route(route) | Self::Object(Some(route)) => {
                write!(f, "the route {:?}", route.line())
            }
            Self::Annotation => f.write_str("an annotation"),
            Self::Object(None) => f.write_str("`Checked`"),
            Self::Handler => f.write_str("the handler"),
        }
    }
}
