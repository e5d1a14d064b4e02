//! The matrix as one HTML page. The policy enters it only as JSON, and the script puts each id into
//! the page as text.

use serde_json::json;

use super::sheet::Sheet;

pub fn html(sheet: &Sheet<'_>, title: &str) -> String {
    // With no `<`, the data cannot end its element.
    let data = json!({ "title": title, "sheet": sheet }).to_string();
    let data = data.replace('<', "\\u003c");
    include_str!("page.html")
        .replace("/*STYLE*/", include_str!("page.css"))
        .replace("/*SCRIPT*/", include_str!("page.js"))
        .replace("/*DATA*/", &data)
}
