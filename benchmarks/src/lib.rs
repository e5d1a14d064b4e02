//! The benchmarks. Every figure is a ratio between things timed in turn within one run.
//!
//! A ratio that has a target is printed with it. Ratios move by a tenth or two between runs, so a
//! target that is met or missed by less than that is not settled.
//!
//! Three workloads recur. A and B are policies, in `plan.rs`, and C is an API, in `http/api.rs`.

mod http;
mod one_route;
mod peers;
pub mod plan;
pub mod sections;
pub mod table;
pub mod timing;
