//! Whether a caller may create an object, or change one. Each is several ordinary checks, and its
//! decision is the first of them that refuses.

use std::any::Any;
use std::borrow::Cow;

use super::checked_types::Purpose;
use super::deciding::Question;
use super::decision::Decision;
use super::prepared::Judge;
use super::request::Request;
use super::requirements::Permission;
use super::verdict::Reason;
use super::within::{ParentId, Values, Within};
use crate::caller::roles::Roles;
use crate::engine::scopes::Scopes;
use crate::model::description::{Description, FieldDescription};
use crate::model::id::Resource;
use crate::model::marks::Mark;
use crate::value::attribute::{Attribute, AttributeValue, Owned};

/// Why a field's value is refused to everyone.
#[derive(Debug, Clone, Copy)]
pub(crate) enum FieldFault {
    Unmarked,
    ParentChanged,
    OtherOwner,
    NotInitial,
    OtherParent,
    OtherPlace,
}

impl FieldFault {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Unmarked => {
                "it has changed or cannot be compared, and has no mark, so nobody may change it: if somebody should, give it `#[acl(moves = \"..\")]` for a scope or another object's id, `#[acl(write = \"..\")]` to ask a privilege, or `#[acl(free)]` for content"
            }
            Self::ParentChanged => {
                "it is a `parent`, which cannot change: if it should, give it `moves`"
            }
            Self::OtherOwner => {
                "the owner of a new object must be the caller: to let some name another, give it `write`"
            }
            Self::NotInitial => "it does not have its `initial` value",
            Self::OtherParent => {
                "it is not the id of its object in `within`, which takes the parents in the order of their fields, all of one place"
            }
            Self::OtherPlace => "it is not the same as in the object given to `within`",
        }
    }
}

/// A check, or the decision that refuses it.
type Checked<'a> = Result<(), Box<Decision<'a>>>;

/// The new state of an object, whose type fits the policy.
pub(crate) struct Write<'a> {
    judge: &'a Judge,
    request: Request<'a>,
    /// The handler's privilege, on the new state.
    on: Permission<'a>,
    pub(crate) of: &'a Description,
    new: &'a dyn Resource,
    pub(crate) unstored: Unstored<'a>,
}

impl<'a> Write<'a> {
    #[inline]
    pub(crate) fn of(
        judge: &'a Judge,
        request: Request<'a>,
        (old, new): (Option<&dyn Resource>, &'a dyn Resource),
        privilege: Option<&'a str>,
    ) -> Result<Self, Box<Decision<'a>>> {
        let on = judge.permission(Some((new.resource_id(), new)), privilege);
        let misfit = |mistake| Box::new(judge.refuse_mistake(request, on, mistake));
        let checked = judge.checked_type(new, Purpose::Write(on.found.privilege));
        let checked = checked.ok_or_else(|| {
            misfit("only a struct that derives `Resource` can be checked field by field")
        })?;
        checked.mistakes.as_deref().map_or(Ok(()), |mistakes| Err(misfit(mistakes)))?;
        let of = &checked.description;
        let unstored = Unstored::new((old, new), of, &judge.acl.engine.scopes, request.within);
        Ok(Self { judge, request, on, of, new, unstored })
    }

