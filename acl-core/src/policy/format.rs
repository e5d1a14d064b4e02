use std::fmt;
use std::path::Path;

/// A policy file's syntax.
/// *Available with the feature `toml`, `json`, `yaml` or `serde`.*
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `.toml`. *Available with the feature `toml`.*
    Toml,
    /// `.json`. *Available with the feature `json`.*
    Json,
    /// `.yaml` or `.yml`. *Available with the feature `yaml`.*
    Yaml,
}

impl Format {
    /// The format that a path's extension names, in any case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "toml" => Some(Self::Toml),
            "json" => Some(Self::Json),
            "yaml" | "yml" => Some(Self::Yaml),
            _ => None,
        }
    }

    pub(super) const UNKNOWN: &str =
        "the extension names no format: use .toml, .json, .yaml or .yml";

    pub(super) fn disabled(self) -> String {
        let feature = self.to_string().to_lowercase();
        format!("this build has no {self} support: turn on the cargo feature `{feature}`")
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Toml => "TOML",
            Self::Json => "JSON",
            Self::Yaml => "YAML",
        })
    }
}
