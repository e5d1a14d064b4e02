//! What the layer asks of a request, with no framework involved.

use acl_core::internal::{Demand, Routed};
use acl_core::{Acl, Error, Format};

fn table(resources: &str, http: &str) -> Routed {
    let text = format!("version: 1\nresources: {{{resources}}}\nhttp: {{{http}}}");
    Routed::new(Acl::load_str(&text, Format::Yaml).unwrap())
}

#[track_caller]
fn assert_needs(table: &Routed, cases: &[(&str, &str)]) {
    for (request, expected) in cases {
        let (method, path) = request.split_once(' ').unwrap();
        let found = table.needs(method, path).map_or("400".into(), |needs| {
            let word = |need: &acl_core::internal::Need<'_>| match need.demand {
                Demand::Privilege(to, on) => format!("{}:{}", to.unwrap_or("*"), on.unwrap_or("*")),
                other => format!("{other:?}").to_lowercase(),
            };
            let words: std::collections::BTreeSet<_> = needs.iter().map(word).collect();
            Vec::from_iter(words).join(" ")
        });
        assert_eq!(found, *expected, "{request}");
    }
}

#[test]
fn methods_map_to_privileges_and_head_follows_get() {
    let cases = [
        ("GET /", "read:*"),
        ("HEAD /", "read:*"),
        ("OPTIONS /", "read:*"),
        ("POST /", "create:*"),
        ("PUT /", "update:*"),
        ("PATCH /", "update:*"),
        ("DELETE /", "delete:*"),
        ("PROPFIND /", "*:*"),
        ("get /", "*:*"),
    ];
    assert_needs(&table("", ""), &cases);
    let custom =
        table("a: ", "methods: {get: view, PURGE: purge}, routes: {GET /b: a, LOCK /b: a}");
    assert_needs(&custom, &[("HEAD /b", "view:a"), ("PURGE /b", "purge:*"), ("LOCK /b", "*:a")]);
}

#[test]
fn homes_follow_the_tree_unless_declared() {
    let table = table(
        "news: , latest: {parent: news}, users: , keys: {parent: users}, api/v1: {parent: news},
         'a:b': , 'a{b': , lost: {parent: 'a{b'}, shadowed: , files: , private: {parent: files}",
        "routes: {'/people/{id}': users, /me: users, /shadowed: news, /news: news, '/f/{*p}': files}",
    );
    let cases = [
        ("GET /news/latest/7", "read:latest"),
        ("GET /newsroom", "read:*"),
        ("GET /people/7/keys", "read:keys"),
        ("GET /me/keys/", "read:keys"),
        ("GET /users", "read:*"),
        ("GET /api/v1/x", "read:api/v1"),
        ("GET /a:b", "read:a:b"),
        ("GET /a{b/lost", "read:*"),
        ("GET /shadowed", "read:news"),
        ("GET /f", "read:files"),
        ("GET /f/private/x", "read:private"),
    ];
    assert_needs(&table, &cases);
}

#[test]
fn the_narrowest_pattern_applies_and_rivals_all_do() {
    let table = table(
        "a: , b: , c: ",
        "routes: {'/{x}/b': b, '/a/b/c': c, 'POST /a/{id}/go': {resource: a, privilege: go}},
         public: ['GET /{page}', '/a/open/{*rest}'], deferred: ['PUT /a/{id}']",
    );
    let cases = [
        ("GET /a/b", "read:a read:b"),
        ("GET /a/b/c", "read:c"),
        ("POST /a/7/go", "go:a"),
        ("POST /a/7/go/on", "create:a"),
        ("GET /about", "public"),
        ("GET /a", "public read:a"),
        ("GET /a/open/x/y", "public"),
        ("GET /a/open", "read:a"),
        ("PUT /a/7", "deferred"),
        ("PUT /a/b", "deferred update:b"),
    ];
    assert_needs(&table, &cases);
}

#[test]
fn an_odd_spelling_needs_what_every_reading_needs() {
    let table = table(
        "users: , me: , files: , private: {parent: files}, café: , at: ",
        "routes: {/users/me: me, /users/@me: me, /a%40b: at,
         'POST /users/{id}/ban': {resource: users, privilege: ban}}",
    );
    let cases = [
        ("GET /users/%6De", "read:me read:users"),
        ("GET /users/%40me", "read:me read:users"),
        ("GET //users/%6De", "read:* read:me read:users"),
        ("GET /files/private%2Fx", "read:files read:private"),
        ("GET /files/private\\x", "read:files read:private"),
        ("POST /users//ban", "ban:users create:users"),
        ("POST //users//ban//", "ban:users create:* create:users"),
        ("GET /caf%C3%A9/a%20b", "read:café"),
        ("GET /caf%c3%a9", "read:* read:café"),
        ("GET /a%40b", "read:at"),
        ("GET /files/.well-known/...", "read:files"),
        ("GET /files/1/2/3/4/5/6/7/8/9/10/11/12/13/14/15/16/17", "read:files"),
    ];
    assert_needs(&table, &cases);
    let bad = [
        "/a/..",
        "/./a",
        "/%2e%2E/a",
        "/a%2F..%2Fb",
        "/a\\..",
        "/a%00",
        "/%",
        "/%4g",
        "/%FF",
        "*",
        "",
    ];
    for path in bad {
        assert_needs(&table, &[(&format!("GET {path}"), "400")]);
    }
}

#[test]
fn another_routers_syntax_is_refused_with_the_right_spelling() {
    for (pattern, mend) in [
        ("/users/:id", "{id}"),
        ("/users/<id>", "{id}"),
        ("/users/{id:\\d+}", "write {id}"),
        ("/files/*", "{*rest}"),
        ("/files/*path", "{*rest}"),
        ("/files/{name}.png", "whole segment"),
        ("/{a}-{b}", "whole segment"),
        ("/{*rest}/x", "last segment"),
        ("/{id}/{id}", "twice"),
        ("users", "start with"),
        ("GET,POST /users", "not an HTTP method"),
        ("ANY /users", "or none to match every method"),
        ("/a//b", "empty segment"),
        ("/a/../b", "dot segment"),
        ("/a?x=1", "no query"),
        ("/100%", "%25"),
    ] {
        let message = Acl::new().add_public_route(pattern).unwrap_err().to_string();
        assert!(message.contains(mend), "{message}");
    }
}

#[test]
fn patterns_that_match_the_same_requests_must_agree() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_resource("a")?.add_route("GET /x/{id}", "a", "see")?.add_route(
        "GET /x/{n}",
        "a",
        "see",
    )?;
    assert!(matches!(acl.add_public_route("get /%78/{key}/"), Err(Error::RouteClash { .. })));
    Ok(())
}
