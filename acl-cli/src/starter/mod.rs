//! `acl init`.

use std::io::Write;
use std::path::PathBuf;

use acl_core::{Acl, Format};

use crate::failure::{Failure, Status};
use crate::output::{Output, Overwrite};
use crate::policy::format_of;

const TOML: &str = include_str!("policy.toml");
const YAML: &str = include_str!("policy.yaml");

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to write; its extension names the format, and JSON has no comments
    #[arg(default_value = "policy.toml")]
    path: PathBuf,
    #[command(flatten)]
    overwrite: Overwrite,
}

pub fn run(Arguments { path, overwrite }: &Arguments, out: &mut Output) -> Result<Status, Failure> {
    let text = match format_of(path)? {
        Format::Toml => TOML.to_owned(),
        Format::Yaml => YAML.to_owned(),
        other => Acl::load_str(TOML, Format::Toml)?.save_string(other)?,
    };
    overwrite.write(path, &text)?;
    writeln!(out, "Wrote {0}. See who may do what: acl matrix {0}", path.display())?;
    Ok(Status::Yes)
}
