//! Readers of one `SharedAcl` on two threads, with and without a writer.
//!
//! The writer is a third thread, which swaps in a policy that is ready. On two cores the ratios are
//! unsteady.

use std::hint::black_box;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use acl_axum::AclLayer;
use acl_core::{Acl, SharedAcl};

use crate::http::api::Api;
use crate::http::{Routing, axum_app};
use crate::plan::Plan;
use crate::table::{Target, heading, row, times};
use crate::timing::race;

const SPAN: Duration = Duration::from_millis(400);

pub fn run() {
    heading(
        "Threads",
        &[
            "Work",
            "Two readers to one",
            "The ceiling",
            "To the ceiling",
            "With 10 swaps a second, to without",
        ],
    );

    let plan = Plan::groups(1_000);
    let acl = plan.build();
    let queries = plan.queries(&acl, &plan.allowed(&acl), 1_024);
    let check = |shared: Option<&SharedAcl>| {
        let (shared, acl, queries) = (shared.cloned(), &acl, &queries);
        move || {
            for &(role, on, to) in queries {
                black_box(match &shared {
                    Some(shared) => shared.is_allowed(role, on, to),
                    None => acl.is_allowed(role, on, to),
                });
            }
        }
    };
    compare("`SharedAcl::is_allowed` on A, G = 1000", &acl, check);

    let api = Api::load();
    compare(&format!("axum requests on {}", api.name), &api.acl, |shared| {
        let mut app = match shared {
            Some(shared) => axum_app::behind(&api, Routing::CatchAll, AclLayer::new(shared)),
            None => axum_app::idle(&api, Routing::CatchAll),
        };
        let calls = &api.calls;
        move || {
            calls.iter().for_each(|call| {
                assert_eq!(axum_app::status(&mut app, axum_app::request(call)), 200)
            })
        }
    });
}

/// Each thread runs a clone of one reader, as a server's threads do of one router. Given no policy,
/// `reader` makes the same work without sharing one, which is the machine's ceiling.
fn compare<R: FnMut() + Clone + Send>(
    name: &str,
    acl: &Acl,
    reader: impl Fn(Option<&SharedAcl>) -> R,
) {
    let shared = SharedAcl::new(acl.clone());
    let ready = [acl.clone(), acl.clone()].map(Arc::new);
    let [ours, ceiling] = [Some(&shared), None].map(reader);
    let read = |mut batch: R| {
        let start = Instant::now();
        let batches =
            std::iter::repeat_with(&mut batch).take_while(|()| start.elapsed() < SPAN).count();
        (batches + 1) as f64 / start.elapsed().as_secs_f64()
    };
    let speed = |reader: &R, readers: usize, swaps: usize| {
        thread::scope(|scope| {
            let readers: Vec<_> = vec![reader.clone(); readers]
                .into_iter()
                .map(|it| scope.spawn(move || read(it)))
                .collect();
            for acl in ready.iter().cycle().take(swaps) {
                thread::sleep(Duration::from_millis(50));
                shared.replace(acl.clone());
                thread::sleep(Duration::from_millis(50));
            }
            readers.into_iter().map(|reader| reader.join().unwrap()).sum()
        })
    };
    let [alone, both, one, two, swapping] = race(
        11,
        [
            &mut || speed(&ceiling, 1, 0),
            &mut || speed(&ceiling, 2, 0),
            &mut || speed(&ours, 1, 0),
            &mut || speed(&ours, 2, 0),
            &mut || speed(&ours, 2, 4),
        ],
    );
    row(&[
        name.into(),
        times(two / one),
        times(both / alone),
        Target::AtLeast(0.95).judge(two / one / (both / alone)),
        Target::AtLeast(0.9).judge(swapping / two),
    ]);
}
