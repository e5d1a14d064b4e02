use acl_core::{Acl, All, Error, Roles, SharedAcl};

#[test]
fn a_check_allocates_nothing_even_straight_after_an_edit() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_role("r0")?.add_resource("x0")?.add_condition("yes", |_| true)?;
    for level in 1..40 {
        acl.add_role_inheriting(format!("r{level}"), [format!("r{}", level - 1)])?
            .add_resource_under(format!("x{level}"), format!("x{}", level - 1))?;
    }
    acl.add_role("a role with a rather long name")?;
    acl.allow("r0", "x0", "read")?.deny("r7", "x9", "write")?.allow_if("r1", All, "sing", "yes")?;
    let held = Roles::new(["stranger", "a role with a rather long name", "r39"]);
    let shared = SharedAcl::new(acl.clone());
    assert!(!shared.is_allowed(All, All, All), "a thread's first read registers it");

    let counted = allocation_counter::measure(|| {
        assert!(acl.is_allowed("r39", "x39", "read"));
        assert!(acl.is_allowed("r39", "x39", "sing"));
        assert!(acl.is_allowed(&held, "x39", "read"));
        assert!(acl.is_allowed(["r1", "r2"], "x39", "read"));
        assert!(shared.is_allowed("r39", "x39", "read"));
        assert!(!acl.is_allowed("r39", "x39", "write"));
        assert!(!acl.is_allowed("r39", "x39", All));
        assert!(!acl.is_allowed("r39", "x39", "never named"));
        assert!(!acl.is_allowed("stranger", "x39", "read"));
        assert!(!acl.is_allowed(["r1", "stranger"], "nowhere", "read"));
    });
    assert_eq!(counted.count_total, 0);
    Ok(())
}
