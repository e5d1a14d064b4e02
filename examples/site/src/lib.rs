//! The parts of the example content site that belong to neither framework.

mod articles;
mod demo;
mod startup;

pub use articles::{Article, Articles, Draft};
pub use demo::{demo_caller, print_openapi_tour, print_tour};
pub use startup::{Failure, Site, exit_code, listen};
