//! Mistakes in how the application made a caller. Each is logged once for a version of the policy.

use std::fmt;
use std::hash::{BuildHasher, Hash};
use std::mem::{Discriminant, discriminant};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use foldhash::quality::FixedState;

use super::scopes::Scopes;
use crate::caller::memberships::Memberships;
use crate::caller::roles::Roles;
use crate::expression::declared::Declared;
use crate::model::Model;
use crate::model::id::RoleId;
use crate::model::index::RoleIx;
use crate::model::roles::{HeldAt, RoleGraph};
use crate::model::suggest::{Suggestions, without_prefix};
use crate::value::attribute::AttributeOf;

/// Callers' scopes may come from tokens, so only so many of a kind are remembered as logged.
const LOGGED: usize = 16;

/// The characters that may be compared, in all, to find mistyped bans.
const COMPARISONS: usize = 1 << 21;

/// A mistake that denies the caller everything.
#[derive(Debug, Clone, Copy)]
pub(crate) enum CallerFault {
    /// This limit role is among the caller's own.
    LimitRole(RoleIx),
    LimitWithAttributes,
}

impl CallerFault {
    pub(crate) fn describe(self, roles: &RoleGraph) -> String {
        match self {
            Self::LimitRole(role) => format!(
                "the limit role {:?} is among the caller's own roles, which denies everything \
                 wherever it is held: give a token's limit roles to `Roles::limited_to`",
                roles.id(role).map_or("", |id| id)
            ),
            Self::LimitWithAttributes => "a limit of the caller's has attributes, which denies \
                everything: give a token's attributes to the caller"
                .into(),
        }
    }
}

/// A role that a caller or a limit holds where its `held_in` does not allow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Misplaced {
    pub(crate) role: RoleIx,
    pub(crate) at: HeldAt,
}

impl Misplaced {
    pub(crate) fn describe(self, roles: &RoleGraph, scopes: &Scopes) -> String {
        let held =
            |at: HeldAt| at.map_or("everywhere".into(), |_| format!("in {:?}", scopes.name(at)));
        let allowed = roles.held_in(self.role).unwrap_or_default();
        let call = |&at: &HeldAt| match at {
            None => "`Roles::new`".into(),
            Some(scope) => {
                let method = if scopes.outer(scope).is_empty() { "in" } else { "within" };
                format!("`with_roles_{method}({:?}, ..)`", scopes.name(at))
            }
        };
        format!(
            "the role {:?} is held {}, which its `held_in` does not allow, so it grants nothing and \
             still counts as a ban: give it only with {}",
            roles.id(self.role).map_or("", |id| id),
            held(self.at),
            Vec::from_iter(allowed.iter().map(call)).join(" or ")
        )
    }
}

/// What is wrong with the roles held in a scope.
#[derive(Debug, Clone, Copy)]
pub(crate) enum ScopeMistake {
    Undeclared,
    /// A membership does not name one value for each scope of the nesting.
    WrongDepth,
    /// A value ends in `*`.
    Star,
    /// A value is another spelling of the one that is checked.
    Respelled,
    LimitRole,
}

impl ScopeMistake {
    /// Those of a caller and their limits that can be told without looking at each membership.
    pub(crate) fn for_each(caller: &Roles, scopes: &Scopes, mut visit: impl FnMut(Self, &str)) {
        for (scope, memberships) in
            [caller].into_iter().chain(caller.limits()).flat_map(Roles::scopes)
        {
            match scopes.number(scope) {
                Some(number) => {
                    Self::in_declared(memberships, number, scopes).for_each(|it| visit(it, scope))
                }
                None => visit(Self::Undeclared, scope),
            }
        }
    }

    /// The same, for the memberships of the scope with this number.
    #[inline(always)]
    pub(super) fn in_declared(
        memberships: &Memberships,
        scope: usize,
        scopes: &Scopes,
    ) -> impl Iterator<Item = Self> {
        let is_wrong = memberships.all_within(scopes.outer(scope).len()).is_none();
        is_wrong
            .then_some(Self::WrongDepth)
            .into_iter()
            .chain(memberships.has_star().then_some(Self::Star))
    }

