//! Findings about paths that fall to another resource than their author may think.

use acl_core::IdKind;
use acl_core::internal::Demand;
use acl_core::internal::Subject;
use acl_core::internal::shape::End;
use acl_core::internal::shown::{OrAll, Shown};
use foldhash::HashMap;

use super::{Kind, Report};
use crate::analysis::diagram::TooManyWays;
use crate::analysis::grid::{Grid, Wanted};
use crate::analysis::paths::{example, filler};
use crate::analysis::rule_chain::{Answer, Comparer};

pub(super) fn inspect(grid: &Grid<'_>, report: &mut Report) {
    let view = grid.policy.view();
    let filler = filler(view.routes().map(|(_, shape, _)| shape));
    if grid.policy.acl().is_strict() {
        open_below(grid, &filler, report);
    } else {
        unmapped_homes(grid, &filler, report);
    }
}

/// The resource that a GET of this path is checked on, unless that is `own`; `None` is all.
fn falls_to<'a>(grid: &Grid<'a>, path: &str, own: &str) -> Option<Option<&'a str>> {
    match grid.policy.demands("GET", path)[..] {
        [(_, Demand::Privilege(_, resource))] if resource != Some(own) => Some(resource),
        _ => None,
    }
}

/// Whether someone may do on `wider` what they may not on `own`.
fn is_wider<'a>(
    grid: &Grid<'a>,
    wider: Option<&'a str>,
    own: &'a str,
) -> Result<bool, TooManyWays> {
    let all = grid.askable_classes(&grid.named_for(wider) | &grid.named_for(Some(own)));
    anyone_gains(grid, [Some(own), wider], all)
}

/// Whether someone has one of these privileges on the second resource, and not on the first.
fn anyone_gains<'a>(
    grid: &Grid<'a>,
    resources: [Option<&'a str>; 2],
    privileges: impl IntoIterator<Item = Wanted<'a>>,
) -> Result<bool, TooManyWays> {
    let mut comparer = Comparer::default();
    for wanted in privileges {
        for held in grid.callers() {
            let [first, second] = resources.map(|on| [grid.chain(held, grid.place(on, wanted))]);
            if comparer.shift(&first, &second)?.gain {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn opens_more(pattern: &str, wider: Option<&str>, own: &str) -> (Subject, String) {
    let whether = format!("{} allows more than {}", OrAll(IdKind::Resource, wider), Shown(own));
    (Subject::Pattern(pattern.to_owned()), whether)
}

fn unmapped_homes(grid: &Grid<'_>, filler: &str, report: &mut Report) {
    let mut homes = HashMap::<_, Vec<_>>::default();
    for (route, _, derived) in grid.policy.view().routes() {
        route
            .home_of()
            .into_iter()
            .for_each(|id| homes.entry(id.as_str()).or_default().push((route, derived)));
    }
    for (&id, own) in homes.iter().filter(|(_, own)| !own[0].1) {
        let parent = grid.parent(id).filter(|_| !id.contains('/'));
        let above = parent.map(|parent| homes.get(parent).into_iter().flatten());
        let stems = above.map_or(vec![String::new()], |above| {
            above.map(|(it, _)| it.pattern.stem().to_owned()).collect()
        });
        let name = format!("/{}", id.trim_start_matches('/'));
        for path in stems.into_iter().map(|stem| stem + &name) {
            let Some(wider) = falls_to(grid, &example(&path, filler), id) else { continue };
            // Under a prefix such as /v1, the old home is most likely no path of the service.
            let moved = own.iter().all(|(route, _)| !route.pattern.stem().ends_with(&name));
            let pattern = own[0].0.pattern.to_string();
            let question = || opens_more(&pattern, wider, id);
            if moved || report.settle(is_wider(grid, wider, id), question) == Some(true) {
                let wider = OrAll(IdKind::Resource, wider);
                let message = format!(
                    "declaring {pattern:?} has unmapped {path:?} from {}, so the rules on {wider} \
                     judge it: declare it too, or set `strict`",
                    Shown(id)
                );
                report.add(Kind::UnmappedHome, Subject::Pattern(pattern), message);
            }
        }
    }
}

/// A strict pattern for a folder that covers the folder alone, and leaves its files to a wider one.
fn open_below(grid: &Grid<'_>, filler: &str, report: &mut Report) {
    let view = grid.policy.view();
    let of_get = view.method_privilege("GET").map_or(Wanted::AtOnce, |id| Wanted::Named(id));
    let depth = |stem: &str| stem.matches('/').count();
    for (route, ..) in view.routes().filter(|(_, shape, _)| shape.end != End::Open) {
        let (method, stem) = (route.pattern.method(), route.pattern.stem());
        let is_read = method.is_none_or(|it| it.as_str() == "GET");
        let Some(id) = route.covered().filter(|_| is_read) else { continue };
        let file = format!("{}/{filler}", example(stem, filler));
        let opens = |wider| match method {
            None => is_wider(grid, wider, id),
            // Where each resource has readers of its own, this is a list beside its items.
            Some(_) => Ok(anyone_gains(grid, [Some(id), wider], [of_get])?
                && !anyone_gains(grid, [wider, Some(id)], [of_get])?),
        };
        let opened = match grid.policy.demands("GET", &file)[..] {
            // A public pattern that starts at this very folder is there to open its files.
            [(Some(public), Demand::Public)] if depth(public.pattern.stem()) < depth(stem) => {
                let place = grid.place(Some(id), of_get);
                let is_refused = |held| {
                    let chain = grid.chain(held, place);
                    chain.may(Answer::Deny) || chain.may(Answer::Veto)
                };
                grid.callers().any(is_refused).then(|| "is public".to_owned())
            }
            _ => match falls_to(grid, &file, id) {
                Some(wider)
                    if report.settle(opens(wider), || {
                        opens_more(&route.pattern.to_string(), wider, id)
                    }) == Some(true) =>
                {
                    Some(format!("{} opens to more callers", OrAll(IdKind::Resource, wider)))
                }
                _ => None,
            },
        };
        if let Some(opened) = opened {
            let pattern = route.pattern.to_string();
            let method = method.map(|it| format!("{} ", it.as_str())).unwrap_or_default();
            let message = format!(
                "{pattern:?} covers nothing below it, which {opened}: if the rules on {} are to \
                 decide that too, write \"{method}{stem}/{{*rest}}\"",
                Shown(id)
            );
            report.add(Kind::OpenBelow, Subject::Pattern(pattern), message);
        }
    }
}
