//! Random policies, callers and objects, with which the checks of writes must agree with `rules`.

mod rules;

use std::collections::BTreeMap;

use acl_axum::{Access, Acl, Format, ObjectType, Refusal, RefusalKind, Resource, Roles};
use fastrand::Rng;
use rules::{MANY, Marked, Naive, Row, SCOPES};
use serde_json::json;

const PRIVILEGES: [&str; 8] =
    ["read", "create", "update", "move", "accept", "give", "publish", "archive"];

type One = Option<i64>;
type Many = Vec<i64>;

trait Value {
    fn of(values: &[i64]) -> Self;
}

impl Value for One {
    fn of(values: &[i64]) -> Self {
        values.first().copied()
    }
}

impl Value for Many {
    fn of(values: &[i64]) -> Self {
        values.to_vec()
    }
}

trait Modelled: ObjectType {
    const MARKS: &[(&str, Marked)];

    fn of(row: &Row) -> Self;
}

/// Each field has the derive's options, and then the same for the naive rules.
macro_rules! modelled {
    ($($type:ident lacks [$($absent:literal),*] { $($field:ident: $ty:ty, ($($option:tt)*), $mark:expr;)* })*) => {$(
        #[derive(Resource)]
        #[acl(resource = "things" $(, absent = $absent)*)]
        struct $type {
            $(#[acl($($option)*)] $field: $ty,)*
        }

        impl Modelled for $type {
            const MARKS: &[(&str, Marked)] = &[$((stringify!($field), $mark)),*];

            fn of(row: &Row) -> Self {
                Self { $($field: Value::of(&row.values[stringify!($field)])),* }
            }
        }
    )*};
}

const FIXED: Marked = Marked::Fixed { initial: None };
const MOVES: Marked = Marked::Moves { privilege: "move", enter: "create" };

const fn write(privilege: &'static str, initial: Option<i64>, old_only: bool) -> Marked {
    Marked::Write { privilege, initial, old_only }
}

modelled! {
    Doc lacks ["folder"] {
        id: One, (), Marked::Id;
        org: One, (moves = "give", enter = "accept"), Marked::Moves { privilege: "give", enter: "accept" };
        workspace: One, (moves = "move"), MOVES;
        author: One, (owner, write = "give"), Marked::Owner { write: Some("give") };
        status: One, (write = "publish", initial = Some(1)), write("publish", Some(1), false);
        archived: One, (write = "archive", old_only, initial = Some(1)), write("archive", Some(1), true);
        tags: Many, (), FIXED;
        title: One, (free), Marked::Free;
    }
    Workspace lacks ["folder", "owner", "archived"] {
        workspace: One, (id), Marked::Id;
        org: One, (), FIXED;
        status: One, (write = "publish"), write("publish", None, false);
    }
    Folder lacks ["workspace", "archived"] {
        id: One, (), Marked::Id;
        org: One, (), FIXED;
        folder: Many, (moves = "move"), MOVES;
        above: One, (moves = "move"), MOVES;
        author: One, (owner, skip), Marked::Owner { write: None };
        status: One, (free(read_by_rules)), Marked::Free;
    }
    Comment lacks ["archived"] {
        id: One, (), Marked::Id;
        org: One, (), FIXED;
        workspace: One, (), FIXED;
        folder: Many, (), FIXED;
        above: One, (parent), Marked::Parent;
        author: One, (owner), Marked::Owner { write: None };
        status: One, (initial = Some(1)), Marked::Fixed { initial: Some(1) };
    }
}

fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

fn policy(rng: &mut Rng) -> Acl {
    let rules = |rng: &mut Rng, count, roles: &[&str]| {
        let rule = |_| {
            let privileges = rng.choose_multiple(PRIVILEGES, 5);
            let mut rule =
                json!({"roles": pick(rng, roles), "resources": "things", "privileges": privileges});
            if let Some(when) =
                [None, None, Some("owner"), Some("first"), Some("open")][rng.usize(..5)]
            {
                rule["when"] = json!(when);
            }
            rule
        };
        Vec::from_iter((0..count).map(rule))
    };
    let allow = ["staff", "admin", "editor", "keeper", "token"].map(|role| rules(rng, 1, &[role]));
    let forbid = [rules(rng, 1, &["banned"]), rules(rng, rng.clone().usize(..2), &["*", "editor"])];
    let policy = json!({
        "version": 1,
        "privileges": PRIVILEGES,
        "scopes": ["org", {"name": "workspace", "within": "org"}, {"name": MANY, "many": true}],
        "roles": {
            "staff": {"held_in": "global"},
            "admin": {"held_in": "org", "inherits": ["editor", "keeper"]},
            "editor": {"held_in": ["org", "workspace"]},
            "keeper": {"held_in": [MANY, "workspace"], "inherits": ["editor"]},
            "banned": {"held_in": ["org", MANY]},
            "token": {"limit": true},
        },
        "resources": {"things": {}},
        "attributes": {"resource": {"status": "int", "archived": "int"}},
        "conditions": {"first": "resource.status == 1", "open": "!has(resource.archived) || resource.archived == 1"},
        "allow": allow.concat(),
        "forbid": forbid.concat(),
    });
    Acl::load_str(&policy.to_string(), Format::Json).unwrap()
}

/// Some of these roles are misplaced.
fn holding(rng: &mut Rng, count: usize, roles: &[&str]) -> Roles {
    let everywhere = Roles::new((rng.u8(..3) == 0).then(|| pick(rng, roles)));
    (0..count).fold(everywhere, |held, _| {
        let (value, role) = (rng.i64(1..3), [pick(rng, roles)]);
        match pick(rng, &SCOPES) {
            "workspace" => held.with_roles_within("workspace", [rng.i64(1..3)], value, role),
            scope => held.with_roles_in(scope, value, role),
        }
    })
}

fn caller(rng: &mut Rng) -> Roles {
    let roles =
        ["staff", "staff", "admin", "admin", "admin", "editor", "keeper", "keeper", "banned"];
    let caller = holding(rng, 8, &roles);
    let caller = if rng.u8(..10) > 0 { caller.with_user(1) } else { caller };
    if rng.u8(..5) == 0 { caller.limited_to(holding(rng, 3, &["token"])) } else { caller }
}

fn value(rng: &mut Rng, name: &str) -> Vec<i64> {
    match name {
        MANY | "tags" => pick(rng, &[&[][..], &[1], &[2], &[1, 2], &[2, 1], &[1, 3]]).to_vec(),
        "id" => vec![rng.i64(1..4)],
        _ => pick(rng, &[&[][..], &[1], &[1], &[1], &[2], &[2]]).to_vec(),
    }
}

fn row(rng: &mut Rng, marks: &'static [(&str, Marked)]) -> Row {
    Row { marks, values: marks.iter().map(|&(name, _)| (name, value(rng, name))).collect() }
}

/// Most often one that could be this object's parent.
fn parent(rng: &mut Rng, of: &Row) -> Row {
    let marks = pick(rng, &[of.marks, Workspace::MARKS, Folder::MARKS, Comment::MARKS]);
    let mut parent = row(rng, marks);
    for (own, theirs) in SCOPES.map(|it| (it, it)).into_iter().chain([("above", "id")]) {
        if let (Some(value), Some(slot)) = (of.values.get(own), parent.values.get_mut(theirs))
            && rng.u8(..8) > 0
        {
            *slot = value.clone();
            slot.retain(|it| own != MANY || of.id() != [*it] || rng.bool());
        }
    }
    parent
}

fn within(access: &Access, row: &Row) -> Access {
    match row.marks {
        marks if marks == Doc::MARKS => access.within(&Doc::of(row)),
        marks if marks == Workspace::MARKS => access.within(&Workspace::of(row)),
        marks if marks == Folder::MARKS => access.within(&Folder::of(row)),
        _ => access.within(&Comment::of(row)),
    }
}

/// How often each kind of write was refused, and how often allowed.
type Counts = BTreeMap<String, [usize; 2]>;

fn compare<T: Modelled>(rng: &mut Rng, acl: &std::sync::Arc<Acl>, counts: &mut Counts) {
    let (caller, old) = (caller(rng), row(rng, T::MARKS));
    let mut new = old.clone();
    for (name, _) in rng.choose_multiple(T::MARKS, rng.clone().usize(1..3)) {
        new.values.insert(name, value(rng, name));
    }
    let place = match rng.u8(..6) {
        0 => None,
        1 => Some(pick(rng, &[&old, &new]).clone()),
        _ => Some(parent(rng, &new)),
    };
    let path = BTreeMap::from_iter(SCOPES.into_iter().filter_map(|scope| {
        let value = old.get(scope).first().copied().filter(|_| rng.u8(..6) > 0);
        (rng.u8(..3) == 0).then_some((scope, value.unwrap_or(2)))
    }));
    let access = Access::for_test(acl.clone(), caller.clone());
    let access =
        path.iter().fold(access, |it, (&name, value)| it.with_param(name, value.to_string()));
    let access = place.iter().fold(access, |access, row| within(&access, row));

    let naive = Naive { acl, caller: &caller, path: &path, within: place.as_ref() };
    let story = || {
        let policy = acl.save_string(Format::Toml).unwrap();
        format!("{policy}\n{caller:?}\n{path:?}\nold {old:?}\nnew {new:?}\nwithin {place:?}")
    };
    let mut agree = |what: &str, real: Result<(), Refusal>, expected: bool| {
        assert_eq!(real.is_ok(), expected, "{what}: {real:?}\n{}", story());
        let name = std::any::type_name::<T>().rsplit(':').next().unwrap();
        counts.entry(format!("{name} {what}")).or_default()[usize::from(expected)] += 1;
    };
    let (typed_old, typed_new) = (T::of(&old), T::of(&new));
    agree("create", access.require_create(&typed_new, "create"), naive.create(&new, "create"));
    let changed = T::MARKS.iter().filter(|(name, _)| old.get(name) != new.get(name));
    let is_changeable =
        |mark| matches!(mark, Marked::Free | Marked::Write { .. } | Marked::Moves { .. });
    let what = match Vec::from_iter(changed)[..] {
        [&(name, mark)] if is_changeable(mark) => name,
        _ => "change",
    };
    agree(
        what,
        access.require_change(&typed_old, &typed_new, "update"),
        naive.change(&old, &new, "update"),
    );

    let found = access.require_found(Some(&typed_new), "update").map(drop);
    let is_hidden = found.as_ref().is_err_and(|it| it.kind() == RefusalKind::NotFound);
    let may_update = naive.require(&new, "update");
    assert_eq!(is_hidden, !may_update && !naive.require(&new, "read"), "{}", story());
    assert_eq!(
        access.filter("things", "update").unwrap().matches(&typed_new),
        may_update,
        "{}",
        story()
    );
    agree("found", found, may_update);
}

fn compare_under(policies: usize) -> Counts {
    let (rng, mut counts) = (&mut Rng::with_seed(1), Counts::new());
    for _ in 0..policies {
        let acl = &policy(rng).into();
        for _ in 0..50 {
            compare::<Doc>(rng, acl, &mut counts);
            compare::<Workspace>(rng, acl, &mut counts);
            compare::<Folder>(rng, acl, &mut counts);
            compare::<Comment>(rng, acl, &mut counts);
        }
    }
    counts
}

#[test]
fn creates_changes_and_checks_within_an_object_agree_with_the_naive_rules() {
    let counts = compare_under(20);
    assert_eq!(counts.len(), 21, "{counts:?}");
}

#[test]
#[ignore = "it is slow, since it makes 40,000 comparisons"]
fn so_they_do_under_enough_policies_to_allow_and_refuse_each_kind() {
    let counts = compare_under(200);
    // The cases prove little unless each kind comes out both ways.
    assert_eq!(counts.len(), 21, "{counts:?}");
    assert!(counts.values().flatten().all(|&count| count >= 5), "{counts:?}");
}
