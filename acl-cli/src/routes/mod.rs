//! `acl routes`.

mod asked;
mod coverage;
mod openapi;

use std::fmt;
use std::path::PathBuf;

use acl_core::IdKind;
use acl_core::internal::Route;
use acl_core::internal::shape::{End, Shape};
use acl_core::internal::shown::{OrAll, Shown};
use serde::Serialize;

use crate::analysis::requests::methods;
use crate::failure::{Failure, Status};
use crate::output::{FormOption, Output, list, printable, table};
use crate::policy::Policy;
use asked::{Asked, Guard};
use coverage::Coverage;

#[derive(clap::Args)]
pub struct Arguments {
    /// The policy file
    policy: PathBuf,
    /// Show what guards each operation of this OpenAPI document (JSON or YAML), and exit with 1 if
    /// any has no route
    #[arg(long, value_name = "FILE")]
    openapi: Option<PathBuf>,
    /// Also exit with 1 if an operation has no route of its own, and only a wider prefix covers it
    #[arg(long, requires = "openapi")]
    strict: bool,
    /// What the service's paths start with [default: the path of the document's first server]
    #[arg(long, value_name = "PATH", requires = "openapi")]
    base_path: Option<String>,
    #[command(flatten)]
    form: FormOption,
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
    strict: bool,
    anonymous: Option<&'a str>,
    signed_in: Option<&'a str>,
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
        let others = if self.strict {
            "refused to everyone"
        } else {
            "judged by the rules on all resources"
        };
        writeln!(f, "\nAny other path is {others}.")?;
        if let Some(id) = self.signed_in {
            writeln!(f, "Every signed-in caller holds {}.", Shown(id))?;
        }
        writeln!(
            f,
            "Methods: {}; any other needs all privileges.",
            list(self.methods.iter().map(method))
        )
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
        let acl = policy.acl();
        let [anonymous, signed_in] =
            [acl.anonymous(), acl.signed_in()].map(|id| id.map(|id| id.as_str()));
        out.report(
            &arguments.form,
            &Table {
                strict: acl.is_strict(),
                anonymous,
                signed_in,
                routes,
                methods: methods.collect(),
            },
        )?;
        return Ok(Status::Yes);
    };
    let coverage = Coverage::new(&policy, openapi::read(document, arguments.base_path.as_deref())?);
    out.report(&arguments.form, &coverage)?;
    Ok(Status::yes_if(
        coverage.without_route == 0 && !(arguments.strict && coverage.prefix_only > 0),
    ))
}
