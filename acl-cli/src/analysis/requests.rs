//! One request for each class that the routes of some policies tell apart.

use std::collections::{BTreeMap, BTreeSet};

use acl_core::internal::{DEFAULT_PRIVILEGES, Routed, Shape, encode_segment};
use indexmap::IndexSet;

use crate::failure::Failure;
use crate::output::list;

/// Bounds the walk, which patterns that cross at many parameters make exponential.
const MOST_BYTES: usize = 64 << 20;

pub struct Requests {
    /// The named methods, then one that stands for all others.
    pub methods: Vec<String>,
    /// Each is followed by those below it.
    pub paths: Vec<PathClass>,
}

#[derive(Default)]
pub struct PathClass {
    /// With `{other}` for a segment that no pattern names there, and `{*other}` for such a segment
    /// and whatever follows it.
    pub shown: String,
    pub example: String,
    depth: usize,
}

/// A segment that none of these routes has as a literal.
pub fn unnamed_segment(shapes: &[Shape]) -> String {
    let literals: BTreeSet<_> = shapes.iter().flat_map(|shape| &shape.segments).flatten().collect();
    unlike("x", |name| literals.contains(&Box::from(name)))
}

fn unlike(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = stem.to_owned();
    for number in 1.. {
        if !is_taken(&name) {
            break;
        }
        name = format!("{stem}{number}");
    }
    name
}

/// The methods that have a privilege by default, then those that these policies name.
pub fn methods<'a>(policies: &[&'a Routed]) -> IndexSet<&'a str> {
    let named = policies.iter().flat_map(|routed| routed.named_methods());
    let usual = DEFAULT_PRIVILEGES.map(|(method, _)| method);
    ["GET", "HEAD"].into_iter().chain(usual).chain(named.map(|method| method.as_str())).collect()
}

impl Requests {
    pub fn of(policies: &[&Routed]) -> Result<Self, Failure> {
        let methods = methods(policies);
        let other = unlike("OTHER", |name| methods.contains(name));
        let methods = methods.into_iter().map(String::from).chain([other]).collect();
        let routes = policies.iter().flat_map(|routed| routed.routes());
        let shapes: Vec<_> = routes.map(|(route, _)| route.shape()).collect();
        Ok(Self { methods, paths: paths(&shapes)? })
    }

    /// Names a set of methods, given by their positions.
    pub fn name_methods(&self, positions: &[usize]) -> String {
        let name = |&at: &usize| match at + 1 == self.methods.len() {
            true => "other methods",
            false => &self.methods[at],
        };
        match positions.len() == self.methods.len() {
            true => "any method".to_owned(),
            false => list(positions.iter().map(name)),
        }
    }

    /// Names a set of paths, given by their positions in ascending order.
    pub fn name_paths(&self, mut positions: &[usize]) -> String {
        let mut names = Vec::new();
        while let Some(&at) = positions.first() {
            let PathClass { shown, depth, .. } = &self.paths[at];
            let below = self.paths[at + 1..].iter().take_while(|path| path.depth > *depth).count();
            let whole = below > 0 && positions.get(below) == Some(&(at + below));
            names.push(if whole { format!("{shown} and below") } else { shown.clone() });
            positions = &positions[if whole { below + 1 } else { 1 }..];
        }
        list(names)
    }
}

/// Walks all the patterns at once, forking wherever one of those still matching has a literal.
fn paths(shapes: &[Shape]) -> Result<Vec<PathClass>, Failure> {
    let unnamed = unnamed_segment(shapes);
    let (mut classes, mut bytes) = (Vec::new(), 0);
    let mut stack = vec![(PathClass::default(), Some(shapes.iter().collect::<Vec<_>>()))];
    while let Some((mut class, matching)) = stack.pop() {
        let depth = class.depth;
        if let Some(matching) = matching {
            let (mut by_literal, mut any) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
            for shape in matching {
                match shape.segments.get(depth) {
                    Some(Some(literal)) => by_literal.entry(literal).or_default().push(shape),
                    Some(None) => any.push(shape),
                    None => {}
                }
            }
            let mut below = |shown: &str, example: &str, matching: Option<Vec<_>>| {
                let shown = format!("{}/{shown}", class.shown);
                bytes += shown.len() + matching.as_ref().map_or(0, Vec::len);
                let example = format!("{}/{example}", class.example);
                stack.push((PathClass { shown, example, depth: depth + 1 }, matching));
                (bytes <= MOST_BYTES).then_some(()).ok_or(Failure::TooMany("the route patterns"))
            };
            match any.is_empty() {
                true => below("{*other}", &unnamed, None)?,
                false => below("{other}", &unnamed, Some(any.clone()))?,
            }
            for (literal, mut matching) in by_literal.into_iter().rev() {
                matching.extend(&any);
                let literal = encode_segment(literal);
                below(&literal, &literal, Some(matching))?;
            }
        }
        if depth == 0 {
            class = PathClass { shown: "/".into(), example: "/".into(), depth };
        }
        classes.push(class);
    }
    Ok(classes)
}
