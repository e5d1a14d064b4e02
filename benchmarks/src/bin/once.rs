//! Makes one policy and prints the seconds or the peak bytes that it took. In a long-lived process a
//! small policy would reuse the allocator's pages while a large one asked the kernel for new ones.

use std::hint::black_box;

use acl_benchmarks::plan::Plan;
use acl_benchmarks::timing::seconds;
use acl_core::Acl;

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let taken = match &arguments[..] {
        [file] => seconds(|| Acl::load(file).unwrap()),
        [file, _] => {
            let _policy = Acl::load(file).unwrap();
            let status = std::fs::read_to_string("/proc/self/status").unwrap();
            let peak = status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1);
            1024.0 * peak.unwrap().parse::<f64>().unwrap()
        }
        [workload, times, work] => {
            let (plan, checks) = (Plan::scaled(workload, times.parse().unwrap()), work != "build");
            let check =
                |acl: &Acl, (role, on)| _ = black_box(checks && acl.is_allowed(role, on, "read"));
            seconds(|| plan.build_with(check))
        }
        _ => panic!("the `growth` and `loading` sections run this program"),
    };
    print!("{taken}");
}
