//! The `acl` command, run as a user runs it.

mod brute_force;
mod brute_force_limits;
mod brute_force_parameters;
mod brute_force_websockets;
mod cases;
mod check;
#[cfg(feature = "postgres")]
mod database;
mod declared_privileges;
mod diff;
mod files;
mod folder;
mod handing_on;
mod import;
mod known_faults;
mod lint;
mod manual;
mod many_conditions;
mod matrix;
mod memory;
mod page;
mod random_policy;
mod routes;
mod tenancy;
mod tls;
mod values;
