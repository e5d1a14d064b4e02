//! `acl test`.

mod lines;
mod table;

use std::fmt;
use std::io::Write;
use std::path::PathBuf;

use acl_core::Roles;
use acl_core::internal::read_text;
use serde::Serialize;

use crate::failure::{Failure, Status};
use crate::output::{BAD, Form, FormOption, Output, Streamed, count, printable};
use crate::question::{About, Conclusion, Oracle, Question, Reply};
use lines::Values;
use table::{Reading, Row};

/// Mistakes listed for one file. Each may search the policy for a similar name, so the rest are not read.
const LISTED: usize = 100;

#[derive(clap::Args)]
#[command(after_help = "CASES is a table, separated by commas, semicolons or tabs, with a header:

  roles,resource,privilege,request,assume,expect
  staff,news,update,,owner=true,allow
  \"staff, marketing\",,,POST /news/7/publish,,allow
  -,,,DELETE /news/7,,401

roles      a list; - is a caller who has not signed in, and () one who holds no role
resource   with privilege; * is all
request    a method and a path; or the two columns method and target
assume     a list of NAME=true or NAME=false
expect     allow, deny, deferred, or a request's status: 200, 400, 401 or 403
note       anything; so is a line that starts with #

A file that ends in .jsonl or .json has a JSON object a line, or one array of them, with the keys
caller (null if not signed in), object, context and now as `acl check` takes them; resource and
privilege, or request; expect; and note. A line that starts with # or // is skipped.")]
pub struct Arguments {
    /// The policy file
    policy: PathBuf,
    /// The expected answers, as CSV, TSV, JSON or JSON Lines
    cases: PathBuf,
    /// A role in the cases that the policy is not meant to know, such as an identity provider's
    /// extra; repeat for several
    #[arg(long = "extra-role", value_name = "ROLE")]
    extra_roles: Vec<String>,
    #[command(flatten)]
    form: FormOption,
}

#[derive(Serialize)]
struct Report<'a, Misses> {
    file: &'a str,
    passed: usize,
    failed: Misses,
}

#[derive(Serialize)]
struct Miss<'a> {
    #[serde(skip)]
    file: &'a str,
    line: usize,
    case: Row,
    got: Reply,
}

type Case = (Row, Option<Values>);

/// A mistake anywhere leaves no report, and the replies may not fit in memory. So the cases that
/// failed are asked again as the report is written.
pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status, Failure> {
    let mut oracle = Oracle::load(&arguments.policy)?;
    oracle.extra_roles.clone_from(&arguments.extra_roles);
    let file = &arguments.cases.display().to_string();
    let is_json = arguments.cases.extension().is_some_and(|it| {
        ["json", "jsonl", "ndjson"].iter().any(|known| it.eq_ignore_ascii_case(known))
    });
    let mut text = read_text(&arguments.cases)?;
    if is_json {
        text = lines::without_comments(&text);
    }
    let mut ask = |case: Result<Case, String>| {
        let (case, values) = case.map_err(Failure::Input)?;
        let got = oracle.ask(&question(&case, values, &oracle)?)?;
        Ok::<_, Failure>((case, got))
    };

    let (mut passes, mut mistakes) = (Vec::new(), Vec::new());
    for (line, case) in cases(&text, is_json) {
        match ask(case).and_then(|(case, got)| meets(&got, &case)) {
            Ok(is_met) => passes.push(is_met),
            Err(_) if mistakes.len() == LISTED => {
                mistakes.push(format!("and more, from line {line} on"));
                break;
            }
            Err(failure) => mistakes.push(format!("{file}:{line}: {failure}")),
        }
    }
    if !mistakes.is_empty() {
        return Err(Failure::Input(mistakes.join("\n")));
    }
    if passes.is_empty() {
        return Err(Failure::Input(format!("{file} has no cases: see `acl test --help`")));
    }

    let passed = passes.iter().filter(|&&passes| passes).count();
    let failed = passes.len() - passed;
    let missed = cases(&text, is_json).zip(passes).filter(|(_, passes)| !passes).take(failed);
    let mut misses = missed.filter_map(|((line, case), _)| {
        ask(case).ok().map(|(case, got)| Miss { file, line, case, got })
    });
    match arguments.form.format {
        Form::Json => out.json(&Report { file, passed, failed: Streamed::new(misses) })?,
        Form::Text => {
            misses.try_for_each(|miss| out.styled(&miss))?;
            writeln!(out, "{} passed, {failed} failed", count(passed, "case"))?;
        }
    }
    Ok(Status::yes_if(failed == 0))
}

