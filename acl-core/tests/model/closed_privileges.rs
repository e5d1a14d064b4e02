use acl_core::{Acl, All, Context, Error, IdKind, Judge, Request, Roles, SharedAcl};

fn policy() -> Result<Acl, Error> {
    let mut acl = Acl::new();
    acl.add_role("admin")?.add_resource("docs")?.allow("admin", All, All)?;
    acl.forbid(All, "docs", "delete")?.allow("admin", "docs", "purge")?;
    acl.remove_allow("admin", "docs", "purge")?.declare_privileges(["read", "delete"])?;
    Ok(acl)
}

#[test]
fn a_privilege_outside_the_list_is_treated_as_an_unknown_resource_is() -> Result<(), Error> {
    let (acl, admin) = (policy()?, Roles::new(["admin"]));
    // A rule that has been removed once named `purge`.
    for privilege in ["delte", "purge"] {
        assert!(!acl.is_allowed("admin", "docs", privilege));
        assert!(!acl.is_allowed(&admin, All, privilege));
        assert!(!acl.is_allowed_with(["admin"], "docs", privilege, &Context::new()));
        assert!(!SharedAcl::new(acl.clone()).is_allowed("admin", "docs", privilege));
        for error in [
            acl.try_is_allowed("admin", "docs", privilege).err(),
            acl.explain("admin", "docs", privilege).err(),
            acl.filter(&admin, "docs", privilege).err(),
        ] {
            assert!(matches!(error, Some(Error::Unknown { kind: IdKind::Privilege, .. })));
        }
    }
    assert!(acl.is_allowed("admin", "docs", "read"));
    Ok(())
}

#[test]
fn a_later_list_can_take_a_privilege_in_again() -> Result<(), Error> {
    let mut acl = policy()?;
    acl.declare_privileges(["delete", "purge"])?;
    assert!(acl.is_allowed("admin", "docs", "purge") && !acl.is_allowed("admin", "docs", "read"));
    acl.deny("admin", "docs", "purge")?;
    assert!(!acl.is_allowed("admin", "docs", "purge"));
    Ok(())
}

#[test]
fn a_methods_default_privilege_need_not_be_listed() -> Result<(), Error> {
    let (judge, admin) = (Judge::new(policy()?), Roles::new(["admin"]));
    assert!(judge.decide(Request::new("POST", "/docs").with_caller(&admin)).is_allowed());
    assert!(!judge.decide(Request::new("DELETE", "/docs").with_caller(&admin)).is_allowed());
    Ok(())
}
