//! A made-up object, on which most callers who may use a route are allowed.
//!
//! To learn whether any object is allowed takes a filter, which costs some twenty checks. If the
//! ordinary check allows this one, the answer is yes. If it does not, nothing follows, so the choice
//! of its values bears on speed, and on whether such a refusal can give a rule's `reason`.
//!
//! Without it, a whole `on_object` request under a rule for the owner takes 1.6 times as long. Where
//! the guess is wrong, it costs such a request about a tenth.

use std::borrow::Cow;

use super::answers::CheckWithoutObject;
use crate::caller::id_spelling::plain_int;
use crate::caller::roles::Roles;
use crate::engine::check::Check;
use crate::engine::decide::{Place, SearchObserver, allows};
use crate::engine::scope_values::ScopeValues;
use crate::model::id::Resource;
use crate::model::slots::Hit;
use crate::value::attribute::{Attribute, AttributeOf, AttributeType, AttributeValue};

/// It is the caller's own, lies in their tenant, names them wherever it can, and has no flag set.
struct LikelyObject<'o, 'a> {
    question: &'o CheckWithoutObject<'a>,
    user: Option<[&'a str; 1]>,
    number: Option<[i64; 1]>,
}

impl<'a> CheckWithoutObject<'a> {
    pub(super) fn allows_likely_object(&self, place: Place) -> bool {
        // An application's function must never be shown an object that does not exist.
        !self.engine.conditions.has_functions()
            && allows(self.rule_on_likely_object(place, &mut ()))
    }

    #[inline]
    pub(crate) fn rule_on_likely_object(
        &self,
        place: Place,
        observer: &mut impl SearchObserver<'a>,
    ) -> Option<Hit<'a>> {
        let Self { engine, check, implied } = *self;
        let user = check.who.caller().and_then(Roles::user).map(|user| [user]);
        let object = LikelyObject {
            question: self,
            user,
            number: user.and_then(|[id]| Some([plain_int(id)?])),
        };
        let check = Check { target: Some((object.resource_id(), &object)), ..check };
        engine.decide(&check, place, implied, observer).ok()?
    }
}

impl LikelyObject<'_, '_> {
    /// The request's value for a scope, or else that of the caller's first membership.
    fn scope_value(&self, scope: usize, name: &str) -> Option<Cow<'_, str>> {
        let CheckWithoutObject { engine, check, .. } = self.question;
        match (ScopeValues { scopes: &engine.scopes, check }).requested(scope).ok()? {
            Some(requested) => Some(requested.into_text()),
            None => Some(check.who.caller()?.memberships(name)?.flat().next()?.0.into()),
        }
    }
}

impl Resource for LikelyObject<'_, '_> {
    fn resource_id(&self) -> &str {
        self.question.check.resource().unwrap_or_default()
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.user.map(|[user]| user.into())
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        let engine = self.question.engine;
        let scope = engine.scopes.number(name);
        let text = match scope {
            Some(scope) if engine.scopes.is_many(scope) => None,
            Some(scope) => self.scope_value(scope, name),
            None => self.owner_id(),
        };
        let value = match engine.attributes.of(AttributeOf::Resource).get(name) {
            Some(AttributeType::String) | None => text.map(AttributeValue::String),
            Some(AttributeType::Int) => {
                text.and_then(|it| it.parse().ok()).map(AttributeValue::Int)
            }
            Some(_) if scope.is_some() => None,
            Some(AttributeType::Bool) => Some(AttributeValue::Bool(false)),
            Some(AttributeType::StringList) => self.user.as_ref().map(Attribute::to_attribute),
            Some(AttributeType::IntList) => self.number.as_ref().map(Attribute::to_attribute),
            Some(_) => None,
        };
        value.unwrap_or(AttributeValue::Missing)
    }
}

#[cfg(all(test, feature = "toml"))]
mod tests {
    use crate::engine::arguments::Who;
    use crate::engine::check::Check;
    use crate::filter::answers::{CheckWithoutObject, Reach};
    use crate::{Acl, Context, Format, Roles};

    const POLICY: &str = r#"
        version = 1
        scopes = ["org"]
        roles = { member = {}, banned = {}, token = { limit = true } }
        resources = { docs = {} }
        attributes.resource = { author = "string", closed = "bool", readers = "string list", state = "string" }
        allow = [
            { roles = ["member", "token"], resources = "docs", privileges = "read" },
            { roles = "member", resources = "docs", privileges = "delete", when = "owner" },
            { roles = "member", resources = "docs", privileges = "update", when = "own-and-open" },
            { roles = "member", resources = "docs", privileges = "comment", when = "shared" },
            { roles = "member", resources = "docs", privileges = "cite", when = "published" },
            { roles = "member", resources = "docs", privileges = "sign", when = "owner" },
        ]
        forbid = [
            { roles = "banned", resources = "*", privileges = "*" },
            { roles = "*", resources = "docs", privileges = "sign", when = "owner" },
        ]

        [conditions]
        own-and-open = "resource.author == caller.id && !resource.closed"
        shared = "caller.id in resource.readers"
        published = "resource.state == 'published'"
    "#;

    /// The privileges that are allowed on the likely object. Each must be possible by the filter too.
    fn allowed(acl: &Acl, caller: &Roles, context: &Context) -> Vec<&'static str> {
        let privileges = ["read", "delete", "update", "comment", "cite", "sign"];
        let is_allowed = |&privilege: &&str| {
            let (engine, target) = (&acl.engine, Some(("docs", &"docs" as _)));
            let (who, privilege) = (Who::Held(caller), Some(privilege));
            let check = Check { who, target, privilege, facts: context };
            let question = CheckWithoutObject { engine, check, implied: &acl.http.implied };
            let place = engine.place(&check).unwrap();
            let allows = question.allows_likely_object(place);
            assert!(
                !allows || question.may_allow_any(place, Reach::Resource, caller.limits()),
                "{privilege:?}"
            );
            allows
        };
        privileges.into_iter().filter(is_allowed).collect()
    }

    #[test]
    fn it_meets_the_usual_rules_and_none_that_no_object_meets() {
        let acl = Acl::load_str(POLICY, Format::Toml).unwrap();
        let (anywhere, usual) = (Context::new(), ["read", "delete", "update", "comment"]);
        let [acme, globex] = ["acme", "globex"].map(|org| Context::new().with_param("org", org));
        let member = Roles::default().with_roles_in("org", "acme", ["member"]);
        assert_eq!(allowed(&acl, &member, &acme), ["read"]);

        let member = member.with_user(7);
        assert_eq!(allowed(&acl, &member, &acme), usual);
        assert_eq!(allowed(&acl, &member, &anywhere), usual);
        assert_eq!(allowed(&acl, &member, &globex), [""; 0]);
        let token = member.clone().limited_to(Roles::new(["token"]));
        assert_eq!(allowed(&acl, &token, &acme), ["read"]);
        assert_eq!(allowed(&acl, &member.with_roles_in("org", "acme", ["banned"]), &acme), [""; 0]);
    }

    #[test]
    fn a_policy_with_a_function_is_not_asked_about_it() {
        let mut acl = Acl::load_str(POLICY, Format::Toml).unwrap();
        acl.add_condition("in-rust", |_| true).unwrap();
        assert_eq!(allowed(&acl, &Roles::new(["member"]), &Context::new()), [""; 0]);
    }
}
