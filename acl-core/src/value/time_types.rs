//! The Rust types that are timestamps. One with no zone is taken to be in UTC, as a column is.

use std::time::SystemTime;

use super::attribute::{Attribute, AttributeValue};
use super::field_type::{FieldType, KnownType, Scalar};
use super::timestamp::Timestamp;

macro_rules! timestamps {
    ($([$($generics:tt)*] $type:ty => |$this:ident| $instant:expr;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Attribute for $type {
            fn to_attribute(&self) -> AttributeValue<'_> {
                let $this = self;
                $instant.map_or(AttributeValue::Other, AttributeValue::Timestamp)
            }
        }

        impl<$($generics)*> KnownType for $type {
            const TYPE: FieldType = FieldType::of(Scalar::Timestamp);
        }
    )+};
}

timestamps! {
    [] Timestamp => |it| Some(*it);
    [] SystemTime => |it| Timestamp::from_system_time(*it);
}

#[cfg(feature = "chrono")]
timestamps! {
    [Zone: chrono::TimeZone] chrono::DateTime<Zone> => |it| Timestamp::from_unix_micros(it.timestamp_micros());
    [] chrono::NaiveDateTime => |it| Timestamp::from_unix_micros(it.and_utc().timestamp_micros());
}

#[cfg(feature = "time")]
timestamps! {
    [] time::OffsetDateTime => |it| Timestamp::from_unix_nanos(it.unix_timestamp_nanos());
    [] time::UtcDateTime => |it| Timestamp::from_unix_nanos(it.unix_timestamp_nanos());
    [] time::PrimitiveDateTime => |it| Timestamp::from_unix_nanos(it.assume_utc().unix_timestamp_nanos());
}

#[cfg(feature = "jiff")]
timestamps! {
    [] jiff::Timestamp => |it| Timestamp::from_unix_nanos(it.as_nanosecond());
    [] jiff::ZonedDateTime => |it| Timestamp::from_unix_nanos(it.timestamp().as_nanosecond());
    [] jiff::civil::DateTime => |it| {
        let start_of_1970 = jiff::civil::datetime(1970, 1, 1, 0, 0, 0, 0);
        Timestamp::from_unix_nanos(it.duration_since(start_of_1970).as_nanos())
    };
}
