use serde_json::json;

use crate::folder::{Folder, Ran};

fn diff(from: &str, to: &str, options: &str) -> Ran {
    let site = Folder::new();
    site.write_edited("new.yaml", from, to).acl(&format!("diff site.yaml new.yaml {options}"))
}

#[test]
fn other_words_for_the_same_access_are_no_change() {
    let redundant = "allow:\n  - { roles: editor, resources: [news], privileges: [read] }";
    diff("allow:", redundant, "").gives(0, &["Nobody gains or loses"]);
    diff("when: owner", "when: { not: { not: owner } }", "").gives(0, &["Nobody"]);
}

#[test]
fn heirs_and_subtrees_are_grouped() {
    let ran = diff("news, privileges: read }", "news, privileges: [read, create] }", "");
    let expected =
        "Gains\n  anonymous callers, guest, staff, editor\n    + create on news and below\n";
    assert_eq!(ran.gives(1, &[]).out, expected);
}

#[test]
fn a_change_of_condition_shows_both_answers() {
    diff(", when: owner", "", "").gives(1, &["+ update", "(was allowed when owner; now allowed)"]);
}

#[test]
fn privileges_that_no_rule_names_are_compared() {
    let folder = Folder::new();
    let policy = |to| {
        format!(
            "{{version: 1, roles: {{a: }}, allow: [{{roles: a, resources: '*', privileges: {to}}}]}}"
        )
    };
    folder.write("old.yaml", policy("read")).write("new.yaml", policy("'*'"));
    folder
        .acl("diff old.yaml new.yaml")
        .gives(1, &["+ every privilege but read on every resource"]);
}

#[test]
fn changes_to_http_settings_are_changes_of_access() {
    diff("[GET /health]", "[GET /health, 'GET /news/drafts/{*all}']", "")
        .gives(1, &["GET, HEAD on /news/drafts/", "now: public", "+ anonymous"]);
    diff("  anonymous: guest", "  anonymous: editor", "")
        .gives(1, &["anonymous callers\n    + update, publish on news and below"]);
    diff("  anonymous: guest", "  anonymous: guest\n  methods: { DELETE: read }", "")
        .gives(1, &["DELETE on /news", "was: needs delete on news", "now: needs read on news"]);
    diff("privilege: publish }", "privilege: read }", "")
        .gives(1, &["POST on /news/", "guest, staff"]);
}

#[test]
fn a_methods_privilege_counts_even_where_no_pattern_asks_for_it() {
    let folder = Folder::new();
    for (name, methods) in [("old", "{}"), ("new", "{ DELETE: read }"), ("same", "{ DELETE: x }")] {
        let policy = format!(
            "
version: 1
roles: {{ reader: }}
resources: {{ files: }}
allow: [{{ roles: reader, resources: files, privileges: read }}]
http: {{ strict: true, deferred: ['/files/{{id}}'], methods: {methods} }}"
        );
        folder.write(&format!("{name}.yaml"), policy);
    }
    let shown = "DELETE on any route that names no privilege\n    was: needs delete\n    now: needs read\n    + reader";
    folder.acl("diff old.yaml new.yaml --fail-on gain").gives(1, &[shown]);
    folder.acl("diff new.yaml old.yaml --fail-on gain").gives(0, &["- reader"]);
    folder.acl("diff old.yaml same.yaml").gives(0, &["Nobody"]);
    assert_eq!(folder.json("diff old.yaml new.yaml")["methods"][0]["methods"], json!(["DELETE"]));
}

#[test]
fn taking_away_the_privilege_of_connect_opens_websockets() {
    let site = Folder::new();
    let edit = ("  anonymous: guest", "  anonymous: guest\n  methods: { CONNECT: publish }");
    site.write_edited("old.yaml", edit.0, edit.1);
    let report = site.json("diff old.yaml site.yaml");
    assert!(report["methods"][0]["gains"].to_string().contains("guest"), "{report}");
}

#[test]
fn fail_on_picks_the_direction_that_fails() {
    let (publish, gain, loss) = ("[update, publish]", "[update, publish, delete]", "[update]");
    diff(publish, gain, "--fail-on gain").gives(1, &["+ delete"]);
    diff(publish, loss, "--fail-on gain").gives(0, &["- publish"]);
    diff(publish, loss, "--fail-on loss").gives(1, &["- publish"]);
    diff(publish, gain, "--fail-on loss").gives(0, &["+ delete"]);
}

