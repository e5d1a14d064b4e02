//! From a file's bytes to its text. What the file marks is honoured, and nothing is guessed.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::error::{LoadError, Position};
use crate::limits;

/// Reads a text file within the size limit: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn read_text(path: &Path) -> Result<String, LoadError> {
    read_bytes(path).and_then(decode).map_err(|error| error.in_file(path))
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, LoadError> {
    let failed = |error: io::Error| LoadError::from_io("read the file", &error);
    let file = File::open(path).map_err(failed)?;
    check_size(file.metadata().map_err(failed)?.len().try_into().unwrap_or(usize::MAX))?;
    // A pipe has no length, and a file can grow.
    let mut bytes = Vec::new();
    file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
    check_size(bytes.len())?;
    Ok(bytes)
}

pub(super) fn check_size(bytes: usize) -> Result<(), LoadError> {
    if bytes <= limits::FILE_BYTES {
        return Ok(());
    }
    let limit = limits::FILE_BYTES >> 20;
    Err(LoadError::new(None, format!("it is larger than the limit of {limit} MiB")))
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, LoadError> {
    // Unmarked UTF-16 shows itself by the zero beside an ASCII first character.
    let mut text = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(LoadError::new(None, "it is UTF-32 or not text: save it as UTF-8"));
        }
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).map_err(|error| {
            let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let message = format!(
                "the byte 0x{:02X} is not UTF-8, so the file may be in a legacy code page such as \
                 Windows-1252: save it as UTF-8",
                rest[0]
            );
            LoadError::new(Some(Position::after(&String::from_utf8_lossy(valid))), message)
        })?,
    };
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, LoadError> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    let whole = char::decode_utf16(pairs.iter().copied().map(unit))
        .all(|decoded| decoded.map(|c| text.push(c)).is_ok());
    if whole && odd_byte.is_empty() {
        return Ok(text);
    }
    let message = "the UTF-16 text is broken or cut short here: save it as UTF-8";
    Err(LoadError::new(Some(Position::after(&text)), message))
}
