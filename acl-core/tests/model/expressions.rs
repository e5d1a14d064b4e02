//! The expression language, through the public API.

use acl_core::{Acl, All, Attribute, AttributeValue, Context, Error, Format, Resource, Roles};

#[derive(Resource)]
#[acl(resource = "issues")]
struct Issue {
    #[acl(owner)]
    author: String,
    closed: bool,
    size: Option<u64>,
    members: Vec<String>,
}

fn issue() -> Issue {
    Issue { author: "7".into(), closed: false, size: None, members: vec!["7".into(), "8".into()] }
}

fn with(expression: &str) -> Result<Acl, Error> {
    let policy = "
version: 1
roles: { viewer: , staff: { inherits: [viewer] }, billing: }
resources: { issues: }
attributes:
  caller: { level: int, teams: string list, wrong: int }
  resource: { author: string, closed: bool, size: int, members: string list }
  context: { hour: int }";
    let mut acl = Acl::load_str(policy, Format::Yaml).unwrap();
    acl.add_expression("it", expression)?.allow_if(All, "issues", "yes", "it")?;
    acl.allow_if(All, "issues", "no", acl_core::Condition::not("it"))?;
    Ok(acl)
}

fn caller() -> Roles {
    Roles::new(["staff"])
        .with_user(7)
        .with_attribute("level", 3)
        .with_attribute("teams", ["a"])
        .with_attribute("wrong", "3")
}

/// `None` is failure.
fn value(expression: &str) -> Option<bool> {
    let (acl, context) = (
        with(expression).unwrap(),
        Context::new().with_attribute("hour", 9).with_param("org", "acme"),
    );
    let [yes, no] =
        ["yes", "no"].map(|privilege| acl.is_allowed_with(caller(), issue(), privilege, &context));
    (yes != no).then_some(yes)
}

#[test]
fn each_name_reads_its_own_source() {
    for expression in [
        "resource.author == caller.id && !resource.closed",
        "caller.level > 2 && context.hour in [8, 9,] && params.org.startsWith('ac')",
        "'a' in caller.teams && caller.id in resource.members && caller.id in ['x', resource.author]",
        "caller.is('viewer') && caller.is(\"staff\") && !caller.is('billing')",
        "has(caller.id) && has(params.org) && !has(params.id) && !has(resource.size)",
        "-9223372036854775808 < 0x7FFFFFFFFFFFFFFF // the ends\n && r'\\n' == \"\\\\n\" && '''é'\"''' == '\\u00e9\\x27\\042'",
    ] {
        assert_eq!(value(expression), Some(true), "{expression}");
    }
}

#[test]
fn a_missing_or_mistyped_value_fails_wherever_the_answer_hangs_on_it() {
    for (expression, expected) in [
        ("resource.size == 1", None),
        ("resource.size != 1", None),
        ("resource.size in []", None),
        ("3 in [caller.level, resource.size]", None),
        ("caller.wrong == 3", None),
        ("has(caller.wrong)", None),
        ("resource.size == 1 || true", Some(true)),
        ("resource.size == 1 && false", Some(false)),
        ("resource.size == 1 || false", None),
        ("(resource.size == 1) == true", None),
    ] {
        assert_eq!(value(expression), expected, "{expression}");
    }
}

#[test]
fn an_explanation_names_the_attribute_and_never_its_value() {
    let text =
        with("caller.wrong == 1").unwrap().explain(caller(), issue(), "yes").unwrap().to_string();
    assert!(
        text.contains("caller.wrong does not have the declared type int") && !text.contains('3'),
        "{text}"
    );
    let text =
        with("resource.closed").unwrap().explain(caller(), "issues", "yes").unwrap().to_string();
    assert!(
        text.contains("resource.closed is missing, since no object is being checked"),
        "{text}"
    );
    assert!(!format!("{:?}", Roles::default().with_attribute("pin", 4321)).contains("4321"));
}

#[test]
fn a_mistake_is_an_error_at_its_column_with_the_mend() {
    for (expression, column, mend) in [
        ("resource.autor == caller.id", 10, "did you mean \"author\""),
        ("resourse.closed", 1, "did you mean \"resource\""),
        ("closed", 1, "did you mean \"resource.closed\""),
        ("caller.is('stff')", 11, "did you mean \"staff\""),
        ("'é' == 1", 5, "not string and int"),
        ("'a' < 'b'", 5, "two ints"),
        ("caller.teams == caller.teams", 14, "two strings"),
        ("1 in caller.teams", 3, "not int and string list"),
        ("caller.level", 1, "needs the type bool"),
        ("!caller.id in caller.teams", 2, "`!` needs"),
        ("caller.teams.contains('a')", 14, "item in list"),
        ("caller.id.startswith('a')", 11, "did you mean \"startsWith\""),
        ("caller.level = 1", 14, "compare with =="),
        ("true and false", 6, "write &&"),
        ("caller.level + 1 > 2", 14, "no arithmetic"),
        ("caller.id != null", 14, "has(..)"),
        ("caller.level > 1.5", 16, "whole"),
        ("caller.level > 9223372036854775808", 16, "64 bits"),
        ("1 in [1, 'a']", 10, "this list needs"),
        ("caller.id == 'a", 14, "not closed"),
        ("caller.id == '\\d'", 15, "no escape"),
        ("(true", 6, "expected `)`"),
        ("", 1, "expected a value"),
    ] {
        match with(expression) {
            Err(Error::InvalidExpression { column: found, reason, .. }) => {
                assert!(
                    found == column && reason.contains(mend),
                    "{expression}: {found}: {reason}"
                );
            }
            other => panic!("{expression}: {other:?}"),
        }
    }
}

