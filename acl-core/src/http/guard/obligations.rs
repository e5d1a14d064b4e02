//! What a request's handler must still check, and what counts as that check.
//!
//! A gate that leaves something to the handler opens an obligation. Gates may be nested, so a request
//! can have several. [`Obligations::is_met_by`] is the one table of which evidence meets which, and
//! a [`Deferral`] keeps a success from going out while one is unmet.

use std::any::Any;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::admission::Admission;
use super::framework::{Framework, KeptRequest, Line, OwnedLine, RefusalMark};
use super::respond::Refused;
use crate::filter::tree::Filter;
use crate::http::judge::deciding::Question;
use crate::http::judge::decision::{Decision, Outcome};
use crate::http::judge::requirements::Permission;
use crate::http::judge::verdict::{Pending, Reason};
use crate::model::id::Resource;

/// In the extensions of every request that was let in.
#[derive(Clone)]
pub(super) struct Obligations<F: Framework> {
    /// At the innermost gate so far.
    pub(super) admission: Admission<F>,
    /// What that gate has left open.
    own: Option<Arc<Obligation>>,
    /// The same at the next gate further out, if something is open there or beyond.
    outer: Option<Arc<Self>>,
}

/// Shared by its gate and by every check further in.
struct Obligation {
    pending: Pending,
    progress: AtomicU8,
    /// The object with which `on_object` has met it, until `Loaded` takes that.
    loaded: Mutex<Option<Box<dyn Any + Send>>>,
}

/// How far the handler has got. It only moves forward, so a later failed check undoes nothing.
#[derive(Clone, Copy)]
enum Progress {
    Unasked,
    /// A check failed, and the handler has the refusal.
    Refused,
    /// Report-only mode let a failed check through, and has logged it.
    Reported,
    Met,
}

