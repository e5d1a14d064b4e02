//! Policy files: loading, saving and watching.

mod alternatives;
mod as_saved;
mod diagnostics;
mod limits;
mod reasons;
mod round_trip;
mod saved_callers;
mod stored;
mod watch;
