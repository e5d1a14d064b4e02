//! `all`, `any` and `not` over tests that can fail, for conditions and expressions alike.
//!
//! A test that fails comes out neither true nor false. So the question is never what a formula is, but
//! whether it comes out as wanted: `all` is true if every member is true, and false if some member is
//! false. A check asks that of one object, and a filter of all objects at once.

/// The top of a formula.
pub(crate) enum Connective<'f, F> {
    All(&'f [F]),
    Any(&'f [F]),
    Not(&'f F),
}

pub(crate) trait Formula: Sized {
    /// `None` for a test.
    fn connective(&self) -> Option<Connective<'_, Self>>;

    /// Whether it comes out as wanted, where `test` says that of each test.
    fn comes_out<'f, T: Truth>(
        &'f self,
        wanted: bool,
        test: &mut impl FnMut(&'f Self, bool) -> T,
    ) -> T {
        let (members, needs_every) = match self.connective() {
            None => return test(self, wanted),
            Some(Connective::Not(inner)) => return inner.comes_out(!wanted, test),
            Some(Connective::All(members)) => (members, wanted),
            Some(Connective::Any(members)) => (members, !wanted),
        };
        T::join(needs_every, members.iter().map(|member| member.comes_out(wanted, test)))
    }
}

/// An answer to "does it come out as wanted?".
pub(crate) trait Truth: Sized {
    /// Yes if every member is yes, or else if some member is.
    fn join(needs_every: bool, members: impl Iterator<Item = Self>) -> Self;
}

/// The first failure is the answer, unless another member settles it.
impl<E> Truth for Result<bool, E> {
    #[inline]
    fn join(needs_every: bool, members: impl Iterator<Item = Self>) -> Self {
        let mut answer = Ok(needs_every);
        for member in members {
            match member {
                Ok(value) if value != needs_every => return Ok(value),
                other => answer = answer.and(other),
            }
        }
        answer
    }
}
