use serde_json::json;

use crate::folder::{Folder, items};

#[test]
fn every_cell_is_what_check_answers() {
    let site = Folder::new();
    let matrix = site.json("matrix site.yaml");
    // Beside the named ones stand all resources, and any other privilege.
    assert_eq!(items(&matrix["cells"]).len(), 3 * (2 + 1) * (5 + 1));
    for cell in items(&matrix["cells"]) {
        let [role, resource, privilege] =
            ["role", "resource", "privilege"].map(|key| cell[key].as_str().unwrap_or("*"));
        let question = format!("--role {role} --resource {resource} --privilege {privilege}");
        let answer = &site.json(&format!("check site.yaml {question}"))["answer"];
        assert_eq!(
            &cell["answer"],
            if answer == "depends" { "conditional" } else { answer.as_str().unwrap() },
            "{cell}"
        );
    }
}

#[test]
fn the_table_can_be_narrowed() {
    let ran = Folder::new().acl("matrix site.yaml --role editor --resource drafts");
    let table = ran.gives(0, &["editor", "drafts", "update publish"]).out;
    assert!(!table.contains("staff") && !table.contains("news"), "{table}");
}

#[test]
fn ids_stay_text_in_a_spreadsheet_and_on_a_terminal() {
    let ids = ["=1+1", "+x", "-x", "@x", "007", "true", "mar1", "a\u{1b}[2Jb", "a,\"b\"", "é"];
    let roles: serde_json::Map<_, _> = ids.iter().map(|&id| (id.into(), json!({}))).collect();
    let folder = Folder::new();
    folder.write("p.json", json!({ "version": 1, "roles": roles }).to_string());
    let sheet = folder.acl("matrix p.json --format csv").gives(0, &[]).out;
    assert!(sheet.starts_with('\u{FEFF}'));
    let rows = csv::Reader::from_reader(sheet.as_bytes()).into_records();
    let shown: Vec<_> = rows.map(|row| row.unwrap()[0].to_owned()).collect();
    for id in ["'=1+1", "'+x", "'-x", "'@x", "'007", "'true", "'mar1", "a,\"b\"", "é"] {
        assert!(shown.iter().any(|cell| cell == id), "no {id} in {shown:?}");
    }
    assert!(!(sheet + &folder.acl("matrix p.json").out).contains('\x1b'));
}
