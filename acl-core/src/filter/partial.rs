//! Evaluates the rules without an object. What still depends on the object is returned as a filter.
//!
//! A condition can hold, be false or fail, so there are two filters for it: the objects on which it
//! holds, and those on which it is false. An allow needs the first, and to get past a deny or a
//! forbid needs the second. A failure is in neither, and so never grants.

use std::cell::{Cell, RefCell};

use super::held_roles::HeldRoles;
use super::tree::{Field, Filter, Operand, Relation, Source};
use crate::engine::check::Check;
use crate::engine::conditions::OWNER;
use crate::engine::decide::{Engine, Place};
use crate::engine::query::Query;
use crate::engine::search::{forbids, search};
use crate::expression::tree::{Name, Operator, Origin, Term};
use crate::model::attribute::{Attribute, AttributeOf, AttributeType, AttributeValue};
use crate::model::condition::Expression;
use crate::model::rule::Effect;
use crate::model::slots::Hit;

/// Comparing bools doubles a filter at each level, and alternating rules nest it.
const STEPS: usize = 200_000;
const ALTERNATIONS: usize = 128;

/// What to make of a condition that is a function.
#[derive(Clone, Copy)]
pub(super) struct Functions {
    /// Run it, and take its answer unless it looks at the object.
    pub(super) run: bool,
    /// Failing that, whether the caller is taken to pass it.
    pub(super) unknown: IfUnknown,
}

/// Whether a filter takes in the objects on which a condition's answer is not known.
#[derive(Clone, Copy)]
pub(super) enum IfUnknown {
    Include,
    Exclude,
}

impl IfUnknown {
    fn objects(self) -> Filter {
        Filter::of(matches!(self, Self::Include))
    }

    fn opposite(self) -> Self {
        match self {
            Self::Include => Self::Exclude,
            Self::Exclude => Self::Include,
        }
    }
}

/// Which of a condition's two filters is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Where {
    Holds,
    IsFalse,
}

/// What one role's first applying rule must be.
#[derive(Clone, Copy, PartialEq)]
enum FirstRule {
    Allows,
    /// Anything but a veto, or no rule at all.
    DoesNotVeto,
}

/// What got in the way of an exact filter.
#[derive(Default)]
pub(super) struct Obstacles<'m> {
    /// Each function that was met, with its rule.
    pub(super) functions: RefCell<Vec<(Hit<'m>, &'m str)>>,
    steps: Cell<usize>,
}

impl Obstacles<'_> {
    pub(super) fn is_too_large(&self) -> bool {
        self.steps.get() > STEPS
    }
}

pub(super) struct Partial<'p, 'm> {
    pub(super) engine: &'m Engine,
    pub(super) check: Check<'p>,
    pub(super) held_roles: &'p HeldRoles<'p>,
    pub(super) functions: Functions,
    pub(super) obstacles: &'p Obstacles<'m>,
}

/// Filters, each with the indexes of the roles that it belongs to.
type Groups = Vec<(Filter, Vec<usize>)>;

fn gather(groups: &mut Groups, filter: Filter, role_index: usize) {
    match groups.iter_mut().find(|(known, _)| *known == filter) {
        Some((_, role_indexes)) => role_indexes.push(role_index),
        None => groups.push((filter, vec![role_index])),
    }
}

impl<'m> Partial<'_, 'm> {
    pub(super) fn filter(&self, (resource, privilege): Place) -> Filter {
        let Engine { model, combine, .. } = self.engine;
        // Where a role is held, one of its allowances is enough, and all its conditions must be met.
        let (mut allowances, mut conditions) = (Groups::new(), Groups::new());
        for (role_index, &role) in self.held_roles.roles.iter().enumerate() {
            let mut rules = Vec::new();
            search(model, role, resource, privilege, |hit| {
                rules.push(hit);
                hit.slot.condition.is_none()
            });
            gather(
                &mut allowances,
                self.rule_chain(&rules, role_index, FirstRule::Allows),
                role_index,
            );
            if rules.iter().any(|&hit| combine.vetoes(hit)) {
                gather(
                    &mut conditions,
                    self.rule_chain(&rules, role_index, FirstRule::DoesNotVeto),
                    role_index,
                );
            }
            for hit in forbids(model, role, resource, privilege) {
                gather(
                    &mut conditions,
                    self.rule(hit, role_index, Where::IsFalse, self.functions.unknown),
                    role_index,
                );
            }
        }
        let held = |role_indexes: &[usize]| {
            self.held_roles.held(|role_index| role_indexes.contains(&role_index))
        };
        let allowances = allowances.into_iter().filter(|(filter, _)| *filter != Filter::Nothing);
        let allowed = Filter::any(
            allowances.map(|(filter, role_indexes)| Filter::all([held(&role_indexes), filter])),
        );
        let conditions = conditions.into_iter().filter(|(filter, _)| *filter != Filter::Everything);
        let met = conditions
            .map(|(filter, role_indexes)| Filter::any([filter, held(&role_indexes).complement()]));
        Filter::all([allowed].into_iter().chain(met))
    }

    /// The objects on which one role's first applying rule is as `wanted`.
    fn rule_chain(&self, rules: &[Hit<'m>], role_index: usize, wanted: FirstRule) -> Filter {
        let short_of_veto = wanted == FirstRule::DoesNotVeto;
        let passes = |hit: &Hit<'_>| {
            hit.slot.effect == Effect::Allow || (short_of_veto && !self.engine.combine.vetoes(*hit))
        };
        let (unknown, runs) =
            (self.functions.unknown, rules.chunk_by(|a, b| passes(a) == passes(b)));
        if runs.clone().count() > ALTERNATIONS {
            self.obstacles.steps.set(STEPS + 1);
            return unknown.objects();
        }
        runs.rev().fold(Filter::of(short_of_veto), |rest, run| {
            let members = run.iter().map(|&hit| match hit.slot.effect {
                Effect::Allow => self.rule(hit, role_index, Where::Holds, unknown),
                _ if passes(&hit) => {
                    self.rule(hit, role_index, Where::IsFalse, unknown.opposite()).complement()
                }
                _ => self.rule(hit, role_index, Where::IsFalse, unknown),
            });
            if passes(&run[0]) {
                Filter::any(members.chain([rest]))
            } else {
                Filter::all(members.chain([rest]))
            }
        })
    }

    /// The objects on which a rule's condition comes out as `wanted`.
    fn rule(&self, hit: Hit<'m>, role_index: usize, wanted: Where, unknown: IfUnknown) -> Filter {
        let wanted = wanted == Where::Holds;
        let Some(condition) = &hit.slot.condition else { return Filter::of(wanted) };
        let query =
            &Query::new(self.check, &self.engine.model.roles, &self.held_roles.roles, role_index);
        Rewriter { partial: self, query, hit, unknown }.condition(&condition.0, wanted)
    }
}

