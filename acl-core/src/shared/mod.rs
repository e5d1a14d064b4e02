//! A policy that can be swapped while it is being read.

pub(crate) mod view;
#[cfg(feature = "watch")]
pub(crate) mod watch;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use arc_swap::ArcSwap;

use crate::acl::Acl;
use crate::engine::arguments::{PrivilegeArg, ResourceArg, RoleArg};
use crate::error::Error;
use crate::http::judge::prepared::{CodeSettings, Judge};
use crate::shared::view::{Follower, View};

/// A cheap handle to a policy that can be replaced at run time. Clones share the policy.
///
/// Readers never block, and see either the old policy or the new one, rules and routes together.
///
/// ```
/// use acl_core::{Acl, All, SharedAcl};
///
/// let shared = SharedAcl::new(Acl::new());
/// shared.update(|acl| {
///     acl.add_role("staff")?.allow("staff", All, "read")?;
///     Ok(())
/// })?;
/// assert!(shared.is_allowed("staff", All, "read"));
/// # Ok::<(), acl_core::Error>(())
/// ```
#[derive(Clone)]
pub struct SharedAcl(Arc<Shared>);

struct Shared {
    current: ArcSwap<Acl>,
    /// Held throughout a local change, so that none loses another's. A replica never waits for it.
    turn: Mutex<()>,
    /// Never held while an edit runs.
    writer: Mutex<Writer>,
    /// The view with no settings of its own, once someone has asked for it.
    plain: OnceLock<Arc<View<()>>>,
}

#[derive(Default)]
struct Writer {
    /// Whether the policy is past its limit on staleness. Each version is published with a copy of this
    /// mark, so requests pay for neither a clock nor a shared flag.
    stale: bool,
    /// How many revisions a replica has put in force.
    revisions: u64,
    views: Vec<Weak<dyn Follower>>,
    /// Versions that readers still held at their swap. Keeping them until a later swap means that
    /// a writer frees them, and never a request.
    retired: Vec<Arc<Acl>>,
    retired_judges: Vec<Arc<Judge>>,
}

impl SharedAcl {
    /// Makes a handle with `acl` as its first policy.
    pub fn new(acl: Acl) -> Self {
        let writer = Writer::default();
        let current = ArcSwap::new(writer.marked(Arc::new(acl)));
        let (turn, writer) = (Mutex::new(()), Mutex::new(writer));
        Self(Arc::new(Shared { current, turn, writer, plain: OnceLock::new() }))
    }

    /// Returns the current policy. Later changes do not affect the returned value.
    pub fn snapshot(&self) -> Arc<Acl> {
        self.0.current.load_full()
    }

    /// Returns the [`Judge`] for the current policy. It is built once for each version, so call
    /// this again for each request.
    pub fn judge(&self) -> Arc<Judge> {
        self.0.plain.get_or_init(|| self.view(&Arc::default(), &Arc::default())).judge()
    }

    /// [`Acl::is_allowed`] on the current policy.
    #[must_use = "a check that nobody reads guards nothing"]
    pub fn is_allowed(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
    ) -> bool {
        self.0.current.load().is_allowed(role, resource, privilege)
    }

    /// Replaces the policy. Every request that starts after this returns is decided by the new one.
    ///
    /// This does not change whether the handle is stale, which a replica from `acl-postgres` is
    /// when it has been out of date for too long. A stale handle stays stale, and a snapshot from a
    /// stale handle does not make this one stale.
    pub fn replace(&self, acl: impl Into<Arc<Acl>>) {
        let (acl, _turn) = (acl.into(), self.turn());
        self.publish(&mut self.writer(), acl);
    }

    /// Edits a copy of the policy and swaps it in, unless `edit` fails or panics.
    ///
    /// Concurrent writers wait for each other, so none loses another's edit. For that reason `edit`
    /// must not call `replace` or `update` on this policy, or build a middleware or a judge from
    /// it.
    ///
    /// If the policy comes from `acl-postgres`, the next stored revision replaces a local edit,
    /// even one that is still running.
    pub fn update<T>(&self, edit: impl FnOnce(&mut Acl) -> Result<T, Error>) -> Result<T, Error> {
        self.try_update(edit)
    }

    /// As [`update`](Self::update), with the application's own error type.
    pub fn try_update<T, E>(&self, edit: impl FnOnce(&mut Acl) -> Result<T, E>) -> Result<T, E> {
        let _turn = self.turn();
        let (revisions, before) = {
            let writer = self.writer();
            (writer.revisions, self.snapshot())
        };
        let mut acl = Arc::unwrap_or_clone(before);
        let value = edit(&mut acl)?;
        let mut writer = self.writer();
        if writer.revisions == revisions {
            self.publish(&mut writer, Arc::new(acl));
        }
        Ok(value)
    }

