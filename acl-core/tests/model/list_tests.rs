//! `exists`, `all` and `size`.

use acl_core::{Acl, All, Condition, Error, Format, Resource, Roles};

use crate::expressions::assert_invalid;

#[derive(Resource)]
#[acl(resource = "boards")]
struct Board {
    teams: Option<Vec<Option<String>>>,
}

fn with(expression: &str) -> Result<Acl, Error> {
    let policy = "
version: 1
resources: { boards: }
attributes:
  caller: { teams: string list, none: string list, wrong: string list, ids: int list }
  resource: { teams: string list }";
    let mut acl = Acl::load_str(policy, Format::Yaml).unwrap();
    acl.add_expression("it", expression)?.allow_if(All, "boards", "yes", "it")?;
    acl.allow_if(All, "boards", "no", Condition::not("it"))?;
    Ok(acl)
}

fn caller() -> Roles {
    Roles::default().with_attribute("teams", ["a", "b"]).with_attribute("wrong", [1])
}

/// By check and by filter. `None` is failure.
fn value(expression: &str, caller: &Roles, board: &Board) -> Option<bool> {
    let acl = with(expression).unwrap();
    let [yes, no] = ["yes", "no"].map(|privilege| {
        let allowed = acl.is_allowed(caller, board, privilege);
        assert_eq!(acl.filter(caller, "boards", privilege).unwrap().matches(board), allowed);
        allowed
    });
    (yes != no).then_some(yes)
}

#[test]
fn a_missing_or_mistyped_list_fails_even_beside_an_empty_one() {
    for expression in [
        "resource.teams.exists(x, x in [])",
        "[].exists(x, x in resource.teams)",
        "[].all(x, x in resource.teams)",
        "resource.teams.all(x, x in [])",
        "[].all(x, x in caller.none)",
        "caller.wrong.exists(x, x in caller.teams)",
        "size(caller.wrong) == 1",
        "size(resource.teams) >= 0",
        "resource.teams.size() in []",
    ] {
        assert_eq!(value(expression, &caller(), &Board { teams: None }), None, "{expression}");
    }
}

#[test]
fn a_null_is_no_item_and_a_repeated_item_counts_twice() {
    let board = Board { teams: Some(vec![Some("a".into()), None, Some("a".into())]) };
    for expression in ["size(resource.teams) == 2", "resource.teams.all(x, x in ['a'])"] {
        assert_eq!(value(expression, &caller(), &board), Some(true), "{expression}");
    }
}

#[test]
fn long_lists_compare_as_short_ones_do() {
    let names = |range: std::ops::Range<u32>| range.map(|it| it.to_string());
    let caller = Roles::default().with_attribute("teams", Vec::from_iter(names(0..100)));
    for (range, overlaps, is_subset) in [
        (0..100, true, true),
        (1..101, true, false),
        (99..200, true, false),
        (100..200, false, false),
    ] {
        let board = Board { teams: Some(names(range).map(Some).collect()) };
        let found = ["exists", "all"].map(|it| {
            value(&format!("resource.teams.{it}(x, x in caller.teams)"), &caller, &board)
        });
        assert_eq!(found, [Some(overlaps), Some(is_subset)]);
    }
}

#[test]
fn short_lists_compare_without_allocating() {
    let (acl, caller) = (with("resource.teams.exists(x, x in ['a', 'b'])").unwrap(), caller());
    let board = Board { teams: Some(vec![Some("b".into())]) };
    let count = allocation_counter::measure(|| assert!(acl.is_allowed(&caller, &board, "yes")));
    assert_eq!(count.count_total, 0);
}

#[test]
fn a_filter_prints_as_an_expression() {
    for (expression, printed) in [
        ("caller.teams.exists(t, t in resource.teams)", r#"teams.exists(x, x in ["a", "b"])"#),
        ("!caller.teams.all(t, t in resource.teams)", r#"!["a", "b"].all(x, x in teams)"#),
        ("resource.teams.all(t, t in [])", "size(teams) == 0"),
        ("resource.teams.size() < size(caller.teams)", "size(teams) < 2"),
        (
            "resource.teams.exists(x, x in ['a']) && !resource.teams.exists(x, x in caller.teams)",
            "nothing",
        ),
    ] {
        let filter = with(expression).unwrap().filter(caller(), "boards", "yes").unwrap();
        assert_eq!(filter.to_string(), printed);
    }
}

#[test]
fn any_other_form_is_an_error_at_its_column() {
    for (expression, column, cure) in [
        ("caller.teams.exists(x, x == 'a')", 26, "a.exists(x, x in b)"),
        ("caller.teams.all(x, y in caller.teams)", 21, "a.all(x, x in b)"),
        ("caller.teams.all(x, x in caller.teams || true)", 39, "a.all(x, x in b)"),
        ("caller.teams.all(x, !(x in caller.teams))", 21, "a.all(x, x in b)"),
        ("caller.teams.exists(caller, caller in caller.teams)", 21, "cannot name an item"),
        ("caller.teams.exists(x, x in caller.ids)", 29, "not string list and int list"),
        ("caller.teams.exists(x, x in [params.team])", 29, "only literals"),
        ("[caller.id].all(x, x in caller.teams)", 1, "only literals"),
        ("caller.id.exists(x, x in caller.teams)", 1, "needs a list"),
        ("size(caller.id) > 1", 6, "needs a list"),
        ("caller.teams.size > 1", 19, "expected `(`"),
        ("caller.teams.exist(x, x in [])", 14, "did you mean \"exists\""),
    ] {
        assert_invalid(with(expression), expression, column, cure);
    }
}