/// Turns one rule's condition into filters.
struct Rewriter<'r, 'm> {
    partial: &'r Partial<'r, 'm>,
    query: &'r Query<'r>,
    hit: Hit<'m>,
    unknown: IfUnknown,
}

fn join(every: bool, members: impl IntoIterator<Item = Filter>) -> Filter {
    if every { Filter::all(members) } else { Filter::any(members) }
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
        AttributeValue::List(list) => {
            let mut items = Vec::new();
            list.any(|item| constant(item).map(|item| items.push(item)).is_none());
            Operand::List(items.into())
        }
        _ => return None,
    })
}

/// The objects on which `left` and `right` have values, and the operator comes out as `wanted`.
fn test(left: Operand, operator: Operator, right: Operand, wanted: bool) -> Filter {
    let relation = Relation::of(operator, wanted);
    match (left.field(), &right) {
        (Some(field), Operand::List(items)) => match Filter::among(field, items.to_vec()) {
            among if wanted => among,
            among => among.opposite().unwrap_or(Filter::Has(field.clone())),
        },
        (None, Operand::Field(_)) if matches!(relation, Relation::Equal | Relation::NotEqual) => {
            Filter::Test(right, relation, left)
        }
        (Some(_), _) | (_, Operand::Field(_)) => Filter::Test(left, relation, right),
        _ => Filter::of(relation.holds(&left.to_attribute(), &right.to_attribute())),
    }
}

impl<'m> Rewriter<'_, 'm> {
    fn condition(&self, condition: &'m Expression, wanted: bool) -> Filter {
        let each =
            |members: &'m [Expression]| members.iter().map(move |it| self.condition(it, wanted));
        match condition {
            Expression::Not(inner) => self.condition(inner, !wanted),
            Expression::All(members) => join(wanted, each(members)),
            Expression::Any(members) => join(!wanted, each(members)),
            Expression::Named(name) => match self.partial.engine.conditions.expression(name) {
                Some(expression) => self.term(&expression.term, wanted),
                None if **name == *OWNER => self.owner(wanted),
                None => self.function(name, wanted),
            },
        }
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
        if self.partial.functions.run {
            let (answer, looked) = self
                .query
                .watching_the_object(|| self.partial.engine.conditions.call(name, self.query));
            if !looked {
                return Filter::of(answer.is_ok_and(|holds| holds == wanted));
            }
        }
        self.partial.obstacles.functions.borrow_mut().push((self.hit, name));
        self.unknown.objects()
    }

    /// `None` if it fails whatever the object.
    fn operand(&self, term: &Term) -> Option<Operand> {
        match term {
            Term::Name(name) if name.origin == Origin::Attribute(AttributeOf::Resource) => {
                field_of(name).map(Operand::Field)
            }
            _ => constant(self.query.value_of(term).ok()?),
        }
    }

    fn term(&self, term: &Term, wanted: bool) -> Filter {
        let obstacles = self.partial.obstacles;
        obstacles.steps.set(obstacles.steps.get() + 1);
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
                let (graph, held_roles) =
                    (&self.partial.engine.model.roles, self.partial.held_roles);
                let held = held_roles.held(|role_index| {
                    graph.get(id).is_some_and(|it| {
                        graph.is_or_inherits(held_roles.roles[role_index], it.index)
                    })
                });
                if wanted { held } else { held.complement() }
            }
            (Term::Not(inner), _) => self.term(inner, !wanted),
            (Term::All(members), _) => join(wanted, members.iter().map(|it| self.term(it, wanted))),
            (Term::Any(members), _) => {
                join(!wanted, members.iter().map(|it| self.term(it, wanted)))
            }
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
        let Term::List(items) = right else {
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
        Some(Filter::all(whole.chain([join(!wanted, to_fields.chain([to_values]))])))
    }
}
