//! What a matcher compares, and how.
//!
//! It must compare each field of the request once, joined by `&&`, though it may leave out the
//! action. It may then name root users after `||`. Nothing is evaluated: whatever is not one of the
//! known forms is refused.

use indexmap::IndexMap;

use super::ids;
use super::key_match::Syntax;
use super::parentheses::{split_outside_parentheses, without_parentheses};

const LONGEST: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subjects {
    Equal,
    /// By `g`, whatever the domain.
    Grouped,
    GroupedByDomain,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objects {
    Equal,
    /// By `g2`.
    Grouped,
    Paths(Syntax),
}

pub struct Actions {
    pub column: usize,
    pub by_regex: bool,
    pub wildcard: Option<Wildcard>,
}

/// `p.act == "*"`, as an alternative to a comparison.
pub struct Wildcard {
    pub text: String,
    /// If so, casbin does not make the comparison for a line that has it.
    pub comes_first: bool,
}

/// A field of the request, and the column of a `p` line that it is compared with.
pub struct Field {
    pub name: String,
    pub column: usize,
}

pub struct Matcher {
    pub subject: Field,
    pub domain: Option<Field>,
    pub object: Field,
    /// The name of the request's field.
    pub action: String,
    pub subjects: Subjects,
    pub objects: Objects,
    /// `None` if they are not compared.
    pub actions: Option<Actions>,
    /// The subjects that match every line.
    pub roots: Vec<String>,
}

/// `r.field == p.column`, or `function(r.field, p.column)` with perhaps a third argument.
struct Comparison<'a> {
    text: &'a str,
    function: Option<&'a str>,
    field: &'a str,
    column: usize,
    within: Option<&'a str>,
    wildcard: Option<Wildcard>,
}

impl Matcher {
    pub fn read(
        text: &str,
        request: &[String],
        columns: &[String],
        link_widths: &IndexMap<String, usize>,
    ) -> Result<Self, String> {
        if text.len() > LONGEST {
            return Err(format!("the matcher is longer than {LONGEST} bytes"));
        }
        let names = Names::of(request);
        let (mut roots, mut comparisons) = (Vec::new(), Vec::new());
        for alternative in operands(text, "||") {
            if let Some(root) = names.and_then(|names| root(alternative, names.subject)) {
                roots.push(root.to_owned());
                continue;
            }
            if !comparisons.is_empty() {
                return Err(refuse(
                    alternative,
                    "only a root user, as in `r.sub == \"root\"`, may follow `||`",
                ));
            }
            for term in operands(alternative, "&&") {
                comparisons.push(Comparison::with_wildcard(term, columns).ok_or_else(|| {
                    refuse(
                        term,
                        "it does not compare a field of the request with one of the policy",
                    )
                })?);
            }
        }
        let names = names.ok_or_else(|| {
            format!(
                "cannot carry over the matcher `{text}`: a request must have a subject, an object, \
                 an action and perhaps a domain, but it is `{}`",
                request.join(", ")
            )
        })?;
        let mut take = |name: &str| match comparisons.iter().position(|it| it.field == name) {
            Some(at) => Ok(comparisons.remove(at)),
            None => {
                Err(format!("cannot carry over the matcher `{text}`: it must compare r.{name}"))
            }
        };
        let (subject, object) = (take(names.subject)?, take(names.object)?);
        let action = take(names.action).ok();
        let domain = names.domain.map(take).transpose()?;
        if let Some(extra) = comparisons.first() {
            return Err(refuse(extra.text, "each field of the request must be compared once"));
        }
        let others = [Some(&subject), Some(&object), domain.as_ref()];
        if let Some(other) = others.into_iter().flatten().find(|it| it.wildcard.is_some()) {
            return Err(refuse(other.text, "only an action may have a wildcard"));
        }

        let width = |key: &str| link_widths.get(key).copied();
        let subjects = match (subject.function, subject.within) {
            (None, _) => Subjects::Equal,
            (Some("g"), None) if width("g") == Some(2) => Subjects::Grouped,
            (Some("g"), within @ Some(_)) if width("g") == Some(3) && within == names.domain => {
                Subjects::GroupedByDomain
            }
            _ => Err(refuse(
                subject.text,
                "subjects are compared by `==`, or by `g` as the model defines it",
            ))?,
        };
        let objects = match (object.function, object.within) {
            (None, _) => Objects::Equal,
            (Some("g2"), None) if width("g2") == Some(2) => Objects::Grouped,
            (Some("keyMatch"), None) => Objects::Paths(Syntax::KeyMatch),
            (Some("keyMatch2"), None) => Objects::Paths(Syntax::KeyMatch2),
            _ => Err(refuse(
                object.text,
                "objects are compared by `==`, `keyMatch`, `keyMatch2`, or a `g2 = _, _`",
            ))?,
        };
        let actions = action.map(Comparison::into_actions).transpose()?;
        if let Some(domain) = domain.as_ref().filter(|it| it.function.is_some()) {
            return Err(refuse(domain.text, "domains are compared by `==`"));
        }
        let field = |it: Comparison<'_>| Field { name: it.field.to_owned(), column: it.column };
        let (subject, object, action) = (field(subject), field(object), names.action.to_owned());
        let domain = domain.map(field);
        Ok(Self { subject, domain, object, action, subjects, objects, actions, roots })
    }
}

fn refuse(part: &str, reason: &str) -> String {
    format!("cannot carry over `{part}` in the matcher: {reason}")
}

