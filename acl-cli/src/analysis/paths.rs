//! One path for each class that some routes tell apart.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use acl_core::internal::encode_segment;
use acl_core::internal::shape::{End, Part, Shape};
use foldhash::HashSet;

use crate::failure::Failure;
use crate::policy::Policy;

/// Bounds the walk, which patterns that cross at many parameters make exponential.
const MOST_BYTES: usize = 64 << 20;
const TOO_MANY: Failure = Failure::TooMany("the route patterns");

#[derive(Clone, Default)]
pub struct PathClass {
    /// With `{other}` for text that no pattern names there, and `{*other}` for such a segment and
    /// whatever follows it. Past a `{*name}`, the shortest path of a class stands for the longer.
    pub shown: String,
    pub example: String,
    depth: usize,
}

impl PathClass {
    fn child(&self, shown: &str, example: &str) -> Self {
        let (shown, example) =
            (format!("{}/{shown}", self.shown), format!("{}/{example}", self.example));
        Self { shown, example, depth: self.depth + 1 }
    }

    /// How many texts the class leaves free.
    pub fn free_texts(&self) -> usize {
        self.shown.matches('{').count()
    }

    /// An example with the next of `fillers` for each free text.
    pub fn example_with(&self, fillers: &[String]) -> String {
        let texts = self.shown.split(['{', '}']).enumerate();
        let fill = |(at, text): (usize, _)| match at % 2 {
            0 => Cow::Borrowed(text),
            _ => encode_segment(&fillers[at / 2]),
        };
        texts.map(fill).collect()
    }
}

/// The classes that lie below the one at `at`.
pub fn below(classes: &[PathClass], at: usize) -> &[PathClass] {
    let later = &classes[at + 1..];
    &later[..later.iter().take_while(|class| class.depth > classes[at].depth).count()]
}

/// A parameter's value that makes no literal and no affix of these routes.
pub fn filler<'s>(shapes: impl Iterator<Item = &'s Shape>) -> String {
    fillers(shapes).next().unwrap_or_default()
}

/// As many different values as are wanted, each as [`filler`]'s.
pub fn fillers<'s>(shapes: impl Iterator<Item = &'s Shape>) -> impl Iterator<Item = String> {
    let (mut literals, mut affixes) = (BTreeSet::new(), BTreeSet::new());
    for part in shapes.flat_map(|shape| &shape.parts) {
        match part {
            Part::Literal(text) => _ = literals.insert(&**text),
            Part::One { before, after } => _ = affixes.insert([&**before, &**after]),
            Part::Many => {}
        }
    }
    let is_free = |c: &char| !affixes.iter().flatten().any(|affix| affix.contains(*c));
    let letter = ('x'..='z').chain('a'..'x').chain('\u{100}'..).find(is_free).unwrap_or('x');
    let is_taken = move |text: &str| {
        let mut bare = affixes.iter().chain([&["", ""]]);
        bare.any(|[before, after]| literals.contains(&*format!("{before}{text}{after}")))
    };
    (1..).map(move |len| letter.to_string().repeat(len)).filter(move |text| !is_taken(text))
}

/// A path that a template matches, with `filler` for each parameter.
pub fn example(template: &str, filler: &str) -> String {
    let mut parts = template.split(['?', '#']).next().unwrap_or_default().split('{');
    let mut path = parts.next().unwrap_or_default().to_owned();
    for (name, after) in parts.map(|part| part.split_once('}').unwrap_or((part, ""))) {
        path.extend(name.starts_with('*').then_some([filler, "/"]).into_iter().flatten());
        path.extend([filler, after]);
    }
    path
}

/// The shapes that still match, each with how many of its parts are behind it.
type State = Vec<(usize, usize)>;

struct Walker<'s> {
    shapes: Vec<&'s Shape>,
    filler: String,
}

pub fn classes(policies: &[&Policy], methods: &[String]) -> Result<Vec<PathClass>, Failure> {
    let routes = || policies.iter().flat_map(|policy| policy.view().routes());
    let shapes: Vec<_> = routes().map(|(_, shape, _)| shape).collect();
    let walker = Walker { filler: filler(shapes.iter().copied()), shapes };
    let mut classes = walker.walk(policies.iter().any(|policy| policy.acl().is_strict()))?;
    if routes().any(|(route, ..)| route.pattern.has_opaque()) {
        let encoded = encoded(&classes, policies, methods, &encode_segment(&walker.filler))?;
        classes.extend(encoded);
    }
    classes[0] = PathClass { shown: "/".into(), example: "/".into(), depth: 0 };
    Ok(classes)
}

