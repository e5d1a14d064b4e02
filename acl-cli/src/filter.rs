//! `acl filter`.

use std::fmt;
use std::path::PathBuf;

use acl_core::internal::rules::Searcher;
use acl_core::{AttributeOf, AttributeType, Filter, IdKind};
use acl_sql::{Bind, Column, Columns, Dialect};
use serde::Serialize;
use serde_json::Value;

use crate::failure::{Failure, Status};
use crate::output::{FormOption, Output, printable, warn};
use crate::policy::Policy;
use crate::values::{Attributes, Caller, Now, undeclared};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Database {
    Postgres,
    Sqlite,
    /// MySQL or MariaDB
    Mysql,
}

#[derive(clap::Args)]
#[command(after_help = r#"Example:
  acl filter policy.toml --caller '{"user": "7", "roles_in": {"org": {"acme": ["viewer"]}}}' \
    --resource issues --privilege read --dialect postgres

Each attribute is a column of its name, and the owner is owner_id. A list is an array in
PostgreSQL, and a JSON array in the others."#)]
pub struct Arguments {
    /// The policy file
    policy: PathBuf,
    /// The caller, as for `acl check` [default: one who has not signed in]
    #[arg(long, value_name = "JSON")]
    caller: Option<Caller>,
    /// The context's attributes, with path parameters under "params"
    #[arg(long, value_name = "JSON")]
    context: Option<Attributes>,
    /// The time that now() gives, as in 2027-03-01T00:00:00Z [default: the clock's]
    #[arg(long, value_name = "TIME")]
    now: Option<Now>,
    /// The resource whose objects are listed
    #[arg(long)]
    resource: String,
    /// The privilege
    #[arg(long)]
    privilege: String,
    /// Whose SQL to write
    #[arg(long, value_enum, default_value = "postgres")]
    dialect: Database,
    #[command(flatten)]
    form: FormOption,
}

#[derive(Serialize)]
struct Report {
    sql: String,
    binds: Vec<Value>,
    #[serde(skip)]
    filter: Filter,
}

fn columns(policy: &Policy) -> Columns {
    let column = |name: &str, kind| match kind {
        AttributeType::Bool => Column::boolean(acl_sql::Identifier::new(name)),
        AttributeType::Timestamp => Column::timestamp(acl_sql::Identifier::new(name)),
        AttributeType::Int | AttributeType::IntList => {
            Column::integer(acl_sql::Identifier::new(name))
        }
        _ => Column::text(acl_sql::Identifier::new(name)),
    };
    let scopes = policy.acl().scopes().map(|name| match policy.acl().scope_is_many(name) {
        true => (name, AttributeType::StringList),
        false => (name, AttributeType::String),
    });
    let declared = policy.acl().attributes().filter(|&(of, ..)| of == AttributeOf::Resource);
    let all = scopes.chain(declared.map(|(_, name, kind)| (name, kind)));
    all.fold(
        Columns::new().owner(column("owner_id", AttributeType::String)),
        |columns, (name, kind)| {
            let is_list = matches!(kind, AttributeType::IntList | AttributeType::StringList);
            columns.attribute(
                name,
                if is_list { column(name, kind).array() } else { column(name, kind) },
            )
        },
    )
}

pub fn run(arguments: Arguments, out: &mut Output) -> Result<Status, Failure> {
    let Arguments { policy, caller, context, now, resource, privilege, dialect, form } = arguments;
    let (policy, caller) = (Policy::load(&policy)?, caller.and_then(|caller| caller.0));
    policy.check_name(IdKind::Resource, &resource)?;
    policy.check_name(IdKind::Privilege, &privilege)?;
    let searcher = Searcher(policy.acl());
    for note in caller
        .iter()
        .flat_map(|it| searcher.fault(it).into_iter().chain(searcher.ignored_roles(it)))
        .chain(undeclared(policy.acl(), caller.as_ref(), None))
    {
        warn(&note);
    }
    let context = context.unwrap_or_default().context(policy.acl(), now)?;
    let filter = searcher.filter(caller.as_ref(), &resource, &privilege, &context)?;
    let dialect = match dialect {
        Database::Postgres => Dialect::Postgres,
        Database::Sqlite => Dialect::Sqlite,
        Database::Mysql => Dialect::MySql,
    };
    let (sql, binds) = columns(&policy)
        .to_sql(&filter, dialect)
        .map_err(|error| Failure::Input(error.to_string()))?;
    let json = |bind| match bind {
        Bind::Int(number) => Ok(Value::from(number)),
        Bind::Text(text) => Ok(Value::from(&*text)),
        other => Err(Failure::Input(format!("the value {other:?} has no JSON form"))),
    };
    let binds = binds.into_iter().map(json).collect::<Result<_, _>>()?;
    out.report(&form, &Report { sql, binds, filter })?;
    Ok(Status::Yes)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "-- {}\n{}", printable(&self.filter.to_string()), self.sql)?;
        (1..).zip(&self.binds).try_for_each(|(number, bind)| {
            writeln!(f, "-- {number}: {}", printable(&bind.to_string()))
        })
    }
}
