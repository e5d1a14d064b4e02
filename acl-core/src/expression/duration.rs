//! The text of a duration, as CEL writes it: `15m`, `1h30m`, `-1.5s`.

use std::fmt;

/// Each unit, in nanoseconds.
const UNITS: [(&str, i128); 6] = [
    ("h", 3_600_000_000_000),
    ("m", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

const FORM: &str =
    "a duration is numbers with the units h, m, s, ms, us or ns, as in \"1h30m\"; a day is \"24h\"";
const TOO_LONG: &str = "a duration is at most 2562047h, which is about 292 years";
const TOO_FINE: &str = "a duration is a whole number of microseconds";

/// In microseconds.
pub(super) fn parse(text: &str) -> Result<i64, &'static str> {
    let mut rest = text.strip_prefix(['-', '+']).unwrap_or(text);
    if rest == "0" {
        return Ok(0);
    }
    let is_numeric = |c: char| c.is_ascii_digit() || c == '.';
    let mut nanos = 0_i128;
    loop {
        let (number, after) = rest.split_at(rest.find(|c| !is_numeric(c)).ok_or(FORM)?);
        let (unit, after) = after.split_at(after.find(is_numeric).unwrap_or(after.len()));
        let &(_, unit) = UNITS.iter().find(|(name, _)| *name == unit).ok_or(FORM)?;
        nanos += times(number, unit)?;
        rest = after;
        if rest.is_empty() {
            break;
        }
    }
    if nanos % 1_000 != 0 {
        return Err(TOO_FINE);
    }
    let micros = i64::try_from(nanos / 1_000).map_err(|_| TOO_LONG)?;
    bounded(if text.starts_with('-') { -micros } else { micros })
}

/// CEL's durations are nanoseconds that fit 64 bits.
pub(super) fn bounded(micros: i64) -> Result<i64, &'static str> {
    micros.checked_mul(1_000).map(|_| micros).ok_or(TOO_LONG)
}

/// `number` has only digits and points.
fn times(number: &str, unit: i128) -> Result<i128, &'static str> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if whole.len() + fraction.len() == 0 || fraction.contains('.') {
        return Err(FORM);
    }
    let fraction = fraction.trim_end_matches('0');
    let value = |digits| format!("0{digits}").parse::<i64>().map(i128::from);
    let scale = u32::try_from(fraction.len()).ok().and_then(|it| 10_i128.checked_pow(it));
    let (part, scale) = value(fraction).ok().zip(scale).ok_or(TOO_FINE)?;
    if part * unit % scale != 0 {
        return Err(TOO_FINE);
    }
    Ok(value(whole).map_err(|_| TOO_LONG)? * unit + part * unit / scale)
}

/// Prints microseconds in the largest unit that divides them.
pub(crate) struct Printed(pub(crate) u64);

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nanos = i128::from(self.0) * 1_000;
        let (name, unit) = UNITS.into_iter().find(|(_, it)| nanos % it == 0).unwrap_or(("ns", 1));
        write!(f, "{}{name}", nanos / unit)
    }
}