impl Walker<'_> {
    /// Walks all the shapes at once, forking wherever those still matching tell segments apart.
    fn walk(&self, final_slash_matters: bool) -> Result<Vec<PathClass>, Failure> {
        let (mut classes, mut bytes, mut seen) = (Vec::new(), 0, HashSet::default());
        let start: State = (0..self.shapes.len()).map(|shape| (shape, 0)).collect();
        let mut stack = vec![(PathClass::default(), Some(start))];
        while let Some((class, state)) = stack.pop() {
            let slashed = (final_slash_matters && class.depth > 0 && state.is_some())
                .then(|| class.child("", ""));
            for (shown, example, next) in state.iter().flat_map(|state| self.forks(state)).rev() {
                let repeats = |next: &State| next.iter().any(|&place| self.repeats(place));
                if next.as_ref().is_none_or(|next| !repeats(next) || seen.insert(next.clone())) {
                    bytes += class.shown.len() + shown.len() + next.as_ref().map_or(0, Vec::len);
                    stack.push((class.child(&shown, &example), next));
                }
            }
            if bytes > MOST_BYTES {
                return Err(TOO_MANY);
            }
            classes.push(class);
            classes.extend(slashed);
        }
        Ok(classes)
    }

    fn repeats(&self, (shape, behind): (usize, usize)) -> bool {
        self.shapes[shape].parts[..behind].last() == Some(&Part::Many)
    }

    /// Each class of next segment: as shown, as sent, and its state unless nothing matters after it.
    fn forks(&self, state: &State) -> Vec<(String, String, Option<State>)> {
        let (mut by_literal, mut taking, mut staying) =
            (BTreeMap::<_, State>::new(), vec![], vec![]);
        let (mut befores, mut afters) = (BTreeSet::from([""]), BTreeSet::from([""]));
        for &(shape, behind) in state {
            let Shape { parts, end, .. } = self.shapes[shape];
            match parts.get(behind) {
                Some(Part::Literal(text)) => {
                    by_literal.entry(&**text).or_default().push((shape, behind + 1))
                }
                Some(part) => {
                    if let Part::One { before, after } = part {
                        befores.insert(before);
                        afters.insert(after);
                    }
                    taking.push((part, (shape, behind + 1)));
                }
                None => {}
            }
            let covers = behind == parts.len() && *end == End::Open;
            if covers || self.repeats((shape, behind)) {
                staying.push((shape, behind));
            }
        }
        let next = |segment: &str| {
            let taken = taking.iter().filter(|(part, _)| part.capture(segment).is_some());
            let literal = by_literal.get(segment).into_iter().flatten().copied();
            let all = taken.map(|&(_, place)| place).chain(literal).chain(staying.iter().copied());
            Vec::from_iter(all.collect::<BTreeSet<_>>())
        };

        let spelled = |text: &str| (encode_segment(text).into_owned(), next(text));
        let mut forks: Vec<_> = by_literal
            .keys()
            .map(|text| spelled(text))
            .map(|(text, next)| (text.clone(), text, Some(next)))
            .collect();
        let (other, rest) = spelled(&self.filler);
        let mut seen = HashSet::from_iter([rest.clone()]);
        for (before, after) in
            befores.iter().flat_map(|before| afters.iter().map(move |after| (before, after)))
        {
            // With nothing between them, both affixes match alone but not together.
            for (value, shown) in [(&*self.filler, "{other}"), ("", "")] {
                let text = format!("{before}{value}{after}");
                let (example, next) = spelled(&text);
                if !matches!(&*text, "" | "." | "..")
                    && !by_literal.contains_key(&*text)
                    && seen.insert(next.clone())
                {
                    let shown =
                        format!("{}{shown}{}", encode_segment(before), encode_segment(after));
                    forks.push((shown, example, Some(next)));
                }
            }
        }
        let is_over = |place: &(usize, usize)| staying.contains(place) && !self.repeats(*place);
        forks.push(match rest.iter().all(is_over) {
            true => ("{*other}".into(), other, None),
            false => ("{other}".into(), other, Some(rest)),
        });
        forks
    }
}

/// Paths with an encoded slash in a segment that only some of the policies take for an id. What
/// the others split it into is each class that lies below the segments before it.
fn encoded(
    classes: &[PathClass],
    policies: &[&Policy],
    methods: &[String],
    filler: &str,
) -> Result<Vec<PathClass>, Failure> {
    let (mut found, mut bytes, mut parents) = (Vec::new(), 0, Vec::new());
    for (number, class) in classes.iter().enumerate() {
        parents.truncate(class.depth);
        let shown: Vec<_> = class.shown.split('/').collect();
        let example: Vec<_> = class.example.split('/').collect();
        for at in (1..shown.len()).filter(|&at| shown[at].contains("other}")) {
            let with = |one: &str, other: &str| {
                let put = |parts: &[&str], part| {
                    [&parts[..at], &[part], &parts[at + 1..]].concat().join("/")
                };
                PathClass { shown: put(&shown, one), example: put(&example, other), depth: 1 }
            };
            let unnamed = with(
                &shown[at].replacen("{", "{other}%2F{", 1),
                &example[at].replacen(filler, &format!("{filler}%2F{filler}"), 1),
            );
            let differs = |method: &String| {
                let splits = |policy: &&Policy| policy.view().splits(method, &unnamed.example);
                policies.iter().any(splits) && !policies.iter().all(splits)
            };
            if !methods.iter().any(differs) {
                continue;
            }
            let joined = |path: &str| path.split('/').skip(at).collect::<Vec<_>>().join("%2F");
            let deeper = below(classes, parents[at - 1]).iter().filter(|class| class.depth > at);
            let named = deeper.map(|class| with(&joined(&class.shown), &joined(&class.example)));
            let mut seen = HashSet::default();
            for class in std::iter::once(unnamed).chain(named) {
                bytes += class.example.len() * methods.len();
                if bytes > MOST_BYTES {
                    return Err(TOO_MANY);
                }
                let needs = |method: &String| -> Vec<Vec<_>> {
                    let needs =
                        policies.iter().map(|policy| policy.demands(method, &class.example));
                    needs.map(|needs| needs.iter().map(|&(_, demand)| demand).collect()).collect()
                };
                if seen.insert(methods.iter().map(needs).collect::<Vec<_>>()) {
                    found.push(class);
                }
            }
        }
        parents.push(number);
    }
    Ok(found)
}
