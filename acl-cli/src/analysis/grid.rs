//! The cells of a policy: a role, a resource and a privilege.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::{fmt, iter};

use acl_core::internal::rules::{PlaceKey, RoleKey, Searcher, Step};
use acl_core::internal::shown::Shown;
use acl_core::{Combine, PrivilegeId, Rule};
use foldhash::HashMap;

use super::heirs::Inheritance;
use super::rule_chain::RuleChain;
use crate::policy::Policy;

/// A class of privileges.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Wanted<'a> {
    Named(&'a str),
    /// Any that the rules do not name. They all have one answer.
    Other,
    /// Every privilege in one query, as a method with no privilege needs.
    AtOnce,
}

impl fmt::Display for Wanted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(id) => Shown(id).fmt(f),
            Self::Other => f.write_str("other privileges"),
            Self::AtOnce => f.write_str("all privileges at once"),
        }
    }
}

/// The roles that are judged for a caller.
pub type Held = [Option<RoleKey>; 2];

pub struct Grid<'a> {
    pub policy: &'a Policy,
    pub searcher: Searcher<'a>,
    pub combine: Combine,
    pub inheritance: Inheritance,
    /// The conditions that mean something else than in the policy that this is compared to.
    pub redefined: Rc<BTreeSet<String>>,
    /// By resource, the privileges that its own rules name.
    named: HashMap<Option<&'a str>, BTreeSet<&'a str>>,
    /// With a declared list, all that can be asked for: the list's privileges, and the methods'.
    askable: Option<BTreeSet<&'a str>>,
}

impl<'a> Grid<'a> {
    pub fn new(policy: &'a Policy) -> Self {
        let mut named: HashMap<_, BTreeSet<_>> = HashMap::default();
        for rule in &policy.rules {
            let privileges = named.entry(rule.resource().map(|id| id.as_str())).or_default();
            privileges.extend(rule.privilege().map(|id| id.as_str()));
        }
        let askable = policy.declares_privileges().then(|| {
            policy.privileges().into_iter().chain(policy.view().method_privileges()).collect()
        });
        Self {
            policy,
            searcher: Searcher(policy.acl()),
            combine: policy.acl().combine(),
            inheritance: Inheritance::new(Searcher(policy.acl())),
            redefined: Rc::default(),
            named,
            askable,
        }
    }

    /// "All resources", which is `None`, and then each resource.
    pub fn resources(&self) -> impl Iterator<Item = Option<&'a str>> + use<'a> {
        iter::once(None).chain(self.policy.acl().resources().map(|id| Some(id.as_str())))
    }

