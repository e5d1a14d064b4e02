use acl_core::{Acl, All, Error, Format, IdKind, Ids};

pub fn site() -> Result<Acl, Error> {
    let mut acl = Acl::new();
    acl.add_role("guest")?
        .add_role_inheriting("staff", ["guest"])?
        .add_role_inheriting("editor", ["staff"])?
        .add_resource("news")?
        .add_resource_under("latest", "news")?
        .add_resource_under("flash", "latest")?
        .allow("guest", All, "read")?
        .allow("staff", "news", ["create", "update"])?
        .deny("staff", "latest", "update")?;
    Ok(acl)
}

#[test]
fn a_call_that_fails_names_the_cause_and_changes_nothing() -> Result<(), Error> {
    let mut acl = site()?;
    let before = acl.save_string(Format::Json).unwrap();
    let messages = [
        acl.allow(["guest", "ghost"], "news", "new").map(drop),
        acl.deny("guest", ["news", "olds"], All).map(drop),
        acl.allow("guest", "news", ["new", "*"]).map(drop),
        acl.allow("guest", "news", Ids::only(Vec::<String>::new())).map(drop),
        acl.allow_if("guest", "news", "new", "sunny").map(drop),
        acl.remove_allow(["guest", "ghost"], All, "read").map(drop),
        acl.add_role("staff").map(drop),
        acl.add_role("").map(drop),
        acl.add_resource(" news").map(drop),
        acl.add_role_inheriting("intern", ["guest", "ghost"]).map(drop),
        acl.add_role_inheriting("intern", ["guest", "guest"]).map(drop),
        acl.add_resource_under("sport", "olds").map(drop),
        acl.declare_privileges(["read", "create"]).map(drop),
    ];
    let expected = [
        "unknown role \"ghost\"",
        "unknown resource \"olds\"",
        "\"*\" cannot be a privilege id",
        "the list of privileges is empty",
        "unknown condition \"sunny\"",
        "unknown role \"ghost\"",
        "the role \"staff\" is given twice",
        "it is empty",
        "a space at its edge",
        "unknown role \"ghost\"",
        "the role \"guest\" is given twice",
        "unknown resource \"olds\"",
        "unknown privilege \"update\"",
    ];
    for (result, expected) in messages.into_iter().zip(expected) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(acl.save_string(Format::Json).unwrap(), before);
    Ok(())
}

#[test]
fn the_hierarchies_can_be_read_back() -> Result<(), Error> {
    let acl = site()?;
    assert_eq!(acl.roles().collect::<Vec<_>>(), ["guest", "staff", "editor"]);
    assert_eq!(acl.resources().collect::<Vec<_>>(), ["news", "latest", "flash"]);
    assert_eq!(acl.privileges().collect::<Vec<_>>(), ["create", "read", "update"]);
    assert_eq!(acl.role_parents("editor")?, ["staff"]);
    assert_eq!(acl.resource_parent("flash")?.unwrap(), "latest");
    assert!(acl.has_role("staff") && !acl.has_role("Staff") && acl.has_resource("news"));
    assert!(
        acl.inherits_role("editor", "guest")? && !acl.inherits_role_directly("editor", "guest")?
    );
    assert!(acl.inherits_role_directly("staff", "guest")? && !acl.inherits_role("guest", "guest")?);
    assert!(acl.inherits_resource("flash", "news")? && !acl.inherits_resource("news", "news")?);
    assert!(!acl.inherits_resource_directly("flash", "news")?);
    assert!(acl.rules().any(|rule| rule.to_string() == "deny update on latest to staff"));
    Ok(())
}

#[test]
fn a_name_added_again_has_none_of_its_old_rules_or_heirs() -> Result<(), Error> {
    let mut acl = site()?;
    acl.remove_role("staff")?.add_role("staff")?.allow("staff", All, "sing")?;
    assert!(!acl.is_allowed("staff", "news", "create"));
    assert!(!acl.is_allowed("editor", "news", "sing") && !acl.is_allowed("editor", "news", "read"));

    acl.allow("editor", "flash", All)?.remove_resource("latest")?;
    assert!(!acl.has_resource("flash"));
    assert!(!acl.add_resource("flash")?.is_allowed("editor", "flash", "read"));
    Ok(())
}

#[test]
fn clearing_keeps_the_rules_for_all() -> Result<(), Error> {
    let mut acl = site()?;
    acl.allow(All, All, "ping")?.clear_resources()?;
    assert!(acl.is_allowed("guest", All, "read"));
    acl.clear_roles()?;
    assert_eq!((acl.roles().count(), acl.resources().count(), acl.rules().count()), (0, 0, 1));
    assert!(acl.is_allowed(All, All, "ping"));
    Ok(())
}

#[test]
fn what_the_http_settings_name_cannot_be_removed_from_under_them() -> Result<(), Error> {
    let mut acl = site()?;
    acl.set_anonymous("guest")?.add_route("POST /flash", "flash", "update")?;
    assert!(matches!(acl.clear_roles(), Err(Error::InUse { kind: IdKind::Role, .. })));
    assert!(matches!(
        acl.remove_resource("news"),
        Err(Error::InUse { kind: IdKind::Resource, .. })
    ));
    acl.remove_anonymous().remove_route("post /flash/")?.remove_resource("news")?.clear_roles()?;
    assert!(matches!(acl.remove_route("/flash"), Err(Error::UnknownRoute { .. })));
    Ok(())
}

#[test]
fn either_hierarchy_stops_at_256_levels() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_role("1")?.add_resource("1")?.allow("1", "1", "read")?;
    for level in 2..=256 {
        let (id, parent) = (level.to_string(), (level - 1).to_string());
        acl.add_role_inheriting(&id, [&parent])?.add_resource_under(&id, &parent)?;
    }
    assert!(acl.is_allowed("256", "256", "read"));
    assert!(matches!(acl.add_role_inheriting("257", ["256"]), Err(Error::TooDeep { .. })));
    assert!(matches!(acl.add_resource_under("257", "256"), Err(Error::TooDeep { .. })));
    Ok(())
}
