//! From the start of a write to its enforcement by each of 20 followers, against a bare `NOTIFY`
//! to 20 listeners.
//!
//! PostgreSQL and all the followers share the machine, and the followers take turns on one thread.
//! The store keeps no prepared statement, so that it works through a pooler. The server therefore
//! plans the write and each follower's query anew.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use acl_core::{Acl, All};
use acl_postgres::{Note, PolicyStore};
use sqlx::postgres::{PgListener, PgPoolOptions};

use super::with_postgres;
use crate::http::api::Api;
use crate::table::{Target, heading, row, time};
use crate::timing::percentile;

const FOLLOWERS: usize = 20;
const WRITES: usize = 300;

pub fn run() {
    let Some([bare, ours]) = with_postgres("Replicas", measure) else { return };
    heading("Replicas", &["Delay", "Bare `NOTIFY`", "`publish`", "Ratio"]);
    for percent in [50, 99] {
        let [bare, ours] = [&bare, &ours].map(|delays| percentile(delays.clone(), percent));
        let ratio = Target::AtMost(5.0).judge(ours / bare);
        row(&[format!("p{percent}"), time(bare), time(ours), ratio]);
    }
}

/// Ten routes, and a privilege that shows which write this is.
fn policy(write: usize) -> Acl {
    let mut acl = Api::generated(10).acl;
    acl.allow("reader", All, format!("write{write}")).unwrap();
    acl
}

/// The delay until each follower has the write, as seen between the turns of their tasks.
async fn delays(write: impl Future, has_it: impl Fn(usize) -> bool) -> Vec<f64> {
    tokio::time::sleep(Duration::from_millis(10)).await;
    let start = Instant::now();
    let watch = async {
        let (mut waiting, mut delays): (Vec<_>, _) = ((0..FOLLOWERS).collect(), Vec::new());
        while !waiting.is_empty() {
            assert!(start.elapsed() < Duration::from_secs(60), "a follower never had the write");
            tokio::task::yield_now().await;
            delays.extend(
                waiting.extract_if(.., |at| has_it(*at)).map(|_| start.elapsed().as_secs_f64()),
            );
        }
        delays
    };
    tokio::join!(async { _ = write.await }, watch).1
}

async fn measure(url: String) -> [Vec<f64>; 2] {
    let pool = || PgPoolOptions::new().max_connections(2).connect_lazy(&url).unwrap();
    let (writer, note) = (pool(), Note::by("benchmarks"));
    let store = PolicyStore::open(writer.clone(), "small").await.unwrap();
    let mut latest = store.publish(&note, &policy(0), None).await.unwrap();
    let (mut followers, mut heard) = (Vec::new(), Vec::new());
    for _ in 0..FOLLOWERS {
        followers.push(PolicyStore::open(pool(), "small").await.unwrap().follow().await.unwrap());
        let (mut listener, count) =
            (PgListener::connect(&url).await.unwrap(), Arc::new(AtomicUsize::new(0)));
        listener.listen("bare").await.unwrap();
        heard.push(count.clone());
        tokio::spawn(async move {
            while listener.recv().await.is_ok() {
                count.fetch_add(1, Ordering::Relaxed);
            }
        });
    }

    let [mut bare, mut ours] = [Vec::new(), Vec::new()];
    for write in 1..=WRITES {
        let notify = async { sqlx::query("NOTIFY bare").execute(&writer).await.unwrap() };
        bare.extend(delays(notify, |at| heard[at].load(Ordering::Relaxed) == write).await);
        let (acl, mark) = (policy(write), format!("write{write}"));
        let publish = async { latest = store.publish(&note, &acl, Some(latest)).await.unwrap() };
        ours.extend(delays(publish, |at| followers[at].is_allowed("reader", All, &mark)).await);
    }
    [bare, ours]
}
