//! The benchmarks. Every figure is a ratio between things timed in turn within one run.

mod http;
mod one_route;
mod peers;
pub mod plan;
pub mod sections;
pub mod table;
pub mod timing;
