//! A route of the framework's own table, with what it needs.

use std::fmt;

use super::need::{Kind, Need};
use crate::error::IdKind;
use crate::model::Model;
use crate::model::shown::Shown;
use crate::model::suggest::did_you_mean;

/// One line of an adapter's `Routes`. Printed, it reads `POST /news/{id}/publish: publish on news`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GuardedRoute {
    pub(crate) method: Option<Box<str>>,
    pub(crate) path: String,
    pub(crate) serves: Serves,
    pub(crate) needs: RouteNeeds,
}

/// Which paths a route takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Serves {
    /// Those that its path matches.
    Path,
    /// All below a prefix, for a service that reads the rest in its own way.
    Mount,
    /// Those below a prefix that nothing else takes.
    Fallback,
}

/// What a route was given as its need.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RouteNeeds {
    pub(crate) needs: Vec<Need>,
    /// They are the handler's own `#[require]` attributes, through `annotated()`.
    pub(crate) are_annotations: bool,
}

impl GuardedRoute {
    /// The method; `None` is any. GET stands for HEAD too.
    pub fn method(&self) -> Option<&str> {
        self.method.as_deref()
    }

    /// The full path, in the framework's syntax. A mount's and a fallback's ends in `/*`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What it needs: one thing, or one for each of its handler's annotations.
    pub fn needs(&self) -> &[Need] {
        &self.needs.needs
    }

    pub(crate) fn line(&self) -> String {
        format!("{} {}", self.method().unwrap_or("ANY"), self.path)
    }

    /// What keeps everyone from meeting its needs under this policy, each with the fix.
    pub(crate) fn mistakes(&self, model: &Model) -> Vec<String> {
        let mut mistakes = Vec::new();
        let mut unknown = |kind: IdKind, id: &str, known: &mut dyn Iterator<Item = &str>| {
            mistakes.push(format!("unknown {kind} {id:?}{}", did_you_mean(id, known)));
        };
        for need in self.needs() {
            if let Some(id) = need.resource().filter(|id| model.resources.get(id).is_none()) {
                unknown(IdKind::Resource, id, &mut model.resources.iter().map(|(_, id)| &**id));
            }
            if let Some(id) = need.privilege().filter(|id| model.privileges.get(id).is_none()) {
                let declared = model.privileges.declared().into_iter().flatten();
                unknown(IdKind::Privilege, id, &mut declared.map(|id| &**id));
            }
        }
        let lacks_resource = |need: &&Need| {
            matches!(need.kind, Kind::Privilege | Kind::PerObject) && need.resource.is_none()
        };
        mistakes.extend(self.needs().iter().filter(lacks_resource).map(|need| {
            format!(
                "{need} is required on no resource: add `.on(\"..\")` to `require(..)`, or \
                 `on = \"..\"` to `#[require(..)]`"
            )
        }));
        if self.needs().len() > 1 && self.needs().iter().any(Need::is_per_object) {
            mistakes.push("`annotated().per_object()` takes one `#[require]`: give the route `require(..).on(..).per_object()`, and keep the others as attributes".into());
        }
        mistakes.into_iter().map(|mistake| format!("{}: {mistake}", self.line())).collect()
    }

    /// The privileges that only a rule for all privileges could grant.
    pub(crate) fn doubts(&self, model: &Model) -> impl Iterator<Item = String> {
        let open = self.needs().iter().filter(|_| model.privileges.declared().is_none());
        open.filter_map(Need::privilege).filter(|id| !model.names_privilege(id)).map(|id| {
            let hint = did_you_mean(id, model.privileges_in_rules().map(|id| &**id));
            format!("{}: no rule names the privilege {}{hint}", self.line(), Shown(id))
        })
    }
}

impl fmt::Display for GuardedRoute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let needs: Vec<_> = self.needs().iter().map(Need::to_string).collect();
        write!(f, "{}: {}", self.line(), needs.join(", and "))
    }
}
