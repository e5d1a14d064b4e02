//! One question from the command line or a file of cases, and the library's answer to it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use acl_core::internal::shown::Shown;
use acl_core::internal::{
    RequestKind, RouteView, did_you_mean, loader_with_stand_in,
    rules::{OWNER, Searcher, names_in},
};
use acl_core::{
    ConditionError, Context, Explanation, IdKind, Outcome, RefusalKind, Resource, Roles,
};
use serde::Serialize;

use crate::analysis::outcomes::ConditionOutcomes;
use crate::analysis::requests::STANDARD_METHODS;
use crate::failure::Failure;
use crate::output::{list, printable, warn};
use crate::policy::Policy;
use crate::values::{Attributes, Now, Object, undeclared};

/// More ways than these are tried, but not listed.
const LISTED_WAYS: usize = 16;

pub struct Question {
    /// `None` has not signed in.
    pub caller: Option<Roles>,
    pub about: About,
    pub object: Option<Attributes>,
    pub context: Attributes,
    /// `None` is the clock's.
    pub now: Option<Now>,
    pub assumptions: Vec<Assumption>,
    /// Whether `owner` is run, and not left open as a function is.
    pub runs_owner: bool,
}

pub enum About {
    /// `None` is all.
    Access {
        resource: Option<String>,
        privilege: Option<String>,
    },
    Request(Request),
}

#[derive(Debug, Clone)]
pub struct Request {
    method: String,
    path: String,
}

impl FromStr for Request {
    type Err = String;

    fn from_str(line: &str) -> Result<Self, String> {
        const USAGE: &str = "write a method and a path, as in \"POST /news/7/publish\"";
        let mut words = line.split_whitespace();
        let (Some(method), Some(target)) = (words.next(), words.next()) else { Err(USAGE)? };
        if words.any(|word| !word.starts_with("HTTP/")) {
            Err(format!("{USAGE}; a space in the path is %20"))?;
        }
        let target = target.split(['?', '#']).next().unwrap_or_default();
        let path = match target.strip_prefix("http://").or(target.strip_prefix("https://")) {
            Some(rest) => rest.find('/').map_or("/", |at| &rest[at..]),
            None if target.starts_with('/') || target == "*" => target,
            None => Err(USAGE)?,
        };
        let is_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
        let method = method.to_ascii_uppercase();
        if !method.chars().all(is_name) || matches!(&*method, "ANY" | "ALL") {
            Err(format!("{method:?} is not an HTTP method: write one name, such as GET"))?;
        }
        Ok(Self { method, path: path.to_owned() })
    }
}

#[derive(Debug, Clone)]
pub struct Assumption(String, bool);

impl FromStr for Assumption {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "write NAME=true or NAME=false";
        let (name, value) = text.rsplit_once('=').ok_or(USAGE)?;
        let value = value.trim().to_lowercase().parse().map_err(|_| USAGE)?;
        Ok(Self(name.trim().to_owned(), value))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Conclusion {
    Allowed,
    Denied,
    Deferred,
    BadPath,
    /// On conditions that were not settled.
    Depends,
}

impl fmt::Display for Conclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Allowed => "allowed",
            Self::Denied => "denied",
            Self::Deferred => "deferred",
            Self::BadPath => "bad path",
            Self::Depends => "depends",
        })
    }
}

#[derive(Serialize)]
pub struct Reply {
    pub answer: Conclusion,
    /// What the middleware answers, if it refuses the request.
    pub status: Option<u16>,
    pub depends_on: Vec<String>,
    /// One for each way in which the unsettled conditions can be true or false.
    pub cases: Vec<Way>,
}

#[derive(Serialize)]
pub struct Way {
    pub assuming: BTreeMap<String, bool>,
    pub answer: Conclusion,
    /// The deciding rules.
    pub rules: Vec<String>,
    /// Lines for people.
    pub why: Vec<String>,
}

#[derive(Default)]
struct Values {
    assumed: BTreeMap<String, bool>,
    /// The conditions that the library runs, unless they are assumed.
    real: BTreeSet<String>,
    outcomes: ConditionOutcomes,
}

/// A policy whose conditions answer as the question assumes.
pub struct Oracle {
    policy: Policy,
    values: Arc<Mutex<Values>>,
    /// Roles that a caller may hold though the policy lacks them. Any other is a mistake.
    pub extra_roles: Vec<String>,
    /// The warnings given so far, so that many cases do not repeat one.
    warned: BTreeSet<String>,
}

