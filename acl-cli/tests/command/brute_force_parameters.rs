//! Holds `acl diff` to the library's decisions where scopes and conditions read path parameters.

use acl_core::{Format, Judge, Loader, Request, Roles};
use fastrand::Rng;

use crate::brute_force::{Shift, rank};
use crate::folder::Folder;
use crate::random_policy::{CONDITIONS, ROLES, Sketch};

/// A condition that the sketch does not define is a function, which reads a parameter of its own.
fn judge(sketch: &Sketch) -> Judge {
    let functions = CONDITIONS.into_iter().zip(["id", "x"]);
    let functions = functions.filter(|(name, _)| !sketch.expressions.contains_key(name));
    let loader = functions.fold(Loader::new(), |loader, (name, parameter)| {
        loader.condition(name, move |query| query.param(parameter).map(|value| value == "u"))
    });
    Judge::new(loader.load_str(&sketch.document(), Format::Json).unwrap())
}

/// The user `u`, with each role everywhere, in one organisation, or both.
fn callers() -> Vec<Option<Roles>> {
    let held = |(role, other)| {
        let everywhere = Roles::new([role]).with_user("u");
        let within = Roles::default().with_user("u").with_roles_in("org", "u", [role]);
        [everywhere.clone().with_roles_in("org", "v", [other]), everywhere, within]
    };
    ROLES.into_iter().zip(ROLES.into_iter().rev()).flat_map(held).map(Some).chain([None]).collect()
}

fn paths() -> Vec<String> {
    let mut paths = vec![String::new()];
    for at in 0..1 + 3 + 9 {
        paths.extend(["a", "u", "v"].map(|segment| format!("{}/{segment}", paths[at])));
    }
    paths[0].push('/');
    paths.extend(["/a/u.j", "/a/v/v/u", "/a/u/u/v", "/a/u/a/v", "/v/a/v/a/u"].map(String::from));
    paths
}

fn shift(policies: &[Judge; 2], callers: &[Option<Roles>], paths: &[String]) -> Shift {
    let mut shift = [false; 2];
    for (caller, path) in callers.iter().flat_map(|it| paths.iter().map(move |path| (it, path))) {
        for method in ["GET", "POST"] {
            let request = Request::new(method, path).with_caller(caller.as_ref());
            let [old, new] = policies.each_ref().map(|it| rank(it.decide(request).outcome()));
            shift = [shift[0] || new > old, shift[1] || new < old];
        }
    }
    shift
}

#[test]
#[ignore = "it is slow, like the other long comparisons with brute force"]
fn no_gain_or_loss_through_a_parameter_goes_unreported() {
    let (folder, callers, paths) = (Folder::new(), callers(), paths());
    let (mut quiet, mut changed) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let old = Sketch::random_with_parameters(rng);
        let mut new = old.clone();
        (0..rng.usize(1..3)).for_each(|_| new.edit_parameters(rng));
        let mut sketches = [old, new];
        rng.shuffle(&mut sketches);
        let [old, new] = sketches.each_ref().map(Sketch::document);
        let report =
            folder.write("old.json", &old).write("new.json", &new).json("diff old.json new.json");
        let reported = ["any_gain", "any_loss"].map(|key| report[key] == true);
        let found = shift(&sketches.each_ref().map(judge), &callers, &paths);
        assert!(
            (0..2).all(|way| reported[way] || !found[way]),
            "seed {seed}: {found:?}\n{old}\n{new}\n{report}"
        );
        quiet += usize::from(old != new && reported != [true; 2]);
        changed += usize::from(found != [false; 2]);
    }
    assert!(quiet > 40 && changed > 60, "only {quiet} quiet and {changed} changed pairs");
}
