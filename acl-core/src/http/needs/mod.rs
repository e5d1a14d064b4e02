//! What a route asks of its requests, how it loads its object, and whether that fits the policy.

pub(crate) mod guarded;
pub(crate) mod load;
pub(crate) mod method;
pub(crate) mod need;
pub(crate) mod typed;
pub(crate) mod wiring;
