use std::fmt;

use crate::limits;

/// The error of an edit to a policy, or of a check. A call that fails changes nothing.
///
/// It is not what a handler returns to refuse a request. That is an adapter's `Refusal`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text cannot be an id.
    #[error("{id:?} cannot be a {kind} id: {reason}")]
    #[non_exhaustive]
    InvalidId {
        /// What it was meant to name.
        kind: IdKind,
        /// The text.
        id: String,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// The policy has nothing of this name.
    #[error("unknown {kind} {id:?}")]
    #[non_exhaustive]
    Unknown {
        /// What was looked for.
        kind: IdKind,
        /// Its name.
        id: String,
    },
    /// The name is already in use, or appears twice among a role's parents.
    #[error("the {kind} {id:?} is given twice")]
    #[non_exhaustive]
    Duplicate {
        /// What it names.
        kind: IdKind,
        /// The name.
        id: String,
    },
    /// A list of ids is empty. An empty list never means "all".
    #[error("the list of {kind}s is empty: name at least one")]
    #[non_exhaustive]
    EmptyList {
        /// What the list was to hold.
        kind: IdKind,
    },
    /// A hierarchy or a condition nests beyond its limit.
    #[error("the {kind} {id:?} lies more than {limit} levels deep")]
    #[non_exhaustive]
    TooDeep {
        /// What nests.
        kind: IdKind,
        /// The name at which the limit was passed.
        id: String,
        /// The limit.
        limit: usize,
    },
    /// The total number of ancestors of all roles is over the limit.
    #[error("with {id:?}, the roles have more than {} ancestors in total", limits::ANCESTORS)]
    #[non_exhaustive]
    TooManyAncestors {
        /// The role at which the limit was passed.
        id: String,
    },
    /// A setting, a rule or an expression still names what was to be removed. It is not dropped
    /// automatically, because that could open the requests that it guards.
    #[error("the {kind} {id:?} is still named by {setting}: remove that first")]
    #[non_exhaustive]
    InUse {
        /// What was to be removed.
        kind: IdKind,
        /// Its name.
        id: String,
        /// The setting that names it.
        setting: String,
    },
    /// A [limit role](crate::Acl::add_limit_role) is used where only an ordinary role can be, or
    /// one kind of role would inherit from the other.
    #[error("the limit role {id:?} cannot {usage}: limit roles count only in a caller's limits")]
    #[non_exhaustive]
    LimitRole {
        /// The limit role.
        id: String,
        /// What it was meant to do.
        usage: String,
    },
    /// A role's [`held_in`](crate::Acl::set_held_in) conflicts with the rest of the policy.
    #[error("the role {id:?} cannot have this `held_in`: {reason}")]
    #[non_exhaustive]
    HeldIn {
        /// The role.
        id: String,
        /// The conflict, and the fix.
        reason: String,
    },
    /// The policy uses `caller.holds`, and does not say whether this role is a
    /// [ban](crate::Acl::set_ban).
    #[error(
        "the role {id:?} must say `ban = true` or `ban = false`, since a deny, a forbid or `caller.is` names it: with `caller.holds`, the banned could otherwise lift their own ban"
    )]
    #[non_exhaustive]
    BanNotStated {
        /// The role.
        id: String,
    },
    /// A scope with [many values](crate::Acl::declare_scope_many) conflicts with the declaration of
    /// another scope, or of its own attribute.
    #[error("the scope {name:?} has `many`, so {reason}")]
    #[non_exhaustive]
    ManyScope {
        /// The scope with many values.
        name: String,
        /// What follows from that, and the fix.
        reason: &'static str,
    },
    /// The text is not a route pattern.
    #[error("bad pattern {pattern:?}: {reason}")]
    #[non_exhaustive]
    InvalidPattern {
        /// The text.
        pattern: String,
        /// What is wrong, and the right spelling.
        reason: String,
    },
    /// The text is not an HTTP method.
    #[error("{method:?} is not an HTTP method: write one name, such as GET")]
    #[non_exhaustive]
    InvalidMethod {
        /// The text.
        method: String,
    },
    /// Two patterns match the same requests and say different things.
    #[error("{first} and {second} match the same requests: keep one")]
    #[non_exhaustive]
    RouteClash {
        /// The route that was there.
        first: String,
        /// The route that was refused.
        second: String,
    },
    /// No route was declared with this pattern.
    #[error("no route is declared as {pattern:?}")]
    #[non_exhaustive]
    UnknownRoute {
        /// The pattern.
        pattern: String,
    },
    /// The text is not an expression, or its names or types do not fit.
    #[error("in the condition {name:?}, at column {column}: {reason}")]
    #[non_exhaustive]
    InvalidExpression {
        /// The condition's name.
        name: String,
        /// In characters, counted from 1.
        column: usize,
        /// What is wrong, and the fix.
        reason: String,
    },
    /// The policy's replica has been out of date for longer than its limit.
    #[error("the policy is past its limit on staleness, and allows nothing until it is current")]
    Stale,
    /// A rule's reason has no text.
    #[error("a `reason` must say something: write one, or leave it out")]
    EmptyReason,
    /// No filter can say which objects are allowed.
    #[error("no filter can be made, since {reason}")]
    #[non_exhaustive]
    Unfilterable {
        /// The cause, with the rule at fault.
        reason: String,
    },
    /// [`Filtered::confirm`](crate::Filtered::confirm) found a row that a check denies.
    #[error(
        "row {row} of a list of `{type_name}` is not allowed: its query lacks the filter, or a column disagrees with its field"
    )]
    #[non_exhaustive]
    RowNotAllowed {
        /// The type of the rows.
        type_name: &'static str,
        /// The row's place in the list, counted from 1.
        row: usize,
    },
}

impl Error {
    #[cold]
    pub(crate) fn unknown(kind: IdKind, id: &str) -> Self {
        Self::Unknown { kind, id: id.to_owned() }
    }

    pub(crate) fn limit_role(id: &str, usage: impl Into<String>) -> Self {
        Self::LimitRole { id: id.to_owned(), usage: usage.into() }
    }

    pub(crate) fn not_global(id: &str, setting: &str) -> Self {
        let reason =
            format!("the `{setting}` role is held everywhere, so it must allow \"global\"");
        Self::HeldIn { id: id.to_owned(), reason }
    }

    pub(crate) fn duplicate(kind: IdKind, id: &str) -> Self {
        Self::Duplicate { kind, id: id.to_owned() }
    }
}

/// What an id in an [`Error`] names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IdKind {
    /// A role.
    Role,
    /// A resource.
    Resource,
    /// A privilege.
    Privilege,
    /// A condition.
    Condition,
    /// An attribute.
    Attribute,
    /// A scope.
    Scope,
}

impl fmt::Display for IdKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Role => "role",
            Self::Resource => "resource",
            Self::Privilege => "privilege",
            Self::Condition => "condition",
            Self::Attribute => "attribute",
            Self::Scope => "scope",
        })
    }
}
