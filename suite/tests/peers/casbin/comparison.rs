//! Imports a policy, and asks both libraries the same questions.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use acl_core::{Acl, Context, Judge, Request, Roles};
use casbin::function_map::{OperatorFunction, key_match2, regex_match};
use casbin::{CoreApi, DefaultModel, Enforcer, FileAdapter};
use tempfile::TempDir;

use super::model::{DOMAINS, Model};

/// Naming this test's own target keeps the dependencies' features, so only the command is built.
static COMMAND: LazyLock<PathBuf> = LazyLock::new(|| {
    let built =
        acl_suite::build_executables(&["--features=acl-suite/peers", "--bin=acl", "--test=peers"]);
    built.into_iter().find(|path| path.file_stem().unwrap() == "acl").unwrap()
});

pub struct Questions<'q> {
    pub subjects: &'q [&'q str],
    pub objects: &'q [&'q str],
    pub actions: &'q [&'q str],
}

/// What the policies came to, so that a test can show that it proved something.
#[derive(Debug, Default)]
pub struct Tally {
    pub exact: usize,
    pub partial: usize,
    pub refused: usize,
    pub allowed: usize,
    pub denied: usize,
    /// The requests that were allowed where objects are names.
    pub routed: usize,
}

pub struct Comparison {
    folder: TempDir,
    pub tally: Tally,
}

