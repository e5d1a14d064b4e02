//! Where the checks of a request get its path parameters from.

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::check::Facts;
use crate::http::judge::requirements::RequestFacts;
use crate::http::needs::method::MethodIx;
use crate::http::paths::matched::{Matched, RouteEntry};
use crate::http::paths::shape::{End, Part, Shape};

/// Where one parameter of one request comes from.
///
/// Take a path whose free segments all differ. If two policies give it equal sources, they give the
/// parameter equal values on every path that the same patterns match.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ParameterSource<'a> {
    /// The part of the path that checks read; `None` if the patterns give several.
    text: Option<String>,
    /// The matching patterns that name it, where the text cannot speak for other paths: they may
    /// agree on another path, or a `{*name}` inside one may take more segments.
    patterns: BTreeSet<Naming<'a>>,
}

/// A pattern that names a parameter.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Naming<'a> {
    parts: &'a [Part],
    is_open: bool,
    place: Option<usize>,
    applies: bool,
}

/// Some parameters of one policy, looked up once for many requests.
#[derive(Debug, Default)]
pub struct Parameters<'a>(BTreeMap<&'a str, Vec<&'a RouteEntry>>);

impl<'a> Parameters<'a> {
    pub(super) fn new(entries: &'a [RouteEntry], wanted: impl Fn(&str) -> bool) -> Self {
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for entry in entries {
            let pattern = &entry.route.pattern;
            let names = pattern.segments.iter().map(|segment| &segment.name).chain([&pattern.rest]);
            for name in names.flatten().filter(|name| wanted(name)) {
                by_name.entry(&**name).or_default().push(entry);
            }
        }
        Self(by_name)
    }

    /// Whether no pattern names any of them.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those that a check with these facts finds.
    pub(super) fn sources(
        &self,
        method: MethodIx,
        facts: &RequestFacts<'a, '_>,
    ) -> BTreeMap<&'a str, ParameterSource<'a>> {
        let source = |(&name, entries): (&&'a str, &Vec<&'a RouteEntry>)| {
            let text = facts.param(name).transpose()?.ok().map(String::from);
            let mut patterns = BTreeSet::new();
            let may_vary =
                text.is_none() || entries.iter().any(|entry| entry.route.pattern.many().is_some());
            if let Some(matched) = facts.matched().filter(|_| may_vary) {
                patterns = namings(name, entries, method, matched);
            }
            if text.is_some() && !patterns.iter().any(Naming::can_shift) {
                patterns.clear();
            }
            Some((name, ParameterSource { text, patterns }))
        };
        self.0.iter().filter_map(source).collect()
    }
}

impl Naming<'_> {
    /// Whether the parameter is, or follows, a `{*name}` inside the pattern.
    fn can_shift(&self) -> bool {
        let many = self.parts.iter().position(|part| *part == Part::Many);
        many.is_some() && many <= self.place
    }
}

/// Those of the entries that match.
fn namings<'a>(
    name: &str,
    entries: &[&'a RouteEntry],
    method: MethodIx,
    matched: &Matched<'a, '_>,
) -> BTreeSet<Naming<'a>> {
    let parts = matched.reading.segments.iter().map(|text| Part::Literal(text.into())).collect();
    let path = Shape { method: None, parts, end: End::Closed };
    let matching = entries
        .iter()
        .filter(|entry| entry.method.covers(method) && path.paths_lie_within(&entry.shape));
    let naming = |&entry: &&'a RouteEntry| Naming {
        parts: &entry.shape.parts,
        is_open: entry.shape.end == End::Open,
        place: entry.route.pattern.place_of(name),
        applies: matched.applying().any(|it| std::ptr::eq(it, entry)),
    };
    matching.map(naming).collect()
}
