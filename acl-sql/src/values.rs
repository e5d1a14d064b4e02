//! A filter's values, as a column can be compared with them.

use std::fmt::Write;

use acl_core::Operand;

use crate::column::Scalar;
use crate::dialect::Dialect;
use crate::sql::Bind;

/// `None` if no row can hold this value: no integer is `07`, and no UUID is in upper case.
pub(crate) fn fit(value: &Operand, kind: Scalar, dialect: Dialect) -> Option<Bind> {
    match (value, kind) {
        (Operand::Int(number), _) => Some(Bind::Int(*number)),
        (Operand::Timestamp(instant), _) => Some(Bind::Int(instant.unix_micros())),
        (Operand::String(text), Scalar::Integer) => {
            text.parse().ok().filter(|number: &i64| number.to_string() == **text).map(Bind::Int)
        }
        (Operand::String(text), Scalar::Uuid) => {
            let is_digit = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
            let well_formed = text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
                && text.bytes().all(|it| it == b'-' || is_digit(it));
            well_formed.then(|| Bind::Text(text.replace('-', "").into()))
        }
        (Operand::String(text), _) if dialect == Dialect::Postgres && text.contains('\0') => None,
        (Operand::String(text), _) => Some(Bind::Text(text.clone())),
        _ => None,
    }
}

/// One value in place of more than a statement could bind.
pub(crate) fn json_array(values: &[Bind]) -> Bind {
    let mut json = String::from("[");
    for value in values {
        json.extend((json.len() > 1).then_some(','));
        let _ = match value {
            Bind::Int(number) => write!(json, "{number}"),
            Bind::Text(text) => {
                json.push('"');
                let escaped = text.chars().try_for_each(|c| match c {
                    '"' | '\\' | ..' ' => write!(json, "\\u{:04x}", u32::from(c)),
                    _ => json.write_char(c),
                });
                escaped.and(json.write_char('"'))
            }
        };
    }
    Bind::Text((json + "]").into())
}
