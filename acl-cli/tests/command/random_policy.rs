//! Small random policies, and random edits to them.

use std::collections::BTreeMap;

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
}

impl Sketch {
    pub fn random(rng: &mut Rng) -> Self {
        let mut sketch = Self::default();
        sketch.roles.extend(ROLES.map(|id| (id, Vec::new())));
        sketch.resources.extend(RESOURCES.map(|id| (id, None)));
        (0..rng.usize(5..25)).for_each(|_| sketch.edit(rng));
        sketch
    }

    pub fn edit(&mut self, rng: &mut Rng) {
        let mut pick = |ids: &[&'static str]| rng.choice(ids).copied().unwrap();
        let (role, resource, privilege) = (pick(&ROLES), pick(&RESOURCES), pick(&PRIVILEGES));
        let (pattern, effect) = (pick(&PATTERNS), pick(&["allow", "allow", "deny"]));
        let slot = [role, resource, privilege].map(|id| pick(&[id, id, id, "*"]));
        let [one, other] = [pick(&CONDITIONS), pick(&CONDITIONS)];
        match rng.u8(..30) {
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
