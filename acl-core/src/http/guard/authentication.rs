//! Takes the caller from the function that `Routes::authenticate` was given.

use super::framework::{Framework, RefusalMark};
use super::respond::Refused;
use crate::caller::roles::Roles;

/// Where a gate's caller comes from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum CallerSource {
    /// The `Roles` among the request's extensions.
    #[default]
    Extension,
    RolesFrom,
    Function,
    /// The routes have a function, which does not run on this public one.
    Unasked,
}

/// One route's function.
#[derive(Debug, Clone)]
pub struct Authentication<F: Framework> {
    /// The adapter runs it between [`before`](Self::before) and [`after`](Self::after).
    pub function: F::Authenticator,
    /// The state that the route's handler is given is the function's too.
    pub shares_state: bool,
}

impl<F: Framework> Authentication<F> {
    /// Refuses a request that has a caller already.
    pub fn before(&self, head: &F::Head) -> Result<(), Box<F::Response>> {
        F::extension(head, |_: &Roles| ()).map_or(Ok(()), |()| Err(mistake::<F>(head, TWO_SOURCES)))
    }

    /// Leaves the function's caller for the gate, or gives its response.
    pub fn after(
        &self,
        head: &mut F::Head,
        found: Result<Option<Roles>, F::Response>,
    ) -> Result<(), Box<F::Response>> {
        let caller = found.map_err(|mut response| {
            F::mark(&mut response, RefusalMark);
            Box::new(response)
        })?;
        if F::extension(head, |left: &Roles| Some(left) != caller.as_ref()) == Some(true) {
            return Err(mistake::<F>(head, TWO_SOURCES));
        }
        caller.into_iter().for_each(|caller| F::extend(head, caller));
        Ok(())
    }
}

pub(super) const TWO_SOURCES: &str = "the routes have `authenticate`, and other middleware has \
    left `Roles` in the request, or another guard has `roles_from`: keep one source of callers, since either might drop the other's limits";

/// Logs a mistake in the application's wiring, and gives its 500.
pub fn mistake<F: Framework>(head: &F::Head, message: &str) -> Box<F::Response> {
    Refused::mistake(F::line(head), message).plain_response::<F>(F::line(head))
}
