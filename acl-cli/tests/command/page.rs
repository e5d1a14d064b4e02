//! The HTML matrix, in a real browser.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::folder::{Folder, data, items};

const CONTROLS: &str = r#"
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((element) => element.textContent);
const type = (id, text) => {
  byId(id).value = text;
  byId(id).dispatchEvent(new Event("input"));
};"#;

/// Opens the page of a policy, and gives the value of a function with this body.
fn browse(folder: &Folder, policy: &str, body: &str) -> Value {
    let page = folder.acl(&format!("matrix {policy} --format html")).gives(0, &[]).out;
    let script = format!(
        "<script>{CONTROLS} const found = (() => {{ {body} }})(); document.body.textContent = \
         'FOUND' + [...new TextEncoder().encode(JSON.stringify(found))].join() + 'FOUND';</script>"
    );
    folder.write("page.html", page + &script);
    let output = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()))
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-quic"])
        .args(["--disable-background-networking", "--disable-component-update", "--disable-sync"])
        .args(["--window-size=1500,900", "--dump-dom"])
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(folder.path("page.html"))
        .stdin(Stdio::null())
        .output()
        .expect("chromium is on the PATH, or CHROMIUM names it");
    let dom = String::from_utf8_lossy(&output.stdout);
    let bytes = dom.split("FOUND").nth(1).expect("the page loaded").split(',');
    let bytes: Vec<u8> = bytes.map(|byte| byte.parse().expect("the script ran")).collect();
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_draws_filters_and_shows_the_deciding_rule() {
    let body = r##"
        const drawn = [texts("#graph text"), all("#graph path").length, texts("tbody th")];
        type("role", "edit"); type("resource", "drafts"); type("privilege", "read");
        all("#matrix .chip").pop().click();
        return [drawn, texts("thead th"), texts("#matrix .chip").length, texts("#detail p")];"##;
    let expected = json!([
        [["guest", "staff", "editor"], 2, ["all resources", "└ news", "  └ drafts"]],
        ["Resource", "editor"],
        3,
        ["denied · editor: read on drafts", "deny read on drafts to guest"],
    ]);
    assert_eq!(browse(&Folder::new(), "site.yaml", body), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn ids_stay_text_on_the_page() {
    let id = "</script><!--<b class=injected>/*SCRIPT*/&amp;";
    let rule = json!({ "roles": id, "resources": id, "privileges": id });
    let policy =
        json!({ "version": 1, "roles": { id: {} }, "resources": { id: {} }, "allow": [rule] });
    let folder = Folder::new();
    folder.write("p.json", policy.to_string());
    let body = r##"
        all("#matrix .allowed").pop().click();
        return [all(".injected").length, texts("#graph text"), texts("#matrix .allowed")];"##;
    assert_eq!(browse(&folder, "p.json", body), json!([0, [id], [id]]));
}

#[test]
#[ignore = "needs Chromium, and github-api.json in the folder that ACL_DATA names"]
fn githubs_api_fits_the_width_of_a_window() {
    let folder = Folder::new();
    folder.write("api.json", data("github-api.json"));
    let body = r##"
        const { scrollWidth, clientWidth } = all("main")[0];
        return [all("tbody tr").length, texts("#notice")[0], scrollWidth - clientWidth];"##;
    assert_eq!(items(&browse(&folder, "api.json", body)), [json!(47), json!(""), json!(0)]);
}

#[test]
fn the_page_loads_nothing_from_elsewhere() {
    let page =
        Folder::new().acl("matrix site.yaml --format html").gives(0, &["default-src 'none'"]);
    assert!(["src=", "href=", "url(", "://"].iter().all(|link| !page.out.contains(link)));
}
