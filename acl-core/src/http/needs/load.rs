//! Finding the object that a path names: the application's `Load`, and reading its key from the
//! path's parameters.

use std::any::type_name;
use std::fmt;
use std::fmt::Display;

use serde_core::de::value::{Error, MapDeserializer, StrDeserializer};
use serde_core::de::{self, DeserializeOwned, Deserializer, Error as _, IntoDeserializer, Visitor};
use serde_core::forward_to_deserialize_any;

use crate::engine::route_params::RouteParams;
use crate::model::description::ObjectType;

/// A type of object that a route with [`on_object`](crate::on_object) or
/// [`on_change`](crate::on_change) can load from the parameters in its path.
///
/// It has nothing to do with `Loader` and `LoadError`, which are for policy files. You implement
/// `Load`, and a handler gets what it found as an adapter's `Loaded<T>`.
///
/// ```
/// use std::convert::Infallible;
///
/// use acl_core::{Load, Resource};
///
/// #[derive(Clone, Resource)]
/// #[acl(resource = "documents")]
/// struct Doc {
///     id: u32,
///     org: String,
/// }
///
/// impl Load for Doc {
///     type Key = u32; // the path parameter `id`
///     type State = Vec<Doc>; // in a real service, a pool of connections
///     type Error = Infallible;
///
///     async fn load(id: u32, docs: &Vec<Doc>) -> Result<Option<Self>, Infallible> {
///         Ok(docs.iter().find(|doc| doc.id == id).cloned())
///     }
/// }
///
/// # let test = std::pin::pin!(async {
/// let docs = vec![Doc { id: 1, org: "acme".into() }];
/// assert_eq!(Doc::load(1, &docs).await.unwrap().unwrap().org, "acme");
/// assert!(Doc::load(2, &docs).await.unwrap().is_none()); // the route answers 404
/// # });
/// # assert!(test.poll(&mut std::task::Context::from_waker(std::task::Waker::noop())).is_ready());
/// ```
///
/// The trait needs no web framework, so a crate that holds your models can implement it with
/// `acl-core` alone.
#[diagnostic::on_unimplemented(
    message = "the guard cannot load a `{Self}`",
    note = "implement `Load` for it, or use `on_create` where the handler builds the object itself"
)]
pub trait Load: ObjectType + Sized + Send + 'static {
    /// The value that identifies an object, which is read from the path.
    ///
    /// A single value, such as a number or a UUID, comes from the parameter `id`. For a struct that
    /// derives `Deserialize`, each field comes from the parameter of the same name. With
    /// `#[serde(transparent)]` a struct is a single value, whatever its field is called.
    type Key: DeserializeOwned + Send;

    /// Where to look for the object, such as a pool of connections. It comes from axum's state
    /// through `FromRef`, or from actix-web's `Data<State>`.
    type State: Send + Sync + 'static;

    /// The error of a failed load. It is logged, and the caller gets a 500 that does not show it.
    type Error: Display;

    /// Loads the object with this key, or returns `None` if there is none.
    ///
    /// Fill the object's tenant from what is stored, and never from the path. The route compares
    /// the two, to refuse an object of another tenant.
    fn load(
        key: Self::Key,
        state: &Self::State,
    ) -> impl Future<Output = Result<Option<Self>, Self::Error>> + Send;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyNames {
    Known(&'static [&'static str]),
    /// One value, of the type with this name. It may be a struct with `#[serde(transparent)]`, which
    /// hides its field's name.
    OneValueOf(&'static str),
    /// A tuple, a list or a map, whose parts could be matched only by position.
    Unnamed,
}

const ID: &[&str] = &["id"];
const ONE_VALUE: KeyNames = KeyNames::Known(ID);

impl KeyNames {
    pub(crate) fn of<Key: DeserializeOwned>() -> Self {
        Key::deserialize(Probe { key: Some(type_name::<Key>()) }).err().unwrap_or(Self::Known(&[]))
    }

    /// The parameters that the key is read from, unless its parts have no names.
    pub(crate) fn parameters(self) -> Option<&'static [&'static str]> {
        match self {
            Self::Known(names) => Some(names),
            Self::OneValueOf(_) => Some(ID),
            Self::Unnamed => None,
        }
    }
}

/// Fails at once, with the names as its error.
struct Probe {
    /// The key's type, unless that has shown itself to be a tuple struct.
    key: Option<&'static str>,
}

macro_rules! unnamed {
    ($($method:ident($($argument:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $argument,)* _: V) -> Result<V::Value, KeyNames> {
            Err(KeyNames::Unnamed)
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe {
    type Error = KeyNames;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, KeyNames> {
        Err(self.key.map_or(ONE_VALUE, KeyNames::OneValueOf))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        _: V,
    ) -> Result<V::Value, KeyNames> {
        Err(KeyNames::Known(fields))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        inner: V,
    ) -> Result<V::Value, KeyNames> {
        inner.visit_newtype_struct(Self { key: None })
    }

    fn deserialize_unit<V: Visitor<'de>>(self, unit: V) -> Result<V::Value, KeyNames> {
        unit.visit_unit()
    }

    unnamed!(deserialize_seq() deserialize_map() deserialize_tuple(usize) deserialize_tuple_struct(&'static str, usize));

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit_struct enum identifier ignored_any
    }
}

impl fmt::Display for KeyNames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl std::error::Error for KeyNames {}

impl de::Error for KeyNames {
    fn custom<T>(_: T) -> Self {
        ONE_VALUE
    }
}

/// Why there is no key.
#[derive(Debug)]
pub(crate) enum KeyFault {
    /// The caller's fault: a parameter is not of the key's type.
    Unparsable,
    /// The application's fault: the path does not have this parameter exactly once.
    NotOnce(&'static str),
}

pub(crate) fn read_key<Key: DeserializeOwned>(
    names: &[&'static str],
    params: &RouteParams,
) -> Result<Key, KeyFault> {
    let mut fields = smallvec::SmallVec::<[_; 4]>::new();
    for &name in names {
        let mut values = params.values_of(name);
        match (values.next(), values.next()) {
            (Some(value), None) => fields.push((name, value)),
            _ => return Err(KeyFault::NotOnce(name)),
        }
    }
    let text = fields.first().map_or("", |&(_, text)| text);
    Key::deserialize(Params { text, fields: &fields }).map_err(|_| KeyFault::Unparsable)
}

/// A struct reads `fields`, and one value parses `text`.
#[derive(Clone, Copy)]
struct Params<'a> {
    text: &'a str,
    fields: &'a [(&'static str, &'a str)],
}

macro_rules! parsed {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            visitor.$visit(self.text.parse().map_err(Error::custom)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Params<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_str(self.text)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let fields = self.fields.iter().map(|&(name, text)| (name, Params { text, fields: &[] }));
        visitor.visit_map(MapDeserializer::new(fields))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_enum(StrDeserializer::new(self.text))
    }

    parsed! {
        deserialize_bool visit_bool deserialize_f32 visit_f32 deserialize_f64 visit_f64
        deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32
        deserialize_i64 visit_i64 deserialize_i128 visit_i128
        deserialize_u8 visit_u8 deserialize_u16 visit_u16 deserialize_u32 visit_u32
        deserialize_u64 visit_u64 deserialize_u128 visit_u128
    }

    forward_to_deserialize_any! {
        char str string bytes byte_buf unit_struct seq tuple tuple_struct map identifier ignored_any
    }
}

impl IntoDeserializer<'_, Error> for Params<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
