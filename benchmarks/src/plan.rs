//! The workloads' policies as plain lists, and queries about them.

use acl_core::{Acl, Ids};
use fastrand::Rng;

pub type Name = &'static str;
pub type Triple = (Name, Name, Name);

/// The workloads whose growth is measured.
pub const GROWING: [Name; 2] = ["A, G = 1000", "B"];

const PRIVILEGES: [Name; 4] = ["read", "create", "update", "delete"];

#[derive(Default)]
pub struct Plan {
    /// Each with its parents, which stand before it.
    pub roles: Vec<(Name, Vec<Name>)>,
    pub resources: Vec<(Name, Option<Name>)>,
    pub rules: Vec<Rule>,
    /// How many of the first roles no query asks about.
    groups: usize,
}

pub struct Rule {
    pub allow: bool,
    pub role: Name,
    pub resource: Name,
    /// `None` is all.
    pub privilege: Option<Name>,
}

fn name(stem: &str, number: usize) -> Name {
    format!("{stem}{number}").leak()
}

impl Plan {
    /// Workload A: ten users in each group, and ten groups that may read each resource.
    pub fn groups(groups: usize) -> Self {
        let mut plan = Self { groups, ..Self::default() };
        plan.resources.extend((0..groups / 10).map(|at| (name("data", at), None)));
        for at in 0..groups {
            let (role, resource) = (name("group", at), plan.resources[at / 10].0);
            plan.roles.push((role, Vec::new()));
            plan.rules.push(Rule { allow: true, role, resource, privilege: Some("read") });
        }
        for at in 0..10 * groups {
            plan.roles.push((name("user", at), vec![plan.roles[at / 10].0]));
        }
        plan
    }

    /// Workload B at 200, 2,000 and 5,000. Roles lie in 16 levels, each with two or three parents
    /// from the level above. Resources lie in 8 levels. A third of the rules deny, and a fifth are
    /// for all privileges.
    pub fn deep(roles: usize, resources: usize, rules: usize) -> Self {
        let (mut plan, mut rng) = (Self::default(), Rng::with_seed(1));
        let level = |level, of, count| level * count / of..(level + 1) * count / of;
        for depth in 0..16 {
            for at in level(depth, 16, roles) {
                let above = if depth == 0 { 0..0 } else { level(depth - 1, 16, roles) };
                let count = rng.usize(2..4);
                let parents = rng.choose_multiple(above, count).into_iter();
                let parents = parents.map(|at| plan.roles[at].0).collect();
                plan.roles.push((name("role", at), parents));
            }
        }
        for depth in 0..8 {
            for at in level(depth, 8, resources) {
                let parent = (depth > 0).then(|| rng.usize(level(depth - 1, 8, resources)));
                plan.resources.push((name("resource", at), parent.map(|at| plan.resources[at].0)));
            }
        }
        for _ in 0..rules {
            let (role, resource, privilege) = plan.any_triple(&mut rng);
            let (allow, privilege) = (rng.u8(..3) > 0, (rng.u8(..5) > 0).then_some(privilege));
            plan.rules.push(Rule { allow, role, resource, privilege });
        }
        plan
    }

    /// One of [`GROWING`], so many times over.
    pub fn scaled(workload: &str, times: usize) -> Self {
        match workload {
            "B" => Self::deep(200 * times, 2_000 * times, 5_000 * times),
            _ => Self::groups(1_000 * times),
        }
    }

    /// UUIDs for roles, and dotted paths of about 25 bytes for resources.
    pub fn with_long_names(mut self) -> Self {
        let role = |name: &mut Name| {
            let seed = name.bytes().fold(0u64, |sum, byte| sum.wrapping_mul(131) + u64::from(byte));
            let mut hex = format!("{:032x}", Rng::with_seed(seed).u128(..));
            [8, 13, 18, 23].into_iter().for_each(|at| hex.insert(at, '-'));
            *name = hex.leak();
        };
        let resource = |name: &mut Name| *name = format!("projects.{name}.comments").leak();
        for (id, parents) in &mut self.roles {
            parents.iter_mut().chain([id]).for_each(role);
        }
        for (id, parent) in &mut self.resources {
            parent.iter_mut().chain([id]).for_each(resource);
        }
        for rule in &mut self.rules {
            role(&mut rule.role);
            resource(&mut rule.resource);
        }
        self
    }

    pub fn build(&self) -> Acl {
        self.build_with(|_, _| {})
    }

    /// Calls `after_edit` with the role or resource that each edit concerned.
    pub fn build_with(&self, mut after_edit: impl FnMut(&Acl, (Name, Name))) -> Acl {
        let mut acl = Acl::new();
        for &(id, parent) in &self.resources {
            match parent {
                Some(parent) => acl.add_resource_under(id, parent).unwrap(),
                None => acl.add_resource(id).unwrap(),
            };
            after_edit(&acl, (self.roles[0].0, id));
        }
        for (id, parents) in &self.roles {
            acl.add_role_inheriting(id, parents).unwrap();
            after_edit(&acl, (id, self.resources[0].0));
        }
        for &Rule { allow, role, resource, privilege } in &self.rules {
            let privileges = privilege.map_or(Ids::all(), |id| Ids::only([id]));
            match allow {
                true => acl.allow(role, resource, privileges).unwrap(),
                false => acl.deny(role, resource, privileges).unwrap(),
            };
            after_edit(&acl, (role, resource));
        }
        acl
    }

    fn any_triple(&self, rng: &mut Rng) -> Triple {
        let role = self.roles[rng.usize(self.groups..self.roles.len())].0;
        let resource = self.resources[rng.usize(..self.resources.len())].0;
        (role, resource, if self.groups > 0 { "read" } else { PRIVILEGES[rng.usize(..4)] })
    }

    /// Every allowed question about a role that queries ask about.
    pub fn allowed(&self, acl: &Acl) -> Vec<Triple> {
        let roles = self.roles[self.groups..].iter().map(|role| role.0);
        if self.groups > 0 {
            return (0..)
                .zip(roles)
                .map(|(at, user)| (user, self.resources[at / 100].0, "read"))
                .collect();
        }
        let places = || self.resources.iter().flat_map(|on| PRIVILEGES.map(|to| (on.0, to)));
        let all = roles.flat_map(|role| places().map(move |(on, to)| (role, on, to)));
        all.filter(|&(role, on, to)| acl.is_allowed(role, on, to)).collect()
    }

    /// Half allowed, in random order. Each has its own text, as a request would.
    pub fn queries(&self, acl: &Acl, allowed: &[Triple], count: usize) -> Vec<Triple> {
        let mut rng = Rng::with_seed(count as u64);
        let mut queries: Vec<_> =
            (0..count / 2).map(|_| allowed[rng.usize(..allowed.len())]).collect();
        let others = std::iter::repeat_with(|| self.any_triple(&mut rng));
        queries
            .extend(others.filter(|&(role, on, to)| !acl.is_allowed(role, on, to)).take(count / 2));
        rng.shuffle(&mut queries);
        let copy = |text: Name| -> Name { text.to_owned().leak() };
        queries.into_iter().map(|(role, on, to)| (copy(role), copy(on), copy(to))).collect()
    }
}
