//! JSON.

use super::document::Document;
use super::error::LoadError;
use super::report::position;
use super::tree::Node;

pub(super) fn parse(text: &str) -> Result<Node, LoadError> {
    let mut source = serde_json::Deserializer::from_str(text);
    Node::from_serde(&mut source).and_then(|node| source.end().map(|()| node)).map_err(|error| {
        // serde_json counts a column in bytes, and ends its message with the place.
        let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let hint = match text.as_bytes().get(offset) {
            Some(b'/' | b'#') => " (JSON has no comments; TOML and YAML do)",
            _ => "",
        };
        LoadError::new(Some(position(text, offset)), format!("invalid JSON: {cause}{hint}"))
    })
}

/// Where each key and value of valid JSON starts. serde_json keeps no positions, so they are found
/// afterwards, and only for a file that has problems.
pub(super) fn offsets(text: &str) -> Vec<usize> {
    let mut bytes = text.bytes().enumerate().peekable();
    let mut offsets = Vec::new();
    let separates = |byte: u8| byte.is_ascii_whitespace() || b",:]}".contains(&byte);
    while let Some((at, first)) = bytes.find(|&(_, byte)| !separates(byte)) {
        offsets.push(at);
        match first {
            b'{' | b'[' => {}
            b'"' => {
                while let Some((_, b'\\')) = bytes.find(|&(_, byte)| matches!(byte, b'"' | b'\\')) {
                    bytes.next();
                }
            }
            _ => while bytes.next_if(|&(_, byte)| !separates(byte)).is_some() {},
        }
    }
    offsets
}

pub(super) fn write(document: &Document<'_>) -> Result<String, String> {
    serde_json::to_string_pretty(document)
        .map(|text| text + "\n")
        .map_err(|error| error.to_string())
}