fn cases(text: &str, is_json: bool) -> Reading<'_, Case> {
    match is_json {
        true => Box::new(
            lines::cases(text).map(|(line, case)| (line, case.map(|(row, it)| (row, Some(it))))),
        ),
        false => Box::new(table::rows(text).map(|(line, row)| (line, row.map(|row| (row, None))))),
    }
}

fn question(case: &Row, values: Option<Values>, oracle: &Oracle) -> Result<Question, Failure> {
    let cell = |name| case.get(name).map(String::as_str);
    let items = |name| {
        cell(name)
            .into_iter()
            .flat_map(|list| list.split([',', '\n']).filter(|item| !item.trim().is_empty()))
            .map(str::trim)
    };
    let bad = |cause: &str| Failure::Input(cause.to_owned());
    let caller = match cell("roles") {
        None if values.is_some() => values.as_ref().and_then(|values| values.caller.clone()),
        None => Err(bad("`roles` is empty: write - for a caller who has not signed in"))?,
        Some("-") => None,
        Some("()") => Some(Roles::default()),
        Some(cell) => Some(acl_core::internal::rules::by_name(
            &table::roles(cell, |id| oracle.knows_role(id)).map_err(Failure::Input)?,
        )),
    };
    let id = |id: &str| (id != "*").then(|| id.to_owned());
    let request = |line: &str| line.parse().map(About::Request).map_err(Failure::Input);
    let about = match ["resource", "privilege", "request", "method", "target"].map(cell) {
        [Some(on), Some(to), None, None, None] => {
            About::Access { resource: id(on), privilege: id(to) }
        }
        [None, None, Some(line), None, None] => request(line)?,
        [None, None, None, Some(method), Some(target)] => request(&format!("{method} {target}"))?,
        _ => Err(bad("give either a resource and a privilege (* is all), or a request"))?,
    };
    let assumptions = items("assume").map(str::parse).collect::<Result<_, _>>().map_err(bad)?;
    caller.iter().try_for_each(|caller| oracle.check_caller(caller))?;
    let runs_owner = values.is_some();
    let (object, context, now) =
        values.map(|values| (values.object, values.context, values.now)).unwrap_or_default();
    Ok(Question { caller, about, object, context, now, assumptions, runs_owner })
}

fn meets(got: &Reply, case: &Row) -> Result<bool, Failure> {
    let expected = case.get("expect").map(|word| word.to_lowercase()).unwrap_or_default();
    Ok(match expected.as_str() {
        "allow" | "allowed" | "200" => got.answer == Conclusion::Allowed,
        "deny" | "denied" | "refused" => {
            matches!(got.answer, Conclusion::Denied | Conclusion::BadPath)
        }
        "deferred" => got.answer == Conclusion::Deferred,
        "400" | "401" | "403" => got.status == expected.parse().ok(),
        _ => Err(Failure::Input(format!(
            "`expect` is {expected:?}: write allow, deny, deferred, 200, 400, 401 or 403"
        )))?,
    })
}

impl fmt::Display for Miss<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, line, case, got } = self;
        let expected = printable(&case["expect"]);
        writeln!(f, "{BAD}{file}:{line}:{BAD:#} expected {expected}, got {}", got.headline())?;
        f.write_str(&got.reasons())
    }
}
