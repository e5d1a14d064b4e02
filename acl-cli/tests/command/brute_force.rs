//! Holds `acl diff` to asking the library every question under both policies.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use acl_core::internal::RouteView;
use acl_core::{
    Acl, All, ConditionError, Context, Format, Judge, Loader, Need, Outcome, Request, RoleArg,
    Roles,
};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::folder::{Folder, items};
use crate::random_policy::{CONDITIONS, PRIVILEGES, RESOURCES, ROLES, Sketch};

/// What each condition answers; `None` is failure.
struct Answers([Option<bool>; 2]);

/// Whether some way of the conditions shows a gain, and whether some shows a loss.
pub type Shift = [bool; 2];

pub struct Pair {
    pub policies: [Judge; 2],
    /// The same, with no list of privileges.
    undeclared: [Judge; 2],
    contexts: Vec<Context>,
    pub report: Value,
    /// For a failure's message.
    pub story: String,
}

fn pairs() -> impl Iterator<Item = Pair> {
    let random = (0..300).map(move |seed| {
        let mut rng = Rng::with_seed(seed);
        let old = Sketch::random(&mut rng);
        let mut new = old.clone();
        (0..rng.usize(1..4)).for_each(|_| new.edit(&mut rng));
        // A function may read any parameter, so it is known to answer alike only on the same routes.
        let has_functions = old.has_the_routes_of(&new);
        let mut sketches = [old, new];
        for sketch in sketches.iter_mut().filter(|_| !has_functions) {
            sketch.expressions.extend(CONDITIONS.into_iter().zip(["context.c0", "context.c1"]));
        }
        rng.shuffle(&mut sketches);
        let undeclared = sketches.each_ref().map(|sketch| sketch.undeclared().document());
        (seed, has_functions, sketches.map(|sketch| sketch.document()), undeclared)
    });
    // Conditions that exclude each other, on a route that stops being deferred.
    let exclusive = |http: Value| {
        let rule =
            |on, when| json!({ "roles": "*", "resources": on, "privileges": "*", "when": when });
        let allow = [rule("a", json!("c0")), rule("b", json!({ "not": "c0" }))];
        json!({
            "version": 1, "resources": { "a": {}, "b": {} }, "allow": allow, "http": http,
            "attributes": { "context": { "c0": "bool" } }, "conditions": { "c0": "context.c0" },
        })
        .to_string()
    };
    let kept = [json!({ "deferred": ["/{x}/b"] }), json!({ "routes": { "/{x}/b": "b" } })];
    let kept = kept.map(exclusive);
    compared(random.chain([(0, false, kept.clone(), kept)]))
}

/// Each item is a seed, whether the conditions are functions, the two policies, and the same two
/// with no list of privileges.
pub fn compared(
    items: impl Iterator<Item = (u64, bool, [String; 2], [String; 2])>,
) -> impl Iterator<Item = Pair> {
    let functions = (0..).zip(CONDITIONS).fold(Loader::new(), |loader, (at, name)| {
        loader.condition(name, move |query| {
            query.value::<Answers>()?.0[at].ok_or(ConditionError::new("it failed"))
        })
    });
    let folder = Folder::new();
    items.map(move |(seed, has_functions, texts, undeclared)| {
        folder.write("old.json", &texts[0]).write("new.json", &texts[1]);
        let report = folder.json("diff old.json new.json");
        let story = format!("seed {seed}\n{}\n{}\n{report}", texts[0], texts[1]);
        let loader = if has_functions { &functions } else { &Loader::new() };
        let [policies, undeclared] = [texts, undeclared].map(|texts| {
            texts.map(|text| Judge::new(loader.load_str(&text, Format::Json).unwrap()))
        });
        let values = [Some(false), Some(true), None];
        let context = |at: usize| {
            let answers = [values[at / 3], values[at % 3]];
            let context = Context::new().with_value(Answers(answers));
            context.with_attribute("c0", answers[0]).with_attribute("c1", answers[1])
        };
        Pair { policies, undeclared, contexts: (0..9).map(context).collect(), report, story }
    })
}

