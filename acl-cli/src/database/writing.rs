use std::env;
use std::io::Write;
use std::path::PathBuf;

use acl_core::internal::shown::Shown;
use acl_core::{Acl, Format};
use acl_postgres::internal::Location;
use acl_postgres::{Note, Revision, StoreError};
use serde_json::json;
use sqlx::PgPool;

use super::{Name, Place};
use crate::diff;
use crate::failure::Failure;
use crate::output::{Form, FormOption, Output, list, warn};
use crate::policy::Policy;

#[derive(clap::Args)]
pub struct Push {
    /// The policy file
    policy: PathBuf,
    /// Refuse unless this is still the latest revision, by the id that `acl pull` gave
    #[arg(long, value_name = "REVISION")]
    based_on: Option<Revision>,
    #[command(flatten)]
    writing: Writing,
}

#[derive(clap::Args)]
pub struct Rollback {
    /// The revision to return to, by its id or number
    revision: Revision,
    #[command(flatten)]
    writing: Writing,
}

#[derive(clap::Args)]
struct Writing {
    /// Show the diff, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Publish even if the database has this policy already, as after a restore that replicas are ahead of
    #[arg(long)]
    again: bool,
    /// Why, for the history
    #[arg(long, short = 'm')]
    comment: Option<String>,
    /// Who, for the history [default: the login name]
    #[arg(long)]
    author: Option<String>,
    #[command(flatten)]
    name: Name,
    #[command(flatten)]
    form: FormOption,
}

impl Push {
    pub(super) async fn run(self, pool: &PgPool, out: &mut Output) -> Result<(), Failure> {
        let new = Policy::load(&self.policy)?;
        if let Some(number) = self.based_on.filter(|it| it.id() == it.to_string()) {
            eprintln!(
                "warning: a restore or a failover can give the number {number} to another revision: \
         give --based-on the id that `acl pull` prints"
            );
        }
        self.writing.publish(&new, self.based_on, &self.writing.name.locate(pool).await?, out).await
    }
}

impl Rollback {
    pub(super) async fn run(mut self, pool: &PgPool, out: &mut Output) -> Result<(), Failure> {
        self.writing.comment.get_or_insert(format!("Roll back to revision {}", self.revision));
        let place = self.writing.name.locate(pool).await?;
        let acl = place.require().await?.load(self.revision).await?;
        self.writing.publish(&Policy::new(acl), None, &place, out).await
    }
}

impl Writing {
    /// Publishes on top of the revision that the diff was made from, or not at all.
    async fn publish(
        &self,
        new: &Policy,
        expected: Option<Revision>,
        place: &Place<'_>,
        out: &mut Output,
    ) -> Result<(), Failure> {
        let (latest, old) = match place.open_existing().await? {
            None => (None, None),
            Some(store) => match store.latest().await {
                Err(StoreError::Unloadable { revision, .. }) => (Some(revision), None),
                latest => latest.map(|(revision, acl)| (Some(revision), Some(acl)))?,
            },
        };
        if let Some(expected) = expected.filter(|it| !latest.is_some_and(|latest| it.names(latest)))
        {
            let reused = if latest == Some(expected) {
                " (a restore or a failover reused its number)"
            } else {
                ""
            };
            return Err(Failure::Input(format!(
                "revision {} is not the latest{reused}: pull again, and redo the edit",
                expected.id()
            )));
        }
        let Place { name, location: Location { database, schema, .. }, .. } = place;
        let document = |acl: &Acl| acl.save_string(Format::Json);
        let unchanged = old.as_ref().map(document).transpose()? == Some(document(new.acl())?);
        let basis = match (latest, &old) {
            (None, _) => "an empty policy, since this is the first revision".to_owned(),
            (Some(latest), None) => {
                format!("an empty policy, since revision {latest} cannot be loaded")
            }
            (Some(latest), Some(_)) => format!("revision {latest}"),
        };
        let old = Policy::new(old.unwrap_or_default());
        let report = diff::compare(&old, new)?;
        let new_conditions: Vec<_> = new
            .undefined_conditions()
            .filter(|name| !old.conditions().contains(name) || old.acl().has_condition(name))
            .collect();
        new.mistyped_conditions().for_each(|(_, message)| warn(&message));
        if self.form.format == Form::Text {
            writeln!(
                out,
                "The policy {name:?}, in the database {database:?} and the schema {schema:?}."
            )?;
            out.styled(&format!("Compared with {basis}:\n{report}"))?;
            if !new_conditions.is_empty() {
                let names = list(new_conditions.iter().map(|name| Shown(name)));
                writeln!(out, "New conditions, which a replica must supply to load this: {names}")?;
            }
            out.flush()?;
        }

        let mut published = None;
        if !self.dry_run && (self.again || !unchanged) {
            let login = || env::var("USER").or(env::var("USERNAME")).unwrap_or("unknown".into());
            let note = Note::by(self.author.clone().unwrap_or_else(login))
                .comment(self.comment.clone().unwrap_or_default());
            published = Some(place.open().await?.publish(&note, new.acl(), latest).await?);
        }
        Ok(match (self.form.format, published) {
            (Form::Json, _) => out.json(&json!({
                "database": database,
                "schema": schema,
                "based_on": latest.map(Revision::number),
                "published": published.map(Revision::number),
                "published_id": published.map(Revision::id),
                "new_conditions": new_conditions,
                "diff": report,
            })),
            (_, Some(revision)) => writeln!(out, "Published revision {revision}."),
            (_, None) if unchanged && !self.again => writeln!(
                out,
                "The database has this policy already. If it was restored, replicas may hold a later one: give --again to reach them."
            ),
            (_, None) => writeln!(out, "A dry run: nothing was written."),
        }?)
    }
}
