//! Files as people's editors and shells really save them.

use acl_core::{Acl, All, Format, LoadError};

use crate::stored::{V1, content, loader};

fn load(name: &str, bytes: impl AsRef<[u8]>) -> Result<Acl, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    loader().load(folder.path().join(name))
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_line_ends_and_case_change_nothing() {
    for (extension, format, text) in V1 {
        let clean = content(&loader().load_str(text, format).unwrap());
        let (marked, crlf) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
        let variants = [
            ("bom", marked.clone().into_bytes()),
            ("crlf", crlf.clone().into_bytes()),
            ("cr", text.replace('\n', "\r").into_bytes()),
            ("utf16le", utf16(&format!("\u{FEFF}{crlf}"), u16::to_le_bytes)),
            ("utf16be", utf16(&marked, u16::to_be_bytes)),
            ("unmarked-le", utf16(text, u16::to_le_bytes)),
            ("unmarked-be", utf16(text, u16::to_be_bytes)),
            ("methods", text.replace("POST", "post").replace("PATCH", "Patch").into_bytes()),
            ("unended", text.trim_end().into()),
        ];
        for (name, bytes) in variants {
            assert_eq!(
                content(&load(&format!("{name}.{extension}"), bytes).unwrap()),
                clean,
                "{name}"
            );
        }
        for name in [extension.to_uppercase(), extension.replace("yaml", "yml")] {
            assert_eq!(content(&load(&format!("policy.{name}"), text).unwrap()), clean);
        }
    }
}

#[test]
fn what_is_ambiguous_is_refused_by_name() {
    for (extension, _, text) in V1 {
        let latin1: Vec<u8> = text.replace("記事", "x").chars().map(|c| c as u8).collect();
        let spaced = text.replace("\"*\"", "\"news \"");
        let cut = utf16(text, u16::to_le_bytes)[..41].to_vec();
        let utf32 = text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        for (bytes, cause) in [
            (latin1, "0xE9 is not UTF-8, so the file may be in a legacy code page"),
            (spaced.into_bytes(), "a space at its edge"),
            (cut, "UTF-16 text is broken"),
            (utf32, "UTF-32"),
            (Vec::new(), "the policy is empty"),
            ("\u{FEFF} \r\n".into(), "the policy is empty"),
        ] {
            let message = load(&format!("p.{extension}"), bytes).unwrap_err().to_string();
            assert!(
                message.contains(cause) && message.contains(&format!("p.{extension}")),
                "{message}"
            );
        }
    }
    assert!(load("p.txt", V1[0].2).unwrap_err().to_string().contains("use .toml, .json"));
    assert_eq!(Acl::load("absent.toml").unwrap_err().io_kind(), Some(std::io::ErrorKind::NotFound));
}

#[test]
fn unquoted_yaml_ids_stay_as_written() {
    let text =
        "version: 1\nroles: {no: , 404: , 007: {inherits: [no]}, 1.10: , true: , 2024-01-01: }
allow: [{roles: [no, 404], resources: '*', privileges: on}]";
    let acl = Acl::load_str(text, Format::Yaml).unwrap();
    assert_eq!(Vec::from_iter(acl.roles()), ["no", "404", "007", "1.10", "true", "2024-01-01"]);
    assert!(acl.is_allowed("007", All, "on") && acl.is_allowed("404", All, "on"));
}

#[test]
fn an_empty_value_is_a_role_with_no_parents() {
    for (text, format) in [
        ("version = 1\n[roles.guest]\n", Format::Toml),
        (r#"{"version": 1, "roles": {"guest": null}}"#, Format::Json),
        ("---\nversion: 1\nroles:\n  guest:\ndeny:\n---\n", Format::Yaml),
    ] {
        assert!(Acl::load_str(text, format).unwrap().role_parents("guest").unwrap().is_empty());
    }
}
