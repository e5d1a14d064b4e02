//! A scratch folder in which the command runs.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const SITE: &str = r#"
version: 1
privileges: [read, create, update, delete, publish]
roles: { guest: , staff: { inherits: [guest] }, editor: { inherits: [staff] } }
resources: { news: , drafts: { parent: news } }
allow:
  - { roles: guest, resources: news, privileges: read }
  - { roles: staff, resources: news, privileges: update, when: owner }
  - { roles: editor, resources: news, privileges: [update, publish] }
deny:
  - { roles: guest, resources: drafts, privileges: read }
http:
  anonymous: guest
  public: [GET /health]
  deferred: ["PUT /news/{id}"]
  routes:
    "POST /news/{id}/publish": { resource: news, privilege: publish }
"#;

pub struct Folder {
    root: TempDir,
    pub database_url: Option<String>,
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    /// It holds [`SITE`] as `site.yaml`.
    pub fn new() -> Self {
        let folder = Self { root: TempDir::new().unwrap(), database_url: None };
        folder.write("site.yaml", SITE);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes [`SITE`] with one part replaced.
    pub fn write_edited(&self, name: &str, from: &str, to: &str) -> &Self {
        assert!(SITE.contains(from), "{from}");
        self.write(name, SITE.replace(from, to))
    }

    /// Arguments are split at spaces, except between single quotes.
    pub fn acl(&self, line: &str) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_acl"));
        for (at, part) in line.split('\'').enumerate() {
            match at % 2 {
                0 => command.args(part.split_whitespace()),
                _ => command.arg(part),
            };
        }
        command.current_dir(&self.root).env_remove("DATABASE_URL").env_remove("CLICOLOR_FORCE");
        let output =
            command.envs(self.database_url.iter().map(|url| ("DATABASE_URL", url))).output();
        let output = output.unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Ran { status: output.status.code().unwrap(), out, err }
    }

    pub fn json(&self, line: &str) -> Value {
        let ran = self.acl(&format!("{line} --format json"));
        serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{ran:#?}"))
    }
}

impl Ran {
    /// Asserts the exit status, and that each part is in the output or, for an error, the message.
    #[track_caller]
    pub fn gives(self, status: i32, parts: &[&str]) -> Self {
        let text = if status == 2 { &self.err } else { &self.out };
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        for part in parts {
            assert!(text.contains(part), "no {part:?} in:\n{text}");
        }
        self
    }
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// A file of the data set that is not part of this project.
pub fn data(name: &str) -> String {
    let folder = std::env::var("ACL_DATA").expect("ACL_DATA names the folder of github-api.json");
    fs::read_to_string(PathBuf::from(folder).join(name)).unwrap()
}