    pub fn parent(&self, resource: &str) -> Option<&'a str> {
        self.policy.acl().resource_parent(resource).ok()?.map(|id| id.as_str())
    }

    /// The resource, its ancestors, and then "all resources".
    pub fn upwards(&self, resource: Option<&'a str>) -> impl Iterator<Item = Option<&'a str>> {
        iter::successors(resource, |at| self.parent(at)).map(Some).chain([None])
    }

    /// Whether the resource is the rule's own, or lies below it.
    pub fn is_covered(&self, resource: Option<&'a str>, rule: &Rule) -> bool {
        self.upwards(resource).any(|above| above == rule.resource().map(|id| id.as_str()))
    }

    /// The roles of these rules that the policy has, leaving out the rules for another privilege.
    pub fn roles_of<'r>(
        &self,
        rules: impl IntoIterator<Item = &'r Rule>,
        wanted: Wanted<'_>,
    ) -> impl Iterator<Item = RoleKey> {
        let may_bear = move |rule: &&Rule| {
            wanted == Wanted::AtOnce
                || rule.privilege().is_none_or(|id| wanted == Wanted::Named(id))
        };
        rules.into_iter().filter(may_bear).filter_map(|rule| self.role_of(rule))
    }

    pub fn role_of(&self, rule: &Rule) -> Option<RoleKey> {
        rule.role().map_or(Some(RoleKey::ALL), |id| self.searcher.role(id))
    }

    /// The privileges whose answers on a resource can differ from [`Wanted::Other`]'s.
    pub fn named_for(&self, resource: Option<&'a str>) -> BTreeSet<&'a str> {
        self.upwards(resource).filter_map(|at| self.named.get(&at)).flatten().copied().collect()
    }

    /// Whether `Acl`, annotations and handlers may ask for these. They are refused any others.
    pub fn knows(&self, wanted: Wanted<'_>) -> bool {
        match wanted {
            Wanted::Named(id) => self.searcher.knows_privilege(id),
            Wanted::Other => self.askable.is_none(),
            Wanted::AtOnce => true,
        }
    }

    /// The privileges that a method needs though the declared list leaves them out. The middleware
    /// takes them for ones that no rule names.
    pub fn unlisted_of_methods(&self) -> impl Iterator<Item = &'a str> {
        self.askable.iter().flatten().copied().filter(|id| !self.knows(Wanted::Named(id)))
    }

    /// As [`classes`], but without [`Wanted::Other`] where a declared list leaves no other.
    pub fn askable_classes(
        &self,
        named: BTreeSet<&'a str>,
    ) -> impl Iterator<Item = Wanted<'a>> + use<'a> {
        let has_others = self.askable.as_ref().is_none_or(|all| !all.is_subset(&named));
        classes(named).filter(move |&wanted| has_others || wanted != Wanted::Other)
    }

    /// `None` if the policy lacks the resource. It does not ask whether it [`knows`](Self::knows)
    /// the privilege.
    pub fn place(&self, resource: Option<&str>, wanted: Wanted<'_>) -> Option<PlaceKey> {
        match wanted {
            Wanted::Named(privilege) => self.searcher.place(resource, Some(privilege)),
            Wanted::Other => self.searcher.place(resource, None).map(PlaceKey::unnamed),
            Wanted::AtOnce => self.searcher.place(resource, None),
        }
    }

    /// The place of a privilege on the rule's resource. `None` stands for those that no rule names.
    pub fn place_of(&self, rule: &Rule, privilege: Option<&PrivilegeId>) -> Option<PlaceKey> {
        let wanted = privilege.map_or(Wanted::Other, |id| Wanted::Named(id));
        self.place(rule.resource().map(|id| id.as_str()), wanted)
    }

    /// Who stands in for a caller with no known role.
    pub fn anonymous_role(&self) -> RoleKey {
        self.policy.acl().anonymous().and_then(|id| self.searcher.role(id)).unwrap_or(RoleKey::ALL)
    }

    /// The role that every signed-in caller holds.
    pub fn signed_in(&self) -> Option<RoleKey> {
        self.searcher.role(self.policy.acl().signed_in()?)
    }

    /// A signed-in caller who holds this role or, for a limit role, a limit that does.
    pub fn holder(&self, role: RoleKey) -> Held {
        [Some(role), self.signed_in().filter(|_| !self.searcher.is_limit(role))]
    }

    /// Ordinary roles and limit roles.
    pub fn roles(&self) -> impl Iterator<Item = RoleKey> {
        self.policy.acl().roles().filter_map(|id| self.searcher.role(id))
    }

    /// An anonymous caller, and a [`holder`](Self::holder) of each role.
    pub fn callers(&self) -> impl Iterator<Item = Held> {
        let holders = self.roles().map(|role| self.holder(role));
        iter::once([Some(self.anonymous_role()), None]).chain(holders)
    }

    /// A resource that the policy lacks is denied, and so is a caller for whom no role is judged.
    pub fn chain(&self, held: Held, place: Option<PlaceKey>) -> RuleChain<'a> {
        let chains = held.into_iter().filter_map(|role| {
            let mut chain = RuleChain::DENY;
            self.search(role?, place?, |step| chain.push(step, self.combine));
            Some(chain.trimmed().redefining(&self.redefined))
        });
        chains.reduce(RuleChain::with).unwrap_or(RuleChain::DENY)
    }

    /// Offers the forbids and then the other rules to `take`, until it says `true`.
    fn search(&self, role: RoleKey, place: PlaceKey, mut take: impl FnMut(Step<'a>) -> bool) {
        if !self.searcher.forbids(role, place).any(&mut take) {
            self.searcher.search(role, place, take);
        }
    }

    /// The first allow or deny that a search meets, if that is on this very resource.
    pub fn first_on(&self, role: RoleKey, place: PlaceKey) -> Option<Step<'a>> {
        let mut first = None;
        self.searcher.search(role, place, |step| first.replace(step).is_none());
        first.filter(|step| step.is_on(place))
    }

    /// The rules that may decide: the conditional ones, and the first that is not.
    pub fn deciding(&self, role: RoleKey, place: PlaceKey) -> Vec<Step<'a>> {
        let mut steps = Vec::new();
        self.search(role, place, |step| {
            steps.push(step);
            step.condition().is_none()
        });
        steps
    }
}

/// The classes that stand for all privileges, given those that can differ.
pub fn classes<'a>(named: impl IntoIterator<Item = &'a str>) -> impl Iterator<Item = Wanted<'a>> {
    named.into_iter().map(Wanted::Named).chain([Wanted::Other, Wanted::AtOnce])
}
