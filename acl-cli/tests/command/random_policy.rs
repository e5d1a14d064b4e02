//! Small random policies, and random edits to them.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Map, Value, json};

pub const ROLES: [&str; 4] = ["r0", "r1", "r2", "r3"];
pub const RESOURCES: [&str; 3] = ["a", "b", "c"];
pub const PRIVILEGES: [&str; 3] = ["read", "create", "publish"];
pub const CONDITIONS: [&str; 2] = ["c0", "c1"];
const PATTERNS: [&str; 14] = [
    "/a",
    "GET /a/{x}",
    "POST /a/b",
    "/{x}/b",
    "POST /{x}",
    "/b/{*x}",
    "/c/c",
    "DELETE /b",
    "/a/{x}.j",
    "GET /a/v{x}",
    "POST /a/{*x}/c",
    "/{*x}/b/a",
    "/a/{x:opaque}",
    "POST /c/a/",
];
/// The patterns of one group match much the same paths, and give other parameters.
const WITH_PARAMETERS: [&[&str]; 7] = [
    &["/a/{org}/{id}", "/a/{id}/{org}", "/a/{x}/{id}", "/a/{org}/{x}"],
    &["/a/{org}", "/a/{id}", "/a/{x}", "/a/{*id}"],
    &["/{org}/{id}/{*x}", "/{id}/{org}/{*x}", "/{x}/{y}/{*id}"],
    &["GET /a/u/{id}", "GET /a/u/{org}", "GET /a/u/{y}"],
    &["/{org}/a", "/{id}/a", "/{x}/a"],
    &["/a/{id}.j", "/a/{y}.j", "/a/{org}.j"],
    &["POST /{*x}/a/{id}", "POST /{*id}/a/{x}", "POST /{*x}/a/{org}"],
];
const EXPRESSIONS: [&str; 4] = [
    "params.id == caller.id",
    "params.org != 'v'",
    "params.id != params.org",
    "caller.is('r1') || params.id == 'v'",
];

