//! An instant, and its text in RFC 3339.

use std::fmt;
use std::time::{SystemTime, UNIX_EPOCH};

const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400 * SECOND;

/// An instant in the years 1 to 9999, to the microsecond: the value of a `timestamp`.
///
/// An attribute need not have this type. A `SystemTime` will do, and so will the types of chrono,
/// time and jiff, with the features of those names.
///
/// ```
/// # use acl_core::Timestamp;
/// let instant = Timestamp::parse("2027-03-01T01:00:00.5+01:00").unwrap();
/// assert_eq!(instant.to_string(), "2027-03-01T00:00:00.500000Z");
/// assert_eq!(Timestamp::parse("2027-02-29T00:00:00Z"), None);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(i64);

impl Timestamp {
    /// The start of the year 1.
    pub const MIN: Self = Self(days_since_1970(1, 1, 1) * DAY);
    /// The last microsecond of the year 9999.
    pub const MAX: Self = Self(days_since_1970(10_000, 1, 1) * DAY - 1);

    /// The instant this many microseconds after the start of 1970 in UTC, if it is in range.
    pub fn from_unix_micros(micros: i64) -> Option<Self> {
        Some(Self(micros)).filter(|it| it.is_in_range())
    }

    /// The microseconds since the start of 1970 in UTC.
    pub fn unix_micros(self) -> i64 {
        self.0
    }

    /// Reads RFC 3339, such as `2027-03-01T00:00:00Z`, and floors it to the microsecond. It refuses
    /// a text with no offset, a date that does not exist and a leap second.
    pub fn parse(text: &str) -> Option<Self> {
        Self::read(text).ok()
    }

    /// As [`parse`](Self::parse), with the reason for a refusal.
    pub(crate) fn read(text: &str) -> Result<Self, &'static str> {
        const FORM: &str = "a timestamp is written as in \"2027-03-01T00:00:00Z\", with Z or an offset such as +01:00";
        let (start, rest) = text.as_bytes().split_at_checked(19).ok_or(FORM)?;
        let (fraction, zone) = match rest {
            [b'.', rest @ ..] if rest.first().is_some_and(u8::is_ascii_digit) => {
                rest.split_at(rest.iter().take_while(|it| it.is_ascii_digit()).count())
            }
            _ => (&[][..], rest),
        };
        let (sign, offset) = match zone {
            b"Z" | b"z" => (0, &b"00:00"[..]),
            [b'+', offset @ ..] => (1, offset),
            [b'-', offset @ ..] => (-1, offset),
            _ => return Err(FORM),
        };
        if !has_form(start, b"0000-00-00T00:00:00") || !has_form(offset, b"00:00") {
            return Err(FORM);
        }
        let [year, month, day, hour, minute, second] =
            [0..4, 5..7, 8..10, 11..13, 14..16, 17..19].map(|at| number(&start[at]));
        let [offset_hours, offset_minutes] = [0..2, 3..5].map(|at| number(&offset[at]));
        let days = days_since_1970(year, month, day);
        if date(days) != (year, month, day) {
            return Err("this date does not exist");
        }
        if hour.max(offset_hours) > 23 || minute.max(second).max(offset_minutes) > 59 {
            return Err("hours end at 23, and minutes and seconds at 59");
        }
        let minutes = hour * 60 + minute - sign * (offset_hours * 60 + offset_minutes);
        let micros = number(fraction.iter().chain(b"000000").take(6));
        Self::from_unix_micros(days * DAY + (minutes * 60 + second) * SECOND + micros)
            .ok_or(OUT_OF_RANGE)
    }

    pub(crate) fn from_unix_nanos(nanos: i128) -> Option<Self> {
        Self::from_unix_micros(nanos.div_euclid(1_000).try_into().ok()?)
    }

    pub(crate) fn from_system_time(time: SystemTime) -> Option<Self> {
        Self::from_unix_nanos(match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos().try_into().ok()?,
            Err(before) => -i128::try_from(before.duration().as_nanos()).ok()?,
        })
    }

    /// The result may be out of range. It still compares rightly, and is never handed out.
    pub(crate) fn moved(self, micros: i64) -> Self {
        Self(self.0.saturating_add(micros))
    }

    pub(crate) fn is_in_range(self) -> bool {
        (Self::MIN..=Self::MAX).contains(&self)
    }
}

pub(crate) const OUT_OF_RANGE: &str = "a timestamp lies in the years 1 to 9999";

/// In the form, `0` stands for any digit.
fn has_form(text: &[u8], form: &[u8]) -> bool {
    let fits = |(byte, wanted): (&u8, &u8)| match wanted {
        b'0' => byte.is_ascii_digit(),
        _ => byte.eq_ignore_ascii_case(wanted),
    };
    text.len() == form.len() && text.iter().zip(form).all(fits)
}

fn number<'d>(digits: impl IntoIterator<Item = &'d u8>) -> i64 {
    digits.into_iter().fold(0, |number, digit| number * 10 + i64::from(digit - b'0'))
}

/// From 1 March of the year 0 to 1970. Counting years from March puts each leap day last.
const DAYS_BEFORE_1970: i64 = 719_468;

const fn days_before_march(year: i64) -> i64 {
    year * 365 + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400)
}

/// From March on, every five months have 153 days.
const fn days_before_month(since_march: i64) -> i64 {
    (153 * since_march + 2) / 5
}

const fn days_since_1970(year: i64, month: i64, day: i64) -> i64 {
    let (year, since_march) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    days_before_march(year) + days_before_month(since_march) + day - 1 - DAYS_BEFORE_1970
}

/// The year, the month and the day.
fn date(days_since_1970: i64) -> (i64, i64, i64) {
    let days = days_since_1970 + DAYS_BEFORE_1970;
    // By the mean length of a year, this is the right one or the one after.
    let guess = ((days + 2) * 400).div_euclid(days_before_march(400));
    let year = guess - i64::from(days_before_march(guess) > days);
    let in_year = days - days_before_march(year);
    let since_march = (5 * in_year + 2) / 153;
    let day = in_year - days_before_month(since_march) + 1;
    if since_march < 10 { (year, since_march + 3, day) } else { (year + 1, since_march - 9, day) }
}

/// Prints the instant in RFC 3339, in UTC.
impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((year, month, day), time) = (date(self.0.div_euclid(DAY)), self.0.rem_euclid(DAY));
        let (seconds, micros) = (time / SECOND, time % SECOND);
        let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")?;
        if micros == 0 { f.write_str("Z") } else { write!(f, ".{micros:06}Z") }
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
