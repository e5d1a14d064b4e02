//! Every answer of a policy, for the formats to lay out. Each is found when it is asked for.

use acl_core::IdKind;
use acl_core::internal::DEFAULT_PRIVILEGES;
use acl_core::internal::rules::{PlaceKey, Step, StepId};
use foldhash::HashMap;
use indexmap::IndexSet;
use serde::Serialize;

use crate::analysis::grid::{Grid, Held, Wanted};
use crate::analysis::rule_chain::{Answer, RuleChain};
use crate::failure::Failure;
use crate::policy::Policy;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Access {
    Allowed,
    Conditional,
    Denied,
}

impl Access {
    fn of(chain: &RuleChain<'_>) -> Self {
        match (chain.may(Answer::Allow), chain.is_conditional()) {
            (false, _) => Self::Denied,
            (true, true) => Self::Conditional,
            (true, false) => Self::Allowed,
        }
    }
}

#[derive(Serialize)]
pub struct Decision {
    pub answer: Access,
    /// The rules that may decide, in order. With none, the default denies.
    pub rules: Vec<String>,
}

#[derive(Serialize)]
pub struct Column<'a> {
    /// `None` for anonymous callers where they have no role.
    pub id: Option<&'a str>,
    pub parents: Vec<&'a str>,
    pub anonymous: bool,
    /// Its answers are what a limit that holds it lets through.
    pub limit: bool,
    #[serde(skip)]
    held: Held,
}

#[derive(Serialize)]
pub struct Row<'a> {
    /// `None` is all resources.
    pub id: Option<&'a str>,
    pub depth: usize,
}

pub struct Sheet<'a> {
    pub grid: Grid<'a>,
    pub roles: Vec<Column<'a>>,
    /// Each is followed by its subtree.
    pub resources: Vec<Row<'a>>,
    /// The last is `None`: any other, which a declared list denies.
    pub privileges: Vec<Option<&'a str>>,
}

/// One role, resource and privilege.
pub struct Cell<'s> {
    grid: &'s Grid<'s>,
    held: Held,
    place: Option<PlaceKey>,
    pub privilege: Option<&'s str>,
}

#[derive(Serialize)]
pub struct Line<'a> {
    pub answer: Access,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub limit: bool,
    pub privilege: Option<&'a str>,
    pub resource: Option<&'a str>,
    pub role: Option<&'a str>,
    pub rules: Vec<String>,
}

impl Cell<'_> {
    pub fn answer(&self) -> Access {
        Access::of(&self.grid.chain(self.held, self.place))
    }

    fn steps(&self) -> [Vec<Step<'_>>; 2] {
        let deciding = |(role, place)| self.grid.deciding(role, place);
        self.held.map(|role| role.zip(self.place).map_or_else(Vec::new, deciding))
    }

    /// Equal for cells that have one decision.
    pub fn rule_ids(&self) -> [Vec<StepId>; 2] {
        self.steps().map(|steps| steps.into_iter().map(Step::id).collect())
    }

    pub fn decision(&self) -> Decision {
        let rules = self.steps().into_iter().flatten().map(|it| self.grid.searcher.rule(it));
        let rules: IndexSet<_> = rules.map(|rule| rule.to_string()).collect();
        Decision { answer: self.answer(), rules: Vec::from_iter(rules) }
    }
}

impl<'a> Sheet<'a> {
    /// An empty filter keeps everything.
    pub fn new(
        policy: &'a Policy,
        roles: &[String],
        resources: &[String],
    ) -> Result<Self, Failure> {
        roles.iter().try_for_each(|id| policy.check_name(IdKind::Role, id))?;
        resources.iter().try_for_each(|id| policy.check_name(IdKind::Resource, id))?;
        let grid = Grid::new(policy);
        let (roles, resources) = (columns(&grid, roles), rows(&grid, resources));
        Ok(Self { roles, resources, privileges: privileges(&grid), grid })
    }

    /// One for each privilege.
    pub fn cells(&self, row: &Row<'_>, column: &Column<'_>) -> impl Iterator<Item = Cell<'_>> {
        let (grid, held) = (&self.grid, column.held);
        self.privileges.iter().map(move |&privilege| {
            let place = match privilege {
                Some(id) => grid.place(row.id, Wanted::Named(id)),
                None => grid.place(row.id, Wanted::Other).filter(|_| grid.knows(Wanted::Other)),
            };
            Cell { grid, held, place, privilege }
        })
    }

    /// Whether the role has every privilege there is, unless a rule that names it says no.
    pub fn allows_by_default(&self, row: &Row<'_>, column: &Column<'_>) -> bool {
        let unnamed = self.grid.place(row.id, Wanted::Other);
        Access::of(&self.grid.chain(column.held, unnamed)) == Access::Allowed
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.roles.iter().flat_map(move |column @ &Column { id: role, limit, .. }| {
            self.resources.iter().flat_map(move |row| {
                self.cells(row, column).map(move |cell| {
                    let Decision { answer, rules } = cell.decision();
                    Line { answer, limit, privilege: cell.privilege, resource: row.id, role, rules }
                })
            })
        })
    }
}

fn columns<'a>(grid: &Grid<'a>, only: &[String]) -> Vec<Column<'a>> {
    let acl = grid.policy.acl();
    let held = [Some(grid.anonymous_role()), None];
    let nobody = Column { id: None, parents: Vec::new(), anonymous: true, limit: false, held };
    let roles = acl.roles().zip(grid.roles());
    let roles = roles.filter(|(id, _)| only.is_empty() || only.iter().any(|it| it == id.as_str()));
    let roles = roles.map(|(id, role)| Column {
        id: Some(id),
        parents: acl.role_parents(id).into_iter().flatten().map(|id| id.as_str()).collect(),
        anonymous: acl.anonymous() == Some(id),
        limit: acl.is_limit_role(id),
        held: if acl.anonymous() == Some(id) { held } else { grid.holder(role) },
    });
    (only.is_empty() && acl.anonymous().is_none())
        .then_some(nobody)
        .into_iter()
        .chain(roles)
        .collect()
}

fn rows<'a>(grid: &Grid<'a>, only: &[String]) -> Vec<Row<'a>> {
    let mut children = HashMap::<_, Vec<_>>::default();
    for id in grid.resources().flatten() {
        children.entry(grid.parent(id)).or_default().push(id);
    }
    let (mut rows, mut stack) = (Vec::new(), vec![(None, only.is_empty().then_some(0))]);
    while let Some((id, depth)) = stack.pop() {
        let depth = depth.or(only.iter().any(|kept| id == Some(kept.as_str())).then_some(0));
        rows.extend(depth.map(|depth| Row { id, depth }));
        let below = children.get(&id).into_iter().flatten().rev();
        stack.extend(below.map(|&child| (Some(child), depth.map(|depth| depth + 1))));
    }
    rows
}

/// Those of the usual methods first or, if the policy has its own list, after that.
fn privileges<'a>(grid: &Grid<'a>) -> Vec<Option<&'a str>> {
    let policy = grid.policy;
    let methods = DEFAULT_PRIVILEGES.into_iter().filter(|_| !policy.declares_privileges());
    let of_methods =
        methods.filter_map(|(method, _)| Some(policy.view().method_privilege(method)?.as_str()));
    let named: IndexSet<_> =
        of_methods.chain(policy.privileges()).chain(grid.unlisted_of_methods()).collect();
    named.into_iter().map(Some).chain([None]).collect()
}
