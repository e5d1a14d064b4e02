//! What the commands say of privileges that a declared list leaves out.

use serde_json::json;

use crate::folder::{Folder, items};

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write(
        "p.yaml",
        "version: 1
privileges: [read, delete]
roles: { admin: }
resources: { docs: }
allow: [{ roles: admin, resources: docs, privileges: '*' }]
forbid: [{ roles: admin, resources: docs, privileges: delete }]",
    );
    folder
}

#[test]
fn only_a_request_may_ask_for_an_unlisted_privilege() {
    let (folder, about) = (folder(), "p.yaml --resource docs --privilege create");
    folder.acl(&format!("check {about} --role admin")).gives(2, &["unknown privilege"]);
    folder.acl(&format!("filter {about}")).gives(2, &["unknown privilege"]);
    folder.acl("check p.yaml --role admin --request 'POST /docs'").gives(0, &["create on docs"]);
}

#[test]
fn the_matrix_shows_the_defaults_of_methods_and_denies_any_other() {
    let line = "matrix p.yaml --role admin --resource docs";
    let matrix = folder().json(line);
    let cells = items(&matrix["cells"]).iter().map(|it| json!([it["privilege"], it["answer"]]));
    let expected = json!([
        ["read", "allowed"],
        ["delete", "denied"],
        ["create", "allowed"],
        ["update", "allowed"],
        [null, "denied"]
    ]);
    assert_eq!(Vec::from_iter(cells), items(&expected));
    folder().acl(line).gives(0, &["(all but delete)\n"]);
}

#[test]
fn lint_speaks_of_other_privileges_only_where_there_are_some() {
    let lint = |list: &str, http: &str| {
        let policy = format!(
            "version: 1
privileges: [{list}]
roles: {{ guest: , staff: }}
allow:
  - {{ roles: guest, resources: '*', privileges: '*' }}
  - {{ roles: staff, resources: '*', privileges: read }}
http: {{ anonymous: guest, {http} }}"
        );
        Folder::new().write("p.yaml", policy).acl("lint p.yaml").out
    };
    let (finding, reading) = (
        "staff lacks other privileges",
        "methods: { POST: read, PUT: read, PATCH: read, DELETE: read }",
    );
    assert!(!lint("read", reading).contains(finding));
    assert!(lint("read, publish", reading).contains(finding));
    assert!(lint("read", "").contains(finding));
}
