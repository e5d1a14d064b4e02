//! Objects whose values are the ones that break filters.

use std::borrow::Cow;

use acl_core::{Attribute, AttributeValue, Resource};
use fastrand::Rng;

use crate::mapping::Owners;

pub const TEXTS: [&str; 16] =
    ["", "a", "A", "a ", "ab", "ba", "a%", "a_", "%", "o'x", "a\"\\", "é", "e", "🙂", "7", "07"];
pub const UUIDS: [&str; 2] =
    ["0a1b2c3d-0000-4000-8000-00000000000a", "ffffffff-0000-4000-8000-000000000007"];

#[derive(Debug)]
pub struct Row {
    pub id: i64,
    /// `org`, `s`, `t`, and the UUID `u`.
    pub texts: [Option<&'static str>; 4],
    /// `team`, `n` and `m`.
    pub numbers: [Option<i64>; 3],
    pub flags: [Option<bool>; 2],
    pub members: Vec<&'static str>,
    pub tags: Option<Vec<&'static str>>,
    pub marks: Option<Vec<i64>>,
    pub owners: Owners,
}

impl Resource for Row {
    fn resource_id(&self) -> &str {
        "issues"
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.attribute(["s", "n", "u"][self.owners as usize]).into_text()
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        let ([org, s, t, u], [team, n, m], [b, c]) = (&self.texts, &self.numbers, &self.flags);
        let all: [(&str, &dyn Attribute); 12] = [
            ("org", org),
            ("s", s),
            ("t", t),
            ("u", u),
            ("team", team),
            ("n", n),
            ("m", m),
            ("b", b),
            ("c", c),
            ("members", &self.members),
            ("tags", &self.tags),
            ("marks", &self.marks),
        ];
        all.into_iter()
            .find(|(known, _)| *known == name)
            .map_or(AttributeValue::Missing, |(_, it)| it.to_attribute())
    }
}

pub fn text(rng: &mut Rng) -> &'static str {
    let among = if rng.bool() { 4 } else { TEXTS.len() };
    TEXTS[rng.usize(..among)]
}

pub fn number(rng: &mut Rng) -> i64 {
    [-1, 0, 1, 2, 7][rng.usize(..5)]
}

pub fn maybe<T>(rng: &mut Rng, make: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    (rng.u8(..6) > 0).then(|| make(rng))
}

pub fn some<T>(rng: &mut Rng, make: fn(&mut Rng) -> T) -> Vec<T> {
    (0..rng.u8(..4)).map(|_| make(rng)).collect()
}

pub fn random(rng: &mut Rng, owners: Owners) -> Vec<Row> {
    let row = |id| Row {
        id,
        texts: [
            maybe(rng, text),
            maybe(rng, text),
            maybe(rng, text),
            maybe(rng, |rng| UUIDS[rng.usize(..2)]),
        ],
        numbers: [(); 3].map(|()| maybe(rng, number)),
        flags: [(); 2].map(|()| maybe(rng, Rng::bool)),
        members: some(rng, text),
        tags: maybe(rng, |rng| some(rng, text)),
        marks: maybe(rng, |rng| some(rng, number)),
        owners,
    };
    (0..120).map(row).collect()
}
