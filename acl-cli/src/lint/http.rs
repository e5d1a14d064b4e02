//! Findings about requests.

use acl_core::internal::Demand;
use acl_core::internal::rules::OWNER;
use acl_core::internal::{Route, Subject};
use acl_core::{Effect, IdKind};
use foldhash::HashMap;
use indexmap::{IndexMap, IndexSet};

use super::{Kind, Report};
use crate::analysis::diagram::{Diagram, Meaning, Order, TooManyWays};
use crate::analysis::grid::{Grid, Wanted};
use crate::analysis::requests::Requests;
use crate::analysis::rule_chain::{Answer, RuleChain};
use crate::failure::Failure;

const SAFE_METHODS: [&str; 7] = ["GET", "HEAD", "OPTIONS", "TRACE", "QUERY", "PROPFIND", "REPORT"];

pub(super) fn inspect(grid: &Grid<'_>, report: &mut Report) -> Result<(), Failure> {
    let requests = Requests::of(&[grid.policy])?;
    // One example for each cause.
    let (mut overlaps, mut writes) = (IndexMap::new(), IndexMap::new());
    let mut known = HashMap::default();
    for path in &requests.paths {
        for method in &requests.methods {
            let needs = grid.policy.demands(method, &path.example);
            let example = || format!("{method} {}", path.example);
            // A path with several readings has several routes that do not overlap.
            let plain = !path.example.contains("%2F")
                && !path.example.contains("%5C")
                && (path.example == "/" || !path.example.ends_with('/'))
                && needs.iter().all(|(route, _)| route.is_some());
            if plain && needs.iter().any(|(_, demand)| *demand != needs[0].1) {
                let routes = needs.iter().filter_map(|&(route, _)| Some(route?.to_string()));
                let subject =
                    needs.iter().rev().find_map(|&(route, _)| Some(subject(grid, route?)));
                overlaps
                    .entry((routes.collect::<Vec<_>>().join(" and "), subject))
                    .or_insert_with(example);
            }
            if !SAFE_METHODS.contains(&method.as_str()) {
                let (causes, chains) = anonymous_causes(grid, &needs);
                let is_allowed = *known.entry(chains).or_insert_with_key(|it| allow_anonymous(it));
                for cause in causes.into_iter().filter(|_| !matches!(is_allowed, Ok(false))) {
                    writes
                        .entry((cause, is_allowed.is_ok()))
                        .or_insert_with(|| (example(), is_allowed));
                }
            }
        }
    }
    for ((routes, subject), example) in overlaps {
        let message = format!("{routes} overlap, so {example} must be allowed by each");
        subject.into_iter().for_each(|subject| report.add(Kind::Overlap, subject, message.clone()));
    }
    for (((cause, subject), _), (example, is_allowed)) in writes {
        let may = format!("anonymous callers may {example}");
        if report.settle(is_allowed, || (subject.clone(), may.clone())).is_some() {
            report.add(Kind::AnonymousWrite, subject, format!("{may}: {cause}"));
        }
    }
    Ok(())
}

/// A derived route stands where its resource does.
fn subject(grid: &Grid<'_>, route: &Route) -> Subject {
    let mut routes = grid.policy.view().routes();
    match route
        .home_of()
        .filter(|_| routes.any(|(it, _, derived)| derived && std::ptr::eq(it, route)))
    {
        Some(id) => Subject::Id(IdKind::Resource, id.to_string()),
        None => Subject::Pattern(route.pattern.to_string()),
    }
}

/// What lets an anonymous caller through, if these chains all allow. A public pattern that names its
/// method is taken as meant, and a deferred route has the handler's check still to come.
fn anonymous_causes<'a>(
    grid: &Grid<'a>,
    needs: &[(Option<&Route>, Demand<'_>)],
) -> (IndexSet<(String, Subject)>, Vec<RuleChain<'a>>) {
    let (mut causes, mut chains) = (IndexSet::new(), Vec::new());
    for (route, demand) in needs {
        match (*demand, route) {
            (Demand::Deferred | Demand::Unlisted, _) => return Default::default(),
            (Demand::Public, Some(route)) if route.pattern.method().is_none() => {
                causes.insert((format!("{route} names no method"), subject(grid, route)));
            }
            (Demand::Public, _) => {}
            (Demand::Privilege(privilege, resource), _) => {
                let place = grid.place(resource, privilege.map_or(Wanted::AtOnce, Wanted::Named));
                chains.push(grid.chain([Some(grid.anonymous_role()), None], place));
                let steps =
                    place.into_iter().flat_map(|place| grid.deciding(grid.anonymous_role(), place));
                let allows = steps.filter(|step| step.effect() == Effect::Allow);
                let rules = allows.map(|step| grid.searcher.rule(step));
                causes.extend(rules.map(|rule| (rule.to_string(), Subject::from(&rule))));
            }
        }
    }
    (causes, chains)
}

fn allow_anonymous(chains: &[RuleChain<'_>]) -> Result<bool, TooManyWays> {
    let order = Order::of(chains.iter().flat_map(RuleChain::conditions));
    // With no user id, `owner` fails.
    let value = |name: &str| {
        Ok(if name == OWNER { Diagram::always(None) } else { order.value(name, Meaning::First) })
    };
    let least = Diagram::fold(chains, &|it| it.answers_by(&value), Answer::Allow, Answer::min)?;
    Ok(least.values().any(|answer| answer == Answer::Allow))
}
