//! The start-up checks of the types that handlers pass to `Access`, which start-up cannot see.
//!
//! Each is made at its first use under one version of the policy. A program has few types, so they
//! are kept in a list that only grows, and that is read without a lock.

use std::sync::OnceLock;

use super::prepared::Judge;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::method::MethodIx;
use crate::http::needs::wiring::marks;
use crate::http::needs::wiring::object_type::{self, Use};
use crate::model::description::{Describer, Description};
use crate::model::id::Resource;
use crate::model::index::PrivilegeIx;

/// The call that a type is given to. A privilege is `None` if the policy lacks it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Within,
    Find(Option<PrivilegeIx>),
    Write(Option<PrivilegeIx>),
}

#[derive(Debug, Default)]
pub(super) struct CheckedTypes(OnceLock<Box<CheckedType>>);

#[derive(Debug)]
pub(crate) struct CheckedType {
    /// The address of the function that describes the type.
    describer: usize,
    purpose: Purpose,
    pub(crate) description: Description,
    pub(crate) mistakes: Option<Box<str>>,
    next: CheckedTypes,
}

impl Judge {
    /// `None` unless the object's type is derived.
    #[inline]
    pub(crate) fn checked_type(
        &self,
        object: &dyn Resource,
        purpose: Purpose,
    ) -> Option<&CheckedType> {
        let (describer, mut rest) = (object.acl_describer()?, &self.types);
        loop {
            let checked = rest.0.get_or_init(|| self.check_type(describer, purpose));
            if (checked.describer, checked.purpose) == (describer as usize, purpose) {
                return Some(checked);
            }
            rest = &checked.next;
        }
    }

    #[cold]
    fn check_type(&self, describer: Describer, purpose: Purpose) -> Box<CheckedType> {
        let (description, engine, methods) = (describer(), &self.acl.engine, &self.table.methods);
        let mistakes = match purpose {
            Purpose::Within => object_type::mistakes(&description, Use::Within, &[], engine),
            Purpose::Find(privilege) => {
                let reading = methods.privilege(MethodIx::GET).1;
                let privileges = [privilege.unwrap_or(reading), reading];
                object_type::mistakes(&description, Use::Object, &privileges, engine)
            }
            Purpose::Write(privilege) => {
                let mut routes = self.code.routes.iter().filter_map(GuardedRoute::typed);
                // Start-up has warned of the types that it could see.
                if !routes.any(|typed| typed.form.writes() && typed.description == description) {
                    marks::warnings(&description, engine)
                        .for_each(|it| tracing::warn!(target: "acl", "{it}"));
                }
                marks::mistakes(&description, Vec::from_iter(privilege), engine, methods)
            }
        };
        let mistakes = (!mistakes.is_empty()).then(|| mistakes.join("; and ").into());
        let (describer, next) = (describer as usize, CheckedTypes::default());
        Box::new(CheckedType { describer, purpose, description, mistakes, next })
    }
}
