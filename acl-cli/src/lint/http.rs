//! Findings about requests.

use acl_core::Effect;
use acl_core::internal::Route;
use acl_core::internal::rules::OWNER;
use indexmap::{IndexMap, IndexSet};

use super::{Kind, Report};
use crate::analysis::demand::Demand;
use crate::analysis::grid::{Grid, Wanted};
use crate::analysis::ladder::Answer;
use crate::analysis::requests::Requests;
use crate::analysis::trail::Trail;
use crate::failure::Failure;

const SAFE_METHODS: [&str; 7] = ["GET", "HEAD", "OPTIONS", "TRACE", "QUERY", "PROPFIND", "REPORT"];

pub(super) fn inspect(grid: &Grid<'_>, report: &mut Report) -> Result<(), Failure> {
    let requests = Requests::of(&[grid.policy])?;
    // One example for each cause.
    let (mut overlaps, mut writes) = (IndexMap::new(), IndexMap::new());
    for path in &requests.paths {
        for method in &requests.methods {
            let needs = grid.policy.demands(method, &path.example);
            let example = || format!("{method} {}", path.example);
            // An encoded slash has several readings, and so several routes that do not overlap.
            let plain = !path.example.contains("%2F") && !path.example.contains("%5C");
            if plain && needs.iter().any(|(_, demand)| *demand != needs[0].1) {
                let routes = needs.iter().filter_map(|&(route, _)| Some(route?.to_string()));
                overlaps.entry(routes.collect::<Vec<_>>().join(" and ")).or_insert_with(example);
            }
            if !SAFE_METHODS.contains(&method.as_str()) {
                for cause in anonymous_causes(grid, &needs)? {
                    writes.entry(cause).or_insert_with(example);
                }
            }
        }
    }
    for (routes, example) in overlaps {
        report
            .add(Kind::Overlap, format!("{routes} overlap, so {example} must be allowed by each"));
    }
    for (cause, example) in writes {
        report.add(Kind::AnonymousWrite, format!("anonymous callers may {example}: {cause}"));
    }
    Ok(())
}

/// What lets an anonymous caller through, if anything does. A public pattern that names its method
/// is taken as meant, and a deferred route has the handler's check still to come.
fn anonymous_causes(
    grid: &Grid<'_>,
    needs: &[(Option<&Route>, Demand<'_>)],
) -> Result<IndexSet<String>, Failure> {
    let (mut causes, mut ladders) = (IndexSet::new(), Vec::new());
    for (route, demand) in needs {
        match (*demand, route) {
            (Demand::Deferred | Demand::Unlisted, _) => return Ok(IndexSet::new()),
            (Demand::Public, Some(route)) if route.pattern.method().is_none() => {
                causes.insert(format!("{route} names no method"));
            }
            (Demand::Public, _) => {}
            (Demand::Privilege(privilege, resource), _) => {
                let place = grid.place(resource, privilege.map_or(Wanted::AtOnce, Wanted::Named));
                ladders.push(grid.ladder([Some(grid.stranger()), None], place));
                let steps =
                    place.into_iter().flat_map(|place| grid.deciding(grid.stranger(), place));
                let allows = steps.filter(|step| step.effect() == Effect::Allow);
                causes.extend(allows.map(|step| grid.searcher.rule(step).to_string()));
            }
        }
    }
    let mut trail = Trail::default();
    loop {
        // With no user id, `owner` fails.
        let mut value = |name: &str| if name == OWNER { None } else { trail.value(name) };
        if ladders.iter().all(|ladder| ladder.answer(&mut value) == Answer::Allow) {
            return Ok(causes);
        }
        if !trail.advance()? {
            return Ok(IndexSet::new());
        }
    }
}
