//! The manual's policies load, and its commands print what it shows.

use crate::folder::Folder;

pub fn blocks(page: &str, language: &str) -> Vec<String> {
    let text =
        std::fs::read_to_string(format!("{}/../{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let fence = format!("```{language}\n");
    let blocks =
        text.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap().to_owned());
    let blocks: Vec<_> = blocks.collect();
    assert!(!blocks.is_empty(), "{page} has no {language}");
    blocks
}

#[test]
fn each_policy_in_the_manual_loads() {
    for policy in
        ["README.md", "docs/policy-files.md"].into_iter().flat_map(|page| blocks(page, "toml"))
    {
        Folder::new().write("policy.toml", policy).acl("routes policy.toml").gives(0, &["/news"]);
    }
}

#[test]
fn each_command_in_the_manual_prints_what_is_shown() {
    let folder = Folder::new();
    folder.acl("init").gives(0, &[]);
    let wider = folder.read("policy.toml").replacen(r#"= "read""#, r#"= ["read", "create"]"#, 1);
    folder.write("new.toml", wider.replace("public = ", "# public = "));
    folder.write("cases.csv", &blocks("docs/command.md", "csv")[0]);
    folder.write("cases.jsonl", &blocks("docs/command.md", "jsonl")[0]);
    folder.write("tenants.toml", &blocks("docs/tenants.md", "toml")[0]);
    for session in blocks("docs/command.md", "console") {
        for (line, shown) in session.split("$ acl ").filter_map(|part| part.split_once('\n')) {
            let ran = folder.acl(line);
            assert_eq!(ran.out + &ran.err, shown, "acl {line}");
        }
    }
}