    /// A panicking edit had only its own copy, so a poisoned lock guards nothing broken.
    fn turn(&self) -> MutexGuard<'_, ()> {
        self.0.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn writer(&self) -> MutexGuard<'_, Writer> {
        self.0.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn publish(&self, writer: &mut Writer, acl: Arc<Acl>) {
        let acl = writer.marked(acl);
        let views = writer.views();
        let old: Vec<_> = views.iter().map(|view| view.judge()).collect();
        let mut successors: Vec<(Arc<Judge>, Arc<Judge>)> = Vec::new();
        for judge in &old {
            if !successors.iter().any(|(known, _)| Arc::ptr_eq(known, judge)) {
                let successor = Judge::with_settings(acl.clone(), judge.code.clone());
                for mistake in successor.mistakes() {
                    tracing::error!(target: "acl", "the new policy leaves a route refusing everyone: {mistake}");
                }
                successors.push((judge.clone(), Arc::new(successor)));
            }
        }
        for (before, after) in successors {
            let sharing = views.iter().zip(&old).filter(|(_, judge)| Arc::ptr_eq(judge, &before));
            sharing.for_each(|(view, _)| view.set_judge(&after));
            writer.retired_judges.push(before);
        }
        drop(old);
        let old = self.0.current.swap(acl);
        if !writer.retired.iter().any(|kept| Arc::ptr_eq(kept, &old)) {
            writer.retired.push(old);
        }
        writer.retired_judges.retain(|judge| Arc::strong_count(judge) > 1);
        writer.retired.retain(|acl| Arc::strong_count(acl) > 1);
    }

    /// Middlewares with equal settings, as actix-web's workers have, share one route table.
    pub(crate) fn view<T: Send + Sync + 'static>(
        &self,
        code: &Arc<CodeSettings>,
        options: &Arc<T>,
    ) -> Arc<View<T>> {
        let mut writer = self.writer();
        let known =
            writer.views().iter().map(|view| view.judge()).find(|judge| judge.code == *code);
        let judge =
            known.unwrap_or_else(|| Judge::with_settings(self.snapshot(), code.clone()).into());
        let view = Arc::new(View::new(&judge, options));
        writer.views.push(Arc::<View<T>>::downgrade(&view));
        view
    }
}

impl Writer {
    fn marked(&self, mut acl: Arc<Acl>) -> Arc<Acl> {
        if acl.engine.stale != self.stale {
            Arc::make_mut(&mut acl).engine.stale = self.stale;
        }
        acl
    }

    fn views(&mut self) -> Vec<Arc<dyn Follower>> {
        self.views.retain(|view| view.strong_count() > 0);
        self.views.iter().filter_map(Weak::upgrade).collect()
    }
}

impl From<Acl> for SharedAcl {
    fn from(acl: Acl) -> Self {
        Self::new(acl)
    }
}

impl From<&SharedAcl> for SharedAcl {
    fn from(shared: &SharedAcl) -> Self {
        shared.clone()
    }
}

impl fmt::Debug for SharedAcl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SharedAcl").field(&self.snapshot()).finish()
    }
}

/// Lets a task that keeps a policy current end when nobody uses that policy any more.
#[derive(Debug, Clone, Default)]
pub struct WeakAcl(Weak<Shared>);

impl WeakAcl {
    /// A handle that does not keep `shared` alive.
    pub fn new(shared: &SharedAcl) -> Self {
        Self(Arc::downgrade(&shared.0))
    }

    /// Swaps in a replica's new revision, in place of any local edit that is under way.
    pub fn enforce(&self, acl: Acl) {
        let Some(shared) = self.upgrade() else { return };
        let mut writer = shared.writer();
        writer.revisions += 1;
        shared.publish(&mut writer, Arc::new(acl));
    }

    /// Makes this version and every later one allow nothing, or ends that.
    pub fn set_stale(&self, stale: bool) {
        let Some(shared) = self.upgrade() else { return };
        let mut writer = shared.writer();
        writer.stale = stale;
        shared.publish(&mut writer, shared.snapshot());
    }

    /// The policy, while anyone else holds it.
    pub fn upgrade(&self) -> Option<SharedAcl> {
        self.0.upgrade().map(SharedAcl)
    }
}