/// Greater for more access.
pub fn rank(outcome: Outcome) -> u8 {
    match outcome {
        Outcome::Allowed | Outcome::Public => 2,
        Outcome::Deferred => 1,
        _ => 0,
    }
}

fn is_unlisted(policy: &Judge, privilege: &str) -> bool {
    policy.acl().try_is_allowed(All, All, privilege).is_err()
}

fn is_of_a_method(policy: &Judge, privilege: &str) -> bool {
    let needs =
        |method| RouteView(policy).method_privilege(method).is_some_and(|id| id == privilege);
    ["GET", "POST"].into_iter().any(needs)
}

pub fn allowed(
    acl: &Acl,
    who: impl RoleArg,
    on: Option<&str>,
    to: Option<&str>,
    with: &Context,
) -> bool {
    match (on, to) {
        (Some(on), Some(to)) => acl.is_allowed_with(who, on, to, with),
        (Some(on), None) => acl.is_allowed_with(who, on, All, with),
        (None, Some(to)) => acl.is_allowed_with(who, All, to, with),
        (None, None) => acl.is_allowed_with(who, All, All, with),
    }
}

/// `None` is all.
pub fn places() -> impl Iterator<Item = (Option<&'static str>, Option<&'static str>)> {
    let privileges = || PRIVILEGES.into_iter().chain(["unnamed"]).map(Some).chain([None]);
    let resources = RESOURCES.into_iter().map(Some).chain([None]);
    resources.flat_map(move |on| privileges().map(move |to| (on, to)))
}

pub fn requests() -> impl Iterator<Item = (&'static str, String)> {
    let segments = ["a", "b", "c", "z"];
    let mut paths = vec![String::new()];
    for at in 0..1 + 4 + 16 {
        paths.extend(segments.map(|segment| format!("{}/{segment}", paths[at])));
    }
    let slashed: Vec<_> = paths[1..21].iter().map(|path| format!("{path}/")).collect();
    paths[0].push('/');
    paths.extend(slashed);
    for odd in ["z.j", "vz", "vz.j", "v.j", "z/z/c", "b/a/c", "c/c/c", "b/b/a"] {
        paths.extend([format!("/a/{odd}"), format!("/a/{odd}/c")]);
    }
    let methods = ["GET", "POST", "DELETE", "OTHER"];
    paths.into_iter().flat_map(move |path| methods.map(|method| (method, path.clone())))
}

pub fn teams() -> impl Iterator<Item = Roles> {
    (0..16).map(|bits| (0..4).filter(|at| bits >> at & 1 == 1).map(|at| ROLES[at]).collect())
}

/// Takes `{other}` for any text, which is enough to tell the listed paths from the unlisted.
fn covers(shown: &str, path: &str) -> bool {
    let mut segments = path.split('/');
    for part in shown.split('/') {
        let affixes = part.split_once("{other}");
        match (part, segments.next()) {
            (_, None) => return false,
            ("{*other}", _) => return true,
            (part, Some(segment)) if part == segment => {}
            (_, Some(text))
                if affixes.is_some_and(|(a, b)| text.starts_with(a) && text.ends_with(b)) => {}
            _ => return false,
        }
    }
    matches!((segments.next(), segments.next()), (None | Some(""), None))
}

/// Each check as its resource and privilege, or the word for what stands in place of one.
fn demands(policy: &Judge, method: &str, path: &str) -> BTreeSet<String> {
    let view = RouteView(policy);
    let needs = view
        .requirements(method, path)
        .unwrap()
        .into_iter()
        .map(|it| it.route.map(|(route, _)| &route.need));
    let words = needs.filter(|need| !need.is_some_and(Need::is_public)).map(|need| match need {
        None if policy.acl().is_strict() => "unlisted".to_owned(),
        Some(need) if need.resource().is_none() => need.to_string(),
        _ => {
            let privilege = need.and_then(Need::privilege).or(view.method_privilege(method));
            format!("{:?}", (need.and_then(Need::resource), privilege))
        }
    });
    words.collect()
}

