use std::time::{Duration, Instant};

use super::model::{Model, Node, Tree};
use super::{Next, State};
use crate::error::StoreError;
use crate::look::{Document, Extent, Look, Start};
use crate::revision::Revision;

/// In milliseconds, as all times here are.
const LIMIT: u64 = 900;
const FIRST: usize = 0;

#[derive(Clone, Copy, PartialEq)]
enum Server {
    Primary,
    Standby,
}
use Server::{Primary, Standby};

/// A write whose result the replica has yet to hear.
struct Write {
    revision: usize,
    start: Start,
    time: u64,
    met: usize,
}

/// Feeds the state as the follower does, feeds the model too, and compares them after every step.
struct Run {
    tree: Tree,
    state: State,
    model: Model,
    origin: Instant,
    now: u64,
}

impl Run {
    fn new() -> Self {
        let (origin, revision) = (Instant::now(), Revision::stored((1, 0)));
        let state = State::new(revision, &[revision], origin, Some(Duration::from_millis(LIMIT)));
        let tree = Tree(vec![Node { parent: None, revision, loads: true }]);
        Self { tree, state, model: Model::new(FIRST), origin, now: 0 }
    }

    fn instant(&self) -> Instant {
        self.origin + Duration::from_millis(self.now)
    }

    /// `skew` is how far the server's clock is ahead. No two revisions get the same time.
    fn add_skewed(&mut self, parent: Option<usize>, skew: i64) -> usize {
        let number = parent.map_or(1, |at| self.tree.0[at].revision.number + 1);
        let at = self.tree.0.len();
        let written = (self.now as i64 + skew) * 1000 + at as i64;
        self.tree.0.push(Node {
            parent,
            revision: Revision::stored((number, written)),
            loads: true,
        });
        at
    }

    fn add(&mut self, parent: usize) -> usize {
        self.add_skewed(Some(parent), 0)
    }

    fn add_unloadable(&mut self, parent: usize) -> usize {
        let at = self.add(parent);
        self.tree.0[at].loads = false;
        at
    }

    /// The rows that the server would give, and whether the document is among them.
    fn answer(&self, latest: Option<usize>, server: Server, extent: Extent) -> (Look, bool) {
        let history = self.tree.history(latest).into_iter().map(|at| self.tree.0[at].revision);
        let history = history.filter(|revision| revision.number >= extent.from).collect();
        let look = Look { history, is_whole: extent.is_whole(), may_lag: server == Standby };
        let has_document = look.latest().is_some_and(|latest| match extent.document {
            Document::Numbered(number) => number == latest.number,
            Document::Latest => true,
        });
        (look, has_document)
    }

    /// Gives the number of round trips.
    fn look(&mut self, latest: Option<usize>, server: Server) -> usize {
        let start = self.state.start(self.instant());
        let mut extent = self.state.extent();
        let done = (1..=2).find(|_| {
            let (look, has_document) = self.answer(latest, server, extent);
            let mut next = self.state.looked(start, &look);
            if next == Next::Load && has_document {
                let Node { revision, loads, .. } = self.tree.0[latest.unwrap()];
                let error = acl_core::Acl::load_str("{", acl_core::Format::Json).unwrap_err();
                let outcome = loads.then_some(()).ok_or(StoreError::Unloadable { revision, error });
                next = self.state.loaded(start, &look, outcome);
            }
            extent = if next == Next::Load { extent.with_latest_document() } else { Extent::WHOLE };
            next == Next::Done
        });
        self.model.look(&self.tree, &self.tree.history(latest), server == Standby, self.now);
        self.wait(0);
        let is_current =
            latest == Some(self.model.in_force) && !self.model.awaits_a_later_revision();
        assert_eq!(self.state.error().is_none(), is_current);
        done.expect("a second look decides")
    }

    fn begin_write(&self, revision: usize) -> Write {
        let start = self.state.start(self.instant());
        Write { revision, start, time: self.now, met: self.model.met }
    }

    fn end_write(&mut self, Write { revision, start, time, met }: Write) {
        let Node { parent, revision: written, .. } = self.tree.0[revision];
        self.state.wrote(start, parent.map(|at| self.tree.0[at].revision), written);
        let shown: Vec<_> = [revision].into_iter().chain(parent).collect();
        self.model.write(&self.tree, &shown, met != self.model.met, time);
        self.wait(0);
    }

    fn wait(&mut self, time: u64) {
        self.now += time;
        self.state.tick(self.instant());
        assert!(self.holds(self.model.in_force), "{:?}", self.state);
        assert_eq!(self.state.is_stale(), self.now - self.model.sure_at > LIMIT);
        assert!(!self.state.is_stale() || self.state.error().is_some());
    }

    fn holds(&self, revision: usize) -> bool {
        self.state.in_force().names(self.tree.0[revision].revision)
    }
}

