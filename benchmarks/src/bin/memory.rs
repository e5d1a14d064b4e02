//! The heap that a policy holds. A program of its own, since counting slows every allocation.

use acl_benchmarks::plan::{GROWING, Plan};
use acl_benchmarks::table::{Target, heading, row};

fn mebibytes(plan: &Plan) -> f64 {
    let mut kept = None;
    allocation_counter::measure(|| kept = Some(plan.build())).bytes_current as f64 / 1024.0 / 1024.0
}

fn main() {
    heading("Memory", &["Policy", "Heap", "Ten times the policy", "Ratio"]);
    for name in GROWING {
        let [small, large] = [1, 10].map(|times| mebibytes(&Plan::scaled(name, times)));
        let ratio = Target::AtMost(12.0).judge(large / small);
        row(&[name.into(), format!("{small:.1} MiB"), format!("{large:.1} MiB"), ratio]);
    }
}
