//! The declared and derived routes of one version of a policy, ready for requests.

use std::ops::ControlFlow;

use super::forks::OddPath;
use super::homes::derive_homes;
use super::matched::{EntryIx, Matched, Matches, RouteEntry, RouteOrigin};
use super::reading::{Departure, PLAIN_SEGMENTS, Reading, Segments, split_plain};
use super::route::{Matching, Route};
use super::settings::Settings;
use super::shape::End;
use super::shortcuts::Shortcuts;
use super::spelling::BadPath;
use super::trie::{Trie, Walk};
use crate::engine::callers::Implied;
use crate::http::needs::method::{MethodIx, Methods};
use crate::http::needs::need::Found;
use crate::model::Model;

#[derive(Debug)]
pub(crate) struct RouteTable {
    pub(crate) implied: Implied,
    pub(crate) matching: Matching,
    pub(crate) methods: Methods,
    pub(crate) entries: Vec<RouteEntry>,
    trie: Trie,
    shortcuts: Shortcuts,
    has_opaque: bool,
}

impl RouteTable {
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
            shortcuts: Shortcuts::default(),
            has_opaque: declared().any(|route| route.pattern.has_opaque()),
        };
        for route in declared() {
            table.add(model, route.clone(), RouteOrigin::Declared);
        }
        if table.matching == Matching::Covering {
            derive_homes(&model.resources, declared(), |route| {
                if !policy.declares(&route) && !code.declares(&route) {
                    table.add(model, route, RouteOrigin::Derived);
                }
                Some(())
            });
        }
        let simple = |entry: &RouteEntry| {
            table.matching == Matching::Covering || entry.shape.end != End::Slash
        };
        table.shortcuts = Shortcuts::new(&table.trie, &table.entries, simple);
        table
    }

    fn add(&mut self, model: &Model, route: Route, origin: RouteOrigin) {
        let method = route.pattern.method.as_ref();
        let method = method.map_or(MethodIx::ANY, |name| self.methods.number(name));
        let shape = route.shape(self.matching);
        self.trie.insert(&shape, &route.pattern.segments, self.entries.len() as EntryIx);
        let found = Found::new(model, &route.need);
        self.entries.push(RouteEntry { route, origin, shape, method, found });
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
        if let Some(matched) = self.shortcut(method, path, &mut [0; PLAIN_SEGMENTS]) {
            let _ = visit(&matched);
            return Ok(());
        }
        self.resolve_in_trie(method, path, &mut visit)
    }

    #[inline(never)]
    fn resolve_in_trie<'t>(
        &'t self,
        method: MethodIx,
        path: &str,
        mut visit: &mut dyn FnMut(&Matched<'t, '_>) -> ControlFlow<()>,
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
            if self.trie.left_empty(&walk, segment).next().is_some() {
                return self.resolve_odd(method, text, end, &mut visit);
            }
            self.trie.step(&mut walk, segment, None);
        }
        let _ = self.finish(method, Reading::plain(segments), end, &walk, &mut visit);
        Ok(())
    }

    /// What [`Self::resolve`] finds, if the path is plain with no final slash, and has a shortcut.
    #[inline]
    fn shortcut<'t: 'r, 'r>(
        &'t self,
        method: MethodIx,
        path: &'r str,
        ends: &'r mut [usize; PLAIN_SEGMENTS],
    ) -> Option<Matched<'t, 'r>> {
        let text = if path == "/" { "" } else { Some(path).filter(|it| it.starts_with('/'))? };
        let segments = Segments { text, ends: split_plain(text.as_bytes(), ends)? };
        let (end, matches) = self.shortcuts.find(method, segments)?;
        Some(Matched { only: end.only, ..self.matched(Reading::plain(segments), matches) })
    }

    #[inline]
    fn matched<'r>(&self, reading: Reading<'r>, matches: &'r Matches) -> Matched<'_, 'r> {
        Matched { reading, table: &self.entries, matches, only: None }
    }

    #[cold]
    fn resolve_odd<'t>(
        &'t self,
        method: MethodIx,
        text: &str,
        end: End,
        visit: &mut dyn FnMut(&Matched<'t, '_>) -> ControlFlow<()>,
    ) -> Result<(), BadPath> {
        let path = OddPath::new(text, end)?;
        let mut ids = if self.has_opaque { path.splittable() } else { Vec::new() };
        if !ids.is_empty() {
            path.for_each_reading(&self.trie, |_| true, &mut |reading, walk| {
                self.finish(method, reading, end, walk, &mut |matched| {
                    matched.keep_opaque(&mut ids);
                    ControlFlow::Continue(())
                })
            })?;
        }
        path.for_each_reading(&self.trie, |at| ids.contains(&at), &mut |reading, walk| {
            self.finish(method, reading, end, walk, visit)
        })
    }

    /// Strict matching heeds a final slash, and a normaliser further in may still add or drop it.
    fn finish<'t>(
        &'t self,
        method: MethodIx,
        reading: Reading<'_>,
        end: End,
        walk: &Walk,
        visit: &mut dyn FnMut(&Matched<'t, '_>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let entry = |at: EntryIx| &self.entries[at as usize];
        let met = || self.trie.routes(walk).filter(|&at| entry(at).method.covers(method));
        let ends_alike = |at: EntryIx| [end, End::Open].contains(&entry(at).shape.end);
        let gives_way = |at: EntryIx| {
            reading.departure == Departure::EmptyParameter
                && entry(at).gives_way(met().filter(|&it| ends_alike(it)).map(entry), &reading)
        };
        let routes = || met().filter(|&at| !gives_way(at));
        let all = Matches::new(&self.entries, routes());
        if self.matching == Matching::Covering || routes().all(ends_alike) {
            return visit(&self.matched(reading, &all));
        }
        let alike = Matches::new(&self.entries, routes().filter(|&at| ends_alike(at)));
        visit(&self.matched(reading, &alike))?;
        let departure = reading.departure.max(Departure::FinalSlash);
        visit(&self.matched(Reading { departure, ..reading }, &all))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::acl::Acl;
    use crate::http::paths::reading::SEGMENTS_READ;

    const PATTERN: &str = r"((GET|HEAD|POST|PURGE) )?(/(a|b|\{_\}|x\{_\}|\{\*_\})){1,4}/?";

    #[test]
    fn ten_times_the_encoded_slashes_take_ten_times_the_work() {
        for pattern in
            ["/v2/{*name}/blobs/{id:opaque}", "/v2/{id:opaque}/{*name}/blobs/{other:opaque}"]
        {
            let mut acl = Acl::new();
            acl.add_resource("a").unwrap().add_resource_route(pattern, "a").unwrap();
            let table = RouteTable::new(
                &acl.engine.model,
                &acl.http,
                &Settings::default(),
                Matching::Covering,
            );
            let [few, many] = [100, 1_000].map(|count| {
                let path = format!("/v2/a{}/blobs/a%2Fb", "/%2F".repeat(count));
                SEGMENTS_READ.set(0);
                table.resolve(MethodIx::GET, &path, |_| ControlFlow::Continue(())).unwrap();
                SEGMENTS_READ.get()
            });
            assert!(few > 0 && many < 12 * few, "{pattern}: {few}, {many}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_shortcut_leads_where_the_trie_does(
            strict: bool,
            patterns in proptest::collection::vec(PATTERN, 0..12),
            paths in proptest::collection::vec("(/(a|b|c|xa)){1,5}/?", 30),
        ) {
            let mut acl = Acl::new();
            acl.set_strict(strict).unwrap().add_resource("a").unwrap();
            for pattern in &patterns {
                let named = pattern.split('_').zip('m'..).map(|(part, name)| format!("{part}{name}"));
                let mut pattern: String = named.collect();
                pattern.pop();
                let _ = acl.add_resource_route(&pattern, "a");
            }
            let build = || RouteTable::new(&acl.engine.model, &acl.http, &Settings::default(), Matching::Covering);
            let (quick, slow) = (build(), RouteTable { shortcuts: Shortcuts::default(), ..build() });
            for (path, method) in paths.iter().zip(["GET", "HEAD", "POST", "PURGE", "LOCK"].iter().cycle()) {
                let [quick, slow] = [&quick, &slow].map(|table| {
                    let mut found = Vec::new();
                    let read = table.resolve(table.methods.get(method), path, |matched| {
                        found.push(format!("{:?}", matched.matches));
                        ControlFlow::Continue(())
                    });
                    (read, found)
                });
                prop_assert_eq!(quick, slow, "{} {}", method, path);
            }
        }
    }
}
