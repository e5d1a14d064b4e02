//! Splitting a matcher or a regular expression at its outermost level.

/// The position of each character that is outside all parentheses and quotes. A closing
/// parenthesis counts, and an opening one does not.
fn outermost(text: &str) -> impl Iterator<Item = usize> {
    let (mut depth, mut quoted) = (0_isize, false);
    text.char_indices().filter_map(move |(at, c)| {
        match c {
            '"' => quoted = !quoted,
            '(' if !quoted => depth += 1,
            ')' if !quoted => depth -= 1,
            _ => {}
        }
        (depth == 0 && !quoted).then_some(at)
    })
}

pub fn split_outside_parentheses<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for at in outermost(text) {
        if at >= start && text[at..].starts_with(separator) {
            parts.push(&text[start..at]);
            start = at + separator.len();
        }
    }
    parts.push(&text[start..]);
    parts
}

/// What is inside, if one pair of parentheses holds the whole text.
pub fn without_parentheses(text: &str) -> Option<&str> {
    let inner = text.strip_prefix('(')?.strip_suffix(')')?;
    (outermost(text).next() == Some(text.len() - 1)).then_some(inner)
}