    pub(crate) fn create(&self) -> Decision<'_> {
        if let Err(refusal) = self.check_place() {
            return *refusal;
        }
        let rest = || {
            self.unstored
                .whole()
                .try_for_each(|new| self.check(self.request, new, self.on.privilege, None))?;
            self.of.written_fields().try_for_each(|field| self.check_new_field(field))
        };
        self.first_refusal(self.request, &self.unstored, rest)
    }

    #[inline]
    pub(crate) fn change<'s>(&'s self, old: &'s dyn Resource) -> Decision<'s> {
        let has_changed =
            |field: &&FieldDescription| !field.value_in(old).is_same_as(&field.value_in(self.new));
        let fields = || {
            let mut changed = self.of.guarded_fields().filter(has_changed);
            changed.try_for_each(|field| self.check_changed_field(field, old))
        };
        self.first_refusal(self.in_own_place(), old, fields)
    }

    /// The decision on the handler's privilege, unless that allows and one on the fields does not.
    #[inline]
    fn first_refusal<'s>(
        &'s self,
        request: Request<'s>,
        object: &'s dyn Resource,
        fields: impl FnOnce() -> Checked<'s>,
    ) -> Decision<'s> {
        let on = Permission { target: Some((object.resource_id(), object)), ..self.on };
        let mut decision = self.judge.ask(request, Question::Check(on));
        if decision.passes()
            && let Err(refusal) = fields()
        {
            decision = *refusal;
        }
        if let Reason::Scope(scope, _) = decision.verdict.reason {
            decision.verdict.field = Some(&self.judge.acl.engine.scopes.declared[scope]);
        }
        decision
    }

    fn check_new_field<'s>(&'s self, field: &'s FieldDescription) -> Checked<'s> {
        let fault = if field.marks.is_owner {
            let user = self.request.caller.and_then(Roles::user).filter(|user| !user.is_empty());
            match self.new.acl_owner() {
                AttributeValue::Missing => return Ok(()),
                owner if user.is_some() && owner.clone().into_text().as_deref() == user => {
                    return Ok(());
                }
                _ => Some(FieldFault::OtherOwner),
            }
        } else if self.new.acl_is_initial(field.name) {
            return Ok(());
        } else {
            field.marks.has_initial.then_some(FieldFault::NotInitial)
        };
        match (&field.marks.mark, fault) {
            (Mark::Write { privilege, .. }, _) => self.check_entering(Some(privilege), field),
            (_, Some(fault)) => self.refuse(field, fault),
            (_, None) => Ok(()),
        }
    }

    #[inline(never)]
    fn check_changed_field<'s>(
        &'s self,
        field: &'s FieldDescription,
        old: &'s dyn Resource,
    ) -> Checked<'s> {
        match &field.marks.mark {
            Mark::Unmarked => self.refuse(field, FieldFault::Unmarked),
            Mark::Parent => self.refuse(field, FieldFault::ParentChanged),
            Mark::Free { .. } => Ok(()),
            Mark::Write { privilege, old_only } => {
                self.check(self.in_own_place(), old, Some(privilege), Some(field))?;
                match *old_only || field.marks.is_owner {
                    true => Ok(()),
                    false => self.check(self.request, self.new, Some(privilege), Some(field)),
                }
            }
            Mark::Moves { privilege, enter } => {
                self.check(self.in_own_place(), old, Some(privilege), Some(field))?;
                self.check_place()?;
                let of_post = self.judge.table.methods.of_entering().0.map(|id| id.as_str());
                self.check_entering(enter.as_deref().or(of_post), field)?;
                // The object keeps its owner and what nobody can change.
                let mut others = self.of.written_fields().filter(|field| {
                    matches!(field.marks.mark, Mark::Write { .. }) && !field.marks.is_owner
                });
                others.try_for_each(|field| self.check_new_field(field))
            }
        }
    }

    /// Only a stored object can say that this workspace lies in that organisation. So where the new
    /// state says more than one thing of its place, `within` must say the same.
    fn check_place(&self) -> Checked<'_> {
        let scopes = &self.judge.acl.engine.scopes;
        let mut places = Vec::new();
        for field in self.of.fields.iter().filter(|it| Some(it.name) != self.unstored.own_scope) {
            let scope = scopes.number(field.name);
            if scope.is_some() || field.marks.mark.is_of_place() {
                let is_many = scope.is_some_and(|scope| scopes.is_many(scope));
                let values = Values::of(self.unstored.attribute(field.name), is_many);
                places.push(PlaceField { field, is_scope: scope.is_some(), is_many, values });
            }
        }
        let given = Vec::from_iter(places.iter().filter(|it| it.values != Values::None));
        let doubtful = given.iter().find(|it| it.is_many || it.field.marks.mark.is_of_place());
        let doubtful = doubtful.or(given.get(1));
        match (self.request.within, doubtful) {
            (None, None) => Ok(()),
            (None, Some(PlaceField { field, .. })) => self.mistake(
                field,
                "only a stored object can vouch for this place: check with `access.within(&parent)`, where `parent` comes from `require_found`",
            ),
            (Some(within), Some(PlaceField { field, .. })) if !within.is_of_one_object => self.mistake(
                field,
                "no one object given to `within` has all their scopes, so none can say that these go together",
            ),
            (Some(within), _) => {
                // A client may name objects of two places. The last need not have every scope then.
                if within.ids.iter().any(|id| matches!(id, ParentId::Elsewhere)) {
                    self.compare_parents(&given, within)?;
                }
                let mut compared = places.iter().filter(|it| it.is_scope && (it.is_many || doubtful.is_some()));
                compared.try_for_each(|it| self.compare_scope(it, within))?;
                self.compare_parents(&given, within)
            }
        }
    }

    fn compare_scope(&self, place: &PlaceField<'_>, within: &Within) -> Checked<'a> {
        match (&place.values, within.values(place.field.name)) {
            (Values::None, None) => Ok(()),
            // The ordinary check compares these.
            (Values::One(_), Some(Values::One(_))) => Ok(()),
            (own, Some(theirs)) if own == theirs => Ok(()),
            (_, Some(theirs)) if place.is_many || *theirs != Values::None => {
                self.refuse(place.field, FieldFault::OtherPlace)
            }
            _ => self.mistake(place.field, "the object given to `within` lacks this scope, so it cannot vouch for it: give it the object that this one goes into"),
        }
    }

    /// Fields and objects are paired by their order, from the last. Were they paired by their ids, a
    /// client could have a workspace vouch for the project of the same number.
    fn compare_parents(&self, given: &[&PlaceField<'_>], within: &Within) -> Checked<'a> {
        let names_parent = |it: &&&PlaceField<'_>| match it.field.marks.mark {
            Mark::Moves { .. } => !it.is_scope,
            ref mark => *mark == Mark::Parent,
        };
        let fields = Vec::from_iter(given.iter().filter(names_parent).map(|it| it.field));
        if fields.is_empty() || within.is_of(self.of, self.new) {
            return Ok(());
        }
        let Some(first) = within.ids.len().checked_sub(fields.len()) else {
            return self.mistake(fields[0], "it is one of several fields that name a parent: call `within` once for each, in the order of the fields");
        };
        fields.into_iter().zip(&within.ids[first..]).try_for_each(|(field, parent)| {
            match (parent, self.new.attribute(field.name).into_text()) {
                (ParentId::Is(id), Some(own)) if **id == *own => Ok(()),
                (ParentId::Lacking, _) => self.mistake(field, "the object given to `within` has no id to compare it with: give that a field `id`, or `#[acl(id)]` on one field"),
                _ => self.refuse(field, FieldFault::OtherParent),
            }
        })
    }

    fn in_own_place(&self) -> Request<'a> {
        Request { within: None, ..self.request }
    }

    fn check_entering<'s>(
        &'s self,
        privilege: Option<&'s str>,
        field: &FieldDescription,
    ) -> Checked<'s> {
        let mut both = [&self.unstored as &dyn Resource].into_iter().chain(self.unstored.whole());
        both.try_for_each(|object| self.check(self.request, object, privilege, Some(field)))
    }

    fn check<'s>(
        &'s self,
        request: Request<'s>,
        object: &'s dyn Resource,
        privilege: Option<&'s str>,
        field: Option<&FieldDescription>,
    ) -> Checked<'s> {
        let on = self.judge.permission(Some((object.resource_id(), object)), privilege);
        let decision = self.judge.ask(request, Question::Check(on));
        if decision.passes() { Ok(()) } else { about(field, decision) }
    }

    fn refuse(&self, field: &FieldDescription, fault: FieldFault) -> Checked<'a> {
        about(Some(field), self.judge.refuse(self.request, self.on, Reason::Field(fault)))
    }

    fn mistake(&self, field: &FieldDescription, mistake: &str) -> Checked<'a> {
        about(Some(field), self.judge.refuse_mistake(self.request, self.on, mistake))
    }
}

