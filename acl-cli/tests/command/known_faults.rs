//! Small inputs that once got a wrong answer, each with its right one.

use crate::folder::{Folder, Ran, data, items};

/// Runs the command, with `@` for the folder of inputs.
fn acl(line: &str) -> Ran {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/");
    let words = line
        .split(' ')
        .map(|word| word.strip_prefix('@').map_or(word.into(), |name| format!("'{folder}{name}'")));
    Folder::new().acl(&words.collect::<Vec<_>>().join(" "))
}

#[test]
fn the_paths_of_real_apis_get_their_own_answers() {
    for path in ["/static///private/x", "/static//private%2Fx", "/static/v%2F1/private%2Fx"] {
        acl(&format!("check @mount.toml --request 'GET {path}'"))
            .gives(1, &["denied (401)", "the path can be read as"]);
    }
    acl("check @custom-verb.toml --role author --request 'POST /v1/jobs/7:pause'")
        .gives(1, &["(403)"]);
    acl("check @custom-verb.toml --role operator --request 'POST /v1/jobs/7:pause'").gives(0, &[]);
    acl("check @name-with-slashes.toml --role ci --request 'POST /images/registry.example/team/app/push'").gives(1, &["(403)"]);
    acl("check @encoded-slash.toml --role reporter --request 'POST /projects/team%2Fapp/issues'")
        .gives(0, &[]);
    acl("check @encoded-slash.toml --request 'GET /packages/@team%2fleft'").gives(0, &[]);
}

#[test]
fn a_refusal_names_the_roles_that_were_ignored() {
    for about in ["--request 'POST /v1/jobs'", "--resource jobs --privilege create"] {
        acl(&format!("check @custom-verb.toml --extra-role /author {about}"))
            .gives(1, &[r#"ignored as unknown: "/author" (did you mean "author"?)"#]);
    }
}

#[test]
fn an_operation_that_only_a_prefix_covers_is_told_apart() {
    let line = "routes @suffix.toml --openapi @suffix-api.json";
    acl(line).gives(
        0,
        &["only the prefix /shop\n", "GET /shop/keys.json looks like keys", "2 covered only"],
    );
    acl(&format!("{line} --strict")).gives(1, &[]);
}

#[test]
fn ordinary_oddities_of_openapi_documents_are_read() {
    let ran = acl("routes @long-parameter.toml --openapi @long-parameter-api.json")
        .gives(0, &["0 with no route"]);
    assert_eq!(ran.out.matches("/v1/shelves/{shelf}/books").count(), 2, "{}", ran.out);
    acl("routes @suffix.toml --openapi @awkward-api.yaml").gives(
        1,
        &["4 operations", "/v1/news/{id}", "/v1/blog/{id}", "/v1/feed", "COPY    /v1/archive"],
    );

    let site = Folder::new();
    site.write("flow.yaml", "{openapi: 3.0.0, paths: {/news: {get: {x: !!int 1}}}}");
    site.acl("routes site.yaml --openapi flow.yaml").gives(0, &["1 operation"]);
    let aliases: String = (0..100).map(|n| format!("  /news/{n}: *item\n")).collect();
    site.write("anchors.yaml", format!("x-item: &item {{get: {{}}}}\npaths:\n{aliases}"));
    site.acl("routes site.yaml --openapi anchors.yaml").gives(0, &["100 operations"]);
    site.write("circle.yaml", "paths: {/a: {$ref: '#/paths/~1a'}}");
    site.acl("routes site.yaml --openapi circle.yaml").gives(2, &["in a circle"]);
}

#[test]
fn lint_says_what_leaks_and_where() {
    acl("lint @regex-route.toml").gives(1, &["regex-route.toml:9: regex: ", "is not a regex"]);
    acl("lint @star-in-id.toml").gives(1, &["star-in-id.toml:4: star: ", "is no wildcard"]);
    acl("lint @less-than-anonymous.toml")
        .gives(1, &[":2: less-than-anonymous: billing lacks read on news", "1 finding"]);
    acl("lint @fall-through.toml").gives(
        1,
        &[
            ":6: idle-condition: visible restricts nothing",
            "`allow read on org to viewer` follows",
            ":9: lost-deny: `allow create on projects to member` beats",
            "make the deny a `forbid`",
            "2 findings",
        ],
    );
    assert!(acl("routes @regex-route.toml").err.contains("warning: "));
    for literal in ["/a/.+", "/^a", "/a$", "/v[0-9]", "/{proxy+}"] {
        let site = Folder::new();
        site.write_edited("odd.yaml", "[GET /health]", &format!("['GET {literal}']"));
        site.acl("lint odd.yaml").gives(1, &["regex: "]);
    }
}

#[test]
fn a_second_merge_key_is_an_error() {
    acl("lint @two-merges.yaml").gives(2, &["\"<<\" is repeated"]);
}

#[test]
fn a_role_with_commas_is_one_role() {
    acl("test @comma-role.toml @comma-role.tsv").gives(0, &["1 case passed"]);
}

#[test]
#[ignore = "needs the folder openapi in the one that ACL_DATA names"]
fn every_operation_of_real_apis_can_have_its_own_privilege() {
    for (name, count) in [("twilio.yaml", 197), ("docker.yaml", 108), ("kubeflow.json", 40)] {
        let site = Folder::new();
        let listed = site
            .write(name, data(&format!("openapi/{name}")))
            .json(&format!("routes site.yaml --openapi {name}"));
        let mut policy = serde_json::json!({ "version": 1, "resources": { "api": {} }, "http": { "strict": true } });
        for (number, operation) in items(&listed["operations"]).iter().enumerate() {
            let pattern = format!(
                "{} {}",
                operation["method"].as_str().unwrap(),
                operation["path"].as_str().unwrap()
            );
            policy["http"]["routes"][pattern] =
                serde_json::json!({ "resource": "api", "privilege": format!("p{number}") });
        }
        let report = site
            .write("api.json", policy.to_string())
            .json(&format!("routes api.json --openapi {name}"));
        assert_eq!(items(&report["operations"]).len(), count, "{name}");
        for (number, operation) in items(&report["operations"]).iter().enumerate() {
            let privileges: Vec<_> =
                items(&operation["needs"]).iter().map(|need| &need["privilege"]).collect();
            assert_eq!(privileges, [&format!("p{number}")], "{operation}");
        }
    }
}

#[test]
fn another_spelling_of_an_id_escapes_no_rule() {
    acl("test @other-spelling.toml @other-spelling.jsonl").gives(0, &[]);
}

#[test]
fn a_parameter_that_moves_with_its_route_to_another_resource_is_a_gain() {
    acl("diff @moved-parameter-old.toml @moved-parameter-new.toml --fail-on gain")
        .gives(1, &["me (redefined)"]);
}