#[test]
fn making_a_parameter_opaque_is_a_gain_for_what_it_no_longer_splits_into() {
    let policy = |parameter| {
        format!(
            "version: 1
resources: {{ files: , private: {{ parent: files }} }}
allow: [{{ roles: '*', resources: files, privileges: read }}]
deny: [{{ roles: '*', resources: private, privileges: read }}]
http: {{ routes: {{ 'GET /files/{{{parameter}}}': files }} }}"
        )
    };
    let site = Folder::new();
    site.write("old.yaml", policy("id")).write("new.yaml", policy("id:opaque"));
    site.acl("diff old.yaml new.yaml --fail-on gain")
        .gives(1, &["/files/private%2F{*other}", "+ anonymous"]);
}

/// Compares two policies that differ only in `http`, and treat the resources `a` and `b` alike.
fn diff_routes(top: &str, when: &str, [old, new]: [&str; 2]) -> Ran {
    let policy = |http| {
        format!(
            "version: 1\n{top}\nroles: {{ member: }}\nresources: {{ a: , b: }}
allow: [{{ roles: member, resources: [a, b], privileges: read{when} }}]
http: {{ strict: true, routes: {{ {http} }} }}"
        )
    };
    let folder = Folder::new();
    folder.write("old.yaml", policy(old)).write("new.yaml", policy(new));
    folder.acl("diff old.yaml new.yaml --fail-on gain")
}

/// What can read `{id}`: the top of a policy, its rule's condition, and what a move is reported as.
const READERS: [(&str, &str, &str); 3] = [
    ("conditions: { me: params.id == caller.id }", ", when: me", "me (redefined)"),
    ("", ", when: coded", "coded (redefined)"),
    ("scopes: [id]", "", "{id} stands elsewhere"),
];

#[test]
fn a_parameter_that_comes_from_another_place_may_be_a_gain() {
    for [old, new] in [
        ["'/m/{id}/{x}': a", "'/m/{x}/{id}': b"],
        ["'/m/{x}': a", "'/m/{id}': b"],
        ["'/m/{id}': a", "'/m/{id}': a, '/m/{id}.json': b"],
        ["'/m/{id}/{*x}': a", "'/m/{*id}': b"],
        // A wider pattern supplies it.
        ["'/{id}/{x}': a, '/m/{y}': b", "'/{x}/{id}': b, '/m/{y}': b"],
        // They agree on the shortest path.
        ["'/{x}/m/{id}/{*y}': a", "'/{x}/m/{id}/{*y}': a, '/{*x}/m/{id}': a"],
        // Both give several values, which agree on different paths.
        [
            "'/{id}/m/{x}/{y}': a, '/{x}/{y}/{id}/n': a",
            "'/{id}/m/{x}/{y}': a, '/{x}/{id}/{y}/n': a",
        ],
    ] {
        for (top, when, shown) in READERS {
            diff_routes(top, when, [old, new]).gives(1, &[shown]);
            diff_routes(top, when, [new, old]).gives(1, &[shown]);
        }
    }
}

#[test]
fn a_parameter_that_stays_is_no_change() {
    for routes in [
        ["'/m/{id}/{x}': a", "'/m/{id}/{x}': b"],
        ["'/m/{id}/{x}': a", "'/m/{id}/{x}': a, '/m/{id}/n': b"],
        ["'/m/{id}': a", "'/m/{id}': a, '/m/n': b"],
        ["'/m/{*id}/n': a", "'/m/{*id}/n': b"],
    ] {
        for (top, when, _) in READERS {
            diff_routes(top, when, routes).gives(0, &["Nobody"]);
        }
    }
    diff_routes("", ", when: owner", ["'/m/{id}': a", "'/m/{x}': b"]).gives(0, &["Nobody"]);
}

#[test]
fn outside_a_declared_list_only_the_defaults_of_methods_can_change() {
    let policy = |list: &str, allow: &str| {
        format!("{{version: 1, privileges: [{list}], roles: {{a: }}, allow: [{allow}]}}")
    };
    let (folder, all) = (Folder::new(), "{roles: a, resources: '*', privileges: '*'}");
    folder.write("none.yaml", policy("read", "")).write("all.yaml", policy("read", all));
    let gain = &folder.json("diff none.yaml all.yaml")["access"][0];
    assert_eq!(gain["privileges"], json!(["read", "create", "delete", "update"]));
    assert_eq!(gain["other_privileges"], false);
    folder.acl("diff none.yaml all.yaml").gives(1, &["+ every privilege on every resource"]);
    folder.write("more.yaml", policy("read, publish", all));
    folder.acl("diff all.yaml more.yaml --fail-on gain").gives(1, &["+ publish on every resource"]);
}