    /// It names no value, since that is an attribute's.
    pub(crate) fn describe(
        self,
        scope: &str,
        scopes: &Scopes,
        suggestions: &mut Suggestions,
    ) -> String {
        match self {
            Self::Undeclared => scopes.describe_undeclared(scope, suggestions),
            Self::WrongDepth => {
                let nesting = scopes.number(scope).into_iter().flat_map(|it| scopes.nesting(it));
                format!(
                    "a membership of {scope:?} has the wrong depth, so it denies wherever its \
                     innermost value matches: it must name the {}",
                    Vec::from_iter(nesting.map(|it| &*scopes.declared[it])).join(" and then the ")
                )
            }
            Self::Star => format!(
                "a membership of {scope:?} has a value that ends in a star, which is no wildcard and \
                 stands only for a star: list the values, or hold the role everywhere"
            ),
            Self::Respelled => format!(
                "a membership of {scope:?} has the checked id in another spelling, so neither its roles \
                 nor its bans hold: write a number with no leading zero or plus, and a UUID in lower case with hyphens"
            ),
            Self::LimitRole => format!(
                "a limit role among the caller's own roles in {scope:?} is ignored: give a token's \
                 limit roles to `Roles::limited_to`"
            ),
        }
    }
}

/// An attribute that the policy does not declare, of a caller who lacks one that it does. Others may
/// be meant for functions or for the application.
pub(crate) struct Undeclared<'a> {
    name: &'a str,
    /// The one that is lacking, if that has a similar name.
    near: Option<&'a str>,
}

impl<'a> Undeclared<'a> {
    /// One that looks mistyped, or else the first.
    pub(crate) fn of(
        caller: &'a Roles,
        declared: &'a Declared,
        suggestions: &mut Suggestions,
    ) -> Option<Self> {
        let (own, declared) = (caller.attributes(), declared.of(AttributeOf::Caller));
        let lacking = declared.keys().filter(|&name| !own.contains_key(name)).map(|name| &**name);
        lacking.clone().next()?;
        let others = own.keys().filter(|&name| !declared.contains_key(name));
        let others =
            others.map(|name| Self { name, near: suggestions.nearest(name, lacking.clone()) });
        others.min_by_key(|it| it.near.is_none())
    }
}

impl fmt::Display for Undeclared<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the caller has the attribute {:?}, which the policy does not declare",
            self.name
        )?;
        self.near.iter().try_for_each(|near| write!(f, "; did you mean {near:?}?"))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Caller(Discriminant<CallerFault>),
    Scope(Discriminant<ScopeMistake>),
    Misplaced(HeldAt),
    Undeclared,
    /// Counted apart, so that other applications' roles, such as `wiki:banned`, leave room for a mistyped one.
    LikeBan {
        ban: usize,
        has_colon: bool,
    },
}

/// What has been logged, each with the name that it was about. A copy starts afresh.
#[derive(Debug, Default)]
pub(crate) struct MistakeLog {
    logged: Mutex<Vec<(Kind, Box<str>)>>,
    /// A bit for each name that has been compared with the policy's. Callers bring unknown names with
    /// every request, so this takes no lock, and a name that shares its bit with another is skipped.
    compared: Box<[[AtomicU64; 32]; 8]>,
    /// How much of [`COMPARISONS`] is used up.
    spent: AtomicUsize,
    /// The roles that had a forbid when the first unknown one came.
    bans: OnceLock<Vec<RoleId>>,
}

