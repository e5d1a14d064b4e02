//! A type of object against the scopes and the rules that will be asked about it.

use std::collections::BTreeSet;

use super::warnings::{resembles, stem};
use crate::engine::conditions::OWNER;
use crate::engine::decide::Engine;
use crate::expression::tree::{Name, Operator, Origin, Term};
use crate::model::description::{Description, FieldDescription};
use crate::model::index::PrivilegeIx;
use crate::model::suggest::{Suggestions, did_you_mean};
use crate::value::attribute::{AttributeOf, AttributeType, AttributeValue, Owned};

/// What is done with objects of the type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    /// Other objects are checked `within` them, which reads their scopes alone.
    Within,
    /// They are checked one at a time.
    Object,
    /// They are filtered.
    List,
}

struct Comparison<'a> {
    of: &'a Description,
    usage: Use,
    mistakes: Vec<String>,
}

/// What keeps the rules for these privileges from meaning what they say on this type, each once.
pub(crate) fn mistakes(
    of: &Description,
    usage: Use,
    privileges: &[PrivilegeIx],
    engine: &Engine,
) -> Vec<String> {
    let mut comparison = Comparison { of, usage, mistakes: Vec::new() };
    (0..engine.scopes.declared.len()).for_each(|scope| comparison.scope(engine, scope));
    if usage == Use::Within {
        return comparison.mistakes;
    }
    for condition in conditions(of, privileges, engine) {
        match engine.conditions.expression(condition) {
            Some(expression) => comparison.expression(condition, &expression.term),
            None if condition == OWNER => comparison.owner(),
            None if usage == Use::List => comparison.add(format!(
                "the condition {condition:?} is a function, which a list cannot filter by: write it as an expression"
            )),
            None => {}
        }
    }
    comparison.mistakes
}

/// The conditions of the rules and forbids that can apply, whoever asks.
pub(super) fn conditions<'e>(
    of: &Description,
    privileges: &[PrivilegeIx],
    engine: &'e Engine,
) -> BTreeSet<&'e str> {
    let model = &engine.model;
    let above: Vec<_> = model
        .resources
        .get(&of.resource)
        .into_iter()
        .flat_map(|at| model.resources.chain(at))
        .collect();
    let is_wanted = |privilege| {
        privilege == PrivilegeIx::ALL
            || privileges.contains(&privilege)
            || privileges.contains(&PrivilegeIx::ALL)
    };
    let forbids = model.forbids.iter().filter(|hit| above.contains(&hit.resource));
    let rules = above.iter().flat_map(|&at| model.slots.on(at)).chain(forbids);
    let conditions =
        rules.filter(|hit| is_wanted(hit.slot.privilege)).flat_map(|hit| &hit.slot.condition);
    conditions.flat_map(|condition| condition.names()).collect()
}

fn text_value(text: &str) -> AttributeValue<'_> {
    AttributeValue::String(text.into())
}

/// A list's items, or the one term.
fn items(term: &Term) -> &[Term] {
    match term {
        Term::List(items) => items,
        term => std::slice::from_ref(term),
    }
}

pub(super) fn is_of_object(name: &Name) -> bool {
    name.origin == Origin::Attribute(AttributeOf::Resource)
}

impl<'a> Comparison<'a> {
    fn add(&mut self, mistake: String) {
        if !self.mistakes.contains(&mistake) {
            self.mistakes.push(mistake);
        }
    }

