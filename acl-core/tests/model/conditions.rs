use std::any::Any;
use std::borrow::Cow;

use acl_core::{Acl, All, Condition, ConditionError, Context, Error, Resource, Role, Roles};

use crate::edits::site;

struct Article {
    author: Option<u32>,
    locked: bool,
}

impl Resource for Article {
    fn resource_id(&self) -> &str {
        "latest"
    }
    fn owner_id(&self) -> Option<Cow<'_, str>> {
        Some(self.author?.to_string().into())
    }
    fn as_any(&self) -> Option<&dyn Any> {
        Some(self)
    }
}

struct Member(&'static str);

impl Role for Member {
    fn role_id(&self) -> &str {
        "staff"
    }
    fn user_id(&self) -> Option<Cow<'_, str>> {
        Some(self.0.into())
    }
}

#[test]
fn owner_holds_only_when_both_ids_are_there_and_equal() -> Result<(), Error> {
    let mut acl = site()?;
    acl.allow_if("staff", "news", "edit", "owner")?;
    let (mine, orphan) =
        (Article { author: Some(7), locked: false }, Article { author: None, locked: false });
    assert!(acl.is_allowed(Member("7"), &mine, "edit"));
    assert!(acl.is_allowed(Roles::new(["editor"]).with_user(7), &mine, "edit"));
    assert!(!acl.is_allowed(Member("8"), &mine, "edit"));
    assert!(!acl.is_allowed("staff", &mine, "edit"));
    assert!(!acl.is_allowed("staff", &orphan, "edit"));
    assert!(!acl.is_allowed(Member(""), &orphan, "edit"));
    Ok(())
}

#[test]
fn a_condition_sees_what_was_asked_and_not_the_ancestor() -> Result<(), Error> {
    struct Tenant(u8);
    let mut acl = site()?;
    acl.add_condition("exact", |query| {
        let asked = (query.role(), query.resource(), query.privilege());
        Ok(asked == (Some("editor"), Some("latest"), Some("edit"))
            && !query.object::<Article>()?.locked
            && query.param("id")?.parse::<u8>()? == query.value::<Tenant>()?.0)
    })?
    .allow_if("guest", All, All, "exact")?;
    let context = Context::new().with_param("id", "3").with_value(Tenant(3));
    let [open, locked] = [false, true].map(|locked| Article { author: None, locked });
    assert!(acl.is_allowed_with("editor", &open, "edit", &context));
    assert!(!acl.is_allowed_with("editor", &locked, "edit", &context));
    assert!(!acl.is_allowed_with("editor", &open, "edit", &context.with_param("id", "x")));
    assert!(!acl.is_allowed("editor", &open, "edit"));
    Ok(())
}

/// Whether an allow and a deny with this condition each apply.
fn applies(when: Condition) -> Result<(bool, bool), Error> {
    let mut acl = Acl::new();
    acl.add_condition("yes", |_| true)?
        .add_condition("no", |_| false)?
        .add_condition("fails", |_| Err(ConditionError::new("the directory is away")))?
        .add_condition("panics", |_| -> bool { panic!("on purpose") })?
        .allow_if(All, All, "granted", &when)?
        .add_resource("x")?
        .allow(All, All, "barred")?
        .deny_if(All, "x", "barred", when)?;
    Ok((acl.is_allowed(All, "x", "granted"), !acl.is_allowed(All, "x", "barred")))
}

#[test]
fn a_failure_or_a_panic_never_grants() -> Result<(), Error> {
    let (holds, is_false, failed) = ((true, true), (false, false), (false, true));
    for broken in ["fails", "panics", "owner"] {
        assert_eq!(applies(broken.into())?, failed);
        assert_eq!(applies(Condition::not(broken))?, failed);
        assert_eq!(applies(Condition::all(["yes", broken]))?, failed);
        assert_eq!(applies(Condition::not(Condition::any([broken, "no"])))?, failed);
        assert_eq!(applies(Condition::any([broken, "yes"]))?, holds);
        assert_eq!(applies(Condition::all([broken, "no"]))?, is_false);
    }
    assert_eq!(applies(Condition::all(["yes".into(), Condition::not("no")]))?, holds);
    Ok(())
}

#[test]
fn an_empty_or_bottomless_combination_is_refused() {
    assert!(matches!(applies(Condition::all(Vec::<&str>::new())), Err(Error::EmptyList { .. })));
    let nested = |depth| (0..depth).fold("yes".into(), |inner: Condition, _| Condition::not(inner));
    assert_eq!(applies(nested(32)), Ok((true, true)));
    assert!(matches!(applies(nested(33)), Err(Error::TooDeep { .. })));
}

#[test]
fn an_explanation_says_why_a_condition_failed() -> Result<(), Error> {
    let mut acl = site()?;
    acl.deny_if("guest", "news", "read", Condition::not("owner"))?;
    let why = acl.explain("guest", "news", "read")?.to_string();
    assert!(why.contains("applies because owner failed: \"no object with an owner id"), "{why}");
    Ok(())
}
