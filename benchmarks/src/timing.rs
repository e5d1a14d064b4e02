//! Times contenders in turn, so that a busy moment on the machine falls on all alike.

use std::hint::black_box;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

/// Runs one sample, and gives its figure.
pub type Contender<'a> = &'a mut dyn FnMut() -> f64;

/// Each contender's median over some rounds.
pub fn race<const N: usize>(rounds: usize, contenders: [Contender<'_>; N]) -> [f64; N] {
    let mut samples = [(); N].map(|()| Vec::new());
    for round in 0..rounds {
        for at in (0..N).map(|at| (at + round) % N) {
            samples[at].push(contenders[at]());
        }
    }
    samples.map(|samples| percentile(samples, 50))
}

pub fn percentile(mut samples: Vec<f64>, percent: usize) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() * percent / 100]
}

/// The seconds that `work` takes, without the time to drop what it gives.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _kept = black_box(work());
    start.elapsed().as_secs_f64()
}

/// The seconds that `work` takes for one item, on average.
pub fn each<I, T>(items: impl IntoIterator<Item = I>, mut work: impl FnMut(I) -> T) -> f64 {
    let mut count = 0;
    let total = seconds(|| {
        for item in items {
            black_box(work(black_box(item)));
            count += 1;
        }
    });
    total / f64::from(count)
}

/// Goes through the items several times.
pub fn passes<T>(times: usize, items: &[T]) -> impl Iterator<Item = &T> {
    (0..times).flat_map(move |_| items)
}

/// The value of a future that waits for nothing.
pub fn now<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("the future waits for something"),
    }
}
