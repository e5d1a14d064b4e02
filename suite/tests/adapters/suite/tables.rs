use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::{env, fs};

use acl_core::Acl;

use super::app::{Layer, Routes};
use crate::exchange::call;
use crate::site::cms;

fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().skip(1).map(|row| row.split('\t').collect()).collect()
}

#[test]
fn every_request_to_the_content_site_has_its_outcome() {
    let app = Routes::default().behind(Layer::new(cms()));
    let rows = rows(include_str!("../../data/cms-requests.tsv"));
    assert_eq!(rows.len(), 360);
    for row in rows {
        let request = call(&format!("{} {}", row[1], row[2]));
        let status = app.status(match row[0] {
            "-" => request,
            "()" => request.by(""),
            roles => request.by(roles),
        });
        match row[3] {
            "refused" => assert!([400, 401, 403].contains(&status), "{row:?}: {status}"),
            expected => assert_eq!(status.to_string(), expected, "{row:?}"),
        }
    }
}

#[test]
#[ignore = "needs ACL_DATA to name a folder with github-api.json and github-requests.tsv"]
fn every_github_operation_has_its_resource_privilege_and_roles() {
    let folder = PathBuf::from(env::var_os("ACL_DATA").expect("ACL_DATA is not set"));
    let acl = Acl::load(folder.join("github-api.json")).unwrap();
    let asked = Arc::new(Mutex::new(String::new()));
    let seen = asked.clone();
    let app = Routes::default().behind(Layer::new(acl.clone()).on_decision(move |decision| {
        *seen.lock().unwrap() = format!("{:?}", [decision.resource(), decision.privilege()]);
    }));
    let table = fs::read_to_string(folder.join("github-requests.tsv")).unwrap();
    let rows = rows(&table);
    assert_eq!(rows.len(), 1014);
    for row in rows {
        for role in acl.roles() {
            let allowed = row[4].split(',').any(|id| role == id);
            let status = app.status(call(&format!("{} {}", row[0], row[1])).by(role));
            assert_eq!(status, if allowed { 200 } else { 403 }, "{role}: {row:?}");
            assert_eq!(*asked.lock().unwrap(), format!("{:?}", [Some(row[2]), Some(row[3])]));
        }
    }
}
