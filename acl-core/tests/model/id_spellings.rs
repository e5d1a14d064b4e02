//! A path parameter that spells an id in another way than the rules or the caller do.

use acl_core::{Acl, All, Condition, Context, Filter, Format, Resource, Roles};

const UUID: &str = "67e55044-10b1-426f-9247-bb680e5fe0c8";

/// Each list has the spellings of one id.
const IDS: [&[&str]; 7] = [
    &["7", "007", "+7", "+07"],
    &["-7", "-07"],
    &["0", "00", "-0", "+0"],
    &["340282366920938463463374607431768211455", "0340282366920938463463374607431768211455"],
    &[
        UUID,
        "67E55044-10B1-426F-9247-BB680E5FE0C8",
        "67e5504410b1426f9247bb680e5fe0c8",
        "{67e55044-10b1-426f-9247-bb680e5fe0c8}",
        "urn:uuid:67e55044-10b1-426f-9247-bb680e5fe0c8",
    ],
    &["acme"],
    &["Acme"],
];

/// Two texts, and whether they spell one id.
fn pairs() -> impl Iterator<Item = (&'static str, &'static str, bool)> {
    let all =
        || IDS.iter().enumerate().flat_map(|(id, texts)| texts.iter().map(move |&it| (id, it)));
    all()
        .flat_map(move |(id, one)| all().map(move |(other_id, other)| (one, other, id == other_id)))
}

#[derive(Resource)]
#[acl(resource = "users")]
struct User {
    deputy: &'static str,
}

fn allowing(condition: &str) -> Acl {
    let policy = format!(
        r#"
version: 1
resources: {{ users: }}
attributes: {{ caller: {{ ids: string list }}, context: {{ id: string }}, resource: {{ deputy: string }} }}
conditions: {{ c: "{condition}" }}
allow: [{{ roles: '*', resources: users, privileges: read, when: c }}]"#
    );
    Acl::load_str(&policy, Format::Yaml).unwrap()
}

fn banning() -> Acl {
    let mut acl = Acl::new();
    acl.declare_scope("org").unwrap().add_role("banned").unwrap().add_resource("users").unwrap();
    acl.allow(All, All, All).unwrap().forbid("banned", All, All).unwrap();
    acl
}

#[test]
fn no_spelling_of_a_scopes_value_escapes_a_ban() {
    let acl = banning();
    for (held, sent, same) in pairs() {
        let caller = Roles::default().with_roles_in("org", held, ["banned"]);
        let path = Context::new().with_param("org", sent);
        assert_eq!(acl.is_allowed_with(&caller, "users", "read", &path), !same, "{held} {sent}");
        let filter = acl.filter_with(&caller, "users", "read", &path).unwrap();
        assert_eq!(filter == Filter::Nothing, same && held != sent, "{held} {sent}");
        let why = acl.explain_with(&caller, "users", "read", &path).unwrap().to_string();
        assert_eq!(why.contains("another spelling"), same && held != sent, "{why}");
    }
}

#[test]
fn a_value_that_equals_a_membership_or_is_not_from_the_path_is_taken_as_it_is() {
    let (acl, banned) = (banning(), Roles::default().with_roles_in("org", 7, ["banned"]));
    let both = banned.clone().with_roles_in("org", "007", ["guest"]);
    assert!(acl.is_allowed_with(both, "users", "read", &Context::new().with_param("org", "007")));
    assert!(acl.is_allowed_with(
        banned,
        "users",
        "read",
        &Context::new().with_attribute("org", "007")
    ));
}

#[test]
fn a_comparison_with_another_spelling_fails_either_way_in_checks_and_filters() {
    for equal in [
        "params.id == caller.id",
        "!(context.id != params.id)",
        "params.id == 'HELD'",
        "params.id in caller.ids",
        "params.id in ['x', caller.id, resource.deputy]",
        "caller.id in ['x', params.id]",
    ] {
        for (held, sent, same) in pairs() {
            let caller = Roles::default().with_user(held).with_attribute("ids", ["x", held]);
            let context = Context::new().with_param("id", sent).with_attribute("id", held);
            let (equal, user) = (equal.replace("HELD", held), User { deputy: "nobody" });
            for (condition, expected) in [(format!("!({equal})"), !same), (equal, held == sent)] {
                let acl = allowing(&condition);
                let filter = acl.filter_with(&caller, "users", "read", &context).unwrap();
                let answers =
                    [acl.is_allowed_with(&caller, &user, "read", &context), filter.matches(&user)];
                assert_eq!(answers, [expected; 2], "{condition}: {held} {sent}");
            }
        }
    }
}

#[test]
fn a_near_miss_does_not_matter_where_something_is_equal() {
    let caller = Roles::default().with_user(7).with_attribute("ids", ["7", "007"]);
    let (path, user) = (Context::new().with_param("id", "007"), User { deputy: "007" });
    for condition in ["params.id in caller.ids", "params.id in [caller.id, resource.deputy]"] {
        let acl = allowing(condition);
        assert!(acl.is_allowed_with(&caller, &user, "read", &path));
        assert!(acl.filter_with(&caller, "users", "read", &path).unwrap().matches(&user));
    }
}

#[test]
fn beside_ints_the_callers_id_is_a_number_only_in_its_plain_spelling() {
    let outcomes = |id: &str| {
        ["caller.id in [7, 0, -7]", "1 == caller.id"].map(|text| {
            let mut acl = Acl::new();
            acl.add_expression("c", text).unwrap().add_role("user").unwrap();
            acl.allow_if("user", All, "true", "c").unwrap();
            acl.allow_if("user", All, "false", Condition::not("c")).unwrap();
            let caller = Roles::new(["user"]).with_user(id);
            ["true", "false"].into_iter().find(|it| acl.is_allowed(&caller, All, *it))
        })
    };
    for id in ["7", "0", "-7"] {
        assert_eq!(outcomes(id), [Some("true"), Some("false")], "{id}");
    }
    for id in ["07", "+7", "-0", "00", "-07", "7 ", "7.0", "seven", "", "9223372036854775808"] {
        assert_eq!(outcomes(id), [None, None], "{id}");
    }
}
