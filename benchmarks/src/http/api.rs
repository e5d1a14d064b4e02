//! GitHub's routes from the folder that `ACL_DATA` names, or a generated table of like size.

use std::path::Path;

use acl_core::{Acl, All, Format};
use fastrand::Rng;
use serde_json::{Value, json};

const CATCH_ALL: &str = "catch-all";

pub struct Api {
    pub name: &'static str,
    pub acl: Acl,
    /// Each pattern with its resource.
    pub routes: Vec<(String, String)>,
    /// One for each route that some role may use.
    pub calls: Vec<Call>,
}

pub struct Call {
    pub method: String,
    pub path: String,
    /// One that is allowed.
    pub role: String,
}

impl Api {
    pub fn load() -> Self {
        std::env::var_os("ACL_DATA")
            .map_or_else(|| Self::generated(1_014), |folder| Self::github(folder.as_ref()))
    }

    fn new(name: &'static str, policy: &Value, calls: Vec<Call>) -> Self {
        let routes = policy["http"]["routes"].as_object().unwrap().iter();
        let routes = routes.map(|(pattern, on)| (pattern.clone(), on.as_str().unwrap().to_owned()));
        let mut acl = Acl::load_str(&policy.to_string(), Format::Json).unwrap();
        let roles: Vec<_> = acl.roles().cloned().collect();
        acl.add_resource(CATCH_ALL).unwrap().allow(roles, CATCH_ALL, All).unwrap();
        Self { name, acl, routes: routes.collect(), calls }
    }

    fn github(folder: &Path) -> Self {
        let read = |name| std::fs::read_to_string(folder.join(name)).expect(name);
        let call = |(at, line): (usize, &str)| {
            let cells: Vec<_> = line.split('\t').collect();
            let role = cells[4].split(',').cycle().nth(at).unwrap();
            Call { method: cells[0].into(), path: cells[1].into(), role: role.into() }
        };
        let table = read("github-requests.tsv");
        let allowed = table.lines().skip(1).filter(|line| !line.ends_with('\t'));
        let calls = allowed.enumerate().map(call).collect();
        Self::new("GitHub's API", &read("github-api.json").parse().unwrap(), calls)
    }

    /// A larger table starts with the routes of a smaller one.
    pub fn generated(routes: usize) -> Self {
        let mut policy = json!({
            "version": 1,
            "roles": { "reader": {}, "writer": { "inherits": ["reader"] } },
            "resources": { "api": {} },
            "allow": [
                { "roles": "reader", "resources": "api", "privileges": "read" },
                { "roles": "writer", "resources": "api", "privileges": "*" },
            ],
        });
        let mut rng = Rng::with_seed(1);
        let call = |at: usize| {
            let area = format!("area{}", rng.usize(..45));
            let method = rng.choice(["GET", "GET", "GET", "POST", "PUT", "DELETE"]).unwrap();
            let scope = rng.choice(["/repos/{owner}/{repo}", "/orgs/{org}", "/user"]).unwrap();
            let path = format!("{scope}/{area}/items{at}{}", if rng.bool() { "/{id}" } else { "" });
            policy["resources"][&area] = json!({ "parent": "api" });
            policy["http"]["routes"][format!("{method} {path}")] = json!(area);
            let role = if method == "GET" { "reader" } else { "writer" };
            Call {
                method: method.into(),
                path: path.replace('{', "my-").replace('}', ""),
                role: role.into(),
            }
        };
        let calls = (0..routes).map(call).collect();
        Self::new("a generated API", &policy, calls)
    }

    /// Each method, path and resource, as both routers take them: parameters are named by position,
    /// and literals come before them.
    pub fn endpoints(&self) -> Vec<(&str, String, &str)> {
        let mut all = Vec::new();
        for (pattern, resource) in &self.routes {
            let (method, path) = pattern.split_once(' ').unwrap();
            let rename = |(at, part): (usize, &str)| {
                if part.starts_with('{') { format!("{{p{at}}}") } else { part.into() }
            };
            all.push((
                method,
                path.split('/').enumerate().map(rename).collect::<Vec<_>>().join("/"),
                &**resource,
            ));
        }
        all.sort_by(|a, b| a.1.cmp(&b.1));
        all
    }

    /// What a lone guarded route asks about. Every role that calls may use it.
    pub fn resource_of_catch_all(&self) -> &'static str {
        CATCH_ALL
    }
}