fn lock(values: &Mutex<Values>) -> MutexGuard<'_, Values> {
    values.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Oracle {
    pub fn load(path: &Path) -> Result<Self, Failure> {
        let values = Arc::<Mutex<Values>>::default();
        let shared = values.clone();
        let loader = loader_with_stand_in(move |name| {
            let mut values = lock(&shared);
            let value = match values.assumed.get(name) {
                None if values.real.contains(name) => return None,
                None => values.outcomes.value(name),
                assumed => assumed.copied(),
            };
            Some(value.ok_or_else(|| ConditionError::new("assumed")))
        });
        let policy = Policy::load_by(&loader, path)?;
        Ok(Self { policy, values, extra_roles: Vec::new(), warned: BTreeSet::new() })
    }

    /// Whether a case may name this role.
    pub fn knows_role(&self, id: &str) -> bool {
        self.policy.acl().has_role(id) || self.extra_roles.iter().any(|extra| extra == id)
    }

    /// Refuses a role or a scope that the policy lacks, where the middleware would ignore it.
    pub fn check_caller(&self, caller: &Roles) -> Result<(), Failure> {
        let mut unknown =
            names_in(caller).filter(|&(kind, id)| kind != IdKind::Role || !self.knows_role(id));
        unknown.try_for_each(|(kind, id)| self.policy.check_name(kind, id))
    }

    fn prepare(&self, question: &Question) -> Result<(), Failure> {
        let check = |kind, name: &str| self.policy.check_name(kind, name);
        if let About::Access { resource, privilege } = &question.about {
            if resource.is_none() && question.object.is_some() {
                return Err(Failure::Input("an object needs its resource".into()));
            }
            resource.iter().try_for_each(|id| check(IdKind::Resource, id))?;
            privilege.iter().try_for_each(|id| check(IdKind::Privilege, id))?;
        }
        let real = self
            .policy
            .acl()
            .expressions()
            .map(|(name, _)| name)
            .chain(question.runs_owner.then_some(OWNER));
        let mut values = Values { real: real.map(String::from).collect(), ..Values::default() };
        for Assumption(name, value) in &question.assumptions {
            check(IdKind::Condition, name)?;
            if values.assumed.insert(name.clone(), *value) == Some(!value) {
                return Err(Failure::Input(format!("{name:?} is assumed both true and false")));
            }
        }
        *lock(&self.values) = values;
        Ok(())
    }

    /// Only a warning, since a case may be meant to show that such a method is refused.
    fn unknown_method(&self, about: &About) -> Option<String> {
        let About::Request(Request { method, .. }) = about else { return None };
        let known = || STANDARD_METHODS.into_iter().chain(self.policy.view().named_methods());
        known().all(|it| it != method).then(|| {
            let hint = did_you_mean(method, known());
            format!("the method {method:?} is neither standard nor named by the policy{hint}")
        })
    }

    pub fn ask(&mut self, question: &Question) -> Result<Reply, Failure> {
        self.prepare(question)?;
        let (caller, object) = (question.caller.as_ref(), question.object.as_ref());
        let of_method = self.unknown_method(&question.about);
        for warning in undeclared(self.policy.acl(), caller, object).into_iter().chain(of_method) {
            if self.warned.insert(warning.clone()) {
                warn(&warning);
            }
        }
        let context = question.context.context(self.policy.acl(), question.now)?;
        let (mut answer, mut depends_on, mut cases) = (None, Vec::new(), Vec::new());
        loop {
            let mut way = self.ask_once(question, &context)?;
            let agrees = answer.is_none_or(|so_far| so_far == way.answer);
            answer = Some(if agrees { way.answer } else { Conclusion::Depends });
            let outcomes = &mut lock(&self.values).outcomes;
            for (name, _) in outcomes.choices() {
                if !depends_on.iter().any(|known| known == name) {
                    depends_on.push(name.to_owned());
                }
            }
            let settled = outcomes.choices().map(|(name, value)| Some((name.to_owned(), value?)));
            if let Some(assuming) =
                settled.collect::<Option<_>>().filter(|_| cases.len() < LISTED_WAYS)
            {
                way.assuming = assuming;
                cases.push(way);
            }
            if !outcomes.advance()? {
                break;
            }
        }
        let answer = answer.unwrap_or(Conclusion::Denied);
        let status = match (answer, &question.about) {
            (Conclusion::BadPath, _) => Some(400),
            (Conclusion::Denied, About::Request(_)) if question.caller.is_none() => Some(401),
            (Conclusion::Denied, About::Request(_)) => Some(403),
            _ => None,
        };
        if answer != Conclusion::Depends {
            depends_on.clear();
        }
        Ok(Reply { answer, status, depends_on, cases })
    }

    fn ask_once(&self, question: &Question, context: &Context) -> Result<Way, Failure> {
        let answer = Conclusion::Denied;
        let mut way = Way { assuming: BTreeMap::new(), answer, rules: Vec::new(), why: Vec::new() };
        let caller = question.caller.as_ref();
        let object_of =
            |resource| question.object.as_ref().map(|attributes| Object { resource, attributes });
        let Request { method, path } = match &question.about {
            About::Request(request) => request,
            About::Access { resource, privilege } => {
                let searcher = Searcher(self.policy.acl());
                let object = resource.as_deref().and_then(object_of);
                let id = resource.as_ref().map(|id| id as &dyn Resource);
                let resource = object.as_ref().map(|object| object as &dyn Resource).or(id);
                if way.add(&searcher.explain(caller, resource, privilege.as_deref(), context)?) {
                    way.answer = Conclusion::Allowed;
                } else {
                    way.note(caller.into_iter().flat_map(|it| searcher.ignored_roles(it)));
                }
                return Ok(way);
            }
        };
        let request =
            acl_core::Request::new(method, path).with_caller(caller).with_context(context);
        let decision = self.policy.judge.decide(request);
        way.answer = match decision.outcome() {
            _ if decision.is_allowed() => Conclusion::Allowed,
            _ if decision.refusal() == Some(RefusalKind::BadPath) => Conclusion::BadPath,
            Outcome::Deferred => Conclusion::Deferred,
            _ => Conclusion::Denied,
        };
        for (route, explanation) in self.policy.view().explain(request) {
            let line = route.map(|route| format!("route {}", printable(&route.to_string())));
            way.why.push(line.unwrap_or("no route matches".to_owned()));
            explanation.iter().for_each(|explanation| _ = way.add(explanation));
            if route.is_some_and(|route| route.is_deferred()) {
                way.why.push("an annotation or the handler decides".into());
            }
        }
        way.note(RouteView::notes(&decision).iter().map(|note| printable(note)));
        if question.object.is_some() && decision.refusal().is_none() {
            let resources = self.policy.view().annotated(RequestKind::Method(method), path);
            let objects: Vec<_> = resources.into_iter().flatten().filter_map(object_of).collect();
            if objects.is_empty() {
                return Err(Failure::Input(
                    "no pattern says which resource the object is: ask by resource and privilege"
                        .into(),
                ));
            }
            let decisions: Vec<_> =
                objects.iter().map(|it| self.policy.view().decide_object(request, it)).collect();
            way.why.extend(decisions.iter().map(|decision| printable(&decision.to_string())));
            way.answer = if decisions.iter().all(|it| it.is_allowed()) {
                Conclusion::Allowed
            } else {
                Conclusion::Denied
            };
        }
        Ok(way)
    }
}

