use crate::folder::{Folder, items};

/// The findings of one kind in a policy that has these keys beside its version.
fn findings(kind: &str, policy: &str) -> Vec<String> {
    let folder = Folder::new();
    let report = folder.write("p.yaml", format!("version: 1\n{policy}")).json("lint p.yaml");
    let wanted = items(&report["findings"]).iter().filter(|finding| finding["kind"] == kind);
    wanted.map(|finding| finding["message"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_sound_policy_has_no_findings() {
    let site = Folder::new();
    site.write_edited("sound.yaml", "/news/{id}/publish", "/news/drafts/{id}/publish");
    site.write("sound.yaml", site.read("sound.yaml").replace("/news/{id}", "/news/drafts/{id}"));
    site.acl("lint sound.yaml").gives(0, &["0 findings"]);
}

#[test]
fn a_finding_fails_unless_its_kind_is_ignored() {
    let site = Folder::new();
    site.write_edited("open.yaml", "[GET /health]", "[/health]");
    site.acl("lint open.yaml").gives(1, &["anonymous-write: ", "names no method", "3 findings"]);
    site.acl("lint open.yaml --ignore overlap").gives(1, &["1 finding"]);
    site.acl("lint open.yaml --ignore overlap,anonymous-write").gives(0, &["0 findings"]);
}

#[test]
fn a_rule_that_decides_nothing_is_found() {
    let policy = "
roles: { a: , b: { inherits: [a] } }
resources: { x: }
allow: [{ roles: [a, b], resources: x, privileges: read }]
deny: [{ roles: a, resources: x, privileges: delete }]";
    let expected =
        ["`allow read on x to b` changes no answer", "`deny delete on x to a` changes no answer"];
    assert_eq!(findings("idle-rule", policy), expected);
}

#[test]
fn an_answer_that_hangs_on_the_order_of_parents_is_found() {
    let policy = "
roles: { guest: , member: , user: { inherits: [guest, member] } }
resources: { x: }
allow: [{ roles: member, resources: x, privileges: read }]
deny: [{ roles: guest, resources: x, privileges: read }]";
    let [finding] = &findings("parent-order", policy)[..] else { panic!() };
    assert!(finding.ends_with("only because member is listed after guest"), "{finding}");
    let settled = policy.replace("roles: member,", "roles: [member, user],");
    assert_eq!(findings("parent-order", &settled), [""; 0]);
}

#[test]
fn the_answers_that_hang_on_one_order_of_two_parents_are_one_finding() {
    let resources = Vec::from_iter((0..70).map(|at| format!("x{at}")));
    let (declared, listed) = (resources.join(": , "), resources.join(", "));
    let policy = format!(
        "
roles:
  {{ guest: , member: , idle: , ann: {{ inherits: [guest, member] }},
    bob: {{ inherits: [guest, idle, member] }}, cy: {{ inherits: [member, guest] }}, dee: {{ inherits: [idle, ann] }} }}
resources: {{ {declared}: }}
allow: [{{ roles: member, resources: [{listed}], privileges: read }}]
deny: [{{ roles: guest, resources: [{listed}], privileges: read }}]"
    );
    let expected = [
        "for ann and read on x0, `allow read on x0 to member` beats `deny read on x0 to guest` only \
         because member is listed after guest; that decides 140 answers, of 2 roles",
        "for cy and read on x0, `deny read on x0 to guest` beats `allow read on x0 to member` only \
         because guest is listed after member; that decides 70 answers, of 1 role",
    ];
    assert_eq!(findings("parent-order", &policy), expected);
}

#[test]
fn a_deny_that_only_a_distant_heir_needs_is_not_idle() {
    let policy = "
roles: { ban: , mid: { inherits: [ban] }, reader: , both: { inherits: [reader, mid] } }
resources: { x: }
allow: [{ roles: reader, resources: '*', privileges: read }]
deny: [{ roles: ban, resources: x, privileges: [read, update] }]";
    assert_eq!(findings("idle-rule", policy), ["`deny update on x to ban` changes no answer"]);
}

#[test]
fn an_inherited_deny_that_beats_a_broad_allow_is_found() {
    let policy = "
roles: { guest: , admin: { inherits: [guest] } }
resources: { x: }
allow: [{ roles: admin, resources: '*', privileges: [read, update] }]
deny: [{ roles: guest, resources: x, privileges: '*' }]";
    let expected = "admin inherits `deny all privileges on x to guest`, which beats its own \
        `allow read on all resources to admin`";
    assert_eq!(findings("inherited-deny", policy), [expected]);
    let two = policy.replace("guest: ,", "guest: , root: { inherits: [guest] },");
    let [finding] =
        &findings("inherited-deny", &two.replace("roles: admin", "roles: [admin, root]"))[..]
    else {
        panic!()
    };
    assert!(finding.ends_with("it does the same to 1 other role"), "{finding}");
}

#[test]
fn patterns_that_cross_are_found_and_nested_ones_are_not() {
    let policy = |second| {
        format!("resources: {{ x: , y: }}\nhttp: {{ routes: {{ '/a/{{id}}': x, '{second}': y }} }}")
    };
    let [finding] = &findings("overlap", &policy("/{id}/b"))[..] else { panic!() };
    assert!(finding.contains("GET /a/b must be allowed by each"), "{finding}");
    assert_eq!(findings("overlap", &policy("/a/b")), [""; 0]);
}

#[test]
fn a_write_open_to_anonymous_callers_is_found() {
    let policy = "
roles: { guest: }
resources: { x: }
allow: [{ roles: guest, resources: x, privileges: [read, delete] }]
http: { anonymous: guest, public: [POST /login] }";
    let expected = "anonymous callers may DELETE /x: allow delete on x to guest";
    assert_eq!(findings("anonymous-write", policy), [expected]);
}

#[test]
fn slips_of_spelling_are_found() {
    let policy = "roles: { staff: , Staff: }\nhttp: { public: [GTE /health] }";
    assert_eq!(findings("case", policy), [r#"the roles "staff", "Staff" differ only by case"#]);
    assert_eq!(
        findings("unknown-method", policy),
        [r#"GTE is not a usual method; did you mean "GET"?"#]
    );
}

#[test]
fn a_home_that_a_declaration_has_unmapped_is_found() {
    let policy = |routes| format!("resources: {{ admin: }}\nhttp: {{ routes: {{ {routes} }} }}");
    let [finding] = &findings("unmapped-home", &policy("/backstage: admin"))[..] else { panic!() };
    assert!(finding.contains(r#"has unmapped "/admin" from admin"#), "{finding}");
    assert_eq!(findings("unmapped-home", &policy("/backstage: admin, /admin: admin")), [""; 0]);
    assert_eq!(findings("unmapped-home", &policy("/v1/admin: admin")), [""; 0]);
    let open = "\nallow: [{ roles: '*', resources: '*', privileges: read }]
deny: [{ roles: '*', resources: admin, privileges: read }]";
    assert_eq!(findings("unmapped-home", &(policy("/v1/admin: admin") + open)).len(), 1);
}

#[test]
fn a_strict_folder_that_leaves_its_files_open_is_found() {
    let policy = "
resources: { files: , private: }
allow: [{ roles: '*', resources: files, privileges: read }]
http: { strict: true, routes: { '/files/{*rest}': files, /files/private: private } }";
    assert_eq!(findings("open-below", policy).len(), 1);
    assert_eq!(
        findings("open-below", &policy.replace("/files/private:", "'/files/private/{*rest}':")),
        [""; 0]
    );
}

#[test]
fn a_forbid_that_no_role_escapes_is_found() {
    let policy = |roles| {
        format!(
            "roles: {{ a: , b: {{ inherits: [a] }} }}\nforbid: [{{ roles: {roles}, resources: '*', privileges: read }}]"
        )
    };
    for (roles, count) in [("'*'", 1), ("a", 1), ("b", 0), ("'*', when: owner", 0)] {
        assert_eq!(findings("lockout", &policy(roles)).len(), count, "{roles}");
    }
}

#[test]
fn a_forbid_of_one_privilege_on_one_resource_is_meant_unless_an_allow_names_it() {
    for (allowed, forbidden, count) in
        [("'*'", "delete", 0), ("delete", "delete", 1), ("'*'", "'*'", 1)]
    {
        let policy = format!(
            "
roles: {{ admin: }}
resources: {{ audit: }}
allow: [{{ roles: admin, resources: audit, privileges: {allowed} }}]
forbid: [{{ roles: '*', resources: audit, privileges: {forbidden} }}]"
        );
        assert_eq!(findings("lockout", &policy).len(), count, "{allowed} {forbidden}");
    }
}

#[test]
fn a_forbid_that_fails_for_every_anonymous_caller_is_found() {
    let block_list = include_str!("../data/block-list.toml");
    let lint = |from: &str, to: &str| {
        Folder::new().write("p.toml", block_list.replace(from, to)).acl("lint p.toml")
    };
    let found = ["p.toml:6: anonymous-forbid: ", "`has(caller.id) &&`", "1 finding"];
    for same in ["caller.id in", "has(resource.blocked) && false || caller.id in"] {
        lint("caller.id in", same).gives(1, &found);
    }
    for guard in ["has(caller.id) &&", "!has(caller.id) ||", "has(resource.blocked) &&"] {
        lint("caller.id in", &format!("{guard} caller.id in")).gives(0, &[]);
    }
    lint("allow = [{ roles = \"*\"", "roles.member = {}\nallow = [{ roles = \"member\"")
        .gives(0, &[]);
}

#[test]
fn a_scope_whose_attribute_is_a_list_is_found_unless_it_has_many() {
    let policy =
        |scope| format!("scopes: [{scope}]\nattributes: {{ resource: {{ unit: int list }} }}");
    let [finding] = &findings("list-scope", &policy("unit"))[..] else { panic!() };
    assert!(finding.ends_with(r#"{ name = "unit", many = true }"#), "{finding}");
    assert_eq!(findings("list-scope", &policy("{ name: unit, many: true }")), [""; 0]);
}

#[test]
fn a_conditional_deny_is_found_whichever_allow_beats_it() {
    let found = |allow: &str, deny: &str| {
        let policy = format!(
            "roles: {{ m: }}
resources: {{ site: , news: {{ parent: site }}, drafts: {{ parent: news }} }}
allow: [{{ roles: m, {allow} }}]
deny: [{{ roles: '*', resources: news, privileges: update, when: locked }}, {deny}]"
        );
        findings("lost-deny", &policy)
    };
    for (allow, reason) in [
        ("resources: news, privileges: update", "a role's own rule"),
        ("resources: news, privileges: '*', when: owner", "a role's own rule"),
        ("resources: drafts, privileges: update", "before one on its parent"),
    ] {
        let [finding] = &found(allow, "")[..] else { panic!("{allow}") };
        assert!(finding.contains(reason), "{finding}");
    }
    let repeated = "{ roles: m, resources: drafts, privileges: update, when: locked }";
    for (allow, deny) in [
        ("resources: site, privileges: update", ""),
        ("resources: drafts, privileges: read", ""),
        ("resources: news, privileges: update, when: { not: locked }", ""),
        ("resources: drafts, privileges: '*'", repeated),
    ] {
        assert_eq!(found(allow, deny), [""; 0], "{allow}");
    }
}

#[test]
fn a_condition_that_the_signed_in_role_gets_around_is_found() {
    let policy = |http| {
        format!(
            "roles: {{ user: , m: }}
resources: {{ x: }}
allow:
  - {{ roles: user, resources: x, privileges: update }}
  - {{ roles: m, resources: x, privileges: update, when: open }}
http: {{ {http} }}"
        )
    };
    let [finding] = &findings("idle-condition", &policy("signed_in: user"))[..] else { panic!() };
    assert!(finding.contains("`allow update on x to user` applies to the `signed_in` role"));
    for http in ["", "signed_in: m", "signed_in: user, anonymous: m"] {
        assert_eq!(findings("idle-condition", &policy(http)), [""; 0], "{http}");
    }
}

#[test]
fn a_folder_is_found_whose_pattern_names_get_or_whose_files_are_public() {
    let found = |allowed: &str, http: &str| {
        let policy = format!(
            "resources: {{ files: , private: }}
allow: [{{ roles: '*', {allowed} }}]
http: {{ strict: true, {http} }}"
        );
        findings("open-below", &policy)
    };
    let (reads, writes) =
        ("resources: files, privileges: read", "resources: files, privileges: update");
    let by_get = "routes: { '/files/{*rest}': files, GET /files/private: private }";
    let [finding] = &found(reads, by_get)[..] else { panic!() };
    assert!(finding.ends_with(r#"write "GET /files/private/{*rest}""#), "{finding}");
    assert_eq!(found(writes, by_get), [""; 0]);

    let public = "public: ['GET /files/{*rest}'], routes: { /files/private: private }";
    let [finding] = &found(reads, public)[..] else { panic!() };
    assert!(finding.contains("covers nothing below it, which is public"), "{finding}");
    assert_eq!(found("resources: private, privileges: read", public), [""; 0]);
}

#[test]
fn a_condition_is_found_that_is_nearly_a_known_one() {
    let policy = |when| {
        format!(
            "conditions: {{ signed: has(caller.id) }}
allow: [{{ roles: '*', resources: '*', privileges: read, when: {when} }}]"
        )
    };
    for (when, meant) in [("ownr", "owner"), ("{ not: singed }", "signed")] {
        let [finding] = &findings("unknown-condition", &policy(when))[..] else { panic!() };
        assert!(finding.ends_with(&format!("did you mean {meant:?}?")), "{finding}");
    }
    for when in ["owner", "signed", "office_hours"] {
        assert_eq!(findings("unknown-condition", &policy(when)), [""; 0], "{when}");
    }
}

#[test]
fn a_deny_loses_to_an_allow_for_all_roles_below_it_and_not_where_it_vetoes() {
    let policy = "
roles: { m: , user: }
resources: { site: , news: { parent: site } }
allow: [{ roles: '*', resources: news, privileges: read }]
deny: [{ roles: '*', resources: site, privileges: read, when: closed }]";
    assert_eq!(findings("lost-deny", policy).len(), 1);
    let vetoed = policy.replace("'*', resources: news", "m, resources: news").replace(
        "deny: [",
        "deny: [{ roles: user, resources: site, privileges: read, when: closed }, ",
    );
    assert_eq!(findings("lost-deny", &vetoed).len(), 1);
    let vetoed = vetoed + "\ncombine: deny-wins\nhttp: { signed_in: user }";
    assert_eq!(findings("lost-deny", &vetoed), [""; 0]);
}

#[test]
fn a_condition_matters_where_the_signed_in_role_is_denied_a_part_of_its_rule() {
    let policy = |deny| {
        format!(
            "roles: {{ user: , m: }}
resources: {{ x: , y: {{ parent: x }} }}
allow:
  - {{ roles: user, resources: x, privileges: '*' }}
  - {{ roles: m, resources: x, privileges: '*', when: owner }}
deny: [{deny}]
http: {{ signed_in: user }}"
        )
    };
    for (deny, count) in [
        ("", 1),
        ("{ roles: user, resources: x, privileges: delete }", 0),
        ("{ roles: user, resources: y, privileges: '*' }", 0),
    ] {
        assert_eq!(findings("idle-condition", &policy(deny)).len(), count, "{deny}");
    }
}

#[test]
fn a_list_beside_its_items_is_no_open_folder() {
    let found = |http: &str| {
        let policy = format!(
            "roles: {{ member: , auditor: }}
resources: {{ users: , directory: }}
allow:
  - {{ roles: member, resources: users, privileges: read }}
  - {{ roles: auditor, resources: directory, privileges: read }}
http: {{ strict: true, {http} }}"
        );
        findings("open-below", &policy)
    };
    for http in [
        "routes: { '/users/{*rest}': users, GET /users: directory }",
        "public: ['GET /users/{*rest}'], routes: { GET /users: directory }",
        "public: ['GET /users/{id}'], routes: { /users: directory }",
    ] {
        assert_eq!(found(http), [""; 0], "{http}");
    }
}
