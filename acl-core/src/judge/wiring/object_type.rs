//! A type of object against the scopes and the rules that will be asked about it.

use std::collections::BTreeSet;

use crate::engine::conditions::OWNER;
use crate::engine::decide::Engine;
use crate::expression::tree::{Name, Operator, Origin, Term};
use crate::model::attribute::{AttributeOf, AttributeType, Owned};
use crate::model::description::{Description, FieldDescription};
use crate::model::index::PrivilegeIx;
use crate::model::suggest::{did_you_mean, nearest_name};

/// Whether objects are checked one at a time, or filtered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    Object,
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
fn conditions<'e>(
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

fn is_of_object(name: &Name) -> bool {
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

    /// The field of an attribute that is read. `role` says what that attribute is to the policy.
    fn field(&mut self, name: &str, role: &str) -> Option<&'a FieldDescription> {
        let (field, ty) = (self.find(name), self.of.type_name);
        match field {
            Some(field) => self.column(field),
            None if self.of.absent.contains(&name) => {}
            None => {
                let names = || self.of.fields.iter().map(|field| field.name);
                let near = names()
                    .find(|it| super::warnings::resembles(it, name))
                    .or_else(|| nearest_name(name, names()));
                let fix = match near {
                    Some(near) => format!("put `#[acl(rename = {name:?})]` on its field `{near}`"),
                    None => "add the field".to_owned(),
                };
                self.add(format!("`{ty}` lacks {name:?}, {role}: {fix}, or say `#[acl(absent = {name:?})]` if it is meant to"));
            }
        }
        field
    }

    fn column(&mut self, field: &FieldDescription) {
        if self.usage == Use::List && self.of.table.is_some() && field.column.is_none() {
            self.add(format!(
                "the list is filtered by {:?}, which has no column in `{}`: give a list `array`, or `column`, `rows` and `link`; give a type of your own `sql_type`",
                field.name, self.of.type_name
            ));
        }
    }

    fn scope(&mut self, engine: &Engine, number: usize) {
        use AttributeType::{Int, IntList, String, StringList};
        let (scope, ty) = (&*engine.scopes.declared[number], self.of.type_name);
        let Some(kind) = self.field(scope, "which is a scope").and_then(|field| field.kind) else {
            return;
        };
        let fix = match (engine.scopes.is_many(number), kind) {
            (false, Int | String) | (true, IntList | StringList) => return,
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
            Some(field) => self.column(field),
            None if self.of.absent.contains(&OWNER) => {}
            None => self.add(format!(
                "`{}` has no owner, which the condition \"owner\" reads: put `#[acl(owner)]` on a field, or say `#[acl(absent = \"owner\")]` if it is meant to have none",
                self.of.type_name
            )),
        }
    }

    fn expression(&mut self, condition: &str, term: &Term) {
        let (role, ty) = (format!("which the condition {condition:?} reads"), self.of.type_name);
        for Name { name, kind: declared, .. } in term.names().filter(|name| is_of_object(name)) {
            if let Some(kind) =
                self.field(name, &role).and_then(|field| field.kind).filter(|kind| kind != declared)
            {
                self.add(format!(
                    "resource.{name} is declared as {declared}, and has the type {kind} in `{ty}`: change one of them"
                ));
            }
        }
        for part in term.walk() {
            if let Term::Binary(Operator::Equal | Operator::NotEqual | Operator::In, sides) = part {
                self.labels(condition, &sides[0], &sides[1]);
                self.labels(condition, &sides[1], &sides[0]);
            }
        }
    }

    /// Where `side` is an enum field, each text in `other` must be one of its variants.
    fn labels(&mut self, condition: &str, side: &Term, other: &Term) {
        let items = |term| match term {
            &Term::List(ref items) => items.as_slice(),
            term => std::slice::from_ref(term),
        };
        for (side, other) in
            items(side).iter().flat_map(|side| items(other).iter().map(move |other| (side, other)))
        {
            if let (Term::Name(name), Term::Literal(Owned::String(text))) = (side, other)
                && let Some(variants) =
                    self.find(&name.name).filter(|_| is_of_object(name)).and_then(|it| it.variants)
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