impl Way {
    /// Adds the notes that no explanation has made already.
    fn note(&mut self, notes: impl Iterator<Item = String>) {
        let new = Vec::from_iter(notes.filter(|note| self.why.iter().all(|it| it.trim() != note)));
        self.why.extend(new);
    }

    /// Records one check, and says whether it allowed.
    fn add(&mut self, explanation: &Explanation) -> bool {
        self.rules.extend(explanation.rule().map(ToString::to_string));
        self.why.extend(explanation.to_string().lines().map(String::from));
        explanation.is_allowed()
    }
}

impl Reply {
    /// Reads `denied (403)` or `depends on owner`.
    pub fn headline(&self) -> String {
        match (self.status, self.answer) {
            (Some(status), answer) => format!("{answer} ({status})"),
            (_, Conclusion::Depends) => {
                format!("depends on {}", list(self.depends_on.iter().map(|name| Shown(name))))
            }
            (_, answer) => answer.to_string(),
        }
    }

    /// The reasons, indented, each line ended.
    pub fn reasons(&self) -> String {
        let mut text = String::new();
        for Way { assuming, why, .. } in &self.cases {
            let values = assuming.iter().map(|(name, value)| format!("{}={value}", Shown(name)));
            if !assuming.is_empty() {
                text += &format!("  if {}:\n", list(values));
            }
            let indent = if assuming.is_empty() { "  " } else { "    " };
            text.extend(why.iter().map(|line| format!("{indent}{line}\n")));
        }
        if self.cases.len() == LISTED_WAYS {
            text += &format!("  (at most {LISTED_WAYS} cases are listed)\n");
        }
        text
    }
}
