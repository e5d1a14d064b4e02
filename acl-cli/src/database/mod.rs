//! `acl push`, `pull`, `history` and `rollback`.

mod connection;
mod reading;
mod writing;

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
}

impl Name {
    async fn open(&self, pool: &PgPool) -> Result<PolicyStore, StoreError> {
        Ok(PolicyStore::open(pool.clone(), &self.name).await?.loader(loader()))
    }

    /// Creates no tables.
    async fn open_existing(&self, pool: &PgPool) -> Result<Option<PolicyStore>, StoreError> {
        if !PolicyStore::tables_exist(pool).await? {
            return Ok(None);
        }
        let store = self.open(pool).await?;
        Ok((!store.history(1).await?.is_empty()).then_some(store))
    }

    async fn require(&self, pool: &PgPool) -> Result<PolicyStore, Failure> {
        self.open_existing(pool).await?.ok_or_else(|| {
            let name = &self.name;
            Failure::Input(format!(
                "the database has no policy named {name:?}: `acl push` makes one"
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
