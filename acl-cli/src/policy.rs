//! A loaded policy, and the names in it.

use std::collections::BTreeSet;
use std::path::Path;

use acl_core::internal::rules::{OWNER, Searcher};
use acl_core::internal::{DEFAULT_PRIVILEGES, Demand, Route, did_you_mean, loader_with_stand_in};
use acl_core::internal::{RouteView, load_with_sources};
use acl_core::{Acl, Format, IdKind, Judge, Loader, Rule};

use crate::failure::Failure;
use crate::output::warn;

/// The command lacks the application's conditions, so it accepts any name.
pub fn loader() -> Loader {
    loader_with_stand_in(|_| None)
}

pub fn format_of(path: &Path) -> Result<Format, Failure> {
    Format::from_path(path).ok_or_else(|| {
        let path = path.display();
        Failure::Input(format!("{path} names no format: end it in .toml, .json, .yaml or .yml"))
    })
}

pub struct Policy {
    pub judge: Judge,
    pub rules: Vec<Rule>,
}

impl Policy {
    pub fn new(acl: Acl) -> Self {
        Self { rules: acl.rules().collect(), judge: Judge::new(acl) }
    }

    pub fn load(path: &Path) -> Result<Self, Failure> {
        Self::load_by(&loader(), path)
    }

    /// Prints what the application would log as warnings.
    pub fn load_by(loader: &Loader, path: &Path) -> Result<Self, Failure> {
        let (acl, sources) = load_with_sources(loader, path)?;
        for (subject, message) in &sources.warnings {
            let (file, line) = (path.display(), sources.lines.get(subject).unwrap_or(&1));
            warn(&format!("{file}:{line}: {message}"));
        }
        Ok(Self::new(acl))
    }

    pub fn acl(&self) -> &Acl {
        self.judge.acl()
    }

    /// Each route that applies to a request, with what it demands. A malformed path has none.
    pub fn demands(&self, method: &str, path: &str) -> Vec<(Option<&Route>, Demand<'_>)> {
        let requirements = self.view().requirements(method, path).into_iter().flatten();
        requirements.map(|it| (it.route.map(|(route, _)| route), it.demand)).collect()
    }

    pub fn view(&self) -> RouteView<'_> {
        RouteView(&self.judge)
    }

    /// Declared or named, in the policy's order.
    pub fn privileges(&self) -> Vec<&str> {
        self.acl().privileges().map(|id| id.as_str()).collect()
    }

    pub fn declares_privileges(&self) -> bool {
        Searcher(self.acl()).declares_privileges()
    }

    pub fn conditions(&self) -> BTreeSet<&str> {
        self.rules.iter().filter_map(Rule::condition).flat_map(|when| when.names()).collect()
    }

    /// The conditions that rules use and that the application must supply.
    pub fn undefined_conditions(&self) -> impl Iterator<Item = &str> {
        self.conditions().into_iter().filter(|name| !self.acl().has_condition(name))
    }

    /// Each undefined condition that is near a known one's name, with a sentence that says so.
    pub fn mistyped_conditions(&self) -> impl Iterator<Item = (&str, String)> {
        self.undefined_conditions().filter_map(|name| {
            let known = self.acl().expressions().map(|(name, _)| name).chain([OWNER]);
            let hint = did_you_mean(name, known);
            let fault = "so the policy loads only in a service that supplies it";
            (!hint.is_empty()).then(|| {
                (name, format!("the condition {name:?} is not defined here, {fault}{hint}"))
            })
        })
    }

    pub fn names(&self, kind: IdKind) -> Vec<&str> {
        match kind {
            IdKind::Role => self.acl().roles().map(|id| id.as_str()).collect(),
            IdKind::Resource => self.acl().resources().map(|id| id.as_str()).collect(),
            IdKind::Privilege => self.privileges(),
            IdKind::Scope => self.acl().scopes().collect(),
            _ => self.conditions().into_iter().collect(),
        }
    }

    /// Refuses a name that the policy lacks. Where privileges are an open set, it refuses only
    /// what looks like a slip.
    pub fn check_name(&self, kind: IdKind, name: &str) -> Result<(), Failure> {
        let is_known = match kind {
            IdKind::Role => self.acl().has_role(name),
            IdKind::Resource => self.acl().has_resource(name),
            _ => false,
        };
        if is_known {
            return Ok(());
        }
        let mut known = self.names(kind);
        let open = kind == IdKind::Privilege && !self.declares_privileges();
        if open {
            known.extend(DEFAULT_PRIVILEGES.map(|(_, privilege)| privilege));
        }
        if known.contains(&name) {
            return Ok(());
        }
        match did_you_mean(name, known) {
            hint if open && hint.is_empty() => Ok(()),
            hint => Err(Failure::Input(format!("unknown {kind} {name:?}{hint}"))),
        }
    }
}
