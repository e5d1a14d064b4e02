//! Standard output, and the files that commands write.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use acl_core::internal::write_atomically;
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use comfy_table::Table;
use serde::{Serialize, Serializer};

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

/// A list whose items are made as they are written.
pub struct Streamed<I>(RefCell<I>);

impl<I> Streamed<I> {
    pub fn new(items: I) -> Self {
        Self(RefCell::new(items))
    }
}

impl<I: Iterator<Item: Serialize>> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(&mut *self.0.borrow_mut())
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
    let header = Vec::from_iter(header.into_iter().map(|title| title.to_string()));
    table_lines([&header].into_iter().chain(&rows)).collect()
}

/// The lines of a [`table`]. It goes through the rows twice, and keeps none.
pub fn table_lines<R: AsRef<[String]>>(
    rows: impl Iterator<Item = R> + Clone,
) -> impl Iterator<Item = String> {
    let mut widths = Vec::new();
    for row in rows.clone() {
        widths.resize(widths.len().max(row.as_ref().len()), 1);
        widths.iter_mut().zip(row.as_ref()).for_each(|(most, cell)| *most = width(cell).max(*most));
    }
    rows.map(move |row| {
        let mut line = String::new();
        for (cell, most) in row.as_ref().iter().zip(&widths) {
            line += cell;
            line += &" ".repeat(most + 2 - width(cell));
        }
        line.trim_end().to_owned() + "\n"
    })
}

/// In a terminal's columns.
fn width(text: &str) -> usize {
    match text.is_ascii() {
        true => text.len(),
        false => Table::new().add_row([text]).column_max_content_widths()[0].into(),
    }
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
