//! The most memory that a process holds while it loads a file. It reads Linux's `/proc`.

use super::{cargo, once};
use crate::plan::Plan;
use crate::table::{Target, heading, row};

pub fn run() {
    cargo("build", "benchmarks", "once");
    let (folder, acl) = (tempfile::tempdir().unwrap(), Plan::groups(20_000).build());
    heading("Loading A at G = 20,000", &["Format", "File", "Peak", "Ratio"]);
    for format in ["JSON", "TOML", "YAML"] {
        let file = folder.path().join(format!("policy.{format}"));
        acl.save(&file).unwrap();
        let size = file.metadata().unwrap().len() as f64;
        let peak = once(&[file.display().to_string(), "peak".into()]);
        let [size_shown, peak_shown] =
            [size, peak].map(|bytes| format!("{:.1} MiB", bytes / 1048576.0));
        row(&[format.into(), size_shown, peak_shown, Target::AtMost(8.0).judge(peak / size)]);
    }
}