impl MistakeLog {
    /// Most unknown roles are extras, but a mistyped ban would be lifted with nothing to show it.
    #[inline(never)]
    pub(crate) fn of_unknown_role(&self, id: &[u8], model: &Model) {
        if self.spent.load(Relaxed) < COMPARISONS
            && self.is_to_compare(id)
            && let Ok(id) = str::from_utf8(id)
        {
            let bans = self.bans.get_or_init(|| model.roles_with_forbids());
            let mut suggestions = Suggestions::default();
            let ban = suggestions.nearest(without_prefix(id), bans.iter().map(RoleId::as_str));
            self.spent.fetch_add(suggestions.spent(), Relaxed);
            if let Some(ban) = ban
                && let Some(at) = bans.iter().position(|it| it.as_str() == ban)
                && self.is_new(Kind::LikeBan { ban: at, has_colon: id.contains(':') }, id)
            {
                tracing::warn!(target: "acl", "the caller's role {id:?} is ignored as unknown, so no forbid applies to it; did you mean {ban:?}?");
            }
        }
    }

    /// `has(caller.NAME)` is false. If that name was mistyped, no condition fails that could say so.
    #[inline(never)]
    pub(crate) fn of_lacking(&self, name: &str, caller: &Roles, declared: &Declared) {
        for own in caller.attributes().keys().filter(|own| self.is_to_compare((own, name))) {
            if !declared.of(AttributeOf::Caller).contains_key(own)
                && let near @ Some(_) = Suggestions::default().nearest(own, [name])
                && self.is_new(Kind::Undeclared, own)
            {
                tracing::warn!(target: "acl", "a rule may not apply: {}", Undeclared { name: own, near });
            }
        }
    }

    #[inline]
    fn is_to_compare(&self, names: impl Hash) -> bool {
        let (words, hash) = (self.compared.as_flattened(), FixedState::default().hash_one(names));
        let (word, bit) = (&words[(hash >> 6) as usize % words.len()], 1 << (hash % 64));
        word.load(Relaxed) & bit == 0 && word.fetch_or(bit, Relaxed) & bit == 0
    }

    #[cold]
    pub(crate) fn of_caller(&self, fault: CallerFault, roles: &RoleGraph) {
        let role = if let CallerFault::LimitRole(role) = fault { roles.id(role) } else { None };
        if self.is_new(Kind::Caller(discriminant(&fault)), role.map_or("", |id| id)) {
            tracing::error!(target: "acl", "{}", fault.describe(roles));
        }
    }

    #[cold]
    pub(crate) fn of_misplaced(&self, misplaced: Misplaced, roles: &RoleGraph, scopes: &Scopes) {
        if self.is_new(Kind::Misplaced(misplaced.at), roles.id(misplaced.role).map_or("", |id| id))
        {
            tracing::error!(target: "acl", "{}", misplaced.describe(roles, scopes));
        }
    }

    /// For a filter, which leaves objects out with no refusal that could say why.
    pub(crate) fn of_attributes(&self, caller: &Roles, declared: &Declared, filter_is_empty: bool) {
        if let Some(undeclared) = Undeclared::of(caller, declared, &mut Suggestions::default())
            && (filter_is_empty || undeclared.near.is_some())
            && self.is_new(Kind::Undeclared, undeclared.name)
        {
            tracing::warn!(target: "acl", "a list may be too short: {undeclared}");
        }
    }

    #[cold]
    pub(crate) fn of_scope(&self, mistake: ScopeMistake, scope: &str, scopes: &Scopes) {
        let describe = || mistake.describe(scope, scopes, &mut Suggestions::default());
        match mistake {
            _ if !self.is_new(Kind::Scope(discriminant(&mistake)), scope) => {}
            // These may be meant.
            ScopeMistake::Star | ScopeMistake::Respelled => {
                tracing::warn!(target: "acl", "{}", describe())
            }
            _ => tracing::error!(target: "acl", "{}", describe()),
        }
    }

    fn is_new(&self, kind: Kind, name: &str) -> bool {
        let mut logged = self.logged.lock().unwrap_or_else(PoisonError::into_inner);
        let mut names = logged.iter().filter(|(known, _)| *known == kind).map(|(_, it)| &**it);
        let is_new = names.clone().count() < LOGGED && names.all(|known| known != name);
        logged.extend(is_new.then(|| (kind, name.into())));
        is_new
    }
}

impl Clone for MistakeLog {
    fn clone(&self) -> Self {
        Self::default()
    }
}
