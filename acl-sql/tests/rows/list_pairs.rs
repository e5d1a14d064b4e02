//! Each relation between two lists, in memory and in SQL, against plain sets.

use std::collections::BTreeSet;

use acl_core::{Acl, All, Filter, Operand, Relation};
use acl_sql::Dialect;
use fastrand::Rng;

use crate::database::{Database, Way};
use crate::mapping::{self, Owners};
use crate::rows::{self, Row};
use crate::{on_every_database, policies};

on_every_database!(two_lists_compare_as_sets);

fn field(name: &str) -> Operand {
    let mut acl: Acl = serde_json::from_value(policies::declarations()).unwrap();
    acl.add_expression("c", &format!("has(resource.{name})")).unwrap();
    match acl.allow_if(All, All, All, "c").unwrap().filter(All, "issues", "read").unwrap() {
        Filter::Has(field) => Operand::Field(field),
        other => panic!("{other}"),
    }
}

fn items(side: &Operand, row: &Row) -> Option<BTreeSet<String>> {
    let texts = |list: &Vec<&str>| list.iter().map(|it| format!("{it:?}")).collect();
    match side {
        Operand::List(values) => Some(values.iter().map(Operand::to_string).collect()),
        Operand::Field(it) if it.name() == "members" => Some(texts(&row.members)),
        Operand::Field(it) if it.name() == "tags" => row.tags.as_ref().map(texts),
        _ => row.marks.as_ref().map(|list| list.iter().map(i64::to_string).collect()),
    }
}

async fn two_lists_compare_as_sets(dialect: Dialect) {
    let rng = &mut Rng::with_seed(4);
    let rows = rows::random(rng, Owners::Text);
    let mut database = Database::holding(dialect, &rows).await;
    let [members, tags, marks] = ["members", "tags", "marks"].map(field);
    let mut pairs = vec![
        [members.clone(), tags.clone()],
        [tags.clone(), members.clone()],
        [members.clone(), members.clone()],
        [tags.clone(), tags.clone()],
        [marks.clone(), marks.clone()],
    ];
    for length in [0, 1, 1, 2, 2, 2, 3, 3, 5, 9_000] {
        let texts = (0..length).map(|at| match at {
            ..5 => Operand::String(rows::text(rng).into()),
            _ => Operand::String(format!("other-{at}").into()),
        });
        let texts = Operand::List(texts.collect());
        let numbers = (0..length).map(|at| if at < 3 { rows::number(rng) } else { 10 + at });
        let numbers = Operand::List(numbers.map(Operand::Int).collect());
        for (field, values) in [(&members, &texts), (&tags, &texts), (&marks, &numbers)] {
            pairs.extend([[field.clone(), values.clone()], [values.clone(), field.clone()]]);
        }
    }
    type Meaning = fn(&BTreeSet<String>, &BTreeSet<String>) -> bool;
    let relations: [(Relation, Meaning); 4] = [
        (Relation::SubsetOf, |a, b| a.is_subset(b)),
        (Relation::NotSubsetOf, |a, b| !a.is_subset(b)),
        (Relation::Overlaps, |a, b| !a.is_disjoint(b)),
        (Relation::NotOverlaps, |a, b| a.is_disjoint(b)),
    ];
    for (number, [left, right]) in pairs.iter().enumerate() {
        let constant = |side| matches!(side, &Operand::List(_)).then(|| items(side, &rows[0]));
        let [of_left, of_right] = [left, right].map(constant);
        for &(relation, meaning) in &relations[..if of_left.is_some() { 2 } else { 4 }] {
            let filter = Filter::Test(left.clone(), relation, right.clone());
            let ids = |passes: &dyn Fn(&Row) -> bool| {
                BTreeSet::from_iter(rows.iter().filter(|row| passes(row)).map(|row| row.id))
            };
            let expected = ids(&|row| {
                let own = |side, constant: &Option<_>| constant.is_none().then(|| items(side, row));
                let (a, b) = (own(left, &of_left), own(right, &of_right));
                match (of_left.as_ref().or(a.as_ref()), of_right.as_ref().or(b.as_ref())) {
                    (Some(Some(a)), Some(Some(b))) => meaning(a, b),
                    _ => false,
                }
            });
            assert_eq!(ids(&|row| filter.matches(row)), expected, "pair {number}, {relation:?}");
            let mappings = [mapping::columns(Owners::Text, false), mapping::derived(Owners::Text)];
            for (way, columns) in Way::all(dialect).into_iter().zip(mappings.iter().cycle()) {
                let found = database.select(&filter, columns, way).await.unwrap();
                assert_eq!(found, expected, "pair {number}, {relation:?}, {way:?}");
            }
        }
    }
}