/// What has passed, further in than an obligation's gate.
#[derive(Clone, Copy)]
pub(super) enum Evidence<'a> {
    /// Another gate, which has left nothing open.
    Admitted,
    /// A check with no object, such as an annotation.
    Check,
    /// The handler's own check on this object.
    CheckOn(&'a dyn Resource),
    /// [`Obligations::decide_object`].
    NeedsOnObject,
    /// The handler has asked for this filter.
    Filter(Permission<'a>),
    /// The handler has used the `Filtered` of `on_list`, which is this filter.
    ListFiltered(Permission<'a>),
}

impl<F: Framework> Obligations<F> {
    fn is_met_by(&self, pending: Pending, evidence: Evidence<'_>, line: Line<'_>) -> bool {
        use Evidence::*;
        match (pending, evidence) {
            (Pending::AnyCheck, _) | (_, Admitted) => true,
            (Pending::Object, Check) => false,
            (Pending::Object, CheckOn(object)) => self.decide_object(line, object).passes(),
            (Pending::Object, NeedsOnObject) => true,
            (Pending::Object, Filter(on) | ListFiltered(on)) => self.needs_filter(line, on),
            (Pending::Filter, ListFiltered(_)) => true,
            (Pending::Filter, Check | CheckOn(_) | NeedsOnObject | Filter(_)) => false,
        }
    }

    pub(super) fn none(admission: Admission<F>) -> Self {
        Self { admission, own: None, outer: None }
    }

    /// Takes over what the gates further out have left open.
    #[inline]
    pub(super) fn inherit(&mut self, head: &F::Head) -> Result<(), Refused> {
        let inherited = F::extension(head, |outer: &Self| {
            let is_open = outer.own.is_some() || outer.outer.is_some();
            self.outer = is_open.then(|| Arc::new(outer.clone()));
            self.admission.compare_source(&outer.admission, F::line(head))
        });
        inherited.unwrap_or(Ok(()))
    }

    /// Leaves a check to the handler.
    pub(super) fn defer(&mut self, pending: Pending, line: Line<'_>) -> Deferral<F> {
        self.own = Some(Obligation::new(pending, Progress::Unasked, None));
        Deferral(Box::new((self.clone(), line.into())))
    }

    /// Keeps the object on which the gate itself has made the check. If report-only mode has left
    /// nothing `pending`, the route's need does not bind the gates further in.
    pub(super) fn keep_loaded(&mut self, pending: Option<Pending>, object: Box<dyn Any + Send>) {
        self.own = Some(Obligation::new(
            pending.unwrap_or(Pending::AnyCheck),
            Progress::Met,
            Some(object),
        ));
    }

    /// Those that the last gate left, with the parameters that routers have matched since.
    pub(super) fn find(head: &mut F::Head) -> Result<Self, Refused> {
        let found = F::extension(head, Self::clone);
        let mut found = found.ok_or_else(|| Refused::mistake(F::line(head), F::MISSING_LAYER))?;
        found.admission.warn_if_unasked(F::line(head));
        found.admission.read_params(head)?;
        Ok(found)
    }

    /// Each obligation with its gate, from the innermost out.
    fn open(&self) -> impl Iterator<Item = (&Self, &Arc<Obligation>)> {
        let gates = std::iter::successors(Some(self), |gate| gate.outer.as_deref());
        gates.filter_map(|gate| Some((gate, gate.own.as_ref()?)))
    }

    /// The gates further out that are `per_object`.
    fn mounts(&self) -> impl Iterator<Item = &Self> {
        let outer = self.outer.iter().flat_map(|outer| outer.open());
        outer.filter(|(_, it)| it.pending == Pending::Object).map(|(gate, _)| gate)
    }

    /// Decides the need of each `per_object` mount further out on an object, and then the route's.
    pub(super) fn decide_object<'a>(
        &'a self,
        line: Line<'a>,
        object: &'a dyn Resource,
    ) -> Decision<'a> {
        for mount in self.mounts() {
            let decision = mount.admission.ask(line, Question::Object(object));
            if !decision.passes() {
                return decision;
            }
        }
        self.admission.ask(line, Question::Object(object))
    }

    /// Each gate looks the names up in its own policy.
    fn needs_filter(&self, line: Line<'_>, on: Permission<'_>) -> bool {
        let judge = self.admission.judge();
        judge.needs_filter(&self.admission.request(line), judge.permission(on.target, on.privilege))
    }

    /// Narrows a filter by the policy of each `per_object` mount further out that it will satisfy.
    pub(super) fn narrow(&self, line: Line<'_>, on: Permission<'_>, filter: Filter) -> Filter {
        let satisfied = self.mounts().filter(|mount| mount.needs_filter(line, on));
        satisfied.fold(filter, |filter, mount| {
            let mount = mount.admission.at_one_instant();
            let (decision, other) =
                mount.filter(line, mount.judge().permission(on.target, on.privilege));
            if !decision.passes() {
                decision.log();
            }
            Filter::all([filter, other])
        })
    }

    /// Reports a decision made further in, which is this evidence if it passes.
    pub(super) fn conclude(
        &self,
        decision: &mut Decision<'_>,
        evidence: Evidence<'_>,
        line: Line<'_>,
    ) -> Result<(), Refused> {
        let result = self.admission.conclude(decision);
        self.record(decision.outcome(), evidence, line);
        result
    }

    #[inline]
    pub(super) fn record(&self, outcome: Outcome, evidence: Evidence<'_>, line: Line<'_>) {
        for (gate, obligation) in self.open() {
            obligation.advance(match outcome {
                Outcome::Refused => Progress::Refused,
                Outcome::WouldRefuse if gate.admission.options().report_only => Progress::Reported,
                // What one gate's report-only mode lets through does not count at a gate that enforces.
                Outcome::WouldRefuse => Progress::Unasked,
                _ if gate.is_met_by(obligation.pending, evidence, line) => Progress::Met,
                _ => Progress::Unasked,
            });
        }
    }

    /// For evidence that may come later: the function to call when it does.
    pub(super) fn expect(
        &self,
        evidence: Evidence<'_>,
        line: Line<'_>,
    ) -> impl Fn() + Send + Sync + use<F> {
        let met = self.open().filter(|(gate, it)| gate.is_met_by(it.pending, evidence, line));
        let met = Vec::from_iter(met.map(|(_, obligation)| obligation.clone()));
        move || met.iter().for_each(|obligation| obligation.advance(Progress::Met))
    }

    pub(super) fn take_loaded<T: Any>(&self) -> Option<T> {
        let taken = self.open().find_map(|(_, it)| {
            it.loaded.lock().unwrap_or_else(PoisonError::into_inner).take_if(|it| it.is::<T>())
        });
        Some(*taken?.downcast().ok()?)
    }
}

impl Obligation {
    fn new(pending: Pending, progress: Progress, loaded: Option<Box<dyn Any + Send>>) -> Arc<Self> {
        Arc::new(Self { pending, progress: AtomicU8::new(progress as u8), loaded: loaded.into() })
    }

    fn advance(&self, progress: Progress) {
        self.progress.fetch_max(progress as u8, Ordering::AcqRel);
    }
}

/// A request with an obligation, as its gate keeps it until the response is there.
#[allow(missing_debug_implementations)]
pub struct Deferral<F: Framework>(Box<(Obligations<F>, OwnedLine)>);

impl<F: Framework> Deferral<F> {
    /// The response to send in place of one with this status and mark, if that must not go out.
    pub fn replacement(self, status: u16, mark: Option<&RefusalMark>) -> Option<F::Response> {
        let (Obligations { admission, own, .. }, line) = &*self.0;
        let needed = match status {
            _ if mark.is_some() => Progress::Unasked,
            400.. => Progress::Unasked,
            300.. => Progress::Refused, // the handler's own redirect, say to a login page
            _ => Progress::Reported,
        };
        let unmet = own.as_ref().filter(|it| it.progress.load(Ordering::Acquire) < needed as u8)?;
        let (line, reason) = (KeptRequest::<F>::line(line), Reason::Unchecked(unmet.pending));
        let mut decision = admission.judge().refuse_need(admission.request(line), reason);
        Some(*admission.conclude(&mut decision).err()?.plain_response::<F>(line))
    }
}
