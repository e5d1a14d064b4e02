//! Standard output, and the files that commands write.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use acl_core::internal::write_atomically;
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use comfy_table::Table;
use serde::Serialize;

use crate::failure::Failure;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const NOTE: Style = AnsiColor::Yellow.on_default().bold();
pub const STRONG: Style = Style::new().bold();

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Form {
    #[default]
    Text,
    Json,
}

#[derive(clap::Args)]
pub struct FormOption {
    /// For people, or for scripts
    #[arg(long, value_enum, default_value_t)]
    pub format: Form,
}

/// A reader that leaves early, as `head` does, changes no exit status.
pub struct Output(BufWriter<io::Stdout>);

impl Output {
    pub fn new() -> Self {
        Self(BufWriter::new(io::stdout()))
    }

    /// Writes `report` in the form asked for.
    pub fn report(
        &mut self,
        form: &FormOption,
        report: &(impl Display + Serialize),
    ) -> io::Result<()> {
        match form.format {
            Form::Text => self.styled(report),
            Form::Json => self.json(report),
        }
    }

    pub fn shows_colours(&self) -> bool {
        AutoStream::choice(self.0.get_ref()) != ColorChoice::Never
    }

    /// Writes text with colours, which only a terminal gets.
    pub fn styled(&mut self, text: &impl Display) -> io::Result<()> {
        self.flush()?;
        unless_unread(anstream::stdout().write_all(text.to_string().as_bytes()), ())
    }

    pub fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *self, value)?;
        writeln!(self)
    }
}

fn unless_unread<T>(result: io::Result<T>, otherwise: T) -> io::Result<T> {
    result.or_else(|error| {
        (error.kind() == io::ErrorKind::BrokenPipe).then_some(otherwise).ok_or(error)
    })
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_unread(self.0.write_all(bytes), ()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_unread(self.0.flush(), ())
    }
}

/// Text from a file or a database, unable to steer the terminal or to start a line.
pub fn printable(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    // With no early exit, many bytes are tested at once.
    if text.bytes().fold(true, |plain, byte| plain & matches!(byte, b' '..=b'~')) {
        return text.to_owned();
    }
    text.chars()
        .map(|c| if steers(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

pub fn warn(message: &str) {
    let _ = writeln!(anstream::stderr(), "{NOTE}warning:{NOTE:#} {}", printable(message));
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// `1 rule`, `2 rules`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Columns without borders, each line ended.
pub fn table(header: impl IntoIterator<Item = impl ToString>, rows: Vec<Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_style(comfy_table::presets::NOTHING);
    table.set_header(header.into_iter().map(|title| title.to_string())).add_rows(rows);
    table.column_iter_mut().for_each(|column| _ = column.set_padding((0, 2)));
    table.trim_fmt() + "\n"
}

#[derive(clap::Args)]
pub struct Overwrite {
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Overwrite {
    pub fn write(&self, path: &Path, text: &str) -> Result<(), Failure> {
        if !self.force && path.symlink_metadata().is_ok() {
            return Err(Failure::Exists(path.to_owned()));
        }
        write_atomically(path, text.as_bytes())
            .map_err(|error| Failure::Write { path: path.to_owned(), error })
    }
}
