//! Every answer of a policy, for the formats to lay out.

use acl_core::IdKind;
use acl_core::internal::DEFAULT_PRIVILEGES;
use acl_core::internal::rules::RoleKey;
use foldhash::HashMap;
use indexmap::IndexSet;
use serde::Serialize;

use crate::analysis::grid::{Grid, Wanted};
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

/// What several cells have in common.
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
}

#[derive(Serialize)]
pub struct Row<'a> {
    /// `None` is all resources.
    pub id: Option<&'a str>,
    pub depth: usize,
}

#[derive(Serialize)]
pub struct Sheet<'a> {
    pub roles: Vec<Column<'a>>,
    /// Each is followed by its subtree.
    pub resources: Vec<Row<'a>>,
    /// The last is `None`: any other, which a declared list denies.
    pub privileges: Vec<Option<&'a str>>,
    pub decisions: Vec<Decision>,
    /// Positions in `decisions`: by resource, then role, then privilege.
    cells: Vec<u32>,
    /// By resource and then role: whether a privilege that no rule names is allowed.
    #[serde(skip)]
    by_default: Vec<bool>,
}

#[derive(Serialize)]
pub struct Line<'a> {
    pub role: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub limit: bool,
    pub resource: Option<&'a str>,
    pub privilege: Option<&'a str>,
    #[serde(flatten)]
    pub decision: &'a Decision,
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
        let mut sheet = Self {
            roles: columns(policy, roles),
            resources: rows(&grid, resources),
            privileges: privileges(&grid),
            decisions: Vec::new(),
            cells: Vec::new(),
            by_default: Vec::new(),
        };
        let mut known = HashMap::default();
        for row in &sheet.resources {
            let unnamed = grid.place(row.id, Wanted::Other);
            let place = |id: &Option<&str>| match id {
                Some(id) => grid.place(row.id, Wanted::Named(id)),
                None => unnamed.filter(|_| grid.knows(Wanted::Other)),
            };
            let places: Vec<_> = sheet.privileges.iter().map(place).collect();
            for column in &sheet.roles {
                let role = column.id.and_then(|id| grid.searcher.role(id)).unwrap_or(RoleKey::ALL);
                let held = if column.anonymous { [Some(role), None] } else { grid.holder(role) };
                sheet.by_default.push(Access::of(&grid.chain(held, unnamed)) == Access::Allowed);
                for &place in &places {
                    let steps = held.map(|role| {
                        role.zip(place).map_or_else(Vec::new, |(role, at)| grid.deciding(role, at))
                    });
                    let ids = steps
                        .each_ref()
                        .map(|steps| Vec::from_iter(steps.iter().map(|step| step.id())));
                    sheet.cells.push(*known.entry(ids).or_insert_with(|| {
                        let answer = Access::of(&grid.chain(held, place));
                        let rules = steps
                            .iter()
                            .flatten()
                            .map(|&step| grid.searcher.rule(step).to_string());
                        let rules: IndexSet<_> = rules.collect();
                        sheet.decisions.push(Decision { answer, rules: Vec::from_iter(rules) });
                        sheet.decisions.len() as u32 - 1
                    }));
                }
            }
        }
        Ok(sheet)
    }

    /// The decision for each privilege.
    pub fn cell(
        &self,
        row: usize,
        column: usize,
    ) -> impl Iterator<Item = (Option<&'a str>, &Decision)> {
        let cells = &self.cells[(row * self.roles.len() + column) * self.privileges.len()..];
        self.privileges.iter().zip(cells).map(|(&id, &at)| (id, &self.decisions[at as usize]))
    }

    /// Whether the cell's role has every privilege there is, unless a rule that names it says no.
    pub fn allows_by_default(&self, row: usize, column: usize) -> bool {
        self.by_default[row * self.roles.len() + column]
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.roles.iter().enumerate().flat_map(move |(column, &Column { id: role, limit, .. })| {
            self.resources.iter().enumerate().flat_map(move |(row, &Row { id: resource, .. })| {
                let cell = self.cell(row, column);
                cell.map(move |(privilege, decision)| Line {
                    role,
                    limit,
                    resource,
                    privilege,
                    decision,
                })
            })
        })
    }
}

fn columns<'a>(policy: &'a Policy, only: &[String]) -> Vec<Column<'a>> {
    let acl = policy.acl();
    let nobody = Column { id: None, parents: Vec::new(), anonymous: true, limit: false };
    let roles =
        acl.roles().filter(|id| only.is_empty() || only.iter().any(|kept| kept == id.as_str()));
    let roles = roles.map(|id| Column {
        id: Some(id),
        parents: acl.role_parents(id).into_iter().flatten().map(|id| id.as_str()).collect(),
        anonymous: acl.anonymous() == Some(id),
        limit: acl.is_limit_role(id),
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
