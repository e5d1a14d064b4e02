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
