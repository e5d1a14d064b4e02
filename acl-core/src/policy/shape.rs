//! Reads a node as the kind of value that its place calls for, and reports it if it is another.

use foldhash::HashMap;

use super::report::{Report, Word};
use super::tree::{Node, Value};
use crate::model::suggest::did_you_mean;

impl Report<'_> {
    pub(super) fn mismatch<T>(&mut self, node: &Node, expected: &str) -> Option<T> {
        let quote = matches!(node.value, Value::Other(_) | Value::Flag(_) | Value::Null);
        let hint = if quote { " (if it is a name, put it in quotes)" } else { "" };
        self.add_with(node.at, |_| format!("expected {expected}, found {}{hint}", node.describe()));
        None
    }

    pub(super) fn word<'n>(&mut self, node: &'n Node, expected: &str) -> Option<Word<'n>> {
        let word = node.text().map(|text| Word { text, at: node.at });
        word.or_else(|| self.mismatch(node, expected))
    }

    pub(super) fn flag(&mut self, node: &Node) -> Option<bool> {
        let flag = match &node.value {
            Value::Flag(flag) => Some(*flag),
            Value::Bare(text) => text.to_ascii_lowercase().parse().ok(),
            _ => None,
        };
        flag.or_else(|| self.mismatch(node, "true or false, without quotes"))
    }

    /// A list; an empty value is an empty one.
    pub(super) fn list<'n>(&mut self, node: Option<&'n Node>, expected: &str) -> &'n [Node] {
        match node.map(|node| (node, &node.value)) {
            None | Some((_, Value::Null)) => &[],
            Some((_, Value::List(items))) => items,
            Some((node, _)) => self.mismatch(node, expected).unwrap_or_default(),
        }
    }

    /// A list, or one value alone.
    pub(super) fn one_or_list<'n>(&mut self, node: Option<&'n Node>, each: &str) -> &'n [Node] {
        match node {
            Some(one) if !matches!(one.value, Value::Null | Value::List(_)) => {
                std::slice::from_ref(one)
            }
            _ => self.list(node, each),
        }
    }

    /// A list of words, or one word alone.
    pub(super) fn words<'n>(&mut self, node: Option<&'n Node>, each: &str) -> Vec<Word<'n>> {
        let items = self.one_or_list(node, each);
        let mut words = Vec::with_capacity(items.len());
        words.extend(items.iter().filter_map(|item| self.word(item, each)));
        words
    }

    /// A table whose keys the author chooses; an empty value is an empty one.
    pub(super) fn entries<'n>(
        &mut self,
        node: Option<&'n Node>,
        expected: &str,
    ) -> Vec<(Word<'n>, &'n Node)> {
        let pairs: &[_] = match node.map(|node| (node, &node.value)) {
            None | Some((_, Value::Null)) => &[],
            Some((_, Value::Table(pairs))) => pairs,
            Some((node, _)) => self.mismatch(node, expected).unwrap_or_default(),
        };
        let mut seen = HashMap::with_capacity_and_hasher(pairs.len(), Default::default());
        let mut entries = Vec::with_capacity(pairs.len());
        for (key, value) in pairs {
            let Some(key) = self.word(key, "a name as the key") else { continue };
            match seen.insert(key.text, key.at) {
                None => entries.push((key, value)),
                Some(first) => self.add_with(key.at, |report| {
                    format!(
                        "the key {:?} is repeated: it came before{}",
                        key.text,
                        report.line_of(first)
                    )
                }),
            }
        }
        entries
    }

    /// A table with fixed keys: the value of each, in the order of `keys`.
    pub(super) fn fields<'n, const N: usize>(
        &mut self,
        node: Option<&'n Node>,
        expected: &str,
        keys: [&str; N],
    ) -> [Option<&'n Node>; N] {
        let mut fields = [None; N];
        for (key, value) in self.entries(node, expected) {
            match keys.iter().position(|&known| known == key.text) {
                Some(at) => fields[at] = Some(value),
                None => self.add_with(key.at, |_| {
                    let hint = Some(did_you_mean(key.text, keys)).filter(|hint| !hint.is_empty());
                    let hint =
                        hint.unwrap_or_else(|| format!("; the keys here are {}", keys.join(", ")));
                    format!("unknown key {:?}{hint}", key.text)
                }),
            }
        }
        fields
    }
}
