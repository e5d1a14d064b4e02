//! Work grows with its input, and no faster. Allocations stand for the work.

use acl_core::{Acl, All, AttributeValue, Context, Error, Judge, Request, Resource, Roles};

fn bytes<T>(work: impl FnOnce() -> T) -> u64 {
    allocation_counter::measure(|| drop(work())).bytes_total
}

#[test]
fn roles_that_are_added_one_by_one_cost_in_proportion() {
    for orgs in [1, 3] {
        let names = Vec::from_iter((0..2_000).map(|at| format!("role{at}")));
        let build = |count: usize| {
            let pairs =
                names[..count].iter().flat_map(|role| (0..orgs).map(move |org| (org, role)));
            pairs.fold(Roles::default(), |it, (org, role)| it.with_roles_in("org", org, [role]))
        };
        let [few, many] = [200, 2_000].map(|count| bytes(|| build(count)));
        assert!(many < 12 * few, "{few}, {many}");
        let at_once = |it: Roles, org| it.with_roles_in("org", org, &names[..200]);
        assert_eq!(build(200), (0..orgs).fold(Roles::default(), at_once));
    }
}

#[test]
fn memberships_that_gain_the_same_roles_one_by_one_share_them() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.declare_scope("org")?.add_role("r8")?.add_resource("notes")?.allow("r8", All, All)?;
    let [few, many] = [10, 1_000].map(|orgs| {
        let pairs = (0..orgs).flat_map(|org| (0..9).map(move |role| (org, format!("r{role}"))));
        let caller =
            pairs.fold(Roles::default(), |it, (org, role)| it.with_roles_in("org", org, [role]));
        let filter = || drop(acl.filter(&caller, "notes", "read").unwrap());
        allocation_counter::measure(filter).count_total
    });
    assert!(many < few + 50, "{few}, {many}");
    Ok(())
}

#[test]
fn memberships_that_part_ways_keep_their_own_roles() {
    let (mut rng, mut caller) = (fastrand::Rng::with_seed(1), Roles::default());
    let mut expected = vec![Vec::<&str>::new(); 20];
    for _ in 0..400 {
        let (org, count) = (rng.usize(..20), rng.usize(..3));
        let roles = Vec::from_iter((0..count).map(|_| ["a", "b"][rng.usize(..2)]));
        expected[org].extend(&roles);
        caller = caller.with_roles_in("org", org, roles);
    }
    for (org, expected) in expected.iter().enumerate() {
        let held = caller.scoped().filter(|&(_, value, _)| value == org.to_string());
        assert!(held.map(|(.., role)| role).eq(expected.iter().copied()));
    }
}

#[test]
fn wording_a_refusal_costs_the_same_however_many_roles_the_policy_has() {
    let uuid =
        |at: u128| format!("{:032x}", at.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835));
    let caller = Roles::new((1_000..1_032).map(uuid));
    let [few, many] = [6, 600].map(|roles| {
        let mut acl = Acl::new();
        (0..roles).for_each(|at| _ = acl.add_role(uuid(at)).unwrap());
        let judge = Judge::new(acl);
        let decision = judge.decide(Request::new("GET", "/").with_caller(&caller));
        bytes(|| assert!(decision.to_string().contains("roles ignored as unknown")))
    });
    assert_eq!(few, many);
}

/// Its value for each of the scopes `s0`, `s1` and so on, where 0 is none.
struct Placed(Vec<i64>);

impl Resource for Placed {
    fn resource_id(&self) -> &str {
        "notes"
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        match self.0[name[1..].parse::<usize>().unwrap()] {
            0 => AttributeValue::Missing,
            value => AttributeValue::Int(value),
        }
    }
}

/// Every third scope lies within the one before it, and the request gives each the value 1.
fn many_scopes(count: usize, rng: &mut fastrand::Rng) -> Result<(Acl, Roles, Context), Error> {
    let (mut acl, mut caller, mut path) = (Acl::new(), Roles::default(), Context::new());
    acl.add_role("member")?.add_role("banned")?.add_resource("notes")?;
    acl.allow("member", "notes", "read")?.forbid("banned", All, All)?;
    for at in 0..count {
        let (name, outer) = (format!("s{at}"), (at % 3 == 2).then_some(1));
        match outer {
            Some(_) => acl.declare_scope_within(&name, &format!("s{}", at - 1))?,
            None => acl.declare_scope(&name)?,
        };
        let role = if rng.usize(..count) < 2 { "banned" } else { "member" };
        caller = caller.with_roles_within(&name, outer, rng.i64(1..3), [role]);
        path = path.with_param(name, "1");
    }
    Ok((acl, caller, path))
}

#[test]
fn a_filter_does_not_double_with_each_scope_that_the_request_names() -> Result<(), Error> {
    let (mut rng, mut allowed) = (fastrand::Rng::with_seed(1), 0);
    let [few, many] = [7, 28].map(|count| {
        let (acl, caller, path) = many_scopes(count, &mut rng).unwrap();
        bytes(|| acl.filter_with(&caller, "notes", "read", &path).unwrap())
    });
    assert!(many < 8 * few, "{few}, {many}");
    for count in 1..24 {
        let (acl, caller, path) = many_scopes(count, &mut rng)?;
        let filter = acl.filter_with(&caller, "notes", "read", &path)?;
        for _ in 0..100 {
            let value = |_| if rng.usize(..4 * count) == 0 { 2 } else { rng.i64(0..2) };
            let object = Placed((0..count).map(value).collect());
            let is_allowed = acl.is_allowed_with(&caller, &object, "read", &path);
            assert_eq!(filter.matches(&object), is_allowed, "{:?}: {filter}", object.0);
            allowed += usize::from(is_allowed);
        }
    }
    assert!((200..2_000).contains(&allowed), "{allowed}");
    Ok(())
}

#[test]
fn what_a_caller_may_hand_on_is_worked_out_once_for_a_filter() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.declare_scope("org")?.add_resource("grants")?.add_role("base")?;
    acl.declare_attribute(
        acl_core::AttributeOf::Resource,
        "role",
        acl_core::AttributeType::String,
    )?;
    acl.add_expression("own", "caller.holds(resource.role)")?.allow_if("base", All, All, "own")?;
    (0..400).try_for_each(|org| acl.add_role_inheriting(format!("r{org}"), ["base"]).map(drop))?;
    let [few, many] = [40, 400].map(|orgs| {
        let own = |it: Roles, org| it.with_roles_in("org", org, [format!("r{org}")]);
        let caller = (0..orgs).fold(Roles::default(), own);
        bytes(|| acl.filter(&caller, "grants", "create").unwrap())
    });
    // Each role's rule takes a copy of the one answer.
    assert!(many < 110 * few, "{few}, {many}");
    Ok(())
}

#[test]
fn a_role_that_is_named_many_times_has_its_rules_filtered_once() -> Result<(), Error> {
    let mut acl = Acl::new();
    acl.add_role("member")?.add_resource("notes")?.allow_if("member", All, All, "owner")?;
    let [few, many] = [10, 10_000].map(|times| {
        let caller = Roles::new(vec!["member"; times]).with_user(7);
        allocation_counter::measure(|| drop(acl.filter(&caller, "notes", "read"))).count_total
    });
    assert!(many < few + 20, "{few}, {many}");
    Ok(())
}
