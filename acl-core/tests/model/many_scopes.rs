//! Scopes of which an object has many values.

use acl_core::{
    Acl, All, Attribute, AttributeOf, AttributeType, Combine, Context, Error, Resource, Roles,
};

#[derive(Resource)]
#[acl(resource = "files")]
struct File<T: Attribute> {
    folder: T,
}

fn policy() -> Result<Acl, Error> {
    let mut acl = Acl::new();
    acl.declare_scope_many("folder")?.set_combine(Combine::DenyWins).add_resource("files")?;
    acl.add_role("reader")?
        .add_role("banned")?
        .allow("reader", All, All)?
        .deny("banned", All, All)?;
    Ok(acl)
}

fn member() -> Roles {
    Roles::default().with_roles_in("folder", 1, ["reader"]).with_roles_in("folder", 3, ["banned"])
}

fn path(folder: Option<&str>) -> Context {
    folder.into_iter().fold(Context::new(), |it, folder| it.with_param("folder", folder))
}

/// The answer, on which a check and a filter must agree.
#[track_caller]
fn allows(acl: &Acl, caller: &Roles, folder: impl Attribute, requested: Option<&str>) -> bool {
    let (file, context) = (File { folder }, path(requested));
    let allowed = acl.is_allowed_with(caller, &file, "read", &context);
    let filter = acl.filter_with(caller, "files", "read", &context).unwrap();
    assert_eq!(filter.matches(&file), allowed, "{filter}");
    allowed
}

#[test]
fn the_roles_of_every_listed_value_are_held() -> Result<(), Error> {
    let mut typed = policy()?;
    typed.declare_attribute(AttributeOf::Resource, "folder", AttributeType::IntList)?;
    for acl in [policy()?, typed] {
        assert!(allows(&acl, &member(), [1, 2], None));
        assert!(allows(&acl, &member(), [None, Some(1)], None));
        assert!(!allows(&acl, &member(), [1, 2, 3], None));
        assert!(!allows(&acl, &member(), [2], None));
        assert!(!allows(&acl, &member(), None::<Vec<i64>>, None));
    }
    assert!(
        allows(&policy()?, &member(), ["1"], None) && !allows(&policy()?, &member(), ["01"], None)
    );
    assert_eq!(
        policy()?.filter(member(), "files", "read")?.to_string(),
        r#"folder.exists(x, x in ["1"]) && (!folder.exists(x, x in ["3"]) || !has(folder))"#
    );
    Ok(())
}

#[test]
fn where_the_request_has_a_value_a_list_that_lacks_it_and_a_name_alone_are_denied()
-> Result<(), Error> {
    let (acl, everywhere) = (policy()?, Roles::new(["reader"]));
    assert!(allows(&acl, &member(), [1, 2], Some("2")));
    assert!(!allows(&acl, &member(), [1, 3], Some("1")));
    assert!(!allows(&acl, &everywhere, [1, 2], Some("4")));
    assert!(!allows(&acl, &everywhere, [0; 0], Some("4")));
    // As under a plain scope, an object with no value at all holds no scoped role.
    assert!(allows(&acl, &everywhere, None::<Vec<i64>>, Some("4")));
    assert!(!allows(&acl, &member(), None::<Vec<i64>>, Some("1")));
    assert!(acl.is_allowed(&everywhere, "files", "read"));
    assert!(!acl.is_allowed_with("reader", "files", "read", &path(Some("1"))));
    let why = acl.explain_with(&everywhere, "files", "read", &path(Some("1")))?.to_string();
    assert!(why.contains("only an object can list the others"), "{why}");
    Ok(())
}

#[test]
fn another_spelling_or_a_membership_of_the_wrong_depth_denies() -> Result<(), Error> {
    let acl = policy()?;
    assert!(!allows(&acl, &member(), ["1", "03"], Some("03")));
    assert!(allows(&acl, &member(), ["1", "04"], Some("04")));
    let nested = member().with_roles_within("folder", ["acme"], 2, ["reader"]);
    for requested in [None, Some("1")] {
        assert!(
            !allows(&acl, &nested, [1, 2], requested) && allows(&acl, &nested, [1, 4], requested)
        );
    }
    Ok(())
}

#[test]
fn what_is_not_a_list_of_ids_is_denied() -> Result<(), Error> {
    let (acl, caller) = (policy()?, Roles::new(["reader"]));
    assert!(!acl.is_allowed(&caller, File { folder: 1 }, "read"));
    assert!(!acl.is_allowed(&caller, File { folder: [u64::MAX, 1] }, "read"));
    Ok(())
}

#[test]
fn it_takes_no_part_in_nesting_and_its_attribute_is_a_list() -> Result<(), Error> {
    let mut acl = policy()?;
    acl.declare_attribute(AttributeOf::Resource, "unit", AttributeType::String)?;
    for error in [
        acl.declare_scope_within("shelf", "folder").err(),
        acl.declare_attribute(AttributeOf::Resource, "folder", AttributeType::Int).err(),
        acl.declare_scope_many("unit").err(),
    ] {
        assert!(matches!(error, Some(Error::ManyScope { .. })), "{error:?}");
    }
    assert!(acl.scope_is_many("folder") && acl.scopes().count() == 1);
    Ok(())
}
