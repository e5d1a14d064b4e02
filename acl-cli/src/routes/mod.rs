//! `acl routes`.

mod openapi;

use std::fmt;
use std::path::PathBuf;

use acl_core::IdKind;
use acl_core::internal::Route;
use acl_core::internal::shape::{End, Shape};
use acl_core::internal::shown::OrAll;
use serde::Serialize;

use crate::analysis::demand::Demand;
use crate::analysis::paths::filler;
use crate::analysis::requests::methods;
use crate::failure::{Failure, Status};
use crate::output::{FormOption, Output, count, list, printable, table};
use crate::policy::Policy;

#[derive(clap::Args)]
pub struct Arguments {
    /// The policy file
    policy: PathBuf,
    /// Show what guards each operation of this OpenAPI document (JSON or YAML), and exit with 1 if
    /// any has no route
    #[arg(long, value_name = "FILE")]
    openapi: Option<PathBuf>,
    /// What the service's paths start with [default: the path of the document's first server]
    #[arg(long, value_name = "PATH", requires = "openapi")]
    base_path: Option<String>,
    #[command(flatten)]
    form: FormOption,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Guard {
    Checked,
    Public,
    Deferred,
    Refused,
}

/// What is asked of a request.
#[derive(Serialize)]
struct Asked<'a> {
    guard: Guard,
    resource: Option<&'a str>,
    privilege: Option<&'a str>,
}

impl Asked<'_> {
    fn words(&self, no_privilege: &str) -> String {
        let on = OrAll(IdKind::Resource, self.resource);
        match (self.guard, self.privilege) {
            (Guard::Public, _) => "public".to_owned(),
            (Guard::Deferred, _) => "deferred".to_owned(),
            (Guard::Refused, _) => "refused to everyone".to_owned(),
            (Guard::Checked, None) => format!("{no_privilege} on {on}"),
            (Guard::Checked, to) => format!("{} on {on}", OrAll(IdKind::Privilege, to)),
        }
    }
}

#[derive(Serialize)]
struct Row<'a> {
    path: String,
    method: Option<&'a str>,
    /// Whether it also matches everything below the path.
    below: bool,
    derived: bool,
    #[serde(flatten)]
    asked: Asked<'a>,
}

#[derive(Serialize)]
struct Table<'a> {
    routes: Vec<Row<'a>>,
    methods: indexmap::IndexMap<&'a str, Option<&'a str>>,
}

fn row<'a>((route, shape, derived): (&'a Route, &Shape, bool)) -> Row<'a> {
    let guard = match route {
        _ if route.need.is_public() => Guard::Public,
        _ if route.is_deferred() => Guard::Deferred,
        _ => Guard::Checked,
    };
    let resource = route.need.resource().map(|id| id.as_str());
    Row {
        path: route.pattern.path(),
        method: route.pattern.method().map(|method| method.as_str()),
        below: shape.end == End::Open,
        derived,
        asked: Asked { guard, resource, privilege: route.need.privilege().map(|id| id.as_str()) },
    }
}

impl fmt::Display for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.routes.iter().map(|row| {
            let below = if row.below && !row.path.contains("{*") { " and below" } else { "" };
            vec![
                row.method.unwrap_or("any").to_owned(),
                printable(&row.path) + below,
                row.asked.words("the method's privilege"),
                if row.derived { "derived" } else { "declared" }.to_owned(),
            ]
        });
        f.write_str(&table(["METHOD", "PATH", "NEEDS", "ORIGIN"], rows.collect()))?;
        let method = |(method, &to)| format!("{method} {}", OrAll(IdKind::Privilege, to));
        writeln!(f, "\nAny other path is judged by the rules on all resources.")?;
        writeln!(
            f,
            "Methods: {}; any other needs all privileges.",
            list(self.methods.iter().map(method))
        )
    }
}

#[derive(Serialize)]
struct Guarded<'a> {
    method: &'static str,
    path: String,
    has_route: bool,
    /// Why the middleware answers 400, if it does.
    bad_path: Option<String>,
    needs: Vec<Asked<'a>>,
    routes: Vec<String>,
}

#[derive(Serialize)]
struct Coverage<'a> {
    operations: Vec<Guarded<'a>>,
    without_route: usize,
}

fn guarded<'a>(policy: &'a Policy, operation: openapi::Operation, filler: &str) -> Guarded<'a> {
    let example = operation.example(filler);
    let bad_path =
        policy.view().applying(operation.method, &example).err().map(|fault| fault.to_string());
    let needs = policy.demands(operation.method, &example);
    let asked = |&(_, demand): &(_, Demand<'a>)| match demand {
        Demand::Privilege(privilege, resource) => {
            Asked { guard: Guard::Checked, resource, privilege }
        }
        Demand::Unlisted => Asked { guard: Guard::Refused, resource: None, privilege: None },
        Demand::Public => Asked { guard: Guard::Public, resource: None, privilege: None },
        Demand::Deferred => Asked { guard: Guard::Deferred, resource: None, privilege: None },
    };
    let routes: Vec<_> =
        needs.iter().filter_map(|&(route, _)| Some(route?.pattern.to_string())).collect();
    Guarded {
        method: operation.method,
        path: operation.path,
        has_route: !routes.is_empty(),
        bad_path,
        needs: needs.iter().map(asked).collect(),
        routes,
    }
}

impl fmt::Display for Coverage<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.operations.iter().map(|operation| {
            let refused = operation.bad_path.iter().map(|fault| format!("refused: it has {fault}"));
            let needs = operation.needs.iter().map(|asked| asked.words("all privileges"));
            let routes =
                if operation.has_route { list(&operation.routes) } else { "NO ROUTE".into() };
            let (method, path) = (operation.method.to_owned(), printable(&operation.path));
            vec![method, path, list(needs.chain(refused)), printable(&routes)]
        });
        f.write_str(&table(["METHOD", "PATH", "NEEDS", "ROUTE"], rows.collect()))?;
        let operations = count(self.operations.len(), "operation");
        writeln!(f, "\n{operations}, {} with no route", self.without_route)
    }
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status, Failure> {
    let policy = Policy::load(&arguments.policy)?;
    let view = policy.view();
    let Some(document) = &arguments.openapi else {
        let mut routes: Vec<_> = view.routes().map(row).collect();
        routes.sort_by(|a, b| (&a.path, a.method).cmp(&(&b.path, b.method)));
        let methods = methods(&[&policy]).into_iter();
        let methods = methods.map(|name| (name, view.method_privilege(name).map(|id| id.as_str())));
        out.report(&arguments.form, &Table { routes, methods: methods.collect() })?;
        return Ok(Status::Yes);
    };
    let filler = filler(view.routes().map(|(_, shape, _)| shape));
    let operations = openapi::read(document, arguments.base_path.as_deref())?.into_iter();
    let operations: Vec<_> = operations.map(|one| guarded(&policy, one, &filler)).collect();
    let without_route = operations.iter().filter(|operation| !operation.has_route).count();
    out.report(&arguments.form, &Coverage { operations, without_route })?;
    Ok(Status::yes_if(without_route == 0))
}
