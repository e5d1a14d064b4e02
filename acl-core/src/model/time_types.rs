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