#[test]
fn input_at_the_limits_works_and_past_them_is_an_error() {
    let nested = |depth| format!("{}true{}", "(".repeat(depth), ")".repeat(depth));
    let chain = |terms| vec!["true"; terms].join("&&");
    for expression in
        [nested(32), "!".repeat(32) + "true", chain(683), "true==".repeat(33) + "true"]
    {
        assert_eq!(value(&expression), Some(true));
    }
    let lists = format!("1 in {}", "[".repeat(2000));
    for expression in
        [nested(33), nested(2000), "!".repeat(33) + "true", "true==".repeat(600) + "true", lists]
    {
        assert!(with(&expression).unwrap_err().to_string().contains("more than 32 levels"));
    }
    for expression in [nested(10_000), chain(684), chain(10_000)] {
        assert!(with(&expression).unwrap_err().to_string().contains("longer than 4096 bytes"));
    }
}

#[test]
fn an_expression_that_holds_allocates_nothing() {
    let (acl, caller, issue) = (
        with("resource.author == caller.id && !resource.closed && caller.id in resource.members")
            .unwrap(),
        caller(),
        issue(),
    );
    assert_eq!(
        allocation_counter::measure(|| assert!(acl.is_allowed(&caller, &issue, "yes"))).count_total,
        0
    );
}

#[test]
fn a_role_or_a_condition_that_is_named_cannot_be_removed() -> Result<(), Error> {
    let mut acl = with("caller.is('billing')")?;
    assert!(matches!(acl.remove_role("billing"), Err(Error::InUse { .. })));
    assert!(matches!(acl.remove_condition("it"), Err(Error::InUse { .. })));
    assert!(matches!(acl.add_condition("it", |_| true), Err(Error::Duplicate { .. })));
    acl.remove_allow(All, All, ["yes", "no"])?.remove_condition("it")?.remove_role("billing")?;
    Ok(())
}

#[test]
fn derives_give_ids_owners_and_attributes() {
    use acl_core::{Privilege, Role};

    #[derive(Role, Resource, Privilege)]
    enum Id {
        APIKeys,
        #[acl(rename = "x:y")]
        Renamed,
    }
    #[derive(Role)]
    #[acl(rename_all = "kebab-case")]
    enum Kebab {
        SuperUser,
    }
    struct Own(u8);
    impl Attribute for Own {
        fn to_attribute(&self) -> AttributeValue<'_> {
            self.0.to_attribute()
        }
    }
    #[derive(Resource)]
    #[acl(resource = Id::APIKeys)]
    struct Key<'a> {
        #[acl(owner)]
        holder: Own,
        r#type: &'a str,
        #[acl(rename = "uuid")]
        id: Option<uuid::Uuid>,
        #[acl(skip)]
        _weight: f32,
    }

    assert_eq!(
        [Id::APIKeys.role_id(), Id::Renamed.privilege_id(), Kebab::SuperUser.role_id()],
        ["api_keys", "x:y", "super-user"]
    );
    let key =
        Key { holder: Own(7), r#type: "ssh", id: Some(uuid::Uuid::from_u128(0xAB)), _weight: 0.0 };
    assert_eq!((key.resource_id(), key.owner_id().as_deref()), ("api_keys", Some("7")));
    let text = |name| key.attribute(name).into_text().map(String::from);
    assert_eq!(
        [text("type"), text("uuid"), text("_weight")],
        [Some("ssh".into()), Some("00000000-0000-0000-0000-0000000000ab".into()), None]
    );
    assert!(
        key.is_object()
            && !Id::Renamed.is_object()
            && matches!(u64::MAX.to_attribute(), AttributeValue::Other)
    );
}

#[test]
fn a_caller_survives_a_session() {
    let json = r#"{"user":"7","roles":["support"],"roles_in":{"org":{"acme":["owner"]}},"attributes":{"department":"Sales"}}"#;
    let caller = Roles::new(["support"])
        .with_user(7)
        .with_roles_in("org", "acme", ["owner"])
        .with_attribute("department", "Sales");
    assert_eq!(serde_json::to_string(&caller).unwrap(), json);
    let caller = caller
        .with_attribute("huge", u64::MAX)
        .with_attribute("ids", [1, 2])
        .with_attribute("none", None::<bool>);
    assert_eq!(
        serde_json::from_value::<Roles>(serde_json::to_value(&caller).unwrap()).unwrap(),
        caller
    );
    assert!(
        serde_json::from_str::<Roles>(r#"{"role":["x"]}"#)
            .unwrap_err()
            .to_string()
            .contains("unknown field")
    );
}

/// The expression was refused at this column, for a reason that has these words.
pub fn assert_invalid(added: Result<Acl, Error>, expression: &str, column: usize, words: &str) {
    match added {
        Err(Error::InvalidExpression { column: found, reason, .. }) => {
            assert!(found == column && reason.contains(words), "{expression}: {found}: {reason}");
        }
        other => panic!("{expression}: {other:?}"),
    }
}
