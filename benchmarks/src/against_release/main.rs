//! The same work with the last release and with today's code. `sections/release.rs` builds it.
//!
//! The policies use nothing newer than the release. The rows for axum and actix-web are the routes
//! of `one_route`. How the program is laid out can move a ratio by a tenth, so count instructions
//! with valgrind's callgrind before you trust a small difference.

#[allow(dead_code, reason = "it is shared with the other benchmarks")]
#[path = "../table.rs"]
mod table;

use current::timing::race;
use table::{Target, heading, row, time};

fn main() {
    heading("Against the release", &["Work", "The release", "Now", "Ratio"]);
    for (mut released, mut current) in released::all().into_iter().zip(current::all()) {
        let [then, now] = race(current.rounds, [&mut released.sample, &mut current.sample]);
        row(&[current.name, time(then), time(now), Target::AtMost(1.05).judge(now / then)]);
    }
}
