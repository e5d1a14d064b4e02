//! What the layer asks of a request, with no framework involved.

use std::collections::BTreeSet;

use acl_core::internal::{Route, RouteView};
use acl_core::{Acl, All, Error, Format, Judge, Roles};

fn table(resources: &str, http: &str) -> Judge {
    let text = format!("version: 1\nresources: {{{resources}}}\nhttp: {{{http}}}");
    Judge::new(Acl::load_str(&text, Format::Yaml).unwrap())
}

#[track_caller]
fn assert_needs(judge: &Judge, cases: &[(&str, &str)]) {
    let view = RouteView(judge);
    for (request, expected) in cases {
        let (method, path) = request.split_once(' ').unwrap();
        let word = |route: Option<&Route>| match route.map(|route| &route.need) {
            None if judge.acl().is_strict() => "unlisted".to_owned(),
            Some(need) if need.resource().is_none() => need.to_string(),
            need => {
                let to = need.and_then(|need| need.privilege()).or(view.method_privilege(method));
                let on = need.and_then(|need| need.resource());
                format!("{}:{}", to.map_or("*", |id| id), on.map_or("*", |id| id))
            }
        };
        let found = view.requirements(method, path).map_or("400".into(), |routes| {
            let words = routes.into_iter().map(|it| word(it.route.map(|(route, _)| route)));
            Vec::from_iter(words.collect::<BTreeSet<_>>()).join(" ")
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
         'a:b': , 'a{b': , 'v{n}': , lost: {parent: 'a{b'}, shadowed: , files: , private: {parent: files}",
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
        ("GET /v1", "read:*"),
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
        ("/{a}-{b}", "one parameter"),
        ("/{a}:{b}", "one parameter"),
        ("/{{id}}", "one parameter"),
        ("/[a-z]{2}/", "regex"),
        ("/\\d{4}", "regex"),
        ("/a{2,3}", "regex"),
        ("/{id:\\d{4}}", "no regex"),
        ("/users/${id}", "template"),
        ("/{path}+", "regex"),
        ("/{*a}/x/{*b}", "has one"),
        ("/{*a}.json", "whole segments"),
        ("/{*a:opaque}", "one segment"),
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

#[test]
fn a_mount_may_read_the_rest_in_its_own_way_after_any_prefix() {
    let table = table(
        "site: , private: , me: ",
        "routes: {/: site, '/static/{version}/private': private, '/t/{a}/u/{b}/admin': private,
         '/users/{id}/keys': private, /users/me/keys: me}",
    );
    let both = [
        "/static///private/x",
        "/static//private%2Fx",
        "/static/v%2F1/private%2Fx",
        "/static/v%2F1//private",
        "/static/v%2F1/private%5Cx",
        "/t///u///admin",
        "/t/a%2Fb//u/c%2Fd/admin%2Fe",
    ];
    for path in both {
        assert_needs(&table, &[(&format!("GET {path}"), "read:private read:site")]);
    }
    assert_needs(&table, &[("GET /users/%6De/%6Beys", "read:me read:private read:site")]);
}

#[test]
fn a_path_with_too_many_readings_is_refused() {
    let pattern: String = (0..20).map(|n| format!("/{{p{n}}}")).collect();
    let table = table("a: ", &format!("routes: {{'{pattern}': a}}"));
    let path: String = (0..20).map(|n| format!("//{n}")).collect();
    assert_needs(&table, &[(&format!("GET {path}"), "400"), ("GET //1//2", "read:*")]);
}

#[test]
fn a_literal_is_narrower_than_an_affix_and_that_than_a_bare_parameter() {
    let table = table(
        "bare: , gz: , tar: , one: , v: , verb: ",
        "routes: {'/f/{n}': bare, '/f/{n}.gz': gz, '/f/{n}.tar.gz': tar, /f/a.gz: one,
         '/f/v{n}': v, '/f/{n}:pause': verb}",
    );
    let cases = [
        ("GET /f/x", "read:bare"),
        ("GET /f/.gz", "read:bare"),
        ("GET /f/x.gz", "read:gz"),
        ("GET /f/x.tar.gz", "read:tar"),
        ("GET /f/a.gz", "read:one"),
        ("GET /f/v1.gz", "read:gz read:v"),
        ("GET /f/x%40y.gz", "read:gz"),
        ("GET /f/7%3Apause", "read:bare read:verb"),
    ];
    assert_needs(&table, &cases);
}

#[test]
fn a_parameter_with_a_prefix_is_also_read_as_empty_unless_a_literal_has_the_path() {
    let table = table(
        "site: , admin: , own: , wide: ",
        "routes: {'/{*rest}': site, '/v{n}/admin': admin, '/v{n}/r{m}/x': admin, /v/admin/own: own,
         /v/other: own, '/w{n}/admin': admin, /w: wide, '/f/v{n}': admin, '/k/{n}.json/x': admin}",
    );
    let cases = [
        ("GET /v1/admin", "read:admin"),
        ("GET /v/admin", "read:admin read:site"),
        ("GET /v/admin/%78", "read:admin read:site"),
        ("GET /v/r/x", "read:admin read:site"),
        ("GET /v/admin/own", "read:own"),
        ("GET /v/other", "read:own"),
        ("GET /v/x", "read:site"),
        ("GET /w/admin", "read:admin read:wide"),
        ("GET /k/.json/x", "read:admin read:site"),
        ("GET /f/v", "read:site"),
        ("GET /f/v/", "read:admin read:site"),
    ];
    assert_needs(&table, &cases);
}

#[test]
fn a_wildcard_inside_a_pattern_takes_one_or_more_segments() {
    let table = table(
        "images: , tags: ",
        "routes: {'POST /images/{*name}/push': {resource: images, privilege: push},
         'POST /images/{a}/{b}/push': {resource: images, privilege: two}, '/images/{*n}/tags': tags}",
    );
    let cases = [
        ("POST /images/push", "create:images"),
        ("POST /images/a/push", "push:images"),
        ("POST /images/a/b/push", "two:images"),
        ("POST /images/registry.example/team/app/push", "push:images"),
        ("POST /images/a/b/push/push", "push:images"),
        ("POST /images/a/push/x", "create:images"),
        ("POST /images/a/b/c%2Fpush", "create:images push:images"),
        ("GET /images/a/b/tags/7", "read:tags"),
        ("POST /images/a/tags/7/push", "create:tags push:images"),
    ];
    assert_needs(&table, &cases);
}