fn example(shown: &Value) -> String {
    shown.as_str().unwrap().replace("{other}", "z").replace("{*other}", "z")
}

impl Pair {
    pub fn shift<T: Ord>(&self, answer: impl Fn(&Judge, &Context) -> T) -> Shift {
        self.shift_between(&self.policies, answer)
    }

    fn shift_between<T: Ord>(
        &self,
        [old, new]: &[Judge; 2],
        answer: impl Fn(&Judge, &Context) -> T,
    ) -> Shift {
        let change = |with| answer(new, with).cmp(&answer(old, with));
        let changes: Vec<_> = self.contexts.iter().map(change).collect();
        [Ordering::Greater, Ordering::Less].map(|way| changes.contains(&way))
    }

    pub fn request_shift(&self, who: Option<&Roles>, line: (&str, &str)) -> Shift {
        self.shift(|policy, with| {
            let request = Request::new(line.0, line.1).with_caller(who).with_context(with);
            rank(policy.decide(request).outcome())
        })
    }

    /// Whether requests ask for it under both policies, though a list leaves it out.
    fn is_asked_though_unlisted(&self, id: &str) -> bool {
        self.policies.iter().any(|one| is_unlisted(one, id))
            && self.policies.iter().all(|one| !is_unlisted(one, id) || is_of_a_method(one, id))
    }

    pub fn reported_access(&self, who: &Value, on: Option<&str>, to: Option<&str>) -> Shift {
        let is_named = to.is_some_and(|id| {
            self.policies.iter().any(|one| {
                one.acl().privileges().any(|to| to == id)
                    || (is_of_a_method(one, id) && is_unlisted(one, id))
            })
        });
        ["gain", "loss"].map(|change| {
            items(&self.report["access"]).iter().any(|entry| {
                let privilege = match to {
                    Some(id) if is_named => items(&entry["privileges"]).contains(&json!(id)),
                    Some(_) => entry["other_privileges"] == true,
                    None => entry["all_at_once"] == true,
                };
                entry["change"] == change
                    && items(&entry["who"]).contains(who)
                    && items(&entry["resources"]).contains(&json!(on))
                    && privilege
            })
        })
    }

    /// The entries about the layer that name this caller, as their gain or their loss.
    fn request_entries(&self, who: &Value, way: usize) -> impl Iterator<Item = &Value> {
        items(&self.report["requests"]).iter().filter(move |entry| {
            !entry["before"].as_str().unwrap().starts_with("annotations")
                && items(&entry[["gains", "losses"][way]]).contains(who)
        })
    }

    /// Anonymous callers and each role that `keep` takes, as the report and the library name them.
    fn callers(&self, keep: fn([bool; 2]) -> bool) -> impl Iterator<Item = (Value, Option<Roles>)> {
        let known =
            move |id: &&str| keep(self.policies.each_ref().map(|one| one.acl().has_role(*id)));
        let role = |id| (json!({ "kind": "role", "role": id }), Some(Roles::new([id])));
        let anonymous = (json!({ "kind": "anonymous" }), None);
        let told_apart = self.policies.iter().any(|one| one.acl().signed_in().is_some());
        let kind = if told_apart { "signed-in" } else { "anonymous" };
        let roleless = (json!({ "kind": kind }), Some(Roles::default()));
        ROLES.into_iter().filter(known).map(role).chain([anonymous, roleless])
    }
}

