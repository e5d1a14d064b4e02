//! TOML, read from the parser's events a few lines at a time. The `toml` crate's own tree takes
//! many times the memory.

use std::borrow::Cow;

use toml_parser::decoder::ScalarKind;
use toml_parser::lexer::TokenKind;
use toml_parser::parser::{Event, EventKind, RecursionGuard, ValidateWhitespace, parse_document};
use toml_parser::{Expected, ParseError, Source};

use super::tables::{Fault, Key, Table};
use crate::limits;
use crate::policy::error::LoadError;
use crate::policy::memory;
use crate::policy::report::{At, position};
use crate::policy::tree::{Node, Value, too_deep};

/// The parser is given tokens once a line ends outside any brackets with this many waiting.
const BATCH: usize = 4096;

pub(crate) fn parse(text: &str) -> Result<Node, LoadError> {
    let source = Source::new(text);
    let fail = |(At(at), message): Fault| LoadError::new(Some(position(text, at)), message);
    let (header, key, open, values) = Default::default();
    let mut reader =
        Reader { source, root: Table::new(At(0), 0), header, header_at: At(0), key, open, values };
    let (mut tokens, mut brackets) = (Vec::new(), 0usize);
    for token in source.lex() {
        memory::reserve_for_value(tokens.len()).map_err(|message| LoadError::new(None, message))?;
        tokens.push(token);
        match token.kind() {
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => brackets += 1,
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                brackets = brackets.saturating_sub(1)
            }
            TokenKind::Newline if brackets == 0 && tokens.len() >= BATCH => {
                reader.read(&std::mem::take(&mut tokens)).map_err(fail)?;
            }
            _ => {}
        }
    }
    reader.read(&tokens).map_err(fail)?;
    drop(tokens);
    Ok(reader.root.finish())
}

fn explain(text: &str, error: &ParseError) -> Fault {
    let span = error.unexpected().or(error.context()).unwrap_or_default();
    let expected = error.expected().unwrap_or_default().iter().filter_map(|one| match one {
        Expected::Literal(literal) => Some(format!("{literal:?}")),
        Expected::Description(what) => Some((*what).to_owned()),
        _ => None,
    });
    let cause = match expected.collect::<Vec<_>>().join(" or ") {
        none if none.is_empty() => error.description().to_owned(),
        some => format!("{}, expected {some}", error.description()),
    };
    let message = match text.get(span.start()..span.end()).unwrap_or_default() {
        _ if cause.contains("recurs") => too_deep(),
        found if found.is_empty() || found.len() > 40 => format!("invalid TOML: {cause}"),
        found => format!("invalid TOML at {found:?}: {cause}"),
    };
    (At(span.start()), message)
}

enum Collection {
    List(At, Vec<Node>),
    Table(Table),
}

struct Reader<'t> {
    source: Source<'t>,
    root: Table,
    /// The last `[header]`, under which keys go.
    header: Vec<Key<'t>>,
    header_at: At,
    /// The dotted key being read.
    key: Vec<Key<'t>>,
    /// Each open bracket, with the key that it is the value of and its depth.
    open: Vec<(Vec<Key<'t>>, usize, Collection)>,
    values: usize,
}

