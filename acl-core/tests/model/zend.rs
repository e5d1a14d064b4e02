//! Agreement with Zend_Acl: its manual's examples, its recorded answers, and the three departures.

use acl_core::{Acl, All, Error, Ids};
use serde_json::Value;

#[test]
fn the_last_listed_parent_is_searched_first() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_role("guest")?.add_role("member")?.add_role("admin")?;
    acl.add_role_inheriting("someUser", ["guest", "member", "admin"])?;
    acl.add_resource("someResource")?;
    acl.deny("guest", "someResource", All)?.allow("member", "someResource", All)?;
    assert!(acl.is_allowed("someUser", "someResource", All));
    Ok(())
}

#[test]
fn the_manuals_content_site_gets_the_manuals_answers() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_role("guest")?
        .add_role_inheriting("staff", ["guest"])?
        .add_role_inheriting("editor", ["staff"])?
        .add_role("administrator")?
        .allow("guest", All, "view")?
        .allow("staff", All, ["edit", "submit", "revise"])?
        .allow("editor", All, ["publish", "archive", "delete"])?
        .allow("administrator", All, All)?;
    assert!(acl.is_allowed("guest", All, "view"));
    assert!(!acl.is_allowed("staff", All, "publish"));
    assert!(acl.is_allowed("staff", All, "revise"));
    assert!(acl.is_allowed("editor", All, "view"));
    assert!(!acl.is_allowed("editor", All, "update"));
    assert!(acl.is_allowed("administrator", All, "view"));
    assert!(acl.is_allowed("administrator", All, "update"));
    assert!(acl.is_allowed("administrator", All, All));
    Ok(())
}

#[test]
fn a_new_acl_denies_everything() {
    let acl = Acl::new();
    assert!(!acl.is_allowed(All, All, All));
    assert!(!acl.is_allowed(All, All, "view"));
    assert!(!acl.is_allowed("anyone", "anything", "view"));
}

#[test]
fn a_rule_on_a_city_covers_its_buildings_but_for_an_exception() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_role("visitor")?.add_resource("city")?.allow("visitor", "city", "enter")?;
    acl.add_resource_under("museum", "city")?.add_resource_under("mint", "city")?;
    acl.deny("visitor", "mint", "enter")?;
    assert!(acl.is_allowed("visitor", "museum", "enter"));
    assert!(!acl.is_allowed("visitor", "mint", "enter"));
    Ok(())
}

#[test]
fn the_three_departures_from_zend_lean_to_denial() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_role("staff")?.add_condition("never", |_| false)?;
    assert!(matches!(acl.allow(Vec::<&str>::new(), All, All), Err(Error::EmptyList { .. })));

    acl.deny_if(All, All, All, "never")?;
    assert!(!acl.is_allowed(All, All, All));

    acl.allow(All, All, All)?.deny(All, All, "delete")?.remove_allow(All, All, All)?;
    acl.allow(All, All, All)?;
    assert!(!acl.is_allowed("staff", All, "delete"));
    Ok(())
}

fn ids(value: &Value) -> Vec<Option<&str>> {
    value.as_array().unwrap().iter().map(Value::as_str).collect()
}

fn set(value: &Value) -> Ids {
    if value.is_null() { Ids::all() } else { Ids::only(ids(value).into_iter().flatten()) }
}

/// Asks with `None` as all.
pub fn ask(acl: &Acl, role: Option<&str>, on: Option<&str>, to: Option<&str>) -> bool {
    fn of(acl: &Acl, role: impl acl_core::RoleArg, on: Option<&str>, to: Option<&str>) -> bool {
        match (on, to) {
            (Some(on), Some(to)) => acl.is_allowed(role, on, to),
            (Some(on), None) => acl.is_allowed(role, on, All),
            (None, Some(to)) => acl.is_allowed(role, All, to),
            (None, None) => acl.is_allowed(role, All, All),
        }
    }
    role.map_or_else(|| of(acl, All, on, to), |role| of(acl, role, on, to))
}

fn apply(acl: &mut Acl, step: &Value) -> Result<(), Error> {
    let id = step["id"].as_str().unwrap_or_default();
    let [roles, on, to] = ["roles", "resources", "privileges"].map(|key| set(&step[key]));
    let when = step["condition"].as_bool().map(|constant| constant.to_string());
    match (step["op"].as_str().unwrap(), when, step["parent"].as_str()) {
        ("add_role", ..) => {
            acl.add_role_inheriting(id, ids(&step["parents"]).into_iter().flatten())
        }
        ("add_resource", _, None) => acl.add_resource(id),
        ("add_resource", _, Some(parent)) => acl.add_resource_under(id, parent),
        ("remove_role", ..) => acl.remove_role(id),
        ("remove_resource", ..) => acl.remove_resource(id),
        ("allow", None, _) => acl.allow(roles, on, to),
        ("deny", None, _) => acl.deny(roles, on, to),
        ("allow", Some(when), _) => acl.allow_if(roles, on, to, when),
        ("deny", Some(when), _) => acl.deny_if(roles, on, to, when),
        ("remove_allow", ..) => acl.remove_allow(roles, on, to),
        ("remove_deny", ..) => acl.remove_deny(roles, on, to),
        (other, ..) => panic!("unknown step {other}"),
    }
    .map(drop)
}

#[test]
fn every_recorded_answer_of_zend_acl_is_ours() -> Result<(), Error> {
    let mut answers = 0;
    for (line, history) in include_str!("../data/zend-decisions.jsonl").lines().enumerate() {
        let mut acl = Acl::new();
        acl.add_condition("true", |_| true)?.add_condition("false", |_| false)?;
        for step in serde_json::from_str::<Vec<Value>>(history).unwrap() {
            let Some(expected) = step["allowed"].as_str() else {
                apply(&mut acl, &step)?;
                continue;
            };
            let mut ours = String::new();
            for role in ids(&step["roles"]) {
                for on in ids(&step["resources"]) {
                    let digit = |to| if ask(&acl, role, on, to) { '1' } else { '0' };
                    ours.extend(ids(&step["privileges"]).into_iter().map(digit));
                }
            }
            assert_eq!(ours, expected, "history {}", line + 1);
            answers += ours.len();
        }
    }
    assert_eq!(answers, 52_650);
    Ok(())
}
