use std::sync::Arc;

use acl_core::{Acl, Format, LoadError, Loader};
use sqlx::PgPool;

use crate::error::StoreError;
use crate::queries::Table;
use crate::revision::Revision;

/// A longer document is parsed off the runtime's threads, which are serving requests.
const INLINE_BYTES: usize = 16 << 10;

/// Where a policy is, and how this process reads it.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) pool: PgPool,
    pub(crate) table: Table,
    pub(crate) loader: Loader,
}

impl Source {
    pub(crate) async fn load(&self, document: Arc<str>) -> Result<Acl, LoadError> {
        if document.len() > INLINE_BYTES {
            let (loader, document) = (self.loader.clone(), document.clone());
            let load = move || loader.load_str(&document, Format::Json);
            if let Ok(result) = tokio::task::spawn_blocking(load).await {
                return result;
            }
        }
        self.loader.load_str(&document, Format::Json)
    }

    pub(crate) async fn parse(
        &self,
        revision: Revision,
        document: String,
    ) -> Result<Acl, StoreError> {
        self.load(document.into()).await.map_err(|error| StoreError::Unloadable { revision, error })
    }
}