impl Reader<'_> {
    /// After an error of syntax the events make no sense, so that error comes first.
    fn read(&mut self, tokens: &[toml_parser::lexer::Token]) -> Result<(), Fault> {
        let (source, mut syntax, mut meaning) = (self.source, None::<ParseError>, Ok(()));
        let mut take = |event: Event| {
            if meaning.is_ok() {
                meaning = self.take(event);
            }
        };
        let mut validated = ValidateWhitespace::new(&mut take, source);
        parse_document(
            tokens,
            &mut RecursionGuard::new(&mut validated, limits::NESTING as u32),
            &mut syntax,
        );
        syntax.map_or(meaning, |error| Err(explain(source.input(), &error)))
    }

    fn take(&mut self, event: Event) -> Result<(), Fault> {
        let (at, mut error) = (At(event.span().start()), None::<ParseError>);
        let Some(raw) = self.source.get(event) else { return Ok(()) };
        let (input, mut text) = (self.source.input(), Cow::Borrowed(""));
        let checked =
            |error: Option<ParseError>| error.map_or(Ok(()), |it| Err(explain(input, &it)));
        match event.kind() {
            EventKind::SimpleKey => {
                raw.decode_key(&mut text, &mut error);
                self.key.push((at, text));
                self.count(at, self.key.len()).and(checked(error))
            }
            EventKind::Scalar => {
                let value = match raw.decode_scalar(&mut text, &mut error) {
                    ScalarKind::String => Value::Text(text.into()),
                    ScalarKind::Integer(_) => Value::Bare(raw.as_str().into()),
                    ScalarKind::Boolean(flag) => Value::Flag(flag),
                    ScalarKind::Float => Value::Other("a decimal number"),
                    ScalarKind::DateTime => Value::Other("a date"),
                };
                checked(error).and_then(|()| self.put(Node { at, value }))
            }
            EventKind::StdTableOpen | EventKind::ArrayTableOpen => {
                self.header_at = at;
                Ok(())
            }
            kind @ (EventKind::StdTableClose | EventKind::ArrayTableClose) => {
                self.header = std::mem::take(&mut self.key);
                self.root.declare(self.header_at, &self.header, kind == EventKind::ArrayTableClose)
            }
            kind @ (EventKind::ArrayOpen | EventKind::InlineTableOpen) => {
                let outer = self.open.last().map_or(self.header.len(), |(_, depth, _)| *depth);
                let depth = outer + self.key.len().max(1);
                let collection = match kind {
                    EventKind::ArrayOpen => Collection::List(at, Vec::new()),
                    _ => Collection::Table(Table::new(at, depth)),
                };
                self.open.push((std::mem::take(&mut self.key), depth, collection));
                self.count(at, depth)
            }
            EventKind::ArrayClose | EventKind::InlineTableClose => {
                let Some((key, _, collection)) = self.open.pop() else { return Ok(()) };
                self.key = key;
                self.put(match collection {
                    Collection::List(at, items) => Node { at, value: Value::List(items.into()) },
                    Collection::Table(table) => table.finish(),
                })
            }
            _ => Ok(()),
        }
    }

    fn count(&mut self, at: At, depth: usize) -> Result<(), Fault> {
        self.values += 1;
        let fits = if depth > limits::NESTING {
            Err(too_deep())
        } else {
            memory::reserve_for_value(self.values)
        };
        fits.map_err(|message| (at, message))
    }

    fn put(&mut self, node: Node) -> Result<(), Fault> {
        self.count(node.at, 0)?;
        match self.open.last_mut() {
            Some((.., Collection::List(_, items))) => items.push(node),
            Some((.., Collection::Table(table))) => table.assign(&[], &self.key, node)?,
            None => self.root.assign(&self.header, &self.key, node)?,
        }
        self.key.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn plain(node: &Node) -> toml::Value {
        match &node.value {
            Value::List(items) => toml::Value::Array(items.iter().map(plain).collect()),
            Value::Table(_) => toml::Value::Table(
                node.entries().map(|(key, it)| (key.into(), plain(it))).collect(),
            ),
            Value::Bare(number) => number.parse::<i64>().unwrap().into(),
            Value::Flag(flag) => (*flag).into(),
            _ => node.text().unwrap().into(),
        }
    }

    const KEY: &str = r#"(a|b|"a")(\.(a|'b')){0,2}"#;

    fn line() -> impl Strategy<Value = String> {
        let value = r#"1|true|"\\u0041\\n"|'''\nx'''|\[\]|\{\}"#.prop_recursive(2, 6, 3, |inner| {
            let pairs = proptest::collection::vec(
                (KEY, inner.clone()).prop_map(|(k, v)| format!("{k} = {v}")),
                0..3,
            );
            prop_oneof![
                proptest::collection::vec(inner, 0..3)
                    .prop_map(|all| format!("[{}]", all.join(",\n"))),
                pairs.prop_map(|all| format!("{{{}}}", all.join(", "))),
            ]
        });
        prop_oneof![
            12 => (KEY, value).prop_map(|(key, value)| format!("{key} = {value} # note")),
            8 => KEY.prop_map(|key| format!("[{key}]")),
            6 => KEY.prop_map(|key| format!("[[{key}]]")),
            1 => r#"[\[\]{}a=1.,"' \\\x01\r]{0,8}"#,
            1 => Just("\n".repeat(BATCH)),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 20_000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn it_reads_and_refuses_what_the_toml_crate_does(lines in proptest::collection::vec(line(), 0..6)) {
            let text = lines.join("\n");
            let theirs = text.parse::<toml::Table>().ok().map(toml::Value::Table);
            prop_assert_eq!(parse(&text).ok().as_ref().map(plain), theirs);
        }
    }
}
