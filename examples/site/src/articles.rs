//! The site's content, in memory.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use acl_core::{Resource, Roles};
use serde::{Deserialize, Serialize};

/// A piece of news.
#[derive(Debug, Clone, Serialize)]
pub struct Article {
    id: u64,
    title: String,
    author: Option<String>,
    published: bool,
}

/// This is all that the `owner` condition needs.
impl Resource for Article {
    fn resource_id(&self) -> &str {
        "news"
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.author.as_deref().map(Cow::from)
    }
}

/// What a writer sends.
#[derive(Debug, Deserialize)]
pub struct Draft {
    title: String,
}

/// Every article. Clones share them.
#[derive(Debug, Clone, Default)]
pub struct Articles(Arc<Mutex<Shelf>>);

#[derive(Debug, Default)]
struct Shelf {
    by_id: BTreeMap<u64, Article>,
    last_id: u64,
}

impl Articles {
    /// Article 1 by the demo staff member, and 2 by the demo editor.
    pub fn sample() -> Self {
        let articles = Self::default();
        for (title, author) in [("Opening hours", "staff-1"), ("Annual report", "editor-1")] {
            articles.add(Draft { title: title.into() }, Some(&Roles::default().with_user(author)));
        }
        articles
    }

    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// All of them, oldest first.
    pub fn list(&self) -> Vec<Article> {
        self.shelf().by_id.values().cloned().collect()
    }

    /// One of them.
    pub fn get(&self, id: u64) -> Option<Article> {
        self.shelf().by_id.get(&id).cloned()
    }

    /// Adds an unpublished one.
    pub fn add(&self, Draft { title }: Draft, caller: Option<&Roles>) -> Article {
        let mut shelf = self.shelf();
        shelf.last_id += 1;
        let (id, author) = (shelf.last_id, caller.and_then(Roles::user).map(String::from));
        shelf.by_id.entry(id).or_insert(Article { id, title, author, published: false }).clone()
    }

    /// Changes one's title.
    pub fn rewrite(&self, id: u64, draft: Draft) -> Option<Article> {
        self.edit(id, |article| article.title = draft.title)
    }

    /// Marks one as published.
    pub fn publish(&self, id: u64) -> Option<Article> {
        self.edit(id, |article| article.published = true)
    }

    /// Deletes one.
    pub fn remove(&self, id: u64) -> Option<Article> {
        self.shelf().by_id.remove(&id)
    }

    fn edit(&self, id: u64, edit: impl FnOnce(&mut Article)) -> Option<Article> {
        let mut shelf = self.shelf();
        let article = shelf.by_id.get_mut(&id)?;
        edit(article);
        Some(article.clone())
    }
}
