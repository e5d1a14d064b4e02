use acl_core::{Acl, All, Context, Error, Filter, Format, Roles};

fn tracker() -> Acl {
    let policy = r#"
version: 1
scopes: [org]
roles: { viewer: , owner: { inherits: [viewer] }, support: }
resources: { issues: }
attributes: { resource: { private: bool, members: string list } }
conditions: { hidden: "resource.private && !(caller.id in resource.members) && !caller.is('owner')" }
allow:
  - { roles: [viewer, support], resources: issues, privileges: read }
  - { roles: viewer, resources: issues, privileges: update, when: owner }
  - { roles: owner, resources: issues, privileges: create }
forbid: [{ roles: '*', resources: issues, privileges: read, when: hidden }]"#;
    Acl::load_str(policy, Format::Yaml).unwrap()
}

fn member() -> Roles {
    Roles::default().with_user(7).with_roles_in("org", "acme", ["owner"]).with_roles_in(
        "org",
        "globex",
        ["viewer"],
    )
}

#[test]
fn a_filter_is_what_the_caller_and_the_request_leave_open() -> Result<(), Error> {
    let (acl, in_org) = (tracker(), |org| Context::new().with_param("org", org));
    assert_eq!(
        acl.filter(member(), "issues", "read")?.to_string(),
        r#"org in ["acme", "globex"] && (private == false || "7" in members || org == "acme")"#
    );
    assert_eq!(
        acl.filter_with(member(), "issues", "read", &in_org("acme"))?.to_string(),
        r#"org == "acme""#
    );
    assert_eq!(
        acl.filter_with(member(), "issues", "update", &in_org("globex"))?.to_string(),
        r#"org == "globex" && owner_id == "7""#
    );
    assert_eq!(acl.filter_with(member(), "issues", "read", &in_org("initech"))?, Filter::Nothing);
    assert_eq!(acl.filter("owner", "issues", "create")?, Filter::Everything);
    assert!(matches!(acl.filter(member(), "isues", "read"), Err(Error::Unknown { .. })));
    Ok(())
}

#[test]
fn a_function_that_bears_on_the_answer_is_an_error_that_names_its_rule() -> Result<(), Error> {
    let mut acl = tracker();
    acl.add_condition("frozen", |_| false)?
        .deny_if("viewer", "issues", "create", "frozen")?
        .allow("viewer", All, "create")?;
    let error = acl.filter("viewer", "issues", "create").unwrap_err().to_string();
    assert!(error.contains("`deny create on issues to viewer when frozen`"), "{error}");
    assert_eq!(acl.filter(["viewer", "owner"], "issues", "create")?, Filter::Everything);
    Ok(())
}

#[test]
fn a_filter_that_would_explode_is_an_error() -> Result<(), Error> {
    let mut acl = tracker();
    acl.add_expression("parity", &vec!["resource.private"; 33].join(" == "))?
        .allow_if(All, All, "x", "parity")?;
    assert!(matches!(acl.filter(All, "issues", "x"), Err(Error::Unfilterable { .. })));
    Ok(())
}

#[test]
fn memberships_add_up_and_compare_as_text() -> Result<(), Error> {
    let acl = tracker();
    let caller =
        Roles::default().with_roles_in("org", 7, ["viewer"]).with_roles_in("org", "7", ["owner"]);
    assert_eq!(caller, Roles::default().with_roles_in("org", 7, ["viewer", "owner"]));
    assert!(acl.is_allowed_with(
        &caller,
        "issues",
        "create",
        &Context::new().with_attribute("org", 7)
    ));
    assert!(!acl.is_allowed_with(
        &caller,
        "issues",
        "create",
        &Context::new().with_param("org", "07")
    ));
    assert!(!acl.is_allowed(&caller, "issues", "create"));
    Ok(())
}
