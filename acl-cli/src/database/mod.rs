//! `acl push`, `pull`, `history` and `rollback`.

mod connection;
mod reading;
mod writing;

use acl_postgres::internal::{Location, locate};
use acl_postgres::{PolicyStore, StoreError};
use sqlx::PgPool;

use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::policy::loader;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the diff, then publish a policy to the database at DATABASE_URL
    Push(writing::Push),
    /// Fetch a policy from the database at DATABASE_URL
    Pull(reading::Pull),
    /// List a policy's revisions in the database at DATABASE_URL
    History(reading::History),
    /// Show the diff, then publish an earlier revision as a new one
    Rollback(writing::Rollback),
}

#[derive(clap::Args)]
struct Name {
    /// The policy's name in the database
    #[arg(long, default_value = "default")]
    name: String,
    /// The schema that holds the tables [default: the first on the search_path that has them]
    #[arg(long)]
    schema: Option<String>,
}

impl Name {
    async fn locate<'a>(&'a self, pool: &'a PgPool) -> Result<Place<'a>, StoreError> {
        let location = locate(pool, self.schema.as_deref()).await?;
        if let Some(warning) = location.warning() {
            eprintln!("warning: {warning}");
        }
        Ok(Place { pool, name: &self.name, location })
    }
}

/// Where a policy is, or would be.
struct Place<'a> {
    pool: &'a PgPool,
    name: &'a str,
    location: Location,
}

impl Place<'_> {
    async fn open(&self) -> Result<PolicyStore, StoreError> {
        let store = PolicyStore::open_in(self.pool.clone(), &self.location.schema, self.name);
        Ok(store.await?.loader(loader()))
    }

    /// Creates no tables.
    async fn open_existing(&self) -> Result<Option<PolicyStore>, StoreError> {
        if self.location.version == 0 {
            return Ok(None);
        }
        let store = self.open().await?;
        Ok((!store.history(1).await?.is_empty()).then_some(store))
    }

    async fn require(&self) -> Result<PolicyStore, Failure> {
        self.open_existing().await?.ok_or_else(|| {
            let (name, schema) = (self.name, &self.location.schema);
            Failure::Input(format!(
                "the database has no policy named {name:?} in the schema {schema:?}: `acl push` makes one"
            ))
        })
    }
}

pub fn run(command: Command, out: &mut Output) -> Result<Status, Failure> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let pool = connection::connect().await?;
        let done = match command {
            Command::Push(push) => push.run(&pool, out).await,
            Command::Pull(pull) => pull.run(&pool, out).await,
            Command::History(history) => history.run(&pool, out).await,
            Command::Rollback(rollback) => rollback.run(&pool, out).await,
        };
        pool.close().await;
        done.map(|()| Status::Yes)
    })
}
