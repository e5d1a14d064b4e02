//! The time to make a policy, and to make ten times as much of it.

use std::hint::black_box;

use acl_core::{Acl, Format};

use crate::plan::Plan;
use crate::table::{Target, heading, row, time};
use crate::timing::{race, seconds};

pub fn run() {
    heading("Growth", &["Policy", "Work", "Time", "Ten times the policy", "Ratio"]);
    for (name, small, large) in Plan::tenfold() {
        let plans = [small, large];
        let show = |what: &str, work: &dyn Fn(usize) -> Acl| {
            let [small, large] =
                race(15, [&mut || seconds(|| work(0)), &mut || seconds(|| work(1))]);
            row(&[
                name.into(),
                what.into(),
                time(small),
                time(large),
                Target::AtMost(12.0).judge(large / small),
            ]);
        };
        show("build", &|size| plans[size].build());
        show("a check after every edit", &|size| {
            plans[size]
                .build_with(|acl, (role, on)| _ = black_box(acl.is_allowed(role, on, "read")))
        });
        for (what, format) in
            [("load TOML", Format::Toml), ("load JSON", Format::Json), ("load YAML", Format::Yaml)]
        {
            let texts = plans.each_ref().map(|plan| plan.build().save_string(format).unwrap());
            show(what, &|size| Acl::load_str(&texts[size], format).unwrap());
        }
    }
}
