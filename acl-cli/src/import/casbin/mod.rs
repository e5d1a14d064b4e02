//! `acl import casbin`.
//!
//! Each step builds a policy that allows no more than casbin does, and records a finding wherever
//! it allows less. `--partial` therefore changes only whether that policy is written.

mod choice;
mod config;
mod exact_paths;
mod final_slash;
mod findings;
mod hierarchy;
mod ids;
mod key_match;
mod lines;
mod matcher;
mod methods;
mod model;
mod note;
mod overlaps;
mod parentheses;
mod path_lines;
mod privileges;
mod regex;
mod resources;
mod roles;
mod routes;
mod shape;
mod shape_index;

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use acl_core::internal::read_text;
use acl_core::{Acl, Format};

use crate::failure::{Failure, Status};
use crate::output::{NOTE, Output, Overwrite, count, printable};
use crate::policy::format_of;
use findings::{Findings, Severity};
use lines::{FirstLine, Lines};
use matcher::Objects;
use model::Model;

#[derive(clap::Args)]
#[command(after_help = "It reads plain ACLs, RBAC with g and g2, domains, denies that override \
    allows, a root user, a wildcard or a choice of actions, and paths with HTTP methods under ==, \
    keyMatch or keyMatch2. A line that cannot be carried over exactly is an error, and no file is written.")]
pub struct Arguments {
    /// casbin's model, such as model.conf
    model: PathBuf,
    /// casbin's policy, such as policy.csv
    policy: PathBuf,
    /// The file to write; its extension names the format
    #[arg(value_name = "OUT")]
    to: PathBuf,
    /// Leave out what cannot be carried over, if that can only deny more
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    overwrite: Overwrite,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status, Failure> {
    let format = format_of(&arguments.to)?;
    let model = Model::read(&read_text(&arguments.model)?)
        .map_err(|refusal| refusal.into_failure(&arguments.model))?;
    let text = read_text(&arguments.policy)?;
    let mut findings = Findings::new(&arguments.policy);
    let lines = Lines::read(&text, first_line(&arguments.policy)?, &model, &mut findings);
    let (acl, has_routes) = build(&model, &lines, &mut findings)?;
    findings.check(arguments.partial)?;

    let (note, left_out) = (note::on_callers(&model, has_routes), findings.of(Severity::Inexact));
    let mut text = if format == Format::Json { String::new() } else { comment(&note, &left_out) };
    text += &acl.save_string(format)?;
    arguments.overwrite.write(&arguments.to, &text)?;

    for finding in findings.of(Severity::Warning).iter().chain(&left_out) {
        let _ = writeln!(anstream::stderr(), "{NOTE}warning:{NOTE:#} {finding}");
    }
    let (roles, resources) = (acl.roles().count(), acl.resources().count());
    let (roles, resources) = (count(roles, "role"), count(resources, "resource"));
    writeln!(out, "Wrote {}, with {roles} and {resources}.", arguments.to.display())?;
    if !left_out.is_empty() {
        writeln!(out, "It denies more than casbin does: see the warnings.")?;
    }
    writeln!(out, "\n{}", note.join("\n"))?;
    Ok(Status::Yes)
}

/// The policy, and whether it judges requests.
fn build(
    model: &Model,
    lines: &Lines<'_>,
    findings: &mut Findings,
) -> Result<(Acl, bool), Failure> {
    let mut acl = Acl::new();
    // Otherwise each resource would also guard a path, and everything below that.
    acl.set_strict(true)?;
    let targets = match model.matcher.objects {
        Objects::Paths(syntax) => routes::add(&mut acl, model, syntax, lines, findings)?,
        Objects::Equal | Objects::Grouped => resources::add(&mut acl, model, lines, findings)?,
    };
    roles::add(&mut acl, model, lines, &targets, findings)?;
    let has_routes = matches!(model.matcher.objects, Objects::Paths(_))
        || exact_paths::add(&mut acl, lines, &targets, findings)?;
    Ok((acl, has_routes))
}

/// Decoding drops a byte-order mark, so the file's start is read again.
fn first_line(path: &Path) -> Result<FirstLine, Failure> {
    const MARK: &[u8] = "\u{FEFF}".as_bytes();
    let failed = |cause: &dyn std::fmt::Display| {
        Failure::Input(printable(&format!("cannot read {}: {cause}", path.display())))
    };
    if !path.is_file() {
        return Err(failed(&"it is not a regular file, so save the policy as one"));
    }
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MARK.len() as u64).read_to_end(&mut start))
        .map_err(|error| failed(&error))?;
    Ok(if start == MARK { FirstLine::AfterMark } else { FirstLine::Plain })
}

fn comment(note: &[String], left_out: &[String]) -> String {
    let mut lines = vec!["Imported from casbin.", ""];
    lines.extend(note.iter().map(String::as_str));
    if !left_out.is_empty() {
        lines.extend(["", "It denies more than casbin does, because of these lines:"]);
        lines.extend(left_out.iter().map(String::as_str));
    }
    lines.iter().map(|line| format!("# {line}").trim_end().to_owned() + "\n").collect::<String>()
        + "\n"
}