/// Which field of the request is which.
#[derive(Clone, Copy)]
struct Names<'a> {
    subject: &'a str,
    domain: Option<&'a str>,
    object: &'a str,
    action: &'a str,
}

impl<'a> Names<'a> {
    /// A customary name says what its field is. The other fields are in the customary order.
    fn of(request: &'a [String]) -> Option<Self> {
        const SUBJECT: &[&str] = &["sub", "subject", "user"];
        const DOMAIN: &[&str] = &["dom", "domain", "tenant"];
        const OBJECT: &[&str] = &["obj", "object", "resource", "path"];
        const ACTION: &[&str] = &["act", "action", "method"];
        let kinds: &[_] = match request.len() {
            3 => &[SUBJECT, OBJECT, ACTION],
            4 => &[SUBJECT, DOMAIN, OBJECT, ACTION],
            _ => return None,
        };
        let fields = || request.iter().map(String::as_str);
        let named: Vec<_> =
            kinds.iter().map(|kind| fields().find(|it| kind.contains(it))).collect();
        let mut others = fields().filter(|it| !named.contains(&Some(it)));
        let all: Option<Vec<_>> = named.iter().map(|name| name.or_else(|| others.next())).collect();
        match all?[..] {
            [subject, object, action] => Some(Self { subject, domain: None, object, action }),
            [subject, domain, object, action] => {
                Some(Self { subject, domain: Some(domain), object, action })
            }
            _ => None,
        }
    }
}

impl<'a> Comparison<'a> {
    /// A comparison, perhaps with `p.column == "text"` for the same column on either side of `||`.
    fn with_wildcard(text: &'a str, columns: &[String]) -> Option<Self> {
        let [first, second] = operands(text, "||")[..] else { return Self::read(text, columns) };
        let (comparison, other, comes_first) = match Self::read(first, columns) {
            Some(comparison) => (comparison, second, false),
            None => (Self::read(second, columns)?, first, true),
        };
        let [column, literal] = sides(other, "p.")?;
        // The casbin crate reads only one character in single quotes.
        let word = if literal == "'*'" { "*" } else { quoted(literal)? };
        let wildcard = Some(Wildcard { text: word.to_owned(), comes_first });
        let is_same = column.strip_prefix("p.")? == columns[comparison.column];
        is_same.then_some(Self { text, wildcard, ..comparison })
    }

    fn read(text: &'a str, columns: &[String]) -> Option<Self> {
        let (function, arguments) = match sides(text, "r.") {
            Some(sides) => (None, sides.to_vec()),
            None => {
                let (function, arguments) = text.strip_suffix(')')?.split_once('(')?;
                (Some(function.trim()), arguments.split(',').map(str::trim).collect())
            }
        };
        let (field, column, within) = match arguments[..] {
            [field, column] => (field, column, None),
            [field, column, within] => (field, column, Some(within.strip_prefix("r.")?)),
            _ => return None,
        };
        let field = field.strip_prefix("r.").filter(|field| !field.contains('.'))?;
        let column = column.strip_prefix("p.").filter(|&column| column != "eft")?;
        let column = columns.iter().position(|it| it == column)?;
        Some(Self { text, function, field, column, within, wildcard: None })
    }

    fn into_actions(self) -> Result<Actions, String> {
        let by_regex = match (self.function, self.within) {
            (None, _) => false,
            (Some("regexMatch"), None) => true,
            _ => Err(refuse(self.text, "actions are compared by `==` or `regexMatch`"))?,
        };
        Ok(Actions { column: self.column, by_regex, wildcard: self.wildcard })
    }
}

/// The sides of `==`, first the one that starts with `start`.
fn sides<'a>(text: &'a str, start: &str) -> Option<[&'a str; 2]> {
    let (left, right) = text.split_once("==")?;
    let (left, right) = (left.trim(), right.trim());
    Some(if left.starts_with(start) { [left, right] } else { [right, left] })
}

/// The name in `r.sub == "name"`.
fn root<'a>(text: &'a str, subject: &str) -> Option<&'a str> {
    let [field, literal] = sides(text, "r.")?;
    let name = quoted(literal).filter(|name| ids::check_role(name).is_ok())?;
    (field.strip_prefix("r.") == Some(subject)).then_some(name)
}

/// The text within double quotes, if casbin takes it as it is written.
fn quoted(literal: &str) -> Option<&str> {
    let name = literal.strip_prefix('"')?.strip_suffix('"')?;
    // casbin rewrites `r.` and `p2.` even within quotes, and then means another name.
    let is_rewritten = name.match_indices('.').any(|(at, _)| {
        let word = name[..at].rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
        word.is_some_and(|word| matches!(word.trim_end_matches(char::is_numeric), "r" | "p"))
    });
    (!is_rewritten && !name.contains(['"', '\\'])).then_some(name)
}

/// What `operator` joins, however it is bracketed.
fn operands<'a>(text: &'a str, operator: &str) -> Vec<&'a str> {
    let mut text = text.trim();
    while let Some(inner) = without_parentheses(text) {
        text = inner.trim();
    }
    // `&&` binds more tightly, so it does not join the sides of `a && b || c`.
    if operator == "&&" && split_outside_parentheses(text, "||").len() > 1 {
        return vec![text];
    }
    match &split_outside_parentheses(text, operator)[..] {
        [whole] => vec![whole],
        parts => parts.iter().flat_map(|part| operands(part, operator)).collect(),
    }
}
