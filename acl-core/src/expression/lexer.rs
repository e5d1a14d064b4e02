//! Words, symbols and CEL's literals.

/// What is wrong with an expression, and the byte at which it starts.
#[derive(Debug)]
pub(crate) struct Mistake {
    pub(crate) at: usize,
    pub(crate) reason: String,
}

pub(super) fn mistake<T>(at: usize, reason: impl Into<String>) -> Result<T, Mistake> {
    Err(Mistake { at, reason: reason.into() })
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token<'t> {
    Word(&'t str),
    Symbol(&'static str),
    /// Without its sign.
    Number(u64),
    Text(String),
    End,
}

const SYMBOLS: [&str; 17] =
    ["&&", "||", "==", "!=", "<=", ">=", "<", ">", "!", "(", ")", "[", "]", ",", ".", "-", "+"];

/// Each token with where it starts, the last being the end.
pub(super) fn tokens(text: &str) -> Result<Vec<(usize, Token<'_>)>, Mistake> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_start_matches([' ', '\t', '\n', '\r', '\x0C']);
        let at = text.len() - rest.len();
        let word = &rest
            [..rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len())];
        let quoted = rest[word.len()..].starts_with(['"', '\'']);
        let (token, len) = match rest.chars().next() {
            None => break,
            _ if rest.starts_with("//") => {
                rest = rest.split_once('\n').map_or("", |(_, after)| after);
                continue;
            }
            _ if quoted && matches!(word, "" | "r" | "R") => string(rest, word.len(), at)?,
            Some('0'..='9') => (number(word, &rest[word.len()..], at)?, word.len()),
            _ if !word.is_empty() => (Token::Word(word), word.len()),
            Some(other) => match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
                Some(symbol) => (Token::Symbol(symbol), symbol.len()),
                None => return mistake(at, stray(other)),
            },
        };
        tokens.push((at, token));
        rest = &rest[len..];
    }
    tokens.push((text.trim_end().len(), Token::End));
    Ok(tokens)
}

fn stray(character: char) -> String {
    let fix = match character {
        '=' => "compare with ==",
        '&' => "write && for and",
        '|' => "write || for or",
        '*' | '/' | '%' => "there is no arithmetic",
        '?' | ':' => "there is no conditional operator: use && and ||",
        '‘' | '’' | '“' | '”' | '`' => "write a string between straight quotes",
        _ => "it is not part of the language",
    };
    format!("unexpected {character:?}: {fix}")
}

fn number<'t>(word: &str, after: &str, at: usize) -> Result<Token<'t>, Mistake> {
    let is_decimal =
        after.strip_prefix('.').is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()));
    match word.strip_prefix("0x").map_or_else(|| word.parse(), |hex| u64::from_str_radix(hex, 16)) {
        Ok(number) if !is_decimal => Ok(Token::Number(number)),
        _ => mistake(at, NOT_AN_INT),
    }
}

pub(super) const NOT_AN_INT: &str =
    "a number is a whole one that fits 64 bits, such as 42, -1 or 0xFF";

/// A string in single, double or triple quotes, which after an `r` has no escapes.
fn string<'t>(text: &str, prefix: usize, at: usize) -> Result<(Token<'t>, usize), Mistake> {
    let quotes = ["\"\"\"", "'''", "\"", "'"];
    let quote = quotes.into_iter().find(|quote| text[prefix..].starts_with(quote)).unwrap_or("'");
    let (mut value, mut rest) = (String::new(), &text[prefix + quote.len()..]);
    while !rest.starts_with(quote) {
        let (character, len) = match rest.chars().next() {
            Some('\\') if prefix == 0 => {
                escape(&rest[1..]).map(|(c, len)| (c, 1 + len)).ok_or_else(|| Mistake {
                    at: at + text.len() - rest.len(),
                    reason: "this is no escape: write \\\\ for a backslash".into(),
                })?
            }
            Some(other) if quote.len() == 3 || !matches!(other, '\n' | '\r') => {
                (other, other.len_utf8())
            }
            _ => return mistake(at, "this string is not closed"),
        };
        value.push(character);
        rest = &rest[len..];
    }
    Ok((Token::Text(value), text.len() - rest.len() + quote.len()))
}

/// What follows a backslash, and its length.
fn escape(text: &str) -> Option<(char, usize)> {
    let coded = |from: usize, len: usize, radix| {
        let digits =
            text.get(from..len).filter(|digits| digits.chars().all(|c| c.is_digit(radix)))?;
        Some((char::from_u32(u32::from_str_radix(digits, radix).ok()?)?, len))
    };
    let plain = match text.chars().next()? {
        'x' | 'X' => return coded(1, 3, 16),
        'u' => return coded(1, 5, 16),
        'U' => return coded(1, 9, 16),
        '0'..='3' => return coded(0, 3, 8),
        same @ ('\\' | '"' | '\'' | '`' | '?') => same,
        letter => ['\x07', '\x08', '\x0C', '\n', '\r', '\t', '\x0B'][("abfnrtv").find(letter)?],
    };
    Some((plain, 1))
}
