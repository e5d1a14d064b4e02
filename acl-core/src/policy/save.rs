//! Saving.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Serialize, Serializer};

use super::build::derived_routes_fit;
use super::decode::check_size;
use super::document::Document;
use super::error::SaveError;
use super::format::Format;
use crate::acl::Acl;
use crate::limits;

/// # Saving
///
/// A saved policy loads to the same decisions. Functions are saved by name.
impl Acl {
    /// Saves the policy in the format that the extension names. Readers see the old file or the new
    /// one, never a part. The comments of a file that was there are not kept.
    /// *Available with the feature `toml`, `json` or `yaml`.*
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), SaveError> {
        let path = path.as_ref();
        let format = Format::from_path(path).ok_or_else(|| SaveError::Unsupported {
            reason: format!("{}: {}", path.display(), Format::UNKNOWN),
        })?;
        write_atomically(path, self.save_string(format)?.as_bytes())
            .map_err(|error| SaveError::Io { path: path.to_owned(), error })
    }

    /// The policy as text.
    /// *Available with the feature `toml`, `json` or `yaml`.*
    pub fn save_string(&self, format: Format) -> Result<String, SaveError> {
        self.write(format).map_err(|reason| SaveError::Unsupported { reason })
    }

    /// Refuses to write what could not be loaded again.
    fn write(&self, format: Format) -> Result<String, String> {
        if self.engine.model.rule_count() > limits::SLOTS {
            return Err(format!("it has more than {} slots", limits::SLOTS));
        }
        derived_routes_fit(self)?;
        let text: String = match format {
            #[cfg(feature = "toml")]
            Format::Toml => super::toml::write(&Document::of(self)),
            #[cfg(feature = "json")]
            Format::Json => super::json::write(&Document::of(self)),
            #[cfg(feature = "yaml")]
            Format::Yaml => super::yaml::write(&Document::of(self)),
            #[allow(unreachable_patterns)]
            _ => Err(format.disabled()),
        }?;
        check_size(text.len()).map_err(|error| error.to_string())?;
        Ok(text)
    }
}

/// *Available with the feature `serde`.*
impl Serialize for Acl {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Document::of(self).serialize(serializer)
    }
}

/// Writes beside the file and renames over it. A symlink is followed, and permissions are kept.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    static SAVES: AtomicU64 = AtomicU64::new(0);
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (draft, mut file) = loop {
        let number = SAVES.fetch_add(1, Ordering::Relaxed);
        let draft = target.with_file_name(format!(".acl-{}-{number}.tmp", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            file => break (draft, file?),
        }
    };
    let written = fs::metadata(&target)
        .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
        .and_then(|()| file.write_all(bytes))
        .and_then(|()| file.sync_all())
        .and_then(|()| fs::rename(&draft, &target));
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written
}
