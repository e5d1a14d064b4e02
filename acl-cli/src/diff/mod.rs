//! `acl diff`.

mod access;
mod callers;
mod edits;
mod effects;
mod meanings;
mod methods;
mod parameters;
mod report;
mod requests;

use std::path::PathBuf;

use crate::analysis::grid::Grid;
use crate::analysis::requests::Requests;
use crate::failure::{Failure, Status};
use crate::output::{FormOption, Output};
use crate::policy::Policy;
pub use report::Report;

#[derive(Clone, Copy, clap::ValueEnum)]
enum FailOn {
    /// Anyone gains or loses access
    Change,
    /// Anyone gains access
    Gain,
    /// Anyone loses access
    Loss,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The policy as it was
    old: PathBuf,
    /// The policy as it is to be
    new: PathBuf,
    /// What makes the exit status 1
    #[arg(long, value_enum, default_value = "change")]
    fail_on: FailOn,
    #[command(flatten)]
    form: FormOption,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status, Failure> {
    let (old, new) = (Policy::load(&arguments.old)?, Policy::load(&arguments.new)?);
    let report = compare(&old, &new)?;
    out.report(&arguments.form, &report)?;
    Ok(Status::yes_if(!match arguments.fail_on {
        FailOn::Change => report.any_gain || report.any_loss,
        FailOn::Gain => report.any_gain,
        FailOn::Loss => report.any_loss,
    }))
}

pub fn compare<'a>(old: &'a Policy, new: &'a Policy) -> Result<Report<'a>, Failure> {
    let mut grids = [Grid::new(old), Grid::new(new)];
    let requests = Requests::of(&[old, new])?;
    let mut meanings = meanings::changes([old, new], &requests);
    grids[1].redefined = std::mem::take(&mut meanings.redefined).into();
    let callers = callers::of(&grids);
    let methods = methods::changes(&grids, &callers, &requests);
    let (access, requests) =
        (access::changes(&grids, &callers), requests::changes(&grids, &callers, &requests));
    Ok(Report::new(access, requests, methods, meanings))
}
