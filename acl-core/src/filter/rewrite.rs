//! From a rule's condition to the objects on which it holds, or to those on which it is false.

use super::comparison::test;
use super::handing_on::HandingOn;
use super::held_roles::HeldRoles;
use super::tree::{Field, Filter, Operand, Relation, Source};
use super::unknowns::{Functions, IfUnknown, Obstacles};
use crate::engine::conditions::OWNER;
use crate::engine::decide::Engine;
use crate::engine::query::Query;
use crate::expression::tree::{Name, Operator, Origin, Term};
use crate::model::condition::Expression;
use crate::model::logic::{Formula, Truth};
use crate::model::slots::Hit;
use crate::value::attribute::{AttributeOf, AttributeType, AttributeValue};

/// Turns one rule's condition into filters.
pub(super) struct Rewriter<'r, 'm> {
    pub(super) engine: &'m Engine,
    pub(super) held_roles: &'r HeldRoles<'r>,
    pub(super) handing_on: &'r HandingOn<'r>,
    pub(super) functions: Functions,
    pub(super) obstacles: &'r Obstacles<'m>,
    pub(super) query: &'r Query<'r>,
    pub(super) hit: Hit<'m>,
    pub(super) unknown: IfUnknown,
}

fn field_of(name: &Name) -> Option<Field> {
    (name.origin == Origin::Attribute(AttributeOf::Resource)).then(|| Field {
        name: (*name.name).into(),
        kind: name.kind,
        source: Source::Attribute,
    })
}

fn constant(value: AttributeValue<'_>) -> Option<Operand> {
    Some(match value {
        AttributeValue::Int(number) => Operand::Int(number),
        AttributeValue::String(text) => Operand::String(text.into()),
        AttributeValue::Timestamp(instant) => Operand::Timestamp(instant),
        AttributeValue::List(list) => {
            let mut items = Vec::new();
            list.any(|item| constant(item).map(|item| items.push(item)).is_none());
            Operand::List(items.into())
        }
        _ => return None,
    })
}

impl<'m> Rewriter<'_, 'm> {
    pub(super) fn condition(&self, condition: &'m Expression, wanted: bool) -> Filter {
        condition.by_names(wanted, |name, wanted| match self.engine.conditions.expression(name) {
            Some(expression) => self.term(&expression.term, wanted),
            None if name == OWNER => self.owner(wanted),
            None => self.function(name, wanted),
        })
    }

    /// An empty id counts as none.
    fn owner(&self, wanted: bool) -> Filter {
        let Some(user) = self.query.user_id() else { return Filter::Nothing };
        let owner =
            Field { name: "owner_id".into(), kind: AttributeType::String, source: Source::Owner };
        let ids = [user, ""].map(|id| Operand::String(id.into()));
        test(
            Operand::Field(owner),
            Operator::In,
            Operand::List(ids[..if wanted { 1 } else { 2 }].into()),
            wanted,
        )
    }

    fn function(&self, name: &'m str, wanted: bool) -> Filter {
        if self.functions.run {
            let (answer, looked) =
                self.query.watching_the_object(|| self.engine.conditions.call(name, self.query));
            if !looked {
                return Filter::of(answer.is_ok_and(|holds| holds == wanted));
            }
        }
        self.obstacles.functions.borrow_mut().push((self.hit, name));
        self.unknown.objects()
    }

    /// `None` if it fails whatever the object.
    fn operand(&self, term: &Term) -> Option<Operand> {
        let field = |term: &Term| if let Term::Name(name) = term { field_of(name) } else { None };
        let of_object = match term {
            Term::Size(list) => field(list).map(Operand::Size),
            Term::Moved(inner, micros) => field(inner).map(|it| Operand::Moved(it, *micros)),
            _ => field(term).map(Operand::Field),
        };
        of_object.or_else(|| constant(self.query.value_of(term).ok()?))
    }

    fn term(&self, term: &Term, wanted: bool) -> Filter {
        term.comes_out(wanted, &mut |test, wanted| self.test(test, wanted))
    }

    fn test(&self, term: &Term, wanted: bool) -> Filter {
        let obstacles = self.obstacles;
        obstacles.count_step();
        if obstacles.is_too_large() {
            return self.unknown.objects();
        }
        let field =
            if let Term::Name(name) | Term::Has(name) = term { field_of(name) } else { None };
        match (term, field) {
            (Term::Has(_), Some(field)) if wanted => Filter::Has(field),
            (Term::Has(_), Some(field)) => Filter::Lacks(field),
            (_, Some(field)) => {
                Filter::Test(Operand::Field(field), Relation::Equal, Operand::Bool(wanted))
            }
            (Term::Is(id), _) => {
                let (graph, held_roles) = (&self.engine.model.roles, self.held_roles);
                let held = held_roles.held(|role_index| {
                    graph.get(id).is_some_and(|it| {
                        graph.is_or_inherits(held_roles.roles[role_index], it.index)
                    })
                });
                if wanted { held } else { held.complement() }
            }
            (Term::HandsOn(kind, roles), _) => self
                .operand(roles)
                .map_or(Filter::Nothing, |roles| self.handing_on.filter(*kind, roles, wanted)),
            (Term::Binary(operator, sides), _)
                if self.query.near_miss(*operator, sides, wanted).is_some() =>
            {
                Filter::Nothing
            }
            (Term::Binary(operator, sides), _) => {
                self.binary(*operator, sides, wanted).unwrap_or(Filter::Nothing)
            }
            _ => Filter::of(self.query.holds(term).is_ok_and(|holds| holds == wanted)),
        }
    }

    fn binary(
        &self,
        operator: Operator,
        [left, right]: &[Term; 2],
        wanted: bool,
    ) -> Option<Filter> {
        if left.is_bool() {
            let alike = (operator == Operator::Equal) == wanted;
            let both = |value: bool| {
                Filter::all([self.term(left, value), self.term(right, value == alike)])
            };
            return Some(Filter::any([both(true), both(false)]));
        }
        let left = self.operand(left)?;
        let (Operator::In, Term::List(items)) = (operator, right) else {
            return Some(test(left, operator, self.operand(right)?, wanted));
        };
        let items = items.iter().map(|item| self.operand(item)).collect::<Option<Vec<_>>>()?;
        let (fields, values): (Vec<_>, Vec<_>) =
            items.into_iter().partition(|item| item.field().is_some());
        // A list with a missing item fails as a whole.
        let whole =
            fields.iter().filter_map(Operand::field).cloned().map(Filter::Has).filter(|_| wanted);
        let to_fields =
            fields.iter().map(|field| test(left.clone(), Operator::Equal, field.clone(), wanted));
        let to_values = test(left.clone(), Operator::In, Operand::List(values.into()), wanted);
        Some(Filter::all(whole.chain([Filter::join(!wanted, to_fields.chain([to_values]))])))
    }
}
