use crate::folder::{Folder, data};

const CASES: &str = "roles,resource,privilege,request,assume,expect
# Owners edit.
staff,news,update,,owner=true,allow
\"guest, editor\",,,POST /news/7/publish,,allow
-,,,DELETE /news/7,,401
(),,,DELETE /news/7,,403
staff,,,PUT /news/7,,deferred
";

#[test]
fn a_table_passes_however_a_spreadsheet_saved_it() {
    let site = Folder::new();
    let quoted = CASES.replace("guest, editor", "guest~ editor");
    let separated = |by| quoted.replace(',', by).replace('~', ",");
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for contents in [
        CASES.as_bytes().to_vec(),
        format!("\u{FEFF}{}", CASES.replace('\n', ",,\r\n")).into_bytes(),
        separated(";").into_bytes(),
        utf16(format!("\u{FEFF}{}", separated("\t"))),
    ] {
        site.write("cases.csv", contents);
        site.acl("test site.yaml cases.csv").gives(0, &["5 cases passed, 0 failed"]);
    }
}

#[test]
fn a_missed_case_is_shown_with_its_line_and_reason() {
    let site = Folder::new();
    site.write("cases.csv", format!("{CASES}editor,drafts,read,,,allow\nstaff,news,update,,,deny"));
    site.acl("test site.yaml cases.csv").gives(
        1,
        &[
            "cases.csv:8: expected allow, got denied",
            "deny read on drafts to guest",
            "cases.csv:9: expected deny, got depends on owner",
            "5 cases passed, 2 failed",
        ],
    );
    assert_eq!(site.json("test site.yaml cases.csv")["failed"][0]["line"], 8);
}

#[test]
fn a_method_that_is_neither_standard_nor_in_the_policy_gets_one_warning() {
    let site = Folder::new();
    site.write("p.toml", "version = 1\n[http]\nstrict = true\nmethods = { PURGE = 'delete' }");
    let cases = ["DELTE", "delte", "DELETE", "TRACE", "PURGE"].map(|it| format!("(),{it} /,deny"));
    site.write("cases.csv", format!("roles,request,expect\n{}", cases.join("\n")));
    let said = site.acl("test p.toml cases.csv").gives(0, &["5 cases passed"]).err;
    assert_eq!(said.lines().count(), 1, "{said}");
    assert!(said.contains(r#"warning: the method "DELTE" is neither standard"#), "{said}");
    assert!(said.contains(r#"did you mean "DELETE""#), "{said}");
}

#[test]
fn a_case_that_would_test_nothing_is_an_error() {
    let site = Folder::new();
    for (table, cause) in [
        ("roles,request,expect\nstuff,GET /news,deny", "cases.csv:2: unknown role \"stuff\""),
        ("roles,request,expect\nstaff,GET /news,", "`expect` is"),
        ("roles,request,expect\n,GET /news,allow", "`roles` is empty"),
        ("roles,request,expect\nstaff,editor,GET /news,allow", "put quotes around a list"),
        ("role,request,expect\nstaff,GET /news,allow", "did you mean \"roles\""),
        ("roles,request,expect\n", "has no cases"),
    ] {
        site.write("cases.csv", table).acl("test site.yaml cases.csv").gives(2, &[cause]);
    }
    site.write("cases.csv", format!("roles,request,expect\n{}", "stuff,GET /,deny\n".repeat(200)));
    site.acl("test site.yaml cases.csv")
        .gives(2, &["cases.csv:101: ", "and more, from line 102 on"]);
}

#[test]
fn the_command_gives_the_content_sites_answers() {
    let tables = concat!(env!("CARGO_MANIFEST_DIR"), "/../suite/tests/data");
    let files = format!("'{tables}/cms.toml' '{tables}/cms-requests.tsv'");
    Folder::new()
        .acl(&format!("test {files} --extra-role offline_access"))
        .gives(0, &["360 cases passed"]);
}

#[test]
#[ignore = "needs github-api.json and github-requests.tsv in the folder that ACL_DATA names"]
fn the_command_gives_githubs_answers() {
    let policy: serde_json::Value = serde_json::from_str(&data("github-api.json")).unwrap();
    let mut cases = String::from("roles\tmethod\ttarget\texpect\n");
    for row in data("github-requests.tsv").lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        for role in policy["roles"].as_object().unwrap().keys() {
            let expect = if cells[4].split(',').any(|id| id == role) { "allow" } else { "403" };
            cases += &format!("{role}\t{}\t{}\t{expect}\n", cells[0], cells[1]);
        }
    }
    let folder = Folder::new();
    folder.write("api.json", policy.to_string()).write("cases.tsv", cases);
    folder.acl("test api.json cases.tsv").gives(0, &["7098 cases passed"]);
}

#[test]
fn a_title_excels_sep_line_and_a_quoted_line_break_are_read() {
    let site = Folder::new();
    for table in [
        "Who may do what, by role\n\nroles,request,expect\nstaff,GET /news,allow",
        "sep=;\r\nroles;request;expect\r\nguest, editor;GET /news;allow\r\n",
        "roles,request,expect,note\n\"guest\neditor\",GET /news,allow,\"one\n# two \"\"x\"\"\"\n",
    ] {
        site.write("cases.csv", table).acl("test site.yaml cases.csv").gives(0, &["1 case passed"]);
    }
    let open =
        "roles,request,expect,note\nstaff,GET /news,allow,\"oops\n\"guest, staff\",GET /news,deny";
    site.write("cases.csv", open)
        .acl("test site.yaml cases.csv")
        .gives(2, &["cases.csv:2: a quote is not closed"]);
}

#[test]
fn json_cases_may_be_one_array_and_have_comment_lines() {
    let case = |expect| {
        format!(
            r#"{{"caller": null, "resource": "news", "privilege": "read", "expect": {expect}}}"#
        )
    };
    let (right, wrong, site) = (case("\"allow\""), case("\"deny\""), Folder::new());
    let spread = wrong.replace(", ", ",\n    ");
    for name in ["cases.json", "cases.jsonl"] {
        let test = |text: String| site.write(name, text).acl(&format!("test site.yaml {name}"));
        test(format!("# Guests\n{right}\n  // read.\n{wrong}\n"))
            .gives(1, &[":4: expected deny", "1 case passed"]);
        test(format!("# Guests\n[\n  {spread},\n  # read.\n  {wrong} , {right}\n]"))
            .gives(1, &[":3: expected deny", ":8: expected deny", "1 case passed, 2 failed"]);
        test(format!("[{right},\n  {{\"é\": 1}}, 7,\n {{\n\"who\": 1}}]")).gives(
            2,
            &[
                ":2: unknown field `é`",
                "at column 7",
                ":2: invalid type: integer",
                ":4: unknown field `who`",
            ],
        );
        test(format!("[\n{right},\n]")).gives(2, &[":3: trailing comma at column 1"]);
        test("[]".into()).gives(2, &["has no cases"]);
    }
}
