//! The files that are read and written.

use acl_core::Acl;

use super::{ACL, Import, RBAC, model, model_with_denies};
use crate::manual::blocks;

#[test]
fn the_manuals_example_writes_and_prints_what_is_shown() {
    let block = |language| blocks("docs/migrating.md", language).remove(0);
    let folder = Import::new(block("ini"), "").0;
    folder.write("policy.csv", block("csv"));
    for (line, shown) in block("console").split("$ acl ").filter_map(|it| it.split_once('\n')) {
        let ran = folder.acl(line);
        assert_eq!(ran.out + &ran.err, shown, "acl {line}");
    }
    let written = folder.read("policy.toml");
    assert_eq!(&written[written.find("version").unwrap()..], block("toml"));
    folder.acl("lint policy.toml").gives(0, &[]);
}

#[test]
fn a_file_is_replaced_only_by_force() {
    let import = Import::new(model(ACL), "p, ann, news, read\n");
    import.0.write("out.toml", "mine");
    import.run("").gives(2, &["pass --force"]);
    assert_eq!(import.0.read("out.toml"), "mine");
    import.writes("--force", &[]).answers(&["ann read news"], &[]);
}

#[test]
fn text_stays_text_in_every_format() {
    let name = "a\\\u{1B}[2J\r[[allow]], #\u{2028}x";
    let policy = format!("p, \"{name}\", news, read\np, ann, \" {name}\", read\n");
    let folder = Import::new(model(ACL), policy).0;
    for file in ["out.toml", "out.yaml", "out.json"] {
        let ran = folder.acl(&format!("import casbin model.conf p.csv {file} --partial"));
        assert!(!ran.gives(0, &["denies more"]).err.contains(['\u{1B}', '\r', '\u{2028}']));
        let acl = Acl::load(folder.path(file)).unwrap();
        assert!(acl.is_allowed(name, "news", "read") && acl.rules().count() == 1);
    }
}

#[test]
fn comments_quotes_spaces_and_encodings_change_nothing() {
    let plain = Import::new(model(RBAC), "p, staff, café, read\ng, ann, staff\n");
    plain.writes("", &[]);
    let odd = "\u{FEFF}# Rules\r\n\r\n  \"p\",staff ,\t\"café\", read \r\n,,,\r\n # g, bo, staff\r\ng,ann,staff,";
    let utf16: Vec<_> = odd.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for policy in [odd.as_bytes(), &utf16] {
        let import = Import::new(model(RBAC), policy);
        assert_eq!(import.writes("", &[]).0.read("out.toml"), plain.0.read("out.toml"));
    }
    Import::new(model(RBAC), b"p, staff, caf\xE9, read\n").fails("", &["p.csv:1:", "not UTF-8"]);
}

#[test]
fn a_line_that_a_byte_order_mark_hides_from_casbin_never_allows() {
    let rest = "p, ann, news, write, allow\np, staff, news, edit, allow\n";
    for (first, denied) in [
        ("p, ann, news, read, allow", "ann read news"),
        ("p, ann, news, write, deny", "ann write news"),
        ("g, ann, staff", "ann edit news"),
    ] {
        Import::new(model_with_denies(RBAC), format!("\u{FEFF}{first}\n{rest}"))
            .fails("", &["p.csv:1:", "byte-order mark"])
            .writes("--partial", &["p.csv:1:"])
            .answers(&["staff edit news"], &[denied]);
    }
}

#[test]
fn what_casbin_ignores_is_warned_of() {
    let policy = "p, ann, news, read, allow\nP, ann, news, write, allow\np, ann, news, edit, Allow\n\
        g, bo, ann, east\np, ann, news, read, deny # for now\n";
    Import::new(model_with_denies(RBAC), policy)
        .writes(
            "",
            &["p.csv:2:", "p.csv:3:", "p.csv:4:", "p.csv:5:", "a comment needs its own line"],
        )
        .answers(&["bo read news"], &["ann write news", "ann edit news"]);
}

#[test]
fn a_control_character_in_a_name_is_warned_of() {
    Import::new(model(ACL), "p, ann\0, news, read\n").writes("", &["p.csv:1:", "\"ann\\0\""]);
}

#[test]
fn a_line_that_casbin_fails_on_stops_even_a_partial_import() {
    for line in ["p, ann, east, news, read", "p, ann, news", "p, \"ann\" , news, read", "g, ann"] {
        Import::new(model(RBAC), format!("{line}\np, bo, news, read\n"))
            .fails("--partial", &["p.csv:1:", "casbin fails on it"]);
    }
    for policy in ["", "p;ann;news;read\n"] {
        Import::new(model(RBAC), policy).fails("--partial", &["p.csv:1:", "with commas"]);
    }
}
