//! Tells the log and the application of each decision.

use std::sync::Arc;

use crate::http::judge::decision::Decision;

type Observer = Arc<dyn Fn(&Decision<'_>) + Send + Sync>;

#[derive(Clone, Default)]
pub(super) struct Reporter {
    pub(super) report_only: bool,
    pub(super) observers: Vec<Observer>,
}

impl Reporter {
    /// In report-only mode, this is also where a refusal stops being one.
    #[inline]
    pub(super) fn report(&self, decision: &mut Decision<'_>) {
        decision.report_only = self.report_only && !decision.verdict.lacks_object();
        decision.log();
        self.observers.iter().for_each(|observe| observe(decision));
    }
}
