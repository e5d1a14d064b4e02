//! `acl convert`.

use std::io::Write;
use std::path::PathBuf;

use crate::failure::{Failure, Status};
use crate::output::{Output, Overwrite};
use crate::policy::{format_of, loader};

#[derive(clap::Args)]
#[command(after_help = "The result gives the same answers. Comments and layout are not kept.")]
pub struct Arguments {
    /// The policy to read
    #[arg(value_name = "IN")]
    from: PathBuf,
    /// The file to write; its extension names the format
    #[arg(value_name = "OUT")]
    to: PathBuf,
    #[command(flatten)]
    overwrite: Overwrite,
}

pub fn run(
    Arguments { from, to, overwrite }: &Arguments,
    out: &mut Output,
) -> Result<Status, Failure> {
    overwrite.write(to, &loader().load(from)?.save_string(format_of(to)?)?)?;
    writeln!(out, "Wrote {}.", to.display())?;
    Ok(Status::Yes)
}
