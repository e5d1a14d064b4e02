//! Finds a character of a string in the text that spells it, in any of the formats.

/// The offset in `source`, which starts with the string, of the byte `at` of its `value`.
///
/// It walks both together. An escape stands for one character, and whatever else the value lacks,
/// such as a doubled quote or a block's indentation, is passed over.
pub(super) fn offset_within(source: &str, value: &str, at: usize) -> usize {
    let has_escapes = source.starts_with('"');
    let triple =
        source.starts_with("\"\"\"") || (source.starts_with("'''") && !value.starts_with('\''));
    let mut offset = match source.chars().next() {
        Some('*') => return 0, // a YAML alias
        _ if triple => 3,
        Some('"' | '\'') => 1,
        Some('|' | '>') => source.find('\n').unwrap_or(0),
        _ => 0,
    };
    for (index, wanted) in value.char_indices() {
        let len = loop {
            let rest = source.get(offset..).unwrap_or_default();
            let Some(found) = rest.chars().next() else { return 0 };
            match rest
                .strip_prefix('\\')
                .filter(|_| has_escapes)
                .and_then(|after| after.chars().next())
            {
                Some('\n' | '\r') => {}
                Some('u') => break 6 * wanted.len_utf16(),
                Some('U') => break 10,
                Some('x') => break 4,
                Some(other) => break 1 + other.len_utf8(),
                None if found == wanted || (found.is_whitespace() && wanted.is_whitespace()) => {
                    break found.len_utf8();
                }
                None => {}
            }
            offset += found.len_utf8();
        };
        if index >= at {
            break;
        }
        offset += len;
    }
    offset
}