fn about<'a>(field: Option<&FieldDescription>, mut refusal: Decision<'a>) -> Checked<'a> {
    refusal.verdict.field = field.map(|field| field.name);
    Err(Box::new(refusal))
}

/// A field that says where the new state lies: a scope, or one with `moves` or `parent`.
struct PlaceField<'a> {
    field: &'a FieldDescription,
    is_scope: bool,
    is_many: bool,
    values: Values,
}

/// An object as it is judged on entering a place. No role that is held in the object itself counts,
/// so its own id is taken out of its scopes. But a value may equal the id by chance, and have a ban, so
/// the object must be allowed with it too.
pub(crate) struct Unstored<'a> {
    object: &'a dyn Resource,
    /// The scope that is the object's id.
    own_scope: Option<&'static str>,
    /// Each scope with many values that listed the object's id, without that.
    lists: Vec<(&'a str, Vec<Owned>)>,
}

impl<'a> Unstored<'a> {
    #[inline]
    fn new(
        (old, object): (Option<&dyn Resource>, &'a dyn Resource),
        of: &Description,
        scopes: &'a Scopes,
        within: Option<&Within>,
    ) -> Self {
        let mut unstored = Self { object, own_scope: None, lists: Vec::new() };
        // An id that is marked as a place is the parent's too.
        let Some(id) = of.sole_id().filter(|id| !id.marks.mark.is_of_place()) else {
            return unstored;
        };
        for (scope, name) in scopes.declared.iter().enumerate() {
            if **name == *id.name {
                unstored.own_scope = Some(id.name);
            } else if scopes.is_many(scope) && within.is_some() {
                // A stored object shows whether it is of a kind that lists itself.
                if old.is_some_and(|old| without_id(old, id, name, None).is_none()) {
                    continue;
                }
                unstored.lists.extend(without_id(object, id, name, within).map(|it| (&**name, it)));
            }
        }
        unstored
    }

    /// The object with its id, if that makes a difference.
    fn whole(&self) -> impl Iterator<Item = &'a dyn Resource> {
        (self.own_scope.is_some() || !self.lists.is_empty()).then_some(self.object).into_iter()
    }
}

/// `None` unless the list has the id, and `within` does not. A file may have the same number
/// as one of its folders.
fn without_id(
    object: &dyn Resource,
    id: &FieldDescription,
    scope: &str,
    within: Option<&Within>,
) -> Option<Vec<Owned>> {
    let id = id.value_in(object).into_text()?;
    if let Some(Values::Many(vouched)) = within.and_then(|it| it.values(scope))
        && vouched.contains(&*id)
    {
        return None;
    }
    let Owned::List(mut items) = object.attribute(scope).into() else { return None };
    let count = items.len();
    items.retain(|item| item.to_attribute().into_text().as_ref() != Some(&id));
    (items.len() < count).then_some(items)
}

impl Resource for Unstored<'_> {
    fn resource_id(&self) -> &str {
        self.object.resource_id()
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.object.owner_id()
    }

    fn as_any(&self) -> Option<&dyn Any> {
        self.object.as_any()
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        match self.lists.iter().find(|(scope, _)| *scope == name) {
            Some((_, items)) => items.to_attribute(),
            None if self.own_scope == Some(name) => AttributeValue::Missing,
            None => self.object.attribute(name),
        }
    }
}
