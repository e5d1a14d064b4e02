use serde_json::json;

use crate::folder::Folder;

#[test]
fn an_answer_comes_with_its_rule_and_its_exit_status() {
    let site = Folder::new();
    site.acl("check site.yaml --role editor --resource drafts --privilege publish")
        .gives(0, &["allow publish on news to editor", "drafts -> news"]);
    site.acl("check site.yaml --role editor --resource drafts --privilege read")
        .gives(1, &["denied", "deny read on drafts to guest"]);
    site.acl("check site.yaml --role guest --role editor --resource news --privilege publish")
        .gives(0, &["allowed"]);
    site.acl("check site.yaml --role editor --resource news").gives(1, &["all privileges"]);
}

#[test]
fn a_request_is_judged_as_the_middleware_would() {
    let site = Folder::new();
    for (arguments, status, answer) in [
        ("--role editor --request 'POST /news/7/publish'", 0, "allowed"),
        ("--role staff --request 'post /news/7/publish?now=1'", 1, "denied (403)"),
        ("--request 'GET /news'", 0, "allowed"),
        ("--request 'GET /news/%64rafts'", 1, "denied (401)"),
        ("--request 'GET /news/../x'", 1, "bad path (400)"),
        ("--request 'HEAD /health'", 0, "allowed"),
        ("--role editor --request 'PUT /news/7'", 1, "deferred"),
    ] {
        let ran = site.acl(&format!("check site.yaml {arguments}")).gives(status, &[]);
        assert_eq!(ran.out.lines().next(), Some(answer), "{arguments}");
    }
}

#[test]
fn an_unsettled_condition_is_named_and_is_no_allow() {
    let site = Folder::new();
    let question = "check site.yaml --role staff --resource news --privilege update";
    site.acl(question).gives(1, &["depends on owner", "--assume"]);
    site.acl(&format!("{question} --assume owner=true")).gives(0, &["allowed"]);
    site.acl(&format!("{question} --assume owner=false")).gives(1, &["denied"]);
    let reply = site.json(question);
    assert_eq!((&reply["answer"], &reply["depends_on"]), (&json!("depends"), &json!(["owner"])));
}

#[test]
fn a_mistyped_name_is_an_error_with_a_suggestion() {
    let site = Folder::new();
    for (arguments, meant) in [
        ("--role edtor", "editor"),
        ("--resource nws", "news"),
        ("--privilege pubish", "publish"),
        ("--assume ownr=true", "owner"),
    ] {
        let hint = format!("did you mean {meant:?}");
        site.acl(&format!("check site.yaml {arguments}")).gives(2, &[&hint]);
    }
}

#[test]
fn a_bad_question_or_policy_is_an_error_that_names_the_cause() {
    let site = Folder::new();
    site.acl("check site.yaml --request /news").gives(2, &["a method and a path"]);
    site.acl("check site.yaml --assume owner").gives(2, &["NAME=true"]);
    site.acl("check site.yaml --assume owner=true --assume owner=false").gives(2, &["both"]);
    site.acl("check absent.toml").gives(2, &["absent.toml"]);
    site.write_edited("bad.yaml", "inherits: [staff]", "inherits: [stuff]");
    site.acl("check bad.yaml").gives(2, &["bad.yaml:4:", "did you mean \"staff\""]);
}

#[test]
fn output_to_a_pipe_has_no_colour() {
    let site = Folder::new();
    let (answer, error) = (site.acl("check site.yaml"), site.acl("check site.yaml --role x"));
    assert!(answer.out.starts_with("denied") && error.err.starts_with("error:"));
    assert!(!(answer.out + &error.err).contains('\x1b'));
}
