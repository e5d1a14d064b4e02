//! The ways to load a policy.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Deserializer};

use super::build::{build, bytes_to_build};
use super::decode::{check_size, read_text};
use super::draft::EMPTY;
use super::error::{LoadError, Position};
use super::format::Format;
use super::memory;
use super::report::{At, Report};
use super::sources::{self, Sources};
use super::tree::Node;
use crate::acl::Acl;
use crate::engine::conditions::{ConditionResult, Conditions};
use crate::engine::failure::ConditionError;
use crate::engine::query::Query;
use crate::error::Error;
use crate::limits;

/// Loads policies whose rules use conditions that you write as Rust functions.
/// *Available with the feature `toml`, `json`, `yaml` or `serde`.*
///
/// It does not load the objects that routes check. For those, implement [`Load`](crate::Load).
///
/// ```
/// # #[cfg(feature = "toml")] {
/// use acl_core::{All, Format, Loader};
///
/// let policy = r#"
///     version = 1
///     allow = [{ roles = "*", resources = "*", privileges = "read", when = "open" }]
/// "#;
/// let acl = Loader::new().condition("open", |_| true).load_str(policy, Format::Toml)?;
/// assert!(acl.is_allowed(All, All, "read"));
/// # }
/// # Ok::<(), acl_core::LoadError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Loader {
    conditions: Conditions,
    mistake: Option<Error>,
}

impl Loader {
    /// A loader that knows only the built-in `owner` condition.
    pub fn new() -> Self {
        Self::default()
    }

    /// Defines a condition by a Rust function, as [`Acl::add_condition`] does. If the name is
    /// already in use or is not a valid id, every load fails.
    #[must_use]
    pub fn condition<R: ConditionResult>(
        mut self,
        name: &str,
        function: impl Fn(&Query<'_>) -> R + Send + Sync + 'static,
    ) -> Self {
        self.mistake = self.mistake.or(self.conditions.add(name, function).err());
        self
    }

    /// Loads a file, in the format that its extension names.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Acl, LoadError> {
        let path = path.as_ref();
        self.load_file_text(path, &read_text(path)?)
    }

    pub(crate) fn load_file_text(&self, path: &Path, text: &str) -> Result<Acl, LoadError> {
        self.read_file(path, text, None)
    }

    fn read_file(
        &self,
        path: &Path,
        text: &str,
        sources: Option<&mut Sources>,
    ) -> Result<Acl, LoadError> {
        let _file = tracing::warn_span!(target: "acl", "policy", ?path).entered();
        let format = Format::from_path(path).ok_or_else(|| LoadError::new(None, Format::UNKNOWN));
        format
            .and_then(|format| self.read(text, format, sources))
            .map_err(|error| error.in_file(path))
    }

    /// Loads a policy from its text.
    pub fn load_str(&self, text: &str, format: Format) -> Result<Acl, LoadError> {
        self.read(text, format, None)
    }

    #[allow(unused_variables, reason = "a build may have no format")]
    fn read(
        &self,
        text: &str,
        format: Format,
        sources: Option<&mut Sources>,
    ) -> Result<Acl, LoadError> {
        check_size(text.len())?;
        let text = text.trim_start_matches('\u{FEFF}');
        if text.trim().is_empty() {
            return Err(LoadError::new(Some(Position::after("")), EMPTY));
        }
        let report = Report::new(text, &|At(offset)| Some(offset));
        match format {
            #[cfg(feature = "toml")]
            Format::Toml => self.build(&super::toml::parse(text)?, report, sources),
            #[cfg(feature = "yaml")]
            Format::Yaml => {
                self.build(&super::yaml::parse(text, Default::default())?, report, sources)
            }
            #[cfg(feature = "json")]
            Format::Json => {
                let offsets = std::cell::LazyCell::new(|| super::json::offsets(text));
                let offset = |At(nth)| offsets.get(nth).copied();
                self.build(&super::json::parse(text)?, Report::new(text, &offset), sources)
            }
            #[allow(unreachable_patterns)]
            _ => Err(LoadError::new(None, format.disabled())),
        }
    }

    /// Loads a policy from any self-describing serde source. Problems have no positions.
    pub fn deserialize<'de>(&self, source: impl Deserializer<'de>) -> Result<Acl, LoadError> {
        let root =
            Node::from_serde(source).map_err(|error| LoadError::new(None, error.to_string()))?;
        self.build(&root, Report::new("", &|_| None), None)
    }

    fn build(
        &self,
        root: &Node,
        mut report: Report<'_>,
        sources: Option<&mut Sources>,
    ) -> Result<Acl, LoadError> {
        if let Some(mistake) = &self.mistake {
            return Err(LoadError::new(None, format!("in `Loader::condition`: {mistake}")));
        }
        let fits = |bytes| memory::reserve(bytes).map_err(|message| LoadError::new(None, message));
        fits(root.draft_bytes())?;
        let draft = report.draft(root);
        draft.iter().try_for_each(|draft| fits(bytes_to_build(draft)))?;
        let built = draft.map(|draft| (build(&draft, self.conditions.clone(), &mut report), draft));
        let (acl, draft) = report.finish(built)?;
        let warnings = sources::warnings(&draft);
        for (_, at, message) in warnings.iter().take(limits::PROBLEMS) {
            tracing::warn!(target: "acl", line = report.line(*at), "{message}");
        }
        if let Some(sources) = sources {
            sources.warnings =
                warnings.into_iter().map(|(subject, _, message)| (subject, message)).collect();
            sources::places(&draft, |subject, at| {
                if let Some(line) = report.line(at) {
                    sources.lines.entry(subject).or_insert(line);
                }
            });
        }
        Ok(acl)
    }
}

/// Loads a file, and says where its parts stand.
pub fn load_with_sources(loader: &Loader, path: &Path) -> Result<(Acl, Sources), LoadError> {
    let mut sources = Sources::default();
    Ok((loader.read_file(path, &read_text(path)?, Some(&mut sources))?, sources))
}

/// A loader that accepts any condition's name, and asks `stand_in` before it runs one.
pub fn loader_with_stand_in(
    stand_in: impl Fn(&str) -> Option<Result<bool, ConditionError>> + Send + Sync + 'static,
) -> Loader {
    let mut loader = Loader::new();
    loader.conditions.stand_in = Some(Arc::new(stand_in));
    loader
}

/// # Loading
///
/// A policy that uses conditions written in Rust needs a [`Loader`].
impl Acl {
    /// Loads a file, in the format that its extension names.
    /// *Available with the feature `toml`, `json` or `yaml`.*
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Loader::new().load(path)
    }

    /// Loads a policy from its text.
    /// *Available with the feature `toml`, `json` or `yaml`.*
    pub fn load_str(text: &str, format: Format) -> Result<Self, LoadError> {
        Loader::new().load_str(text, format)
    }
}

/// *Available with the feature `serde`.*
impl<'de> Deserialize<'de> for Acl {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Loader::new()
            .build(&Node::from_serde(source)?, Report::new("", &|_| None), None)
            .map_err(serde::de::Error::custom)
    }
}

impl Node {
    /// Reads any JSON or YAML document, for the command.
    #[cfg(all(feature = "json", feature = "yaml"))]
    pub fn of_data(text: &str) -> Result<Self, LoadError> {
        let yaml = || super::yaml::parse(text, super::yaml::Tags::Any);
        match text.trim_start().starts_with('{') {
            true => super::json::parse(text).or_else(|error| yaml().map_err(|_| error)),
            false => yaml(),
        }
    }
}
