//! A diff, for people and for scripts.

use std::fmt;

use acl_core::internal::shown::Shown;
use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::access::{self, Direction};
use super::callers::Who;
use super::effects::Effects;
use super::{meanings, methods, requests};
use crate::analysis::diagram::TooManyWays;
use crate::analysis::grid::Wanted;
use crate::output::{BAD, GOOD, NOTE, STRONG, list};

#[derive(Serialize)]
pub struct Report<'a> {
    pub any_gain: bool,
    pub any_loss: bool,
    #[serde(serialize_with = "entries")]
    access: access::Changes<'a>,
    requests: Vec<requests::Change<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    methods: Vec<methods::Change<'a>>,
    /// Each may be a gain for some and a loss for others.
    scopes: Vec<String>,
    /// So may each of these.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    roles: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    held_in: Vec<meanings::HeldIn>,
}

#[derive(Serialize)]
struct Entry<'a> {
    change: Direction,
    who: &'a [Who<'a>],
    /// `null` is all resources.
    resources: &'a [Option<&'a str>],
    privileges: Vec<&'a str>,
    other_privileges: bool,
    all_at_once: bool,
    /// The old answer and the new, where either has conditions.
    before: Option<String>,
    after: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    not_compared: bool,
}

fn entry<'a>(change: &'a access::Change<'a>) -> Entry<'a> {
    let named = |wanted: &Wanted<'a>| if let Wanted::Named(id) = wanted { Some(*id) } else { None };
    let side = |side: usize| change.kind.conditions.as_ref().map(|both| both[side].to_string());
    Entry {
        change: change.kind.direction,
        who: &change.who,
        resources: &change.resources,
        privileges: change.privileges.iter().filter_map(named).collect(),
        other_privileges: change.privileges.contains(&Wanted::Other),
        all_at_once: change.privileges.contains(&Wanted::AtOnce),
        before: side(0),
        after: side(1),
        not_compared: change.kind.not_compared,
    }
}

fn entries<S: Serializer>(access: &access::Changes<'_>, to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(access.changes.iter().map(entry))
}

impl<'a> Report<'a> {
    pub(super) fn new(
        access: access::Changes<'a>,
        requests: Vec<requests::Change<'a>>,
        methods: Vec<methods::Change<'a>>,
        meanings::Changes { scopes, roles, held_in, .. }: meanings::Changes,
    ) -> Self {
        let has = |gain| {
            !scopes.is_empty()
                || !roles.is_empty()
                || held_in.iter().any(|it| !if gain { &it.gained } else { &it.lost }.is_empty())
                || access.changes.iter().any(|change| change.kind.direction.is_gain() == gain)
        };
        let of_methods = methods.iter().map(|change| &change.effects);
        let mut effects = requests.iter().map(|it| &it.effects).chain(of_methods);
        let any_gain = has(true) || effects.clone().any(|it| !it.gains.is_empty());
        let any_loss = has(false) || effects.any(|it| !it.losses.is_empty());
        Self { any_gain, any_loss, access, requests, methods, scopes, roles, held_in }
    }

    fn privileges(&self, entry: &Entry<'_>) -> String {
        let shown = |ids: &mut dyn Iterator<Item = &&str>| list(ids.map(|id| Shown(id)));
        let has_all = entry.all_at_once && entry.privileges.len() == self.access.privileges.len();
        if entry.other_privileges || (self.access.is_closed && has_all) {
            let but = shown(
                &mut self.access.privileges.iter().filter(|id| !entry.privileges.contains(id)),
            );
            return format!("every privilege{}{but}", if but.is_empty() { "" } else { " but " });
        }
        let at_once = entry.all_at_once.then(|| "all privileges at once".to_owned());
        list(entry.privileges.iter().map(|id| Shown(id).to_string()).chain(at_once))
    }

    /// Lists the resources or, if they include "all resources" and that is shorter, the others.
    fn resources(&self, resources: &[Option<&str>], sizes: &HashMap<&str, usize>) -> String {
        let parents = &self.access.parents;
        if resources.first() != Some(&None) || 2 * resources.len() <= parents.len() + 1 {
            return self.subtrees(resources, sizes);
        }
        let listed: HashSet<_> = resources.iter().collect();
        let others = parents.keys().map(|&id| Some(id)).filter(|id| !listed.contains(id));
        match self.subtrees(&others.collect::<Vec<_>>(), sizes) {
            but if but.is_empty() => "every resource".to_owned(),
            but => format!("every resource but {but}"),
        }
    }

