//! Runs the sections named on the command line, or all of them.

use std::process::ExitCode;

use acl_benchmarks::sections::ALL;

fn main() -> ExitCode {
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let names = Vec::from_iter(ALL.iter().map(|&(name, _)| name));
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("there is no section {unknown:?}: choose from {}", names.join(", "));
        return ExitCode::from(2);
    }
    for (name, run) in ALL {
        if wanted.is_empty() || wanted.iter().any(|one| one == name) {
            run();
        }
    }
    ExitCode::SUCCESS
}