    fn find(&self, name: &str) -> Option<&'a FieldDescription> {
        self.of.fields.iter().find(|field| field.name == name)
    }

    /// The field that is named for this thing's id, as `org_id` is for `org`.
    fn id_of(&self, name: &str) -> Option<&'static str> {
        let mut names = self.of.fields.iter().map(|field| field.name);
        names.find(|it| it.to_lowercase().ends_with("id") && stem(it) == stem(name))
    }

    /// The field of an attribute that is read. `role` says what that attribute is to the policy.
    fn field(&mut self, name: &str, role: &str) -> Option<&'a FieldDescription> {
        let (field, ty) = (self.find(name), self.of.type_name);
        match field {
            Some(field) => self.column(field),
            None if self.of.absent.contains(&name) => {}
            None => {
                let names = || self.of.fields.iter().map(|field| field.name);
                let near = self
                    .id_of(name)
                    .or_else(|| names().find(|it| resembles(it, name)))
                    .or_else(|| Suggestions::default().nearest(name, names()));
                let fix = match near {
                    Some(near) => format!("put `#[acl(rename = {name:?})]` on its field `{near}`"),
                    None => format!(
                        "add the field without `skip`, or put `#[acl(rename = {name:?})]` on the field that holds it"
                    ),
                };
                self.add(format!("`{ty}` lacks {name:?}, {role}: {fix}; only if these objects have none, write `#[acl(absent = {name:?})]`"));
            }
        }
        field
    }

    fn column(&mut self, field: &FieldDescription) {
        if self.usage == Use::List
            && self.of.table.is_some()
            && let Err(cause) = field.column
        {
            self.add(format!(
                "the list is filtered by {:?}, which has no column in `{}`: {}",
                field.name,
                self.of.type_name,
                cause.fix()
            ));
        }
    }

    fn scope(&mut self, engine: &Engine, number: usize) {
        use AttributeType::{Int, IntList, String, StringList};
        let (scope, ty) = (&*engine.scopes.declared[number], self.of.type_name);
        if let Some(field) = self.id_of(scope).filter(|_| self.of.absent.contains(&scope)) {
            self.add(format!(
                "`{ty}` says that it has no {scope}, and has the field `{field}`: put `#[acl(rename = {scope:?})]` on that in place of `absent`, or `#[acl(skip)]` if it is something else"
            ));
        }
        let outer = engine.scopes.outer(number).iter().map(|&it| &*engine.scopes.declared[it]);
        for outer in outer.filter(|it| {
            self.of.absent.contains(it) && self.of.fields.iter().any(|it| it.name == scope)
        }) {
            self.add(format!(
                "`{ty}` has a {scope} and no {outer}, so no role or ban in a {scope} would hold on it: add the field {outer:?}"
            ));
        }
        let Some(kind) = self.field(scope, "which is a scope").and_then(|field| field.kind) else {
            return;
        };
        let fix = match (engine.scopes.is_many(number), kind) {
            (false, Int | String) | (true, IntList | StringList) => {
                match engine.attributes.of(AttributeOf::Resource).get(scope) {
                    Some(declared) if *declared != kind => {
                        &format!("the policy declares it as {declared}, so change one of them")
                    }
                    _ => return,
                }
            }
            (false, IntList | StringList) => {
                "give the scope `many = true`, or make that field one value"
            }
            (false, _) => "make that field a number, a string or a UUID",
            (true, _) => "it has `many`, so make that field a list of numbers, strings or UUIDs",
        };
        self.add(format!("the scope {scope:?} has the type {kind} in `{ty}`: {fix}"));
    }

    fn owner(&mut self) {
        match &self.of.owner {
            Some(FieldDescription { name, kind: Some(kind), .. })
                if !matches!(kind, AttributeType::Int | AttributeType::String) =>
            {
                self.add(format!(
                    "the owner {name:?} has the type {kind} in `{}`: make that field a number, a string or a UUID",
                    self.of.type_name
                ));
            }
            Some(field) => self.column(field),
            None if self.of.absent.contains(&OWNER) => {}
            None => self.add(format!(
                "`{}` has no owner, which the condition \"owner\" reads: put `#[acl(owner)]` on a field; only if these objects have none, write `#[acl(absent = \"owner\")]`",
                self.of.type_name
            )),
        }
    }

    fn expression(&mut self, condition: &str, term: &Term) {
        let (role, ty) = (format!("which the condition {condition:?} reads"), self.of.type_name);
        for Name { name, kind: declared, .. } in term.names().filter(|name| is_of_object(name)) {
            // A text counts as a timestamp, though not in SQL.
            let in_sql = self.usage == Use::List && self.of.table.is_some();
            let takes_text = *declared == AttributeType::Timestamp && !in_sql;
            let fits =
                |kind: &_| kind == declared || (takes_text && *kind == AttributeType::String);
            if let Some(kind) =
                self.field(name, &role).and_then(|field| field.kind).filter(|kind| !fits(kind))
            {
                self.add(format!(
                    "resource.{name} is declared as {declared}, and has the type {kind} in `{ty}`: change one of them"
                ));
            }
        }
        for part in term.walk() {
            if let Term::Binary(test, sides) = part {
                self.part_of_label(condition, *test, sides);
            }
            if let Term::Binary(
                Operator::Equal
                | Operator::NotEqual
                | Operator::In
                | Operator::Overlaps
                | Operator::SubsetOf,
                sides,
            ) = part
            {
                self.labels(condition, &sides[0], &sides[1]);
                self.labels(condition, &sides[1], &sides[0]);
            }
        }
    }

    fn variants(&self, name: &Name) -> Option<&'static [&'static str]> {
        self.find(&name.name).filter(|_| is_of_object(name))?.variants
    }

    /// A test for a part of an enum field's text must hold of some variant.
    fn part_of_label(&mut self, condition: &str, test: Operator, sides: &[Term; 2]) {
        if let Operator::StartsWith | Operator::EndsWith | Operator::Contains = test
            && let [Term::Name(name), Term::Literal(Owned::String(text))] = sides
            && let Some(variants) = self.variants(name)
            && !variants.iter().any(|it| test.apply(&text_value(it), &text_value(text)))
        {
            self.add(format!(
                "the condition {condition:?} looks for {text:?} in {name}, and in `{}` that is one of {variants:?}",
                self.of.type_name
            ));
        }
    }

    /// Where `side` is an enum field, each text in `other` must be one of its variants.
    fn labels(&mut self, condition: &str, side: &Term, other: &Term) {
        for (side, other) in
            items(side).iter().flat_map(|side| items(other).iter().map(move |other| (side, other)))
        {
            if let (Term::Name(name), Term::Literal(Owned::String(text))) = (side, other)
                && let Some(variants) = self.variants(name)
                && !variants.contains(&&**text)
            {
                let hint = did_you_mean(text, variants.iter().copied());
                self.add(format!(
                    "the condition {condition:?} compares {name} with {text:?}, and in `{}` it is one of {variants:?}{hint}",
                    self.of.type_name
                ));
            }
        }
    }
}