impl Comparison {
    pub fn new() -> Self {
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        // A build in the meantime would replace the command.
        fs::hard_link(&*COMMAND, folder.path().join(COMMAND.file_name().unwrap())).unwrap();
        Self { folder, tally: Tally::default() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The policy and the warnings. An error must name a line and leave no file.
    fn import(&self, flags: &[&str]) -> Option<(Acl, String)> {
        let mut command = Command::new(self.folder.path().join(COMMAND.file_name().unwrap()));
        command.current_dir(&self.folder).args([
            "import",
            "casbin",
            "model.conf",
            "p.csv",
            "out.toml",
        ]);
        let output = command.args(flags).output().unwrap();
        if !output.status.success() {
            let error = String::from_utf8(output.stderr).unwrap();
            assert!(error.starts_with("error: p.csv:"), "{error}");
            assert!(!self.path("out.toml").exists());
            return None;
        }
        let acl = Acl::load(self.path("out.toml")).unwrap();
        fs::rename(self.path("out.toml"), self.path("last.toml")).unwrap();
        Some((acl, String::from_utf8(output.stderr).unwrap()))
    }

    async fn casbin(&self) -> Enforcer {
        let model = DefaultModel::from_file(self.path("model.conf")).await.unwrap();
        let mut casbin = Enforcer::new(model, FileAdapter::new(self.path("p.csv"))).await.unwrap();
        casbin.add_function(
            "keyMatch2",
            OperatorFunction::Arg2(|text, pattern| {
                remembered("keyMatch2", key_match2, text.to_string(), pattern.to_string()).into()
            }),
        );
        casbin.add_function(
            "regexMatch",
            OperatorFunction::Arg2(|text, pattern| {
                remembered("regexMatch", regex_match, text.to_string(), pattern.to_string()).into()
            }),
        );
        casbin
    }

    /// The import never allows more than casbin. Unless it needed `--partial`, it allows as much.
    pub async fn compare(&mut self, model: &Model, policy: &str, questions: &Questions<'_>) {
        fs::write(self.path("model.conf"), model.text()).unwrap();
        fs::write(self.path("p.csv"), policy).unwrap();
        let exact = self.import(&[]);
        let is_exact = exact.is_some();
        let Some((acl, warnings)) = exact.or_else(|| self.import(&["--partial"])) else {
            self.tally.refused += 1;
            return;
        };
        *if is_exact { &mut self.tally.exact } else { &mut self.tally.partial } += 1;
        let (judge, casbin) = (Judge::new(acl), self.casbin().await);
        let saved = fs::read_to_string(self.path("last.toml")).unwrap();
        let head_follows_get = model.has_paths() && !saved.contains("\nHEAD = ");

        let domains =
            if model.has_domains { vec![Some(DOMAINS[0]), Some(DOMAINS[1])] } else { vec![None] };
        let callers =
            questions.subjects.iter().flat_map(|&it| domains.iter().map(move |&d| (it, d)));
        for (subject, domain) in callers {
            let (caller, context) = caller(model, subject, domain);
            for &object in questions.objects {
                for &action in questions.actions {
                    let ask = |action| {
                        let fields = [Some(subject), domain, Some(object), Some(action)];
                        let fields: Vec<_> =
                            fields.into_iter().flatten().map(String::from).collect();
                        casbin.enforce(fields).unwrap_or(false)
                    };
                    let theirs = ask(action);
                    let check = |way: &str, ours: bool, must_allow: bool| {
                        let is_right = match ours {
                            true => theirs || (action == "HEAD" && head_follows_get && ask("GET")),
                            false => !(theirs && is_exact && must_allow),
                        };
                        assert!(
                            is_right,
                            "casbin says {theirs} to {subject} {domain:?} {action} {object} {way}\n\
                             {}\n{policy}\n{saved}",
                            model.text()
                        );
                        ours
                    };
                    let request = Request::new(action, object).with_caller(&caller);
                    let passes = judge.decide(request.with_context(&context)).is_allowed();
                    let ours = if model.has_paths() {
                        check(
                            "as a request",
                            passes,
                            is_plain(object) && !leaves_empty(object, &warnings),
                        )
                    } else {
                        // casbin allows even what the policy cannot be asked about.
                        let acl = judge.acl();
                        let must_allow = (subject != "root" || acl.has_resource(object))
                            && !["*", " read"].contains(&action)
                            && (!model.actions.contains("regexMatch") || is_named(action, policy));
                        let has_route = object.starts_with('/')
                            && ["GET", "HEAD", "PUT"].contains(&action)
                            && (subject != "root" || saved.contains("[http.routes]"))
                            && !warnings.contains(&format!("{object:?} gets no route"));
                        self.tally.routed +=
                            usize::from(check("as a request", passes, must_allow && has_route));
                        check(
                            "by name",
                            acl.is_allowed_with(&caller, object, action, &context),
                            must_allow,
                        )
                    };
                    *if ours { &mut self.tally.allowed } else { &mut self.tally.denied } += 1;
                }
            }
        }
    }
}

/// As the import's note says, but holding the subject's roles in every domain at once.
fn caller(model: &Model, subject: &str, domain: Option<&str>) -> (Roles, Context) {
    let Some(domain) = domain else { return (Roles::new([subject]), Context::new()) };
    let everywhere = Roles::new((model.has_root && subject == "root").then_some(subject));
    let hold = |caller: Roles, it| caller.with_roles_in("domain", it, [format!("{subject}@{it}")]);
    (DOMAINS.into_iter().fold(everywhere, hold), Context::new().with_attribute("domain", domain))
}

/// By a line that allows.
fn is_named(action: &str, policy: &str) -> bool {
    policy.lines().any(|line| line.contains(action) && !line.ends_with("deny"))
}

fn is_plain(path: &str) -> bool {
    let unescaped = path.replace("%20", "").replace("%C3%A9", "e");
    path == "/" || !(path.ends_with('/') || path.contains("//") || unescaped.contains(['%', '\\']))
}

/// Whether a line that the import warned of matches the path only if its `a:x` may be just `a`.
fn leaves_empty(path: &str, warnings: &str) -> bool {
    let warned = warnings.lines().filter(|line| line.contains("after a prefix is empty"));
    let matches = |pattern| remembered("keyMatch2", key_match2, path.into(), pattern);
    warned
        .map(|line| line.split('"').nth(1).unwrap())
        .any(|pattern| matches(pattern.replace(":x/", "[^/]*/")) && !matches(pattern.into()))
}

/// casbin's own function, which compiles a regular expression at each call.
fn remembered(
    name: &'static str,
    function: fn(&str, &str) -> bool,
    text: String,
    pattern: String,
) -> bool {
    thread_local! {
        static ANSWERS: RefCell<HashMap<(&'static str, String, String), bool>> = RefCell::default();
    }
    ANSWERS.with_borrow_mut(|answers| {
        let answer = answers.entry((name, text, pattern));
        *answer.or_insert_with_key(|(_, text, pattern)| function(text, pattern))
    })
}
