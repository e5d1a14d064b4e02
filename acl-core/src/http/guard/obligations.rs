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
use super::loading::Object;
use super::respond::Refused;
use crate::filter::tree::Filter;
use crate::http::judge::deciding::Question;
use crate::http::judge::decision::{Decision, Outcome};
use crate::http::judge::requirements::Permission;
use crate::http::judge::verdict::{Pending, Reason};
use crate::model::description::{Description, FieldDescription};
use crate::model::id::Resource;
use crate::value::attribute::{Attribute, Owned};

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
    /// The object that the gate has checked, until `Loaded` takes it.
    loaded: Mutex<Option<Box<dyn Any + Send>>>,
    /// That object's id, on a route with `on_change`.
    loaded_id: Vec<Owned>,
    /// And its fields that are not `free`.
    loaded_fields: Vec<Owned>,
}

/// How far the handler has got. It only moves forward.
#[derive(Clone, Copy)]
enum Progress {
    Unasked,
    /// A check failed, and the handler has the refusal.
    Refused,
    /// Report-only mode let a failed check through, and has logged it.
    Reported,
    Met,
    /// A write was refused, which no check of another kind makes up for.
    WriteRefused,
    /// A write has passed. A batch may store some of its objects, and refuse others.
    WriteMet,
    /// A check has refused under `on_create` or `on_change`, where nothing makes up for that.
    Failed,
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
    /// `require_found`, whose refusal a handler may take for an answer.
    Found(Permission<'a>),
    /// `require_create`, with the object as that judges it.
    Create(&'a Description, &'a dyn Resource),
    /// `require_change`, with the old state.
    Change(&'a Description, &'a dyn Resource),
    /// One of those two, on a type that does not fit the policy.
    UnfitWrite,
    /// [`Obligations::decide_object`].
    NeedsOnObject,
    /// The handler has asked for this filter.
    Filter(Permission<'a>),
    /// The handler has used the `Filtered` of `on_list`, which is this filter.
    ListFiltered(Permission<'a>),
}

impl<F: Framework> Obligations<F> {
    fn is_met_by(&self, obligation: &Obligation, evidence: Evidence<'_>, line: Line<'_>) -> bool {
        use Evidence::*;
        let meets_need = |object| self.decide_object(line, object).passes();
        let is_of_route = |of| self.description() == Some(of);
        match (obligation.pending, evidence) {
            (Pending::Create, Create(of, new)) => is_of_route(of) && meets_need(new),
            (Pending::Change, Change(of, old)) => {
                is_of_route(of) && self.id_of(old) == obligation.loaded_id && meets_need(old)
            }
            (Pending::Create | Pending::Change, _) => false,
            (Pending::AnyCheck, _) | (_, Admitted) => true,
            (Pending::Object, Check | UnfitWrite) => false,
            // To find the parent of a new object is no check of that.
            (Pending::Object, Found(on)) => {
                let need = self.admission.judge().object_need(&self.admission.request(line));
                need.is_some_and(|need| need.permission().privilege == on.privilege)
                    && on.target.is_some_and(|(_, it)| it.is_object() && meets_need(it))
            }
            (Pending::Object, CheckOn(it) | Create(_, it) | Change(_, it)) => meets_need(it),
            (Pending::Object, NeedsOnObject) => true,
            (Pending::Object, Filter(on) | ListFiltered(on)) => self.needs_filter(line, on),
            (Pending::Filter, ListFiltered(_)) => true,
            (Pending::Filter, _) => false,
        }
    }

    /// The type of the route's objects, if its need names one.
    fn description(&self) -> Option<&Description> {
        let (route, _) = self.admission.judge().guarded(self.admission.route)?;
        Some(&route.typed()?.description)
    }

    fn id_of(&self, object: &dyn Resource) -> Vec<Owned> {
        let fields = self.description().into_iter().flat_map(Description::id_fields);
        fields.map(|field| object.attribute(field.name).into()).collect()
    }

    /// Warns if the `old` of a handler's first change is not as the guard loaded it. That is no refusal,
    /// since another request may have changed the object.
    fn compare_with_loaded(
        &self,
        obligation: &Obligation,
        of: &Description,
        old: &dyn Resource,
        line: Line<'_>,
    ) {
        if obligation.progress.load(Ordering::Acquire) >= Progress::WriteMet as u8 {
            return;
        }
        let differing =
            of.guarded_fields().zip(&obligation.loaded_fields).find(|(field, loaded)| {
                let loaded = loaded.to_attribute();
                !loaded.is_same_as(&field.value_in(old)) && loaded.is_same_as(&loaded)
            });
        if let Some((FieldDescription { name, .. }, _)) = differing {
            tracing::warn!(target: "acl", method = line.method, path = line.path, "`require_change` believes its `old`, whose {name:?} is not as the guard loaded it: unless another request has just changed that, `old` and `new` are swapped, or `old` was taken after the edit");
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
        self.leave(Obligation::new(pending, Progress::Unasked, None), line)
    }

    fn leave(&mut self, obligation: Obligation, line: Line<'_>) -> Deferral<F> {
        self.own = Some(Arc::new(obligation));
        Deferral(Box::new((self.clone(), line.into())))
    }

    /// Keeps the object on which the gate itself has made the check. If report-only mode has left
    /// nothing `pending`, the route's need does not bind the gates further in.
    #[inline]
    pub(super) fn keep_loaded(
        &mut self,
        pending: Option<Pending>,
        object: Box<dyn Object>,
        line: Line<'_>,
    ) -> Option<Deferral<F>> {
        let pending = pending.unwrap_or(Pending::AnyCheck);
        if pending == Pending::Change {
            let loaded_id = self.id_of(&*object);
            let fields = self.description().into_iter().flat_map(Description::guarded_fields);
            let loaded_fields = fields.map(|field| field.value_in(&*object).into()).collect();
            let obligation = Obligation::new(pending, Progress::Unasked, Some(object));
            return Some(self.leave(Obligation { loaded_id, loaded_fields, ..obligation }, line));
        }
        self.own = Some(Arc::new(Obligation::new(pending, Progress::Met, Some(object))));
        None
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
        use Evidence::{Change, Check, CheckOn, Create, UnfitWrite};
        let is_write = matches!(evidence, Create(..) | Change(..) | UnfitWrite);
        let is_required = is_write || matches!(evidence, Check | CheckOn(_));
        for (gate, obligation) in self.open() {
            let pending = obligation.pending;
            obligation.advance(match outcome {
                Outcome::Refused if is_required && pending.is_write() => Progress::Failed,
                Outcome::Refused if is_write && pending != Pending::Filter => {
                    Progress::WriteRefused
                }
                Outcome::Refused => Progress::Refused,
                Outcome::WouldRefuse if gate.admission.options().report_only => Progress::Reported,
                // What one gate's report-only mode lets through does not count at a gate that enforces.
                Outcome::WouldRefuse => Progress::Unasked,
                _ if !gate.is_met_by(obligation, evidence, line) => Progress::Unasked,
                _ if is_write => {
                    if let Change(of, old) = evidence {
                        gate.compare_with_loaded(obligation, of, old, line);
                    }
                    Progress::WriteMet
                }
                _ => Progress::Met,
            });
        }
    }

    /// For evidence that may come later: the function to call when it does.
    pub(super) fn expect(
        &self,
        evidence: Evidence<'_>,
        line: Line<'_>,
    ) -> impl Fn() + Send + Sync + use<F> {
        let met = self.open().filter(|(gate, it)| gate.is_met_by(it, evidence, line));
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
    fn new(pending: Pending, progress: Progress, loaded: Option<Box<dyn Any + Send>>) -> Self {
        let progress = AtomicU8::new(progress as u8);
        Self {
            pending,
            progress,
            loaded: loaded.into(),
            loaded_id: Vec::new(),
            loaded_fields: Vec::new(),
        }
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
        let own = own.as_ref().filter(|_| status < 400 && mark.is_none())?;
        let line = KeptRequest::<F>::line(line);
        // It has no list in it, so there was nothing to filter.
        if (status, own.pending) == (304, Pending::Filter) && matches!(line.method, "GET" | "HEAD")
        {
            return None;
        }
        // A handler may redirect whom it has refused, say to a login page. But a redirect is also how
        // a form that was stored is answered.
        let may_be_refusal = status >= 300 && !own.pending.is_write();
        let needed = if may_be_refusal { Progress::Refused } else { Progress::Reported };
        let reason = match own.progress.load(Ordering::Acquire) {
            reached
                if [Progress::WriteRefused as u8, Progress::Failed as u8].contains(&reached) =>
            {
                Reason::RefusalDropped
            }
            reached if reached < needed as u8 => Reason::Unchecked(own.pending),
            _ => return None,
        };
        let mut decision = admission.judge().refuse_need(admission.request(line), reason);
        Some(*admission.conclude(&mut decision).err()?.plain_response::<F>(line))
    }
}
