//! YAML, read from the parser's events so that a scalar stays as written: `no` and `1.10` are ids.

use foldhash::{HashMap, HashSet};
use granit_parser::{Event, Parser, ScalarStyle, Tag};

use super::document::Document;
use super::error::LoadError;
use super::memory;
use super::report::{At, position};
use super::tree::{Node, Value, too_deep};
use crate::limits;

/// What a value counts towards the limit on aliases, besides its text.
const VALUE_BYTES: usize = 16;

/// A finished value, with the size and depth that it has once aliases are expanded.
#[derive(Clone)]
struct Measured {
    node: Node,
    bytes: usize,
    depth: usize,
}

struct Collection {
    at: At,
    anchor: usize,
    items: Vec<Node>,
    bytes: usize,
    depth: usize,
}

/// Which tags a document may have.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Tags {
    /// Those that change nothing, as a policy may.
    #[default]
    Plain,
    #[cfg(feature = "json")]
    Any,
}

#[derive(Default)]
struct Reader {
    tags: Tags,
    open: Vec<Collection>,
    anchors: HashMap<usize, Measured>,
    aliased_bytes: usize,
    root: Option<Node>,
}

pub(super) fn parse(text: &str, tags: Tags) -> Result<Node, LoadError> {
    let fail = |offset, message| LoadError::new(Some(position(text, offset)), message);
    // The parser would take a NUL for the end of the file, and lose the rules after it.
    if let Some(offset) = text.find('\0') {
        return Err(fail(offset, "invalid YAML: a NUL character".into()));
    }
    let mut reader = Reader { tags, ..Reader::default() };
    for (number, event) in Parser::new_from_str(text).enumerate() {
        memory::reserve_for_value(number).map_err(|message| LoadError::new(None, message))?;
        let (event, span) = event.map_err(|error| {
            let offset = error.marker().byte_offset().unwrap_or_default();
            // The scanner reads ahead, so it can reach its own limit before ours is reached.
            if error.info().contains("recursion limit") {
                return fail(offset, too_deep());
            }
            let star = text.as_bytes().get(offset) == Some(&b'*');
            let hint = if star { " (to mean all, put the star in quotes: \"*\")" } else { "" };
            fail(offset, format!("invalid YAML: {}{hint}", error.info()))
        })?;
        let at = At(span.start.byte_offset().unwrap_or_default());
        reader.take(event, at).map_err(|message| fail(at.0, message))?;
    }
    Ok(reader.root.unwrap_or(Node { at: At(0), value: Value::Null }))
}

impl Reader {
    fn take(&mut self, event: Event<'_>, at: At) -> Result<(), String> {
        match event {
            Event::Scalar { value: text, style, anchor_id, tag, .. } => {
                check_tag(tag.as_deref().filter(|_| self.tags == Tags::Plain))?;
                let bytes = VALUE_BYTES + text.len();
                let value = match &*text {
                    _ if !matches!(style, ScalarStyle::Plain { .. }) || tag.is_some() => {
                        Value::Text(text.into())
                    }
                    "" | "~" | "null" | "Null" | "NULL" => Value::Null,
                    _ => Value::Bare(text.into()),
                };
                self.finish(Measured { node: Node { at, value }, bytes, depth: 0 }, anchor_id)
            }
            Event::Alias { anchor_id, .. } => {
                let target =
                    self.anchors.get(&anchor_id).ok_or("an alias stands inside its anchor")?;
                self.aliased_bytes += target.bytes;
                if self.aliased_bytes > limits::FILE_BYTES {
                    return Err(format!(
                        "aliases expand to more than {} MiB",
                        limits::FILE_BYTES >> 20
                    ));
                }
                let mut copy = target.clone();
                copy.node.at = at;
                self.finish(copy, 0)
            }
            Event::SequenceStart { anchor_id: anchor, tag, .. }
            | Event::MappingStart { anchor_id: anchor, tag, .. } => {
                check_tag(tag.as_deref().filter(|_| self.tags == Tags::Plain))?;
                self.open.push(Collection {
                    at,
                    anchor,
                    items: vec![],
                    bytes: VALUE_BYTES,
                    depth: 1,
                });
                if self.open.len() > limits::NESTING { Err(too_deep()) } else { Ok(()) }
            }
            Event::SequenceEnd { .. } => self.close(|items| Ok(Value::List(items.into()))),
            Event::MappingEnd { .. } => self.close(table),
            _ => Ok(()),
        }
    }

    fn close(&mut self, make: fn(Vec<Node>) -> Result<Value, String>) -> Result<(), String> {
        let Some(Collection { at, anchor, items, bytes, depth }) = self.open.pop() else {
            return Ok(());
        };
        self.finish(Measured { node: Node { at, value: make(items)? }, bytes, depth }, anchor)
    }

    fn finish(&mut self, value: Measured, anchor: usize) -> Result<(), String> {
        if self.open.len() + value.depth > limits::NESTING {
            return Err(too_deep());
        }
        if anchor != 0 {
            self.anchors.insert(anchor, value.clone());
        }
        match self.open.last_mut() {
            Some(parent) => {
                parent.bytes += value.bytes;
                parent.depth = parent.depth.max(value.depth + 1);
                parent.items.push(value.node);
            }
            None if matches!(value.node.value, Value::Null) => {}
            None if self.root.is_some() => {
                return Err("a policy is one YAML document, not two".into());
            }
            None => self.root = Some(value.node),
        }
        Ok(())
    }
}

fn check_tag(tag: Option<&Tag>) -> Result<(), String> {
    match tag {
        Some(tag) if !matches!(tag.core_suffix(), Some("str" | "seq" | "map")) => {
            Err(format!("the tag {:?} means nothing here: quote it if it is text", tag.original()))
        }
        _ => Ok(()),
    }
}

/// Pairs keys with values, and applies `<<`, whose entries yield to the table's own.
fn table(items: Vec<Node>) -> Result<Value, String> {
    let (mut entries, mut merged) = (Vec::with_capacity(items.len() / 2), None);
    let mut items = items.into_iter();
    while let Some((key, value)) = items.next().zip(items.next()) {
        match (&key.value, &value.value) {
            (Value::Bare(name), sources) if &**name == "<<" => {
                let sources =
                    if let Value::List(all) = sources { all.to_vec() } else { vec![value] };
                if merged.replace(sources).is_some() {
                    return Err(
                        "the key \"<<\" is repeated: merge several with <<: [*a, *b]".into()
                    );
                }
            }
            _ => entries.push((key, value)),
        }
    }
    if let Some(merged) = merged {
        let name = |(key, _): &(Node, Node)| key.text().map(str::to_owned);
        let mut taken: HashSet<_> = entries.iter().map(name).collect();
        for source in merged {
            let Value::Table(source) = source.value else {
                return Err("<< merges tables only".into());
            };
            entries.extend(source.iter().filter(|entry| !taken.contains(&name(entry))).cloned());
            taken.extend(source.iter().map(name));
        }
    }
    Ok(Value::Table(entries.into()))
}

pub(super) fn write(document: &Document<'_>) -> Result<String, String> {
    let options = serde_saphyr::ser_options! { prefer_block_scalars: false };
    serde_saphyr::to_string_with_options(document, options).map_err(|error| error.to_string())
}