#[test]
fn the_reported_access_is_exactly_what_changed() {
    let mut changes = 0;
    for pair in pairs() {
        for (who, roles) in pair.callers(|_| true) {
            for (on, to) in places() {
                let answer = |policy: &Judge, with: &Context| {
                    let acl = policy.acl();
                    match (&roles, acl.anonymous()) {
                        (None, None) => allowed(acl, All, on, to, with),
                        (None, Some(id)) => allowed(acl, id, on, to, with),
                        (Some(roles), _) => {
                            roles.iter().all(|id| acl.has_role(id))
                                && allowed(acl, roles, on, to, with)
                        }
                    }
                };
                let mut found = pair.shift(answer);
                if to.is_some_and(|id| pair.is_asked_though_unlisted(id)) {
                    let by_method = pair.shift_between(&pair.undeclared, answer);
                    found = [0, 1].map(|way| found[way] || by_method[way]);
                }
                let reported = pair.reported_access(&who, on, to);
                assert_eq!(reported, found, "{who} {on:?} {to:?}\n{}", pair.story);
                changes += usize::from(found != [false; 2]);
            }
        }
    }
    assert!(changes > 1000, "only {changes} changes were tried");
}

#[test]
#[ignore = "it takes about half a minute"]
fn the_reported_requests_are_exactly_those_that_ask_anew_and_change() {
    let mut changes = 0;
    for pair in pairs() {
        for (who, roles) in pair.callers(|known| known == [true; 2]) {
            for way in [0, 1] {
                for span in
                    pair.request_entries(&who, way).flat_map(|entry| items(&entry["requests"]))
                {
                    for (method, path) in
                        items(&span["methods"]).iter().zip(items(&span["paths"]).iter().cycle())
                    {
                        let path = example(path);
                        let found =
                            pair.request_shift(roles.as_ref(), (method.as_str().unwrap(), &path));
                        assert!(found[way], "{who} {method} {path} is as it was\n{}", pair.story);
                        changes += 1;
                    }
                }
            }
            for (method, path) in requests() {
                let asks = pair.policies.each_ref().map(|policy| demands(policy, method, &path));
                if asks[0] == asks[1] {
                    continue;
                }
                // Past a `{*name}`, a shorter path that asks the same stands for this one.
                let stands_for = |shown: &Value| {
                    let same = |side: usize| {
                        demands(&pair.policies[side], method, &example(shown)) == asks[side]
                    };
                    pair.story.contains("{*x}/") && same(0) && same(1)
                };
                let found = pair.request_shift(roles.as_ref(), (method, &path));
                for way in (0..2).filter(|&way| found[way]) {
                    let mut spans =
                        pair.request_entries(&who, way).flat_map(|entry| items(&entry["requests"]));
                    let listed = spans.any(|span| {
                        items(&span["methods"]).contains(&json!(method))
                            && items(&span["paths"]).iter().any(|shown| {
                                covers(shown.as_str().unwrap(), &path) || stands_for(shown)
                            })
                    });
                    assert!(listed, "{who} {method} {path} is not listed\n{}", pair.story);
                }
            }
        }
    }
    assert!(changes > 300, "only {changes} changes were tried");
}

#[test]
#[ignore = "it takes about half a minute"]
fn no_caller_with_any_set_of_roles_gains_or_loses_unreported() {
    let mut quiet = 0;
    for pair in pairs() {
        let reported = ["any_gain", "any_loss"].map(|key| pair.report[key] == true);
        if reported == [true; 2] {
            continue;
        }
        quiet += 1;
        for team in teams() {
            let by_name = places().map(|(on, to)| {
                pair.shift(|policy, with| allowed(policy.acl(), &team, on, to, with))
            });
            let by_request = requests()
                .step_by(3)
                .chain(["z%2Fz", "b%2Fa", "z%2Fc"].map(|id| ("POST", format!("/a/{id}"))))
                .map(|(method, path)| pair.request_shift(Some(&team), (method, &path)));
            for found in by_name.chain(by_request) {
                assert!((0..2).all(|way| reported[way] || !found[way]), "{team:?}\n{}", pair.story);
            }
        }
    }
    assert!(quiet > 100, "only {quiet} pairs were tried");
}
