use std::fmt;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};

use acl_core::Format;
use acl_postgres::{Record, Revision};
use serde::Serialize;
use sqlx::PgPool;

use super::Name;
use crate::failure::Failure;
use crate::output::{FormOption, Output, Overwrite, printable, table};
use crate::policy::format_of;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Syntax {
    Toml,
    Json,
    Yaml,
}

#[derive(clap::Args)]
pub struct Pull {
    /// The file to write; its extension names the format [default: standard output]
    file: Option<PathBuf>,
    /// The revision, by its id or number [default: the latest]
    #[arg(long)]
    revision: Option<Revision>,
    /// The format for standard output
    #[arg(long, value_enum, default_value = "toml", conflicts_with = "file")]
    format: Syntax,
    #[command(flatten)]
    name: Name,
    #[command(flatten)]
    overwrite: Overwrite,
}

impl Pull {
    pub(super) async fn run(self, pool: &PgPool, out: &mut Output) -> Result<(), Failure> {
        let store = self.name.locate(pool).await?.require().await?;
        let (revision, acl) = match self.revision {
            Some(revision) => (revision, store.load(revision).await?),
            None => store.latest().await?,
        };
        let format = match (&self.file, self.format) {
            (Some(file), _) => format_of(file)?,
            (None, Syntax::Toml) => Format::Toml,
            (None, Syntax::Json) => Format::Json,
            (None, Syntax::Yaml) => Format::Yaml,
        };
        let text = acl.save_string(format)?;
        let advice = format!("To publish an edit of it, push with --based-on {}", revision.id());
        let Some(file) = self.file else {
            if self.revision.is_none() {
                eprintln!("{advice}");
            }
            return Ok(out.write_all(text.as_bytes())?);
        };
        self.overwrite.write(&file, &text)?;
        writeln!(out, "Wrote revision {revision} to {}.", file.display())?;
        Ok(if self.revision.is_none() { writeln!(out, "{advice}") } else { Ok(()) }?)
    }
}

#[derive(clap::Args)]
pub struct History {
    /// How many revisions to list, newest first
    #[arg(long, default_value_t = 20)]
    limit: u32,
    #[command(flatten)]
    name: Name,
    #[command(flatten)]
    form: FormOption,
}

#[derive(Serialize)]
struct Line<'a> {
    revision: i64,
    id: String,
    time: String,
    author: &'a str,
    comment: &'a str,
}

#[derive(Serialize)]
struct Report<'a> {
    revisions: Vec<Line<'a>>,
}

fn line(record: &Record) -> Line<'_> {
    // RFC 3339 ends with the year 9999.
    let time = record.time().min(UNIX_EPOCH + Duration::from_secs(253_402_300_799));
    Line {
        revision: record.revision().number(),
        id: record.revision().id(),
        time: humantime::format_rfc3339_seconds(time).to_string(),
        author: record.author(),
        comment: record.comment(),
    }
}

impl History {
    pub(super) async fn run(self, pool: &PgPool, out: &mut Output) -> Result<(), Failure> {
        let records = self.name.locate(pool).await?.require().await?.history(self.limit).await?;
        Ok(out.report(&self.form, &Report { revisions: records.iter().map(line).collect() })?)
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.revisions.iter().map(|Line { revision, time, author, comment, .. }| {
            vec![revision.to_string(), time.clone(), printable(author), printable(comment)]
        });
        f.write_str(&table(["REVISION", "TIME", "AUTHOR", "COMMENT"], rows.collect()))
    }
}
