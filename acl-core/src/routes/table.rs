//! The declared and derived routes of one version of a policy, ready for requests.

use std::ops::ControlFlow;

use super::forks::OddPath;
use super::homes::derive_homes;
use super::matched::{Entries, Entry, Found, Matched, Origin};
use super::method::{MethodIx, Methods};
use super::reading::{Departure, PLAIN_SEGMENTS, Reading, Segments, split_plain};
use super::route::{Matching, Route};
use super::settings::Settings;
use super::shape::End;
use super::spelling::BadPath;
use super::trie::{Trie, Walk};
use crate::decision::callers::Implied;
use crate::model::Model;

#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) implied: Implied,
    pub(crate) matching: Matching,
    pub(crate) methods: Methods,
    pub(crate) entries: Vec<Entry>,
    trie: Trie,
    has_opaque: bool,
}

impl Table {
    /// Where `code` and `policy` both set an implied role or a method, `code` wins. Where their
    /// routes clash, both must allow.
    pub(crate) fn new(
        model: &Model,
        policy: &Settings,
        code: &Settings,
        matching: Matching,
    ) -> Self {
        let declared = || policy.routes().chain(code.routes());
        let mut table = Self {
            implied: code.implied.or(&policy.implied),
            matching: policy.matching().max(matching),
            methods: Methods::new(model, policy.methods.iter().chain(&code.methods)),
            entries: Vec::new(),
            trie: Trie::default(),
            has_opaque: declared().any(|route| route.pattern.has_opaque()),
        };
        for route in declared() {
            table.add(model, route.clone(), Origin::Declared);
        }
        if table.matching == Matching::Covering {
            derive_homes(&model.resources, declared(), |route| {
                if !policy.declares(&route) && !code.declares(&route) {
                    table.add(model, route, Origin::Derived);
                }
                Some(())
            });
        }
        table
    }

    fn add(&mut self, model: &Model, route: Route, origin: Origin) {
        let method = route.pattern.method.as_ref();
        let method = method.map_or(MethodIx::ANY, |name| self.methods.number(name));
        let shape = route.shape(self.matching);
        self.trie.insert(&shape, &route.pattern.segments, self.entries.len());
        let found = Found::new(model, &route.need);
        self.entries.push(Entry { route, origin, shape, method, found });
    }

    /// Calls `visit` with what matches each reading of the path, until it breaks. A plain path has
    /// one reading, and allocates nothing.
    #[inline]
    pub(crate) fn resolve<'t>(
        &'t self,
        method: MethodIx,
        path: &str,
        mut visit: impl FnMut(&Matched<'t, '_>) -> ControlFlow<()>,
    ) -> Result<(), BadPath> {
        if !path.starts_with('/') {
            return Err(BadPath::Relative);
        }
        let text = path.strip_suffix('/').unwrap_or(path);
        let end =
            if text.len() < path.len() && !text.is_empty() { End::Slash } else { End::Closed };
        let mut ends = [0; PLAIN_SEGMENTS];
        let Some(ends) = split_plain(text.as_bytes(), &mut ends) else {
            return self.resolve_odd(method, text, end, &mut visit);
        };
        let (segments, mut walk) = (Segments { text, ends }, self.trie.start());
        for segment in segments.iter() {
            self.trie.step(&mut walk, segment, None);
        }
        let _ = self.finish(method, Reading::plain(segments), end, &walk, &mut visit);
        Ok(())
    }

    #[cold]
    fn resolve_odd<'t>(
        &'t self,
        method: MethodIx,
        text: &str,
        end: End,
        visit: &mut dyn FnMut(&Matched<'t, '_>) -> ControlFlow<()>,
    ) -> Result<(), BadPath> {
        let path = OddPath::new(text)?;
        let mut ids = if self.has_opaque { path.splittable() } else { Vec::new() };
        if !ids.is_empty() {
            path.for_each_reading(&self.trie, |_| true, &mut |reading, walk| {
                self.finish(method, reading, end, walk, &mut |matched| {
                    ids.retain(|&at| matched.is_opaque_at(at));
                    ControlFlow::Continue(())
                })
            })?;
        }
        path.for_each_reading(&self.trie, |at| ids.contains(&at), &mut |reading, walk| {
            self.finish(method, reading, end, walk, &mut |matched| visit(matched))
        })
    }

    /// Strict matching heeds a final slash, and a normaliser further in may still add or drop it.
    #[inline]
    fn finish<'t>(
        &'t self,
        method: MethodIx,
        reading: Reading<'_>,
        end: End,
        walk: &Walk,
        visit: &mut impl FnMut(&Matched<'t, '_>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let entries = self.trie.routes(walk).map(|at| &self.entries[at]);
        let entries: Entries<'t> = entries.filter(|entry| entry.method.covers(method)).collect();
        let ends_alike = |entry: &&Entry| entry.shape.end == end || entry.shape.end == End::Open;
        if self.matching == Matching::Covering || entries.iter().all(ends_alike) {
            return visit(&Matched { reading, entries: &entries });
        }
        let alike: Entries<'t> = entries.iter().copied().filter(ends_alike).collect();
        visit(&Matched { reading, entries: &alike })?;
        let departure = reading.departure.max(Departure::FinalSlash);
        visit(&Matched { reading: Reading { departure, ..reading }, entries: &entries })
    }
}