#[test]
fn an_opaque_parameter_is_not_split_where_its_pattern_applies() {
    let table = table(
        "projects: , issues: , private: ",
        "routes: {'/projects/{id:opaque}/issues': issues, '/projects/{id:opaque}/issues/private': private,
         '/projects/{id}/issues/7': issues}, public: ['GET /packages/{name:opaque}']",
    );
    let cases = [
        ("POST /projects/team%2Fapp/issues", "create:issues"),
        ("GET /packages/@team%2fleft", "public"),
        ("POST /packages/@team%2fleft", "create:*"),
        ("GET /projects/team%2Fapp/issues/private%2Fx", "read:issues read:private"),
        ("GET /projects/team%2Fapp/issues/7", "read:issues read:projects"),
        ("GET /projects/team%2Fissues", "read:issues read:projects"),
    ];
    assert_needs(&table, &cases);
}

#[test]
fn strict_routes_cover_only_what_they_spell() {
    let table = table(
        "news: , users: , docs: , files: , admin: ",
        "strict: true, public: [/users/me, /], routes: {'/users/{*rest}': users, /docs/: docs,
         /files/pay.txt: files, /users/root: admin, /users/keys/: admin}",
    );
    let cases = [
        ("GET /", "public"),
        ("GET /news", "unlisted"),
        ("GET /users/me", "public"),
        ("GET /users/me/", "public read:users"),
        ("GET /users", "read:users"),
        ("GET /users/7/", "read:users"),
        ("GET /docs/", "read:docs"),
        ("GET /docs", "read:docs unlisted"),
        ("GET /docs/x", "unlisted"),
        ("GET /files/pay.txt.gz", "unlisted"),
        ("GET /files/pay.txt/", "read:files unlisted"),
        ("GET /users/root/", "read:admin read:users"),
        ("GET /users/keys", "read:admin read:users"),
    ];
    assert_needs(&table, &cases);
}

#[test]
fn which_routes_clash_follows_the_way_of_matching() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_resource("a")?.add_resource_route("/x", "a")?.add_public_route("/x")?;
    assert!(matches!(acl.set_strict(true), Err(Error::RouteClash { .. })));
    assert!(!acl.is_strict());
    acl.remove_route("/x/")?.set_strict(true)?.add_public_route("/x")?.add_deferred_route("/x/")?;
    assert!(matches!(acl.set_strict(false), Err(Error::RouteClash { .. })));
    Ok(())
}

#[test]
fn every_signed_in_caller_holds_the_signed_in_role_and_is_no_longer_anonymous() -> Result<(), Error>
{
    let mut acl = Acl::new();
    acl.add_role("guest")?.add_role("user")?.add_role("staff")?;
    acl.allow("guest", All, "register")?.allow("user", All, "comment")?;
    acl.set_anonymous("guest")?.set_signed_in("user")?;
    for roles in [Roles::default(), Roles::new(["staff"]), Roles::new(["unknown"])] {
        assert!(acl.is_allowed(&roles, All, "comment") && !acl.is_allowed(&roles, All, "register"));
    }
    assert!(!acl.is_allowed("staff", All, "comment"), "a bare role is not a caller");
    assert!(matches!(acl.remove_role("user"), Err(Error::InUse { .. })));
    Ok(())
}
