//! A shared policy as one middleware sees it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arc_swap::ArcSwap;

use crate::http::judge::prepared::Judge;

const SLOTS: usize = 32;

/// A judge and a middleware's options under one reference count, which is all that a request takes.
/// Threads use different slots, so that cores do not write to one cache line.
#[repr(align(128))]
pub(crate) struct ThreadSlot<T> {
    pub(crate) judge: Arc<Judge>,
    pub(crate) options: Arc<T>,
}

pub(crate) struct View<T>([ArcSwap<ThreadSlot<T>>; SLOTS]);

impl<T> View<T> {
    pub(crate) fn new(judge: &Arc<Judge>, options: &Arc<T>) -> Self {
        let slot = || ThreadSlot { judge: judge.clone(), options: options.clone() };
        Self(std::array::from_fn(|_| ArcSwap::from_pointee(slot())))
    }

    #[inline]
    pub(crate) fn slot(&self) -> Arc<ThreadSlot<T>> {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static NUMBER: usize = THREADS.fetch_add(1, Ordering::Relaxed));
        self.0[NUMBER.try_with(|&number| number).unwrap_or(0) % SLOTS].load_full()
    }
}

/// A view, whatever its options, as the policy's writer sees it.
pub(crate) trait Follower: Send + Sync {
    fn judge(&self) -> Arc<Judge>;

    fn set_judge(&self, judge: &Arc<Judge>);
}

impl<T: Send + Sync + 'static> Follower for View<T> {
    fn judge(&self) -> Arc<Judge> {
        self.slot().judge.clone()
    }

    fn set_judge(&self, judge: &Arc<Judge>) {
        for slot in &self.0 {
            let options = slot.load().options.clone();
            slot.store(Arc::new(ThreadSlot { judge: judge.clone(), options }));
        }
    }
}
