//! Readers of one `SharedAcl` on two threads, with and without a writer.

use std::hint::black_box;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use acl_axum::AclLayer;
use acl_core::{Acl, SharedAcl};

use crate::http::api::Api;
use crate::http::axum_app;
use crate::plan::Plan;
use crate::table::{Target, heading, row};
use crate::timing::race;

const SPAN: Duration = Duration::from_millis(400);

pub fn run() {
    heading("Threads", &["Work", "Two readers to one", "With 10 swaps a second, to without"]);

    let plan = Plan::groups(1_000);
    let acl = plan.build();
    let queries = plan.queries(&acl, &plan.allowed(&acl), 1_024);
    compare("The machine's ceiling: a plain `Acl` that nobody writes", &acl, |_| {
        || queries.iter().for_each(|&(role, on, to)| _ = black_box(acl.is_allowed(role, on, to)))
    });
    compare("`SharedAcl::is_allowed` on A, G = 1000", &acl, |shared| {
        let (shared, queries) = (shared.clone(), &queries);
        move || {
            queries
                .iter()
                .for_each(|&(role, on, to)| _ = black_box(shared.is_allowed(role, on, to)))
        }
    });

    let api = Api::load();
    compare(&format!("axum requests on {}", api.name), &api.acl, |shared| {
        let (mut app, calls) = (axum_app::guarded_by(&api, AclLayer::new(shared)), &api.calls);
        move || {
            calls.iter().for_each(|call| {
                assert_eq!(axum_app::status(&mut app, axum_app::request(call)), 200)
            })
        }
    });
}

fn compare<R: FnMut()>(name: &str, acl: &Acl, reader: impl Fn(&SharedAcl) -> R + Sync) {
    let shared = SharedAcl::new(acl.clone());
    let ready = [acl.clone(), acl.clone()].map(Arc::new);
    let read = || {
        let (mut batch, start) = (reader(&shared), Instant::now());
        let batches =
            std::iter::repeat_with(&mut batch).take_while(|()| start.elapsed() < SPAN).count();
        (batches + 1) as f64 / start.elapsed().as_secs_f64()
    };
    let speed = |readers: usize, swaps: usize| {
        thread::scope(|scope| {
            let readers: Vec<_> = (0..readers).map(|_| scope.spawn(read)).collect();
            for acl in ready.iter().cycle().take(swaps) {
                thread::sleep(Duration::from_millis(50));
                shared.replace(acl.clone());
                thread::sleep(Duration::from_millis(50));
            }
            readers.into_iter().map(|reader| reader.join().unwrap()).sum()
        })
    };
    let [one, two, swapping] =
        race(15, [&mut || speed(1, 0), &mut || speed(2, 0), &mut || speed(2, 4)]);
    row(&[
        name.into(),
        Target::AtLeast(1.8).judge(two / one),
        Target::AtLeast(0.9).judge(swapping / two),
    ]);
}
