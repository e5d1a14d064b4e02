//! The parameters that a framework's router has matched.

use std::fmt;

use smallvec::SmallVec;

use super::check::Ambiguous;

/// Names and decoded values in the path's order. They share one text, so a request allocates once.
#[derive(Clone, Default, PartialEq)]
pub struct RouteParams {
    text: String,
    /// Where each name starts, where its value starts, and where that ends.
    places: SmallVec<[[usize; 3]; 4]>,
}

impl RouteParams {
    pub(crate) const NONE: Self = Self { text: String::new(), places: SmallVec::new_const() };

    /// Adds one.
    #[inline]
    pub fn push(&mut self, name: &str, value: &str) {
        let start = self.text.len();
        self.text.reserve(if start == 0 { 96 } else { 0 });
        self.text.extend([name, value]);
        self.places.push([start, start + name.len(), self.text.len()]);
    }

    /// Each name with its value.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.places
            .iter()
            .map(|&[name, value, end]| (&self.text[name..value], &self.text[value..end]))
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    #[inline]
    pub(crate) fn values_of(&self, name: &str) -> impl Iterator<Item = &str> {
        self.iter().filter(move |&(known, _)| known == name).map(|(_, value)| value)
    }

    /// It fails where a route gives one name to different values.
    #[inline]
    pub(crate) fn get<'p>(&'p self, name: &str) -> Result<Option<&'p str>, Ambiguous> {
        let mut found = None;
        for value in self.values_of(name) {
            if *found.get_or_insert(value) != value {
                return Err(Ambiguous);
            }
        }
        Ok(found)
    }
}

impl fmt::Debug for RouteParams {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