#[derive(Clone, Default)]
pub struct Sketch {
    /// A parent has a lower number, so there is no cycle.
    roles: BTreeMap<&'static str, Vec<&'static str>>,
    resources: BTreeMap<&'static str, Option<&'static str>>,
    rules: BTreeMap<[&'static str; 3], (&'static str, Option<Value>)>,
    forbids: Vec<([&'static str; 3], Option<Value>)>,
    routes: BTreeMap<&'static str, Value>,
    anonymous: Option<&'static str>,
    signed_in: Option<&'static str>,
    strict: bool,
    post: Option<&'static str>,
    deny_wins: bool,
    /// The declared privileges, beside those that the policy names.
    declared: Option<Vec<&'static str>>,
    scoped: bool,
    /// The other conditions are functions.
    pub expressions: BTreeMap<&'static str, &'static str>,
}

impl Sketch {
    pub fn random(rng: &mut Rng) -> Self {
        let mut sketch = Self::default();
        sketch.roles.extend(ROLES.map(|id| (id, Vec::new())));
        sketch.resources.extend(RESOURCES.map(|id| (id, None)));
        (0..rng.usize(5..25)).for_each(|_| sketch.edit(rng));
        sketch
    }

    /// One in which much hangs on parameters, and little on which resource a route has.
    pub fn random_with_parameters(rng: &mut Rng) -> Self {
        let mut sketch = Self { scoped: rng.bool(), strict: rng.bool(), ..Self::default() };
        sketch.roles.extend(ROLES.map(|id| (id, Vec::new())));
        sketch.resources.extend(RESOURCES.map(|id| (id, None)));
        let when = (!sketch.scoped || rng.bool()).then(|| json!(rng.choice(CONDITIONS)));
        sketch.rules.insert(["r0", "*", "*"], ("allow", when));
        for name in CONDITIONS {
            let text = rng.choice(EXPRESSIONS).filter(|_| rng.u8(..3) > 0);
            sketch.expressions.extend(text.map(|text| (name, text)));
        }
        (0..rng.usize(..5)).for_each(|_| sketch.edit_all_but_routes(rng));
        (0..rng.usize(1..4))
            .for_each(|_| sketch.replace_route(rng.choice(WITH_PARAMETERS).unwrap(), rng));
        sketch
    }

    /// Most often it moves a parameter.
    pub fn edit_parameters(&mut self, rng: &mut Rng) {
        let is_used = |group: &&[&str]| group.iter().any(|it| self.routes.contains_key(it));
        let used = rng.choice(Vec::from_iter(WITH_PARAMETERS.into_iter().filter(is_used)));
        let any = rng.choice(WITH_PARAMETERS).unwrap();
        match rng.u8(..12) {
            0 => self.scoped ^= true,
            1 => self.expressions.extend(rng.choice(CONDITIONS).zip(rng.choice(EXPRESSIONS))),
            2 => self.edit_all_but_routes(rng),
            3..5 => self.replace_route(any, rng),
            _ => self.replace_route(used.unwrap_or(any), rng),
        }
    }

    /// One of the other patterns may match the same requests as one with parameters, which is an error.
    fn edit_all_but_routes(&mut self, rng: &mut Rng) {
        let routes = std::mem::take(&mut self.routes);
        self.edit(rng);
        self.routes = routes;
        // An expression names it.
        self.roles.entry("r1").or_default();
    }

    fn replace_route(&mut self, group: &[&'static str], rng: &mut Rng) {
        self.routes.retain(|pattern, _| !group.contains(pattern));
        let target = match rng.u8(..12) {
            0 => json!(rng.choice(["public", "deferred"])),
            _ => json!(rng.choice(RESOURCES)),
        };
        self.routes.insert(rng.choice(group).unwrap(), target);
    }

    pub fn has_the_routes_of(&self, other: &Self) -> bool {
        (&self.routes, &self.resources, self.strict)
            == (&other.routes, &other.resources, other.strict)
    }

    /// The same, with no list of privileges.
    pub fn undeclared(&self) -> Self {
        Self { declared: None, ..self.clone() }
    }

    pub fn edit(&mut self, rng: &mut Rng) {
        let mut pick = |ids: &[&'static str]| rng.choice(ids).copied().unwrap();
        let (role, resource, privilege) = (pick(&ROLES), pick(&RESOURCES), pick(&PRIVILEGES));
        let (pattern, effect) = (pick(&PATTERNS), pick(&["allow", "allow", "deny"]));
        let slot = [role, resource, privilege].map(|id| pick(&[id, id, id, "*"]));
        let [one, other] = [pick(&CONDITIONS), pick(&CONDITIONS)];
        match rng.u8(..33) {
            0..8 => _ = self.rules.insert(slot, (effect, None)),
            8..11 => {
                let forms = [json!(one), json!({ "not": one }), json!({ "any": [one, other] })];
                self.rules.insert(slot, (effect, rng.choice(forms)));
            }
            11 => self.rules.retain(|_, _| rng.u8(..4) > 0),
            12..15 => {
                let mut parents: Vec<_> =
                    ROLES.into_iter().filter(|&id| id < role && rng.bool()).collect();
                rng.shuffle(&mut parents);
                self.roles.insert(role, parents);
            }
            15 => {
                _ = self
                    .resources
                    .insert(resource, rng.choice(RESOURCES).filter(|&id| id < resource))
            }
            16 if rng.bool() => _ = self.roles.remove(role),
            16 => _ = self.resources.remove(resource),
            17..20 | 24 | 25 => {
                let named = json!({ "resource": resource, "privilege": privilege });
                let targets = [json!(resource), named, json!("public"), json!("deferred")];
                self.routes.extend(rng.choice(targets).map(|target| (pattern, target)));
            }
            20 => self.routes.retain(|_, _| rng.bool()),
            21 => self.anonymous = rng.bool().then_some(role),
            26 => self.signed_in = rng.bool().then_some(role),
            27 => self.strict ^= true,
            28 if rng.u8(..4) == 0 => self.forbids.clear(),
            28 | 29 => self.forbids.push((slot, rng.bool().then(|| json!(one)))),
            22 => self.post = rng.bool().then_some(privilege),
            30 => self.declared = None,
            31 | 32 => {
                self.declared = Some(PRIVILEGES.into_iter().filter(|_| rng.bool()).collect())
            }
            _ => self.deny_wins ^= true,
        }
    }

    /// The policy file, without whatever names a removed role or resource.
    pub fn document(&self) -> String {
        let is_role = |id: &&str| *id == "*" || self.roles.contains_key(id);
        let is_resource = |id: &&str| *id == "*" || self.resources.contains_key(id);
        let mut policy = json!({
            "version": 1, "roles": {}, "resources": {}, "allow": [], "deny": [], "forbid": [],
            "combine": if self.deny_wins { "deny-wins" } else { "any" },
            "http": { "strict": self.strict, "routes": {}, "public": [], "deferred": [] },
        });
        policy["conditions"] = json!(self.expressions);
        policy["attributes"] = json!({ "context": { "c0": "bool", "c1": "bool" } });
        if self.scoped {
            policy["scopes"] = json!(["org"]);
        }
        if let Some(declared) = &self.declared {
            let slots = self.rules.keys().chain(self.forbids.iter().map(|(slot, _)| slot));
            let in_rules = slots.map(|slot| slot[2]).filter(|&id| id != "*");
            let in_routes = self.routes.values().filter_map(|target| target["privilege"].as_str());
            let mut all: BTreeSet<&str> = in_routes.collect();
            all.extend(in_rules.chain(self.post).chain(declared.iter().copied()));
            all.insert("spare");
            policy["privileges"] = json!(all);
        }
        let push = |list: &mut Value, item| list.as_array_mut().unwrap().push(item);
        for (&id, parents) in &self.roles {
            let parents: Vec<_> = parents.iter().copied().filter(is_role).collect();
            policy["roles"][id] = json!({ "inherits": parents });
        }
        for (&id, parent) in &self.resources {
            let parent = parent.filter(is_resource).map(|id| ("parent".to_owned(), json!(id)));
            policy["resources"][id] = Map::from_iter(parent).into();
        }
        let rules = self.rules.iter().map(|(slot, (effect, when))| (slot, *effect, when));
        let forbids = self.forbids.iter().map(|(slot, when)| (slot, "forbid", when));
        for ([role, resource, privilege], effect, when) in rules.chain(forbids) {
            let mut rule = json!({ "roles": role, "resources": resource, "privileges": privilege });
            when.iter().for_each(|when| rule["when"] = when.clone());
            if is_role(role) && is_resource(resource) {
                push(&mut policy[effect], rule);
            }
        }
        let http = &mut policy["http"];
        for (&pattern, target) in &self.routes {
            match target.as_str().or(target["resource"].as_str()).unwrap() {
                list @ ("public" | "deferred") => push(&mut http[list], json!(pattern)),
                id if is_resource(&id) => http["routes"][pattern] = target.clone(),
                _ => {}
            }
        }
        self.anonymous.into_iter().filter(is_role).for_each(|id| http["anonymous"] = json!(id));
        self.signed_in.into_iter().filter(is_role).for_each(|id| http["signed_in"] = json!(id));
        self.post.into_iter().for_each(|id| http["methods"] = json!({ "POST": id }));
        policy.to_string()
    }
}
