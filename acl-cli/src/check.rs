//! `acl check`.

use std::fmt;
use std::path::PathBuf;

use acl_core::internal::rules::by_name;

use crate::failure::{Failure, Status};
use crate::output::{BAD, FormOption, GOOD, NOTE, Output};
use crate::question::{About, Assumption, Conclusion, Oracle, Question, Reply, Request};
use crate::values::{Attributes, Caller, Now};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  acl check policy.toml --role staff --resource news --privilege update --assume owner=true
  acl check policy.toml --role editor --request 'POST /news/7/publish'
  acl check policy.toml --caller '{\"user\": \"7\", \"roles\": [\"staff\"]}' --object '{\"owner_id\": \"7\"}' \\
    --resource news --privilege update

Exit status 0 only if it is allowed however the unsettled conditions turn out.")]
pub struct Arguments {
    /// The policy file
    policy: PathBuf,
    /// A role that the caller holds, whatever its `held_in`; repeat for several [default: an anonymous caller]
    #[arg(long = "role", value_name = "ROLE")]
    roles: Vec<String>,
    /// A role that the caller holds and the policy may lack, as identity providers send; repeat for
    /// several
    #[arg(long = "extra-role", value_name = "ROLE")]
    extra_roles: Vec<String>,
    /// The caller, with user, roles, roles_in and attributes; null has not signed in. As in a
    /// request, unknown roles are ignored
    #[arg(long, value_name = "JSON", conflicts_with_all = ["roles", "extra_roles"])]
    caller: Option<Caller>,
    /// The object's attributes, with its owner under "owner_id"
    #[arg(long, value_name = "JSON")]
    object: Option<Attributes>,
    /// The context's attributes, with path parameters under "params"
    #[arg(long, value_name = "JSON")]
    context: Option<Attributes>,
    /// The time that now() gives, as in 2027-03-01T00:00:00Z [default: the clock's]
    #[arg(long, value_name = "TIME")]
    now: Option<Now>,
    /// The resource [default: only the rules on all resources count]
    #[arg(long)]
    resource: Option<String>,
    /// The privilege [default: all privileges at once]
    #[arg(long)]
    privilege: Option<String>,
    /// A method and a path, judged as the middleware would
    #[arg(long, conflicts_with_all = ["resource", "privilege"])]
    request: Option<Request>,
    /// Settle a condition; repeat for several
    #[arg(long = "assume", value_name = "NAME=true|false")]
    assumptions: Vec<Assumption>,
    #[command(flatten)]
    form: FormOption,
}

pub fn run(arguments: Arguments, out: &mut Output) -> Result<Status, Failure> {
    let Arguments {
        policy,
        mut roles,
        extra_roles,
        caller,
        object,
        context,
        now,
        resource,
        privilege,
        request,
        assumptions,
        form,
    } = arguments;
    let [resource, privilege] = [resource, privilege].map(|id| id.filter(|id| id != "*"));
    let about = request.map_or(About::Access { resource, privilege }, About::Request);
    roles.extend(extra_roles.iter().cloned());
    let named = (!roles.is_empty()).then(|| by_name(&roles));
    let mut oracle = Oracle::load(&policy)?;
    oracle.extra_roles = extra_roles;
    named.iter().try_for_each(|caller| oracle.check_caller(caller))?;
    let (caller, context) = (caller.map_or(named, |caller| caller.0), context.unwrap_or_default());
    let runs_owner = object.is_some();
    let reply =
        oracle.ask(&Question { caller, about, object, context, now, assumptions, runs_owner })?;
    out.report(&form, &reply)?;
    Ok(Status::yes_if(reply.answer == Conclusion::Allowed))
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let style = match self.answer {
            Conclusion::Allowed => GOOD,
            Conclusion::Denied | Conclusion::BadPath => BAD,
            Conclusion::Deferred | Conclusion::Depends => NOTE,
        };
        write!(f, "{style}{}{style:#}\n{}", self.headline(), self.reasons())?;
        match self.answer {
            Conclusion::Depends => writeln!(f, "Settle it with --assume NAME=true or NAME=false."),
            _ => Ok(()),
        }
    }
}
