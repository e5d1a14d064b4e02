//! The sections and keys of a model file, read as casbin reads them.

use std::collections::HashMap;

use super::findings::Refusal;

pub struct Entry {
    pub line: usize,
    pub value: String,
}

pub struct Config(HashMap<(String, String), Entry>);

impl Config {
    pub fn read(text: &str) -> Result<Self, Refusal> {
        let (mut entries, mut section) = (HashMap::new(), "");
        let mut lines = text.lines().map(str::trim).zip(1..);
        while let Some((first, line)) = lines.next() {
            if is_blank(first) {
                continue;
            }
            if let Some(name) = heading(first) {
                section = name;
                continue;
            }
            let (mut whole, own_section) = (first.to_owned(), section);
            // A blank line, a comment or a heading ends the value, even after a backslash.
            while let Some(start) = whole.strip_suffix('\\') {
                whole.truncate(start.trim_end().len());
                let Some((next, _)) = lines.next().filter(|(next, _)| !is_blank(next)) else {
                    continue;
                };
                match heading(next) {
                    Some(name) => section = name,
                    None => whole += next,
                }
            }
            let Some((key, value)) = whole.split_once('=') else {
                let reason = format!(
                    "{whole:?} is neither a [section] nor KEY = VALUE; the model comes first on \
                     the command line, and the policy second"
                );
                return Err(Refusal::at(line, reason));
            };
            let value = value.split('#').next().unwrap_or_default().trim().to_owned();
            entries.insert((own_section.to_owned(), key.trim().to_owned()), Entry { line, value });
        }
        Ok(Self(entries))
    }

    pub fn get(&self, section: &str, key: &str) -> Option<&Entry> {
        self.0.get(&(section.to_owned(), key.to_owned())).filter(|entry| !entry.value.is_empty())
    }

    /// `g`, `g2` and so on for `g`. casbin stops at the first number that is missing.
    pub fn numbered(&self, section: &str, key: &str) -> impl Iterator<Item = (String, &Entry)> {
        let later = (2..).map(move |number| format!("{key}{number}"));
        let keys = std::iter::once(key.to_owned()).chain(later);
        keys.map_while(move |key| self.get(section, &key).map(|entry| (key, entry)))
    }
}

/// casbin for Go also starts a comment at a `;` within a line. The line may still be continued.
pub fn without_semicolon_comments(text: &str) -> String {
    let cut = |line: &str| match line.split_once(';').filter(|_| !is_blank(line)) {
        Some((start, comment)) if comment.ends_with('\\') => format!("{start}\\\n"),
        Some((start, _)) => format!("{start}\n"),
        None => format!("{line}\n"),
    };
    text.lines().map(str::trim).map(cut).collect()
}

fn is_blank(line: &str) -> bool {
    line.is_empty() || line.starts_with(['#', ';'])
}

fn heading(line: &str) -> Option<&str> {
    line.strip_prefix('[')?.strip_suffix(']')
}