    /// Names a whole subtree by its root. `sizes` counts the resources in each subtree.
    fn subtrees(&self, resources: &[Option<&str>], sizes: &HashMap<&str, usize>) -> String {
        let present = self.subtree_sizes(resources.iter().copied().flatten());
        let whole: HashSet<_> =
            present.iter().filter(|(id, size)| sizes[*id] == **size).map(|(id, _)| *id).collect();
        list(resources.iter().filter_map(|&resource| match resource {
            Some(id) if self.access.parents[id].is_some_and(|parent| whole.contains(parent)) => {
                None
            }
            Some(id) if whole.contains(id) && sizes[id] > 1 => {
                Some(format!("{} and below", Shown(id)))
            }
            None => Some("paths with no resource".to_owned()),
            Some(id) => Some(Shown(id).to_string()),
        }))
    }

    fn subtree_sizes<'s>(
        &'s self,
        members: impl Iterator<Item = &'s str>,
    ) -> HashMap<&'s str, usize> {
        let mut sizes = HashMap::default();
        for at in
            members.flat_map(|id| std::iter::successors(Some(id), |at| self.access.parents[at]))
        {
            *sizes.entry(at).or_default() += 1;
        }
        sizes
    }

    fn write_access(&self, f: &mut fmt::Formatter<'_>, gains: bool) -> fmt::Result {
        let mut by_who = IndexMap::<_, Vec<_>>::new();
        for change in self.access.changes.iter().filter(|c| c.kind.direction.is_gain() == gains) {
            by_who.entry(&change.who).or_default().push(entry(change));
        }
        let (title, sign, style) = if gains { ("Gains", '+', GOOD) } else { ("Losses", '-', BAD) };
        let places =
            self.held_in.iter().map(|it| (&it.role, if gains { &it.gained } else { &it.lost }));
        let places = Vec::from_iter(places.filter(|(_, places)| !places.is_empty()));
        if !by_who.is_empty() || !places.is_empty() {
            writeln!(f, "{style}{title}{style:#}")?;
        }
        for (role, places) in places {
            let now = if gains { "now" } else { "no longer" };
            writeln!(f, "  {STRONG}{}{STRONG:#}", Shown(role))?;
            writeln!(f, "    {style}{sign}{style:#} may {now} be held in {}", list(places))?;
        }
        let sizes = self.subtree_sizes(self.access.parents.keys().copied());
        for (who, entries) in by_who {
            writeln!(f, "  {STRONG}{}{STRONG:#}", list(who))?;
            for entry in entries {
                let (to, on) = (self.privileges(&entry), self.resources(entry.resources, &sizes));
                write!(f, "    {style}{sign}{style:#} {to} on {on}")?;
                f.write_str(match entry.change {
                    Direction::VetoLifted => ", through other roles: no longer a veto",
                    Direction::VetoAdded => ", through other roles: now a veto",
                    Direction::Gain | Direction::Loss => "",
                })?;
                if entry.not_compared {
                    write!(f, ", assumed since {TooManyWays}")?;
                }
                if let Some((before, after)) = entry.before.zip(entry.after) {
                    write!(f, " (was {before}; now {after})")?;
                }
                writeln!(f)?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.any_gain && !self.any_loss {
            return writeln!(f, "Nobody gains or loses any access.");
        }
        self.write_access(f, true)?;
        self.write_access(f, false)?;
        for change in &self.roles {
            writeln!(f, "{NOTE}Roles:{NOTE:#} {change}, so whoever holds it may gain or lose")?;
        }
        for change in &self.scopes {
            writeln!(
                f,
                "{NOTE}Scopes:{NOTE:#} {change}, so any caller may gain or lose within it"
            )?;
        }
        if !self.requests.is_empty() {
            writeln!(f, "{NOTE}Requests that ask for something else{NOTE:#}")?;
        }
        for requests::Change { requests, before, after, effects } in &self.requests {
            for span in requests {
                writeln!(f, "  {STRONG}{}{STRONG:#}", span.named)?;
            }
            write_effects(f, [before, after], effects)?;
        }
        if !self.methods.is_empty() {
            writeln!(f, "{NOTE}Methods that ask for something else{NOTE:#}")?;
        }
        for methods::Change { named, before, after, effects, .. } in &self.methods {
            writeln!(f, "  {STRONG}{named} on any route that names no privilege{STRONG:#}")?;
            write_effects(f, [before, after], effects)?;
        }
        Ok(())
    }
}

fn write_effects(
    f: &mut fmt::Formatter<'_>,
    [before, after]: [&str; 2],
    Effects { gains, losses, not_compared }: &Effects<'_>,
) -> fmt::Result {
    writeln!(f, "    was: {before}\n    now: {after}")?;
    for (who, sign, style) in [(gains, '+', GOOD), (losses, '-', BAD)] {
        if !who.is_empty() {
            writeln!(f, "    {style}{sign}{style:#} {}", list(who))?;
        }
    }
    if !not_compared.is_empty() {
        writeln!(f, "    assumed for {}, since {TooManyWays}", list(not_compared))?;
    }
    Ok(())
}