#[test]
fn the_state_agrees_with_the_model_and_keeps_its_promises() {
    let (mut stale_steps, mut recoveries) = (0, 0);
    for seed in 0..2000 {
        let (mut rng, mut run) = (fastrand::Rng::with_seed(seed), Run::new());
        println!("seed {seed}");
        let (mut head, mut writes, mut held) = (Some(FIRST), Vec::new(), vec![FIRST]);
        for _ in 0..80 {
            let (was_stale, anywhere) = (run.state.is_stale(), rng.usize(..=run.tree.0.len()));
            let anywhere = anywhere.checked_sub(1);
            let skew = if rng.u8(..4) == 0 { rng.i64(-5000..5000) } else { 0 };
            match rng.u8(..12) {
                0 | 1 => {
                    let at = run.add_skewed(head, skew);
                    (head, run.tree.0[at].loads) = (Some(at), rng.bool());
                }
                2 => head = anywhere,
                3 | 4 => _ = run.look(head, Primary),
                5 | 6 => _ = run.look(anywhere, if rng.u8(..4) == 0 { Primary } else { Standby }),
                7 => {
                    let at = run.add_skewed(head, skew);
                    writes.push(run.begin_write(at));
                    head = Some(at);
                }
                8 if !writes.is_empty() => {
                    run.end_write(writes.swap_remove(rng.usize(..writes.len())));
                }
                9 => run.state.failed(sqlx::Error::PoolTimedOut.into()),
                10 if rng.u8(..3) == 0 => {
                    let at = run.add_skewed(head, skew);
                    head = Some(at);
                    run.look(head, Primary);
                    assert!(
                        run.holds(at) && run.state.error().is_none(),
                        "a new write must arrive"
                    );
                }
                _ => run.wait(rng.u64(..1200)),
            }
            if held.last() != Some(&run.model.in_force) {
                assert!(!held.contains(&run.model.in_force), "it stepped back");
                held.push(run.model.in_force);
            }
            stale_steps += usize::from(run.state.is_stale());
            recoveries += usize::from(was_stale && !run.state.is_stale());
        }
    }
    assert!(stale_steps > 10_000 && recoveries > 2000, "{stale_steps} and {recoveries}");
}

#[test]
fn no_earlier_state_makes_up_for_a_revision_that_could_not_be_loaded() {
    for server in [Primary, Standby] {
        let mut run = Run::new();
        let skipped = run.add(FIRST);
        let unloadable = run.add_unloadable(skipped);
        run.look(Some(unloadable), Primary);
        run.wait(LIMIT + 1);
        for shown in [Some(FIRST), Some(unloadable), None, Some(skipped), Some(unloadable)] {
            run.look(shown, server);
            assert!(run.state.is_stale());
            assert!(matches!(run.state.error().as_deref(), Some(StoreError::Unloadable { .. })));
        }
        assert!(run.holds(skipped), "it is still better than the first");
        let later = run.add(FIRST);
        run.look(Some(later), server);
        assert!(run.holds(later) && !run.state.is_stale());
    }
}

#[test]
fn a_write_that_was_overtaken_by_an_unloadable_revision_does_not_make_the_replica_sure() {
    let mut run = Run::new();
    run.wait(LIMIT + 1);
    let own = run.add(FIRST);
    let (write, unloadable) = (run.begin_write(own), run.add_unloadable(own));
    run.look(Some(unloadable), Primary);
    run.end_write(write);
    assert!(run.holds(own) && run.state.is_stale());
}

#[test]
fn a_history_that_was_refused_on_a_standby_is_taken_once_that_is_promoted() {
    let mut run = Run::new();
    let (lost, other) = (run.add(FIRST), run.add_skewed(Some(FIRST), -5000));
    run.look(Some(lost), Primary);
    run.look(Some(other), Standby);
    assert!(run.holds(lost));
    run.look(Some(other), Primary);
    assert!(run.holds(other));
}

#[test]
fn a_look_that_a_write_overtook_is_not_believed() {
    let mut run = Run::new();
    let second = run.add(FIRST);
    let start = run.state.start(run.instant());
    let (look, _) = run.answer(Some(second), Primary, run.state.extent());
    assert_eq!(run.state.looked(start, &look), Next::Load);

    let third = run.add(second);
    let own = run.add(third);
    run.end_write(run.begin_write(own));
    assert_eq!(run.state.looked(start, &look), Next::Outdated);
    assert_eq!(run.state.loaded(start, &look, Ok(())), Next::Outdated);
    assert!(run.holds(own));
}

#[test]
fn a_slow_answer_proves_only_what_held_when_it_was_asked_for() {
    let mut run = Run::new();
    let (second, start) = (run.add(FIRST), run.state.start(run.instant()));
    let (look, _) = run.answer(Some(second), Primary, run.state.extent());
    run.wait(LIMIT + 1);
    assert_eq!(run.state.loaded(start, &look, Ok(())), Next::Done);
    run.state.tick(run.instant());
    assert!(run.holds(second) && run.state.is_stale());
}

#[test]
fn one_round_trip_is_enough_unless_the_history_has_just_jumped() {
    let mut run = Run::new();
    let second = run.add(FIRST);
    let third = run.add(second);
    let fourth = run.add(third);
    let unloadable = run.add_unloadable(fourth);
    let shown = [FIRST, second, second, fourth, unloadable, unloadable, second, second];
    assert_eq!(shown.map(|at| run.look(Some(at), Primary)), [1, 1, 1, 2, 1, 1, 2, 1]);
}
